"""Test data that exposes misplacement.

Data is a slice, chosen by the case id, of a fixed pool. Nearby bytes of a pool differ, and no byte
of it is a byte that a prefill can hold. Every element is a value that survives a round trip.
"""

from functools import cache
from hashlib import shake_128
from math import lcm
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from cases.catalog.internals import Pixels
from cases.layouts import UNIT
from reference import BlockFormat, PixelFormat
from reference.arithmetic import round_down
from reference.transfer import Bytes
from reference.values import join

_EXPONENT_OF_ONE = 16 << 27
"""The shared exponent under which the mantissas of `reference.values.ones` are 1.0."""
_STARTS = 2039
"""At how many places a slice of a pool can start. It is a prime."""
_POOL_BYTES = 1 << 16
_ALL_BYTES = np.arange(256, dtype=np.uint8)
_IS_PREFILL = _ALL_BYTES % 8 == 5
"""One byte value in eight is set aside for prefills."""


class ValueMask(NamedTuple):
    """Forces noise into valid values: each element is ANDed with one mask and ORed with another."""

    size: int
    """The bytes in an element."""
    keep: tuple[int, ...]
    """The AND mask of each element in a repeating group."""
    force: tuple[int, ...]
    """The OR masks, likewise."""


_ANY = ValueMask(1, (0xFF,), (0,))
# Floats are normal and lie between 0 and 1, so nothing clamps or flushes them.
_HALF = ValueMask(2, (0x0BFF,), (0x3000,))
_FLOATS = {
    "FLOAT": ValueMask(4, (0x017F_FFFF,), (0x3E00_0000,)),
    "HALF_FLOAT": _HALF,
    "HALF_FLOAT_OES": _HALF,
    "UNSIGNED_INT_10F_11F_11F_REV": ValueMask(4, (0x0FC3_F87F,), (0x6018_0300,)),
    # The top bit of red keeps the shared exponent canonical.
    "UNSIGNED_INT_5_9_9_9_REV": ValueMask(4, (0x0FFF_FFFF,), (0x7000_0100,)),
    "FLOAT_32_UNSIGNED_INT_24_8_REV": ValueMask(4, (0x017F_FFFF, 0xFFFF_FFFF), (0x3E00_0000, 0)),
}
# Indices given as floats are whole numbers from 128 to 255.
_FLOAT_INDICES = {
    "FLOAT": ValueMask(4, (0x007F_0000,), (0x4300_0000,)),
    "HALF_FLOAT": ValueMask(2, (0x03F8,), (0x5800,)),
}
# Random bits are seldom valid ASTC, and invalid blocks all decode alike. These are blocks of one colour.
_ASTC = ValueMask(1, (0,) * 8 + (0xFF,) * 8, (0xFC, 0xFD, *[0xFF] * 6, *[0, 0x08] * 4))
# These select a valid mode of BPTC in which the last eight bytes hold four bits for each texel.
_BPTC_FLOAT = ValueMask(1, (0xE0, *[0xFF] * 15), (0x03, *[0] * 15))
_BPTC_UNORM = ValueMask(1, (0x80, *[0xFF] * 15), (0x40, *[0] * 15))
# In the differential mode of ETC1, a sum that overflows is undefined. This selects the other mode.
_ETC1 = ValueMask(1, (0xFF, 0xFF, 0xFF, 0xFD, *[0xFF] * 4), (0,) * 8)


@cache
def value_mask_for(pixels: Pixels) -> ValueMask:
    """The mask under which the values of a format survive a round trip."""
    if isinstance(pixels, BlockFormat):
        if pixels.family == "BPTC":
            return _BPTC_FLOAT if "FLOAT" in pixels.name else _BPTC_UNORM
        return {"ASTC": _ASTC, "ETC1": _ETC1}.get(pixels.family, _ANY)
    type_ = pixels.type
    if type_.encoding == "float":
        is_index = pixels.format.aspect in ("index", "stencil")
        return _FLOAT_INDICES[type_.name] if is_index else _FLOATS[type_.name]
    if type_.encoding == "signed":
        # Negative values may be clamped or come back one higher.
        sign_bit = 1 << (8 * type_.size - 1)
        return ValueMask(type_.size, keep=(sign_bit - 1,), force=(0,))
    return _ANY


