"""Whether the default framebuffer encodes colours as sRGB. Drivers hand out such windows unasked."""

from cases.case import Transfer
from cases.catalog.tokens import GL
from cases.scripts.steps import Step
from conformance.judging.executor import Executor
from reference import Profile

_GREY = 0.25
_ENCODED_GREY = range(129, 146)
"""Around 137, with room for dithering. Unencoded, it is 64."""


def is_spoilt_by_srgb(case: Transfer) -> bool:
    """Whether an sRGB window would change the case's colours. In ES, encoding cannot be turned off."""
    has_window_colours = "window" in case.subject.surface or "multisampled" in case.subject.surface
    return has_window_colours and (case.api.startswith("gles") or "under-srgb" in case.state)


def window_encodes_srgb(executor: Executor, profile: Profile) -> bool:
    """Whether grey comes back encoded after a clear. Some drivers answer the query for that wrongly."""
    if not profile.has("es|gl3.0"):
        return False
    clear: list[Step] = [
        ("glClearColor", (_GREY,) * 4),
        ("glClear", (GL["COLOR_BUFFER_BIT"],)),
        ("glClearColor", (0.0,) * 4),
    ]
    if not profile.is_es:
        clear = [("glEnable", (GL["FRAMEBUFFER_SRGB"],)), *clear, ("glDisable", (GL["FRAMEBUFFER_SRGB"],))]
    pointer = executor.scratch(4)
    (pixel,) = executor.run(
        [
            ("glBindFramebuffer", (GL["FRAMEBUFFER"], 0)),
            *clear,
            ("fill", (pointer, 0, 4)),
            ("glReadPixels", (0, 0, 1, 1, GL["RGBA"], GL["UNSIGNED_BYTE"], pointer)),
            ("read", (pointer, 3)),
            ("discard_errors", ()),
        ]
    )
    return all(component in _ENCODED_GREY for component in pixel)
