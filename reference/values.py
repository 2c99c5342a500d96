"""What the bytes of a pixel mean as numbers. It tells a rounded value from a misplaced one."""

from functools import cache

import numpy as np
from numpy.typing import NDArray

from reference.formats import PixelFormat, Type

Numbers = NDArray[np.float64]


def decode(data: bytes, pixels: PixelFormat) -> Numbers:
    """Tightly packed pixels as an array of shape (pixels, components), normalized where GL does so."""
    type_ = pixels.type
    components = len(pixels.format.components)
    if pixels.has_unused_bytes:
        words = np.frombuffer(data, np.uint32).reshape(-1, 2)
        return np.stack([words[:, 0].copy().view(np.float32), words[:, 1] & 0xFF], 1).astype(np.float64)
    if type_.fields:
        words = np.frombuffer(data, f"u{type_.size}")
        raw = _split(words.astype(np.int64), type_)
        if type_.encoding == "float":
            return _packed_floats(raw, words >> 27, type_)
    else:
        kind = {"unsigned": "u", "bit": "u", "signed": "i", "float": "f"}[type_.encoding]
        raw = np.frombuffer(data, f"{kind}{type_.size}").reshape(-1, components)
    with np.errstate(invalid="ignore"):
        numbers: Numbers = raw.astype(np.float64)
    return numbers if type_.encoding == "float" else numbers * np.where(whole(pixels), 1, steps(pixels))


@cache
def whole(pixels: PixelFormat) -> NDArray[np.bool_]:
    """Which components are whole numbers, which no conversion may round."""
    return np.array([pixels.format.aspect == "integer" or c in "SI" for c in pixels.format.components])


@cache
def steps(pixels: PixelFormat) -> Numbers:
    """For each component, the widest gap between neighbouring values in [0, 1]."""
    type_ = pixels.type
    bits = np.array(type_.fields or [8 * type_.size] * len(pixels.format.components))
    if type_.encoding == "float":
        mantissas = {32: 23, 16: 10, 11: 6, 10: 5, 9: 8, 8: 8}
        return np.array([2.0 ** -mantissas[width] for width in bits])
    gaps: Numbers = 1 / (2.0 ** (bits - (type_.encoding == "signed")) - 1)
    return gaps


def _split(words: NDArray[np.int64], type_: Type) -> NDArray[np.int64]:
    widths = np.array(type_.fields)
    ends = np.cumsum(widths)
    shifts = ends - widths if type_.is_reversed else 8 * type_.size - ends
    fields: NDArray[np.int64] = (words[:, None] >> shifts) & ((1 << widths) - 1)
    return fields


def _packed_floats(fields: NDArray[np.int64], shared_exponent: NDArray[np.int64], type_: Type) -> Numbers:
    if type_.fields == (9, 9, 9):
        scaled: Numbers = fields * 2.0 ** (shared_exponent[:, None].astype(np.int64) - 24)
        return scaled
    # These are half floats without the sign and the low bits of the mantissa.
    halves = (fields << (15 - np.array(type_.fields))).astype(np.uint16)
    with np.errstate(invalid="ignore"):
        numbers: Numbers = halves.view(np.float16).astype(np.float64)
    return numbers