class Pool:
    """Fixed bytes of which each case takes a slice. That is far quicker than making data for each."""

    def __init__(self, data: Bytes, period: int = 1) -> None:
        """`period` is the size of the groups of bytes that slices must keep whole."""
        self._unit = lcm(UNIT, period)
        self._data = data[: round_down(data.size, self._unit)].tobytes()
        self._starts = min(_STARTS, len(self._data) // self._unit)

    def take(self, seed: int, size: int) -> bytes:
        """A slice that the seed chooses. If it is longer than the pool, it wraps around."""
        start = seed % self._starts * self._unit
        part = self._data[start : start + size]
        if len(part) == size:
            return part
        repeats, rest = divmod(size - len(part), len(self._data))
        return b"".join([part, *[self._data] * repeats, self._data[:rest]])


ZEROS = Pool(np.zeros(_POOL_BYTES, np.uint8))


@cache
def _noise(*, prefill: bool) -> Bytes:
    """Random bytes of data or of prefill, in which no value recurs soon.

    The allowed values are split into two halves, and shuffles of each half follow in turn.
    """
    allowed = _ALL_BYTES[_IS_PREFILL] if prefill else _ALL_BYTES[~_IS_PREFILL]
    halves = allowed.reshape(-1, 2).T
    # Half as much again as a pool needs, since a mask may lead to some being dropped.
    rounds = (3 * _POOL_BYTES // 2) // halves.size
    # Sorting the output of a hash gives the same shuffles with every version of numpy.
    hash_seed = b"\1" if prefill else b"\0"
    keys = np.frombuffer(shake_128(hash_seed).digest(2 * rounds * halves.size), "<u2")
    order = keys.reshape(rounds, *halves.shape).argsort(kind="stable")
    data = np.take_along_axis(halves[None], order, 2).ravel()
    return data[: round_down(data.size, UNIT)]


def random_bits(count: int) -> Bytes:
    """Zeros and ones, which are the same on every call."""
    return (_noise(prefill=False)[:count] >> np.uint8(4)) & np.uint8(1)


def as_elements(components: NDArray[Any], pixels: PixelFormat) -> NDArray[Any]:
    """Components as the unsigned elements of a format. A shared exponent is that of 1.0."""
    type_ = pixels.type
    elements = np.frombuffer(join(components, type_), f"u{type_.size}")
    return elements | _EXPONENT_OF_ONE if type_.fields == (9, 9, 9) else elements


def pool(mask: ValueMask = _ANY, *, prefill: bool = False, swap_size: int = 1) -> Pool:
    """A pool of data or of prefill. With a `swap_size`, its values are valid once swapped."""
    # The cache would tell apart the ways in which callers spell the same arguments.
    return _pool(mask, swap_size, prefill=prefill)


@cache
def _pool(mask: ValueMask, swap_size: int, *, prefill: bool) -> Pool:
    swapped = _masked(mask, prefill=prefill).reshape(-1, swap_size)[:, ::-1].ravel()
    return Pool(swapped, period=mask.size * len(mask.keep))


@cache
def _masked(mask: ValueMask, *, prefill: bool) -> Bytes:
    element, per_group = np.dtype(f"u{mask.size}"), len(mask.keep)
    elements = _noise(prefill=prefill).view(element)
    groups = elements[: round_down(elements.size, per_group)].reshape(-1, per_group)
    data = ((groups & np.array(mask.keep, element)) | np.array(mask.force, element)).view(np.uint8)
    if not prefill and mask is not _ANY and _is_wide(mask):
        data = _without_lookalikes(data)
    flat: Bytes = data.ravel()
    return flat


def _is_wide(mask: ValueMask) -> bool:
    """Whether the mask leaves enough freedom for neighbouring bytes to differ."""
    top_byte_shift = 8 * (mask.size - 1)
    return all((keep & 0x7F) == 0x7F and (keep >> top_byte_shift) != 0 for keep in mask.keep)


def _without_lookalikes(groups: Bytes) -> Bytes:
    """Drop the groups in which the mask made a prefill byte, or a byte equal to its neighbour."""
    has_prefill_byte = _IS_PREFILL[groups].any(axis=1)
    has_equal_neighbours = (groups[:, 1:] == groups[:, :-1]).any(axis=1)
    groups = groups[~(has_prefill_byte | has_equal_neighbours)]
    # A group may also start with the byte that ends the one before. Dropping it makes new neighbours.
    while (repeats := np.flatnonzero(groups[1:, 0] == groups[:-1, -1])).size:
        groups = np.delete(groups, repeats + 1, axis=0)
    return groups
