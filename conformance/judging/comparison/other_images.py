"""Whether a call left alone the other levels and faces of its texture."""

from typing import NamedTuple

import numpy as np

from cases.layouts import control_layout
from cases.scripts.checks.masks import defined_in_image
from cases.scripts.surfaces.surface import Surface
from conformance.judging.comparison.rounding import differ_by_a_step
from conformance.judging.observation import Observation
from reference import BlockFormat
from reference.transfer import Bytes, as_array


class Change(NamedTuple):
    """A change to an image that the call should have left alone."""

    words: str
    is_rounding: bool
    """Two read-backs may take different paths, and so round the same texels differently."""


def worst_change(surface: Surface, observed: Observation) -> Change | None:
    """The first change that is more than rounding; failing that, the first change; or None."""
    if observed.other_images == observed.refilled:
        return None
    expected, actual = as_array(observed.refilled), as_array(observed.other_images)
    first_rounding = None
    start = 0
    for image in surface.other_images:
        end = start + control_layout(image.extent, image.read_format).required_bytes
        change = _change(image, expected[start:end], actual[start:end])
        if change and not change.is_rounding:
            return change
        first_rounding = first_rounding or change
        start = end
    return first_rounding


def _change(image: Surface, expected: Bytes, actual: Bytes) -> Change | None:
    subject, pixels = image.subject, image.read_format
    wrong = ((expected ^ actual) & defined_in_image(pixels, image.extent)) != 0
    if not wrong.any():
        return None
    first = int(wrong.argmax())
    place = control_layout(image.extent, pixels).locate(first)
    unit = "block" if isinstance(pixels, BlockFormat) else "texel"
    words = (
        f"level {subject.level} of {subject.target.image_target} changed, first in {unit} "
        f"({place.x}, {place.y}, {place.z}). Read back as {pixels}, byte {place.byte} of that "
        f"should be {expected[first]:02x} and is {actual[first]:02x}"
    )
    is_rounding = differ_by_a_step(expected, np.where(wrong, actual, expected), pixels, subject.internal)
    return Change(words, is_rounding)
