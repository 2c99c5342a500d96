"""Telling a value that was rounded another way from one that was misplaced."""

from functools import cache

import numpy as np

from cases.case import Subject
from cases.catalog.internals import Pixels
from reference import PixelFormat
from reference.transfer import Bytes
from reference.values import Numbers, decode, steps, whole

_ARITHMETIC = 2e-5
"""GL's arithmetic need only be good to about one part in 100,000."""
_DECODERS = 1 / 32
"""Decoders of compressed blocks interpolate with precisions of their own."""
_FEWEST_BITS = 1 / 15
"""A format that GL does not require may be kept in fewer bits than it names."""


def differ_by_rounding(expected: Bytes, actual: Bytes, pixels: Pixels, subject: Subject) -> bool:
    """Whether each component is off by no more than a step of each format that it passed through."""
    if not isinstance(pixels, PixelFormat):
        return False
    return _within(expected, actual, pixels, _one_step_each(pixels, subject.internal.native))


@cache
def _one_step_each(pixels: PixelFormat, native: Pixels) -> Numbers:
    stored: float | list[float] = _DECODERS
    if isinstance(native, PixelFormat):
        by_name = dict(zip(native.format.components, steps(native), strict=True))
        coarsest = max(step for name, step in by_name.items() if name != "S" or len(by_name) == 1)
        stored = [by_name.get(name, coarsest) for name in pixels.format.components]
    # In the format in which it is stored, a value is rounded only once.
    return np.maximum(steps(pixels) + (0 if native is pixels else np.array(stored)), _ARITHMETIC)


def is_roughly(modelled: Bytes, control: Bytes, pixels: Pixels) -> bool:
    """Whether a control's round trip kept every value as well as any conforming storage might."""
    return isinstance(pixels, PixelFormat) and _within(
        modelled, control, pixels, np.maximum(steps(pixels), _FEWEST_BITS)
    )


def _within(expected: Bytes, actual: Bytes, pixels: PixelFormat, tolerance: Numbers) -> bool:
    differs = (expected != actual).reshape(-1, pixels.pixel_bytes).any(1)
    with np.errstate(invalid="ignore", over="ignore"):
        both = decode(expected.tobytes() + actual.tobytes(), pixels).reshape(2, differs.size, -1)
        distance = np.abs(both[0] - both[1])[differs]
    return bool((distance <= np.where(whole(pixels), 0, tolerance * 1.001)).all())
