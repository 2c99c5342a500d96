"""The ways in which a source or destination may differ from a freshly filled texture."""

from typing import NamedTuple


class SurfaceOption(NamedTuple):
    name: str
    """Its token in an id, and its name as a trait: lower-case letters only."""
    words: str
    """As a condition in the title of a finding."""
    window_samples: int | None = None
    """If it needs a context with a default framebuffer: how many samples that has."""


SURFACE_OPTIONS: dict[str, SurfaceOption] = {}


def window_samples(options: tuple[str, ...]) -> int | None:
    """The default framebuffer that a subject needs, if any."""
    wanted = (SURFACE_OPTIONS[name].window_samples for name in options)
    return max((samples for samples in wanted if samples is not None), default=None)
