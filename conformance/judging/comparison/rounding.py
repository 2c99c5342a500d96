"""Telling a value that was rounded another way from one that was misplaced."""

from functools import cache

import numpy as np

from cases.catalog.internals import Internal, Pixels
from cases.catalog.subject import Subject
from cases.scripts.checks.estimates import FEWEST_BITS, coarsest_step, stored_steps
from cases.scripts.data.encoded import ENCODER_TOLERANCE, is_encoded_upload
from reference import PixelFormat
from reference.transfer import Bytes
from reference.values import Numbers, decode, steps, whole

_ARITHMETIC = 2e-5
"""GL's arithmetic need only be good to about one part in 100,000."""
_MARGIN = 1.001
"""Lets a difference of exactly one step through, although decoding it is inexact."""
_CHUNK = 1 << 14
"""Pixels decoded at a time, since a number takes eight bytes."""


def differ_by_rounding(expected: Bytes, actual: Bytes, pixels: Pixels, subject: Subject) -> bool:
    """Whether each component is off by no more than a step of each format that it passed through."""
    is_pack = subject.entry.family.direction == "pack"
    if is_pack:
        pixels = subject.pixels
    if not isinstance(pixels, PixelFormat):
        return False
    tolerance = _one_step_each(pixels, subject.internal)
    if is_encoded_upload(subject):
        tolerance = np.maximum(tolerance, ENCODER_TOLERANCE)
    if subject.internal.is_unsized and not is_pack and isinstance(subject.pixels, PixelFormat):
        # The driver may have chosen the storage to suit the type.
        tolerance = np.maximum(tolerance, steps(pixels) + coarsest_step(subject.pixels))
    return _within(expected, actual, pixels, tolerance)


@cache
def _one_step_each(pixels: PixelFormat, internal: Internal) -> Numbers:
    """For each component, one step of the client format plus one of the storage."""
    if internal.native is pixels and not internal.least_bits:
        # In the format in which it is stored, a value is rounded only once.
        return np.maximum(steps(pixels), _ARITHMETIC)
    return np.maximum(steps(pixels) + stored_steps(internal, pixels), _ARITHMETIC)


def differ_by_a_step(expected: Bytes, actual: Bytes, pixels: Pixels, internal: Internal) -> bool:
    """Whether two read-backs of the same texels differ by no more than their rounding may."""
    if not isinstance(pixels, PixelFormat):
        return False
    return _within(expected, actual, pixels, _one_step_each(pixels, internal))


def is_roughly(modelled: Bytes, control: Bytes, pixels: Pixels) -> bool:
    """Whether a control's round trip kept every value as well as any conforming storage might."""
    if not isinstance(pixels, PixelFormat):
        return False
    return _within(modelled, control, pixels, np.maximum(steps(pixels), FEWEST_BITS))


def _within(expected: Bytes, actual: Bytes, pixels: PixelFormat, tolerance: Numbers) -> bool:
    """Whether no component differs by more than its tolerance. Integers must be equal."""
    limit = np.where(whole(pixels), 0, tolerance * _MARGIN)
    length = _CHUNK * pixels.pixel_bytes
    return all(
        _chunk_is_within(expected[start : start + length], actual[start : start + length], pixels, limit)
        for start in range(0, expected.size, length)
    )


def _chunk_is_within(expected: Bytes, actual: Bytes, pixels: PixelFormat, limit: Numbers) -> bool:
    differs = (expected != actual).reshape(-1, pixels.pixel_bytes).any(axis=1)
    with np.errstate(invalid="ignore", over="ignore"):
        # One call decodes both, since each call is slow.
        both = decode(expected.tobytes() + actual.tobytes(), pixels)
        right, seen = both.reshape(2, differs.size, -1)[:, differs]
        # Above 1, the steps of a float grow with its value.
        scale = np.maximum(1, np.minimum(np.abs(right), np.abs(seen)))
        is_near = (right == seen) | (np.abs(right - seen) <= limit * scale)
    return bool(is_near.all())
