"""Sizes and addresses, worked out without `reference`, so that a mistake there is not repeated here."""

import re
from functools import cache
from typing import NamedTuple


class Modes(NamedTuple):
    alignment: int = 4
    row_length: int = 0
    image_height: int = 0
    skip_pixels: int = 0
    skip_rows: int = 0
    skip_images: int = 0
    swap_bytes: int = 0
    lsb_first: int = 0
    invert: int = 0
    reverse_rows: int = 0
    block_width: int = 0
    block_height: int = 0
    block_depth: int = 0
    block_size: int = 0


COUNTS = ("row_length", "image_height", "skip_pixels", "skip_rows", "skip_images")
BLOCK_MODES = ("block_width", "block_height", "block_depth", "block_size")
TIGHT = {"alignment": 1, **dict.fromkeys(COUNTS + BLOCK_MODES, 0)}


class Shape(NamedTuple):
    """Where the rows of an image lie. In a compressed image, a row is a row of blocks."""

    offset: int
    row_stride: int
    image_stride: int
    row_bytes: int
    rows: int
    images: int

    def starts(self):
        return [
            self.offset + image * self.image_stride + row * self.row_stride
            for image in range(self.images)
            for row in range(self.rows)
        ]

    @property
    def last_row(self):
        return self.offset + (self.images - 1) * self.image_stride + (self.rows - 1) * self.row_stride

    @property
    def end(self):
        return self.last_row + self.row_bytes

    @property
    def tight_bytes(self):
        return self.row_bytes * self.rows * self.images


def ceiling(value, unit):
    return -(-value // unit)


def round_up(value, unit):
    return ceiling(value, unit) * unit


def is_packed(type_name):
    return any(map(str.isdigit, type_name))


@cache
def element_bytes(type_name):
    if "BYTE" in type_name or type_name in ("BITMAP", ""):
        return 1
    return 2 if "SHORT" in type_name or "HALF" in type_name else 4


@cache
def pixel_bytes(format_name, type_name):
    if type_name == "FLOAT_32_UNSIGNED_INT_24_8_REV":
        return 8
    base = format_name.removesuffix("_INTEGER")
    counts = {
        "RGBA": 4,
        "BGRA": 4,
        "ABGR_EXT": 4,
        "SRGB_ALPHA_EXT": 4,
        "SRGB_EXT": 3,
        "RGB": 3,
        "BGR": 3,
        "RG": 2,
        "LUMINANCE_ALPHA": 2,
    }
    return element_bytes(type_name) * (1 if is_packed(type_name) else counts.get(base, 1))


@cache
def block_of(internal):
    """The width, the height and the bytes of a block."""
    if astc := re.search(r"ASTC_(\d+)x(\d+)", internal):
        return int(astc[1]), int(astc[2]), 16
    return 4, 4, 8 if re.search(r"DXT1|RGTC1|RGB8_(?!ALPHA8)|R11_", internal) else 16


def plain_shape(size, bits, modes, is_layered):
    """`bits` is the size of a pixel."""
    width, height, depth = size
    row = round_up(ceiling((modes.row_length or width) * bits, 8), modes.alignment)
    image = row * ((is_layered and modes.image_height) or height)
    skipped, first_bit = divmod(modes.skip_pixels * bits, 8)
    offset = is_layered * modes.skip_images * image + modes.skip_rows * row + skipped
    return Shape(offset, row, image, ceiling(first_bit + width * bits, 8), height, depth)


def block_shape(size, block, modes, is_layered):
    """With every mode in force, whatever the block parameters are."""
    across, down, block_bytes = block
    in_blocks = Modes(
        1,
        ceiling(modes.row_length, across),
        ceiling(modes.image_height, down),
        modes.skip_pixels // across,
        modes.skip_rows // down,
        modes.skip_images,
    )
    blocks = ceiling(size[0], across), ceiling(size[1], down), size[2]
    return plain_shape(blocks, 8 * block_bytes, in_blocks, is_layered)


def enabled_by_blocks(modes):
    """The modes less those that a compressed transfer must ignore."""
    across = bool(modes.block_size and modes.block_width)
    down = across and bool(modes.block_height)
    return Modes(
        1,
        modes.row_length * across,
        modes.image_height * down,
        modes.skip_pixels * across,
        modes.skip_rows * down,
        modes.skip_images * (down and bool(modes.block_depth)),
    )
