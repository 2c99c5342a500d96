"""What the bytes of a pixel mean as numbers. It tells a rounded value from a misplaced one."""

from functools import cache
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from reference.formats import PixelFormat, Type

Numbers = NDArray[np.float64]

_PACKED_ONES: dict[tuple[int, ...], tuple[int, ...]] = {
    (11, 11, 10): (0x3C0, 0x3C0, 0x1E0),
    (9, 9, 9): (0x100, 0x100, 0x100),
}
"""The fields of 1.0 in the packed float types, by their widths."""
_MANTISSA_BITS = {32: 23, 16: 10, 11: 6, 10: 5, 9: 8, 8: 8}
"""By the width of a float component."""


class _Mapping(NamedTuple):
    """How the components of one format become those of another."""

    in_destination: list[int]
    in_source: list[int]
    """Both are the positions of the components that the two formats share."""
    defaults: NDArray[Any]
    """The destination's pixel for (0, 0, 0, 1)."""


def decode(data: bytes, pixels: PixelFormat) -> Numbers:
    """Tightly packed pixels as an array of shape (pixels, components), normalized where GL does so."""
    type_ = pixels.type
    raw = _components(data, pixels)
    if type_.encoding == "float" and type_.fields and not pixels.has_unused_bytes:
        return _packed_floats(raw, np.frombuffer(data, np.uint32) >> 27, type_)
    with np.errstate(invalid="ignore"):
        numbers: Numbers = raw.astype(np.float64)
    if type_.encoding == "float":
        return numbers
    return numbers * np.where(whole(pixels), 1, steps(pixels))


def convert(data: bytes, source: PixelFormat, destination: PixelFormat) -> bytes:
    """Pixels in another format, for a conversion that changes no value.

    Components are dropped, reordered, or added as (0, 0, 0, 1). Those that stay must be whole numbers
    that fit, or have the same encoding on both sides.
    """
    given = _components(data, source)
    mapping = _mapping(source, destination)
    result = np.empty((len(given), len(mapping.defaults)), mapping.defaults.dtype)
    result[:] = mapping.defaults
    result[:, mapping.in_destination] = given[:, mapping.in_source]
    return join(result, destination.type)


def convert_extremes(data: bytes, source: PixelFormat, destination: PixelFormat) -> bytes:
    """Like `convert`, for components that are all 0 or 1, which every unsigned or float encoding keeps."""
    given = decode(data, source) > 0.5
    mapping = _mapping(source, destination)
    is_one = np.tile(mapping.defaults != 0, (len(given), 1))
    is_one[:, mapping.in_destination] = given[:, mapping.in_source]
    return join(np.where(is_one, ones(destination), 0), destination.type)


@cache
def ones(pixels: PixelFormat) -> Numbers:
    """The stored value of 1.0 in each component. A shared exponent must be 16."""
    type_ = pixels.type
    if type_.encoding == "float":
        return np.array(_PACKED_ONES.get(type_.fields) or [1] * len(pixels.format.components), np.float64)
    return np.round(1 / steps(pixels))


@cache
def _mapping(source: PixelFormat, destination: PixelFormat) -> _Mapping:
    given = source.format.components
    wanted = destination.format.components
    type_ = destination.type
    shared = [name for name in wanted if name in given]
    is_normalized = type_.encoding != "float" and not whole(destination).all()
    one = ones(destination) if is_normalized else 1
    defaults = np.where([name == "A" for name in wanted], one, 0).astype(element_type(type_))
    return _Mapping([wanted.index(name) for name in shared], [given.index(name) for name in shared], defaults)


@cache
def element_type(type_: Type) -> np.dtype[Any]:
    """The numpy type of one element. That of a packed type is its whole word."""
    kind = "u" if type_.fields else {"unsigned": "u", "bit": "u", "signed": "i", "float": "f"}[type_.encoding]
    return np.dtype(f"{kind}{type_.size}")


def join(components: NDArray[Any], type_: Type) -> bytes:
    """The bytes of pixels, from the stored value of each component. A packed pixel must be one word."""
    elements = components.astype(element_type(type_), copy=False)
    if type_.fields:
        elements = np.bitwise_or.reduce(elements << _shifts(type_), 1)
    return elements.tobytes()


def _components(data: bytes, pixels: PixelFormat) -> NDArray[Any]:
    """The stored value of each component."""
    type_ = pixels.type
    elements = np.frombuffer(data, element_type(type_))
    if pixels.has_unused_bytes:
        with np.errstate(invalid="ignore"):
            return np.stack([elements[::2].copy().view(np.float32), elements[1::2] & 0xFF], 1)
    if type_.fields:
        largest = np.array([(1 << bits) - 1 for bits in type_.fields], elements.dtype)
        fields: NDArray[Any] = (elements[:, None] >> _shifts(type_)) & largest
        return fields
    return elements.reshape(-1, len(pixels.format.components))


@cache
def whole(pixels: PixelFormat) -> NDArray[np.bool_]:
    """Which components are whole numbers, which no conversion may round."""
    return np.array([pixels.format.aspect == "integer" or c in "SI" for c in pixels.format.components])


@cache
def steps(pixels: PixelFormat) -> Numbers:
    """For each component, the widest gap between neighbouring values in [0, 1]."""
    type_ = pixels.type
    bits = np.array(list(pixels.component_bits.values()))
    if type_.encoding == "float":
        return np.array([2.0 ** -_MANTISSA_BITS[width] for width in bits])
    magnitude_bits = bits - 1 if type_.encoding == "signed" else bits
    gaps: Numbers = 1 / (2.0**magnitude_bits - 1)
    return gaps


@cache
def _shifts(type_: Type) -> NDArray[Any]:
    """The position of the lowest bit of each field in a packed word."""
    widths = np.array(type_.fields)
    ends = np.cumsum(widths)
    shifts: NDArray[Any] = ends - widths if type_.is_reversed else 8 * type_.size - ends
    return shifts.astype(element_type(type_))


def _packed_floats(fields: NDArray[Any], shared_exponent: NDArray[Any], type_: Type) -> Numbers:
    """The numbers that the fields of 5_9_9_9 or 10F_11F_11F stand for."""
    if type_.fields == (9, 9, 9):
        scaled: Numbers = fields * 2.0 ** (shared_exponent[:, None].astype(np.int64) - 24)
        return scaled
    # These are half floats without the sign and the low bits of the mantissa.
    halves = (fields << (15 - np.array(type_.fields))).astype(np.uint16)
    with np.errstate(invalid="ignore"):
        numbers: Numbers = halves.view(np.float16).astype(np.float64)
    return numbers
