"""Telling a value that was rounded another way from one that was misplaced."""

from functools import cache

import numpy as np

from cases.case import Subject
from cases.catalog.internals import Internal, Pixels
from reference import PixelFormat
from reference.transfer import Bytes
from reference.values import Numbers, decode, steps, whole

_ARITHMETIC = 2e-5
"""GL's arithmetic need only be good to about one part in 100,000."""
_DECODERS = 1 / 32
"""Decoders of compressed blocks interpolate with precisions of their own."""
_CHUNK = 1 << 14
"""Pixels decoded at a time, since a number takes eight bytes."""
_FEWEST_BITS = 1 / 15
"""A format that GL does not require may be kept in fewer bits than it names."""


def differ_by_rounding(expected: Bytes, actual: Bytes, pixels: Pixels, subject: Subject) -> bool:
    """Whether each component is off by no more than a step of each format that it passed through."""
    is_pack = subject.entry.family.direction == "pack"
    pixels = subject.pixels if is_pack else pixels
    if not isinstance(pixels, PixelFormat):
        return False
    tolerance = _one_step_each(pixels, subject.internal)
    if subject.internal.is_unsized and not is_pack and isinstance(subject.pixels, PixelFormat):
        # The driver may have chosen the storage to suit the type.
        tolerance = np.maximum(tolerance, steps(pixels) + _coarsest(subject.pixels))
    return _within(expected, actual, pixels, tolerance)


def _coarsest(pixels: PixelFormat) -> float:
    by_name = dict(zip(pixels.format.components, steps(pixels), strict=True))
    return float(max((step for name, step in by_name.items() if name not in "SI"), default=0))


@cache
def _one_step_each(pixels: PixelFormat, internal: Internal) -> Numbers:
    native = internal.native
    if internal.least_bits:
        return steps(pixels) + 1 / ((1 << internal.least_bits) - 1)
    stored: float | list[float] = _DECODERS
    if isinstance(native, PixelFormat):
        by_name = dict(zip(native.format.components, steps(native), strict=True))
        stored = [by_name.get(name, _coarsest(native)) for name in pixels.format.components]
    # In the format in which it is stored, a value is rounded only once.
    return np.maximum(steps(pixels) + (0 if native is pixels else np.array(stored)), _ARITHMETIC)


def is_roughly(modelled: Bytes, control: Bytes, pixels: Pixels) -> bool:
    """Whether a control's round trip kept every value as well as any conforming storage might."""
    return isinstance(pixels, PixelFormat) and _within(
        modelled, control, pixels, np.maximum(steps(pixels), _FEWEST_BITS)
    )


def _within(expected: Bytes, actual: Bytes, pixels: PixelFormat, tolerance: Numbers) -> bool:
    limit, length = np.where(whole(pixels), 0, tolerance * 1.001), _CHUNK * pixels.pixel_bytes
    for start in range(0, expected.size, length):
        one, other = expected[start : start + length], actual[start : start + length]
        differs = (one != other).reshape(-1, pixels.pixel_bytes).any(1)
        with np.errstate(invalid="ignore", over="ignore"):
            both = decode(one.tobytes() + other.tobytes(), pixels).reshape(2, differs.size, -1)
            if not (np.abs(both[0] - both[1])[differs] <= limit).all():
                return False
    return True
