"""Compressed blocks that the driver decodes, and the texels that the model expects of them.

A read-back and its control may both give the same garbage, so agreement is not enough. The blocks keep to
one mode of their format, in which they are still varied and the model's decoder is short.
"""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from cases.geometry import Size, size_3d
from cases.scripts.data.patterns import ValueMask, value_mask_for
from reference import BlockFormat
from reference.arithmetic import divide_rounding_up
from reference.transfer import as_array
from reference.values import Numbers

_BlockBytes = NDArray[np.int64]
"""A row of bytes for each block, as wide integers so that they can be shifted."""

_HALF_BYTES = 8
_TEXELS = np.arange(16)
_ACROSS, _DOWN = _TEXELS % 4, _TEXELS // 4
_BY_COLUMN = 4 * _ACROSS + _DOWN
"""ETC2 numbers the texels of a block column by column."""
_ETC_MODIFIERS = np.array([(2, 8), (5, 17), (9, 29), (13, 42), (18, 60), (24, 80), (33, 106), (47, 183)])
_FIRST_EAC_MODIFIERS = np.array([-3, -6, -9, -15, 2, 5, 8, 14])
_DXT_WEIGHTS = np.array([0, 3, 1, 2]) / 3
_RGTC_WEIGHTS = np.array([0, 7, 1, 2, 3, 4, 5, 6]) / 7


class _Half(NamedTuple):
    """Eight bytes of a block, which give one or three components of its texels."""

    keep: tuple[int, ...]
    force: tuple[int, ...]
    """The masks of its first bytes, which select the mode."""
    decode: Callable[[_BlockBytes], Numbers]
    """It gives values by block, texel and component."""


def _little_endian(columns: _BlockBytes) -> _BlockBytes:
    """The bytes of each row as one number, in a column."""
    total: _BlockBytes = (columns << (8 * np.arange(columns.shape[1]))).sum(axis=1, keepdims=True)
    return total


def _big_endian(columns: _BlockBytes) -> _BlockBytes:
    return _little_endian(columns[:, ::-1])


def _bit_fields(numbers: _BlockBytes, bits: int, positions: NDArray[np.int64]) -> _BlockBytes:
    """For each texel, the field of each number at its position. Positions count fields from the low end."""
    fields: _BlockBytes = (numbers >> (bits * positions)) & ((1 << bits) - 1)
    return fields


def _etc_colour(half: _BlockBytes) -> Numbers:
    """A base colour, to which each texel adds a modifier from the table of its part of the block."""
    five_bits = half[:, :3]
    base = (five_bits | (five_bits >> 5))[:, None]
    control, indices = half[:, 3:4], _big_endian(half[:, 4:])
    is_flipped = control & 1
    in_second_part = np.where(is_flipped, _DOWN, _ACROSS) >= 2
    table = np.where(in_second_part, control >> 2, control >> 5) & 7
    size = _ETC_MODIFIERS[table, _bit_fields(indices, 1, _BY_COLUMN)]
    is_negative = _bit_fields(indices, 1, 16 + _BY_COLUMN)
    modifier = np.where(is_negative, -size, size)
    colours: Numbers = np.clip((base + modifier[..., None]) / 255, 0, 1)
    return colours


def _eac(largest: int, half: _BlockBytes) -> Numbers:
    """A base value, to which each texel adds a multiple of a modifier."""
    base, multiplier = half[:, :1], half[:, 1:2] >> 4
    indices = _bit_fields(_big_endian(half[:, 2:]), 3, 15 - _BY_COLUMN)
    clamped: Numbers = np.clip((base + _FIRST_EAC_MODIFIERS[indices] * multiplier) / largest, 0, 1)
    return clamped[..., None]


def _rgb565(two_bytes: _BlockBytes) -> Numbers:
    largest = np.array([31, 63, 31])
    colours: Numbers = ((_little_endian(two_bytes) >> [11, 5, 0]) & largest) / largest
    return colours


def _dxt_colour(half: _BlockBytes) -> Numbers:
    """Two colours, between which each texel lies."""
    first, second = _rgb565(half[:, :2]), _rgb565(half[:, 2:4])
    weights = _DXT_WEIGHTS[_bit_fields(_little_endian(half[:, 4:]), 2, _TEXELS)]
    colours: Numbers = first[:, None] + weights[..., None] * (second - first)[:, None]
    return colours


