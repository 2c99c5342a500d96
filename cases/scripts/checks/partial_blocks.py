"""The bits of compressed blocks that belong to texels outside the image, and so may hold anything."""

from functools import cache
from itertools import product
from typing import Literal

import numpy as np

from cases.geometry import Size, size_2d, size_3d
from reference import BlockFormat
from reference.arithmetic import divide_rounding_up
from reference.transfer import Bytes

_IndexLayout = Literal["endpoints", "two bits", "three bits", "four bits", "etc", "eac"]
"""How a half of a block, which is eight bytes, holds the index of each texel. "endpoints" holds none."""
_ALL_BITS = 2**64 - 1


def has_partial_blocks(block: BlockFormat, size: Size) -> bool:
    width, height = size_2d(size)
    return bool(width % block.width or height % block.height)


def defined_bits(block: BlockFormat, size: Size) -> Bytes:
    """A mask for a tightly packed image of blocks."""
    width, height, depth = size_3d(size)
    columns, rows = divide_rounding_up(width, block.width), divide_rounding_up(height, block.height)
    last_width, last_height = width - (columns - 1) * block.width, height - (rows - 1) * block.height
    mask = np.full((depth, rows, columns, block.size), 0xFF, np.uint8)
    mask[:, :, -1] &= _block_mask(block, last_width, block.height)
    mask[:, -1, :] &= _block_mask(block, block.width, last_height)
    return mask.ravel()


@cache
def _block_mask(block: BlockFormat, width: int, height: int) -> Bytes:
    """The defined bits of a block of which only `width` by `height` texels lie inside the image."""
    texels = product(range(block.width), range(block.height))
    outside = [(x, y) for x, y in texels if x >= width or y >= height]
    masks = b""
    for half in _halves(block):
        unused = sum(_bits_of_texel(half, x, y) for x, y in outside)
        masks += (~unused & _ALL_BITS).to_bytes(8, "big" if half in ("etc", "eac") else "little")
    return np.frombuffer(masks, np.uint8)


def _halves(block: BlockFormat) -> list[_IndexLayout]:
    """The layout of each half of a block. For BPTC and ASTC, it is that of the modes in the test data."""
    count = block.size // 8
    if block.family == "ASTC":
        return ["endpoints", "endpoints"]
    if block.family == "BPTC":
        return ["endpoints", "four bits"]
    if block.family == "RGTC":
        return ["three bits"] * count
    if block.family == "S3TC":
        if count == 1:
            return ["two bits"]
        return ["four bits" if "DXT3" in block.name else "three bits", "two bits"]
    if "11_EAC" in block.name:
        return ["eac"] * count
    return ["etc"] if count == 1 else ["eac", "etc"]


def _bits_of_texel(half: _IndexLayout, x: int, y: int) -> int:
    """The bits of a half that hold the index of one texel."""
    by_rows, by_columns = 4 * y + x, 4 * x + y
    match half:
        case "endpoints":
            return 0
        case "two bits":
            return 0b11 << (32 + 2 * by_rows)
        case "three bits":
            return 0b111 << (16 + 3 * by_rows)
        case "four bits":
            return 0b1111 << (4 * by_rows)
        case "etc":
            return 0x1_0001 << by_columns
        case "eac":
            return 0b111 << (45 - 3 * by_columns)