def _dxt3_alpha(half: _BlockBytes) -> Numbers:
    """Four bits for each texel."""
    return (_bit_fields(half[:, _TEXELS // 2], 4, _TEXELS % 2) / 15)[..., None]


def _rgtc(largest: int, half: _BlockBytes) -> Numbers:
    """Two values, between which each texel lies."""
    first, second = half[:, :1], half[:, 1:2]
    weights = _RGTC_WEIGHTS[_bit_fields(_little_endian(half[:, 2:]), 3, _TEXELS)]
    values: Numbers = (first + weights * (second - first)) / largest
    return values[..., None]


# The differential mode, with no difference between the two parts. With punch-through alpha it is opaque.
_ETC_COLOUR = _Half((0xF8, 0xF8, 0xF8, 0xFF), (0, 0, 0, 0x02), _etc_colour)
# The first table of modifiers. Signed values stay positive, here and in RGTC, so that no read clamps them.
_EAC = _Half((0xFF, 0xF0), (0, 0x10), partial(_eac, 255))
_SIGNED_EAC = _Half((0x3F, 0x30), (0x40, 0x10), partial(_eac, 127))
# In these the first end point is the greater, which selects plain interpolation.
_DXT_COLOUR = _Half((0xFF, 0xFF, 0xFF, 0x7F), (0, 0x80, 0, 0), _dxt_colour)
_RGTC = _Half((0xFF, 0x7F), (0x80, 0), partial(_rgtc, 255))
_SIGNED_RGTC = _Half((0x3F, 0x3F), (0x40, 0), partial(_rgtc, 127))
_DXT3_ALPHA = _Half((), (), _dxt3_alpha)

_HALVES_BY_NAME = {
    "DXT1": {"RGB": _DXT_COLOUR},
    "DXT3": {"A": _DXT3_ALPHA, "RGB": _DXT_COLOUR},
    "DXT5": {"A": _RGTC, "RGB": _DXT_COLOUR},
    "SIGNED_RED_RGTC1": {"R": _SIGNED_RGTC},
    "SIGNED_RG_RGTC2": {"R": _SIGNED_RGTC, "G": _SIGNED_RGTC},
    "RGTC1": {"R": _RGTC},
    "RGTC2": {"R": _RGTC, "G": _RGTC},
    "SIGNED_R11_EAC": {"R": _SIGNED_EAC},
    "SIGNED_RG11_EAC": {"R": _SIGNED_EAC, "G": _SIGNED_EAC},
    "R11_EAC": {"R": _EAC},
    "RG11_EAC": {"R": _EAC, "G": _EAC},
    "ETC2_EAC": {"A": _EAC, "RGB": _ETC_COLOUR},
    "ETC2": {"RGB": _ETC_COLOUR},
}
"""The halves of a block, by the components that they give. The first key in a format's name applies."""


def can_decode(block: BlockFormat) -> bool:
    return block.family == "ASTC" or bool(_halves(block))


def decodable_mask(block: BlockFormat) -> ValueMask:
    """Turns noise into blocks that `decode_blocks` understands."""
    keep: list[int] = []
    force: list[int] = []
    for half in _halves(block).values():
        free = _HALF_BYTES - len(half.keep)
        keep += [*half.keep, *[0xFF] * free]
        force += [*half.force, *[0] * free]
    return ValueMask(1, tuple(keep), tuple(force)) if keep else value_mask_for(block)


def decode_blocks(data: bytes, block: BlockFormat, size: Size) -> bytes:
    """The texels of some blocks, as a tightly packed image of RGBA floats."""
    width, height, depth = size_3d(size)
    blocks = as_array(data).reshape(-1, block.size).astype(np.int64)
    texels = np.zeros((len(blocks), block.width * block.height, 4), np.float32)
    texels[..., 3] = 1
    if block.family == "ASTC":
        # Each block has one colour, whose four 16-bit components fill its second half.
        texels[:] = blocks[:, None, _HALF_BYTES + 1 :: 2] / 255
    for index, (components, half) in enumerate(_halves(block).items()):
        start = index * _HALF_BYTES
        channels = ["RGBA".index(name) for name in components]
        texels[..., channels] = half.decode(blocks[:, start : start + _HALF_BYTES])
    columns = divide_rounding_up(width, block.width)
    rows = texels.reshape(depth, -1, columns, block.height, block.width, 4).swapaxes(2, 3)
    return rows.reshape(depth, -1, columns * block.width, 4)[:, :height, :width].tobytes()


def _halves(block: BlockFormat) -> dict[str, _Half]:
    return next((halves for part, halves in _HALVES_BY_NAME.items() if part in block.name), {})
