"""Where each byte of an image lies in memory. No other module computes an address."""

from collections.abc import Sequence
from functools import lru_cache
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

from reference.arithmetic import divide_rounding_up, round_up
from reference.blocks import BlockFormat
from reference.errors import InputError
from reference.formats import PixelFormat
from reference.parameters import ALIGNMENTS, INITIAL, Store

Addresses = NDArray[np.int64]
Role = Literal["pixel", "padding", "skipped", "outside"]


class Place(NamedTuple):
    """What one byte of memory is."""

    role: Role
    x: int = 0
    y: int = 0
    z: int = 0
    byte: int = 0
    """Index within the unswapped pixel or block."""


class Layout(NamedTuple):
    """The memory of one transfer. Sizes count pixels, or blocks if compressed; the rest is in bytes."""

    width: int
    height: int
    depth: int
    pixel_bytes: int
    row_stride: int
    image_stride: int
    offset: int
    """The distance from the pointer to the first byte that the transfer touches."""
    padding: int = 0
    """What ALIGNMENT adds to each row."""
    swap_size: int = 1
    """The size of the groups whose bytes are reversed."""
    inverted: bool = False
    is_bitmap: bool = False
    first_bit: int = 0
    lsb_first: bool = False
    row_start: int = 0
    """The part of `offset` that SKIP_PIXELS adds."""

    @property
    def row_bytes(self) -> int:
        """The bytes that the pixels of one row touch."""
        if self.is_bitmap:
            return divide_rounding_up(self.first_bit + self.width, 8)
        return self.width * self.pixel_bytes

    @property
    def required_bytes(self) -> int:
        """From the pointer to the end of the last pixel. The last row needs no padding."""
        if not (self.width and self.height and self.depth):
            return 0
        last_row = (self.depth - 1) * self.image_stride + (self.height - 1) * self.row_stride
        return self.offset + last_row + self.row_bytes

    @property
    def overlaps(self) -> bool:
        """Whether rows or images may share bytes."""
        return self.row_stride < self.row_bytes or self.image_stride < self._image_bytes

    def address(self, x: int, y: int = 0, z: int = 0) -> int:
        """The offset of the first byte of a pixel."""
        row = self.height - 1 - y if self.inverted else y
        within = (self.first_bit + x) // 8 if self.is_bitmap else x * self.pixel_bytes
        return self.offset + z * self.image_stride + row * self.row_stride + within

    def row_addresses(self, pointer: int = 0) -> list[int]:
        """The offset of each row, image after image, added to `pointer`."""
        first, stride = pointer + self.offset, self.row_stride
        if stride and self.depth == 1 and not self.inverted:
            return list(range(first, first + self.height * stride, stride))
        rows = _rows(self.height, self.depth, stride, self.image_stride, inverted=self.inverted)
        return [first + distance for distance in rows]

    def addresses(self) -> Addresses:
        """The offset of every byte of the image, in tightly packed, unswapped order.

        For a bitmap they count bits, bit 0 being the top bit of the first byte, as in `numpy.unpackbits`.
        """
        rows = np.array(self.row_addresses(), np.int64)[:, None]
        if self.is_bitmap:
            bits = np.arange(self.first_bit, self.first_bit + self.width, dtype=np.int64)
            if self.lsb_first:
                bits ^= 7  # Reverses the order within each byte.
            return (rows * 8 + bits).ravel()
        return (rows + _within_row(self.row_bytes, self.swap_size)).ravel()

    def padding_addresses(self) -> Addresses:
        """The bytes that count as alignment padding: at the end of each row and right after its pixels."""
        rows = np.array(self.row_addresses(), np.int64)[:, None]
        steps = np.arange(self.padding, dtype=np.int64)
        at_row_end = rows - self.row_start + self.row_stride - self.padding + steps
        return np.union1d(rows + self.row_bytes + steps, at_row_end)

    def locate(self, address: int) -> Place:
        """What the byte at an offset is. Where rows overlap, the last pixel that uses it is named."""
        distance = address - self.offset
        if not self.required_bytes or address < 0:
            return Place("outside")
        for z in _covering(distance, self.image_stride, self.depth, self._image_bytes):
            in_image = distance - z * self.image_stride
            for row in _covering(in_image, self.row_stride, self.height, self.row_bytes):
                within = in_image - row * self.row_stride
                y = self.height - 1 - row if self.inverted else row
                if self.is_bitmap:
                    return Place("pixel", max(0, within * 8 - self.first_bit), y, z)
                unswapped = within ^ (self.swap_size - 1)
                x, byte = divmod(unswapped, self.pixel_bytes)
                return Place("pixel", x, y, z, byte)
        if self._is_padding(distance + self.row_start):
            return Place("padding")
        return Place("skipped" if address < self.required_bytes else "outside")

    @property
    def _image_bytes(self) -> int:
        return (self.height - 1) * self.row_stride + self.row_bytes

    def _is_padding(self, distance: int) -> bool:
        for z in _covering(distance, self.image_stride, self.depth, self.height * self.row_stride):
            if (distance - z * self.image_stride) % self.row_stride >= self.row_stride - self.padding:
                return True
        return False


def _covering(distance: int, stride: int, count: int, length: int) -> range:
    """Which of `count` runs of `length` bytes, `stride` apart, hold the byte at `distance`; last first."""
    if not stride:
        return range(1 if 0 <= distance < length else 0)
    first = max(0, (distance - length) // stride + 1)
    last = min(count - 1, distance // stride)
    return range(last, first - 1, -1)


@lru_cache(maxsize=2048)
def _rows(height: int, depth: int, row_stride: int, image_stride: int, *, inverted: bool) -> list[int]:
    """The distance from the first row in memory to each row."""
    order = range(height - 1, -1, -1) if inverted else range(height)
    return [z * image_stride + y * row_stride for z in range(depth) for y in order]


@lru_cache(maxsize=1024)
def _within_row(row_bytes: int, swap_size: int) -> Addresses:
    """The offset of each byte of a row. The XOR reverses each group, since its size is a power of two."""
    return np.arange(row_bytes, dtype=np.int64) ^ (swap_size - 1)


def three_dimensions(size: Sequence[int]) -> tuple[int, int, int]:
    """The width, height and depth of a size of one to three numbers. Those that it lacks are 1."""
    height = size[1] if len(size) > 1 else 1
    depth = size[2] if len(size) > 2 else 1
    return size[0], height, depth


def _checked_extent(size: Sequence[int], store: Store) -> tuple[int, int, int]:
    if not 1 <= len(size) <= 3 or min(size) < 0:
        raise InputError(f"a size is one to three numbers, none negative, not {tuple(size)}")
    if store.alignment not in ALIGNMENTS:
        nearest = min(ALIGNMENTS, key=lambda legal: abs(legal - store.alignment))
        raise InputError(
            f"alignment is 1, 2, 4 or 8, not {store.alignment}; the nearest valid choice is {nearest}"
        )
    if min(store) < 0:
        lowest = min(store._fields, key=lambda mode: getattr(store, mode))
        raise InputError(f"{lowest} cannot be negative")
    return three_dimensions(size)


def layout(size: Sequence[int], pixels: PixelFormat, store: Store = INITIAL) -> Layout:
    """The layout of an uncompressed transfer.

    The length of `size` is the number of dimensions: IMAGE_HEIGHT and SKIP_IMAGES count only with three.
    """
    width, height, depth = _checked_extent(size, store)
    length = store.row_length or width
    if pixels.is_bitmap:
        unpadded = divide_rounding_up(length, 8)
        row_start, first_bit = divmod(store.skip_pixels, 8)
    else:
        unpadded = length * pixels.pixel_bytes
        row_start, first_bit = store.skip_pixels * pixels.pixel_bytes, 0
    row_stride = round_up(unpadded, store.alignment)
    padding = row_stride - unpadded
    image_stride = row_stride * height
    offset = store.skip_rows * row_stride + row_start
    if len(size) == 3:
        image_stride = row_stride * (store.image_height or height)
        offset += store.skip_images * image_stride
    swap_size = pixels.type.size if store.swap_bytes else 1
    inverted = bool(store.invert or store.reverse_rows)
    lsb_first = bool(pixels.is_bitmap and store.lsb_first)
    # This runs for every case, and keywords would take twice as long.
    return Layout(
        width,
        height,
        depth,
        pixels.pixel_bytes,
        row_stride,
        image_stride,
        offset,
        padding,
        swap_size,
        inverted,
        pixels.is_bitmap,
        first_bit,
        lsb_first,
        row_start,
    )


def enabled_block_dimensions(store: Store) -> int:
    """How many dimensions of a compressed transfer obey the storage modes."""
    if not (store.block_size and store.block_width):
        return 0
    if not store.block_height:
        return 1
    return 3 if store.block_depth else 2


def compressed_layout(size: Sequence[int], block: BlockFormat, store: Store = INITIAL) -> Layout:
    """The layout of a compressed transfer, in blocks. Block parameters, where set, must be the format's."""
    width, height, depth = _checked_extent(size, store)
    given = (store.block_width, store.block_height, store.block_depth, store.block_size)
    right = (block.width, block.height, 1, block.size)
    if any(value not in (0, wanted) for value, wanted in zip(given, right, strict=True)):
        raise InputError(
            f"the block width, height, depth and size of {block} are {right}; others are undefined"
        )
    obeyed = _obeyed_block_modes(store, len(size))
    row_stride = block.size * _blocks_along(obeyed.row_length or width, block.width, block)
    image_stride = row_stride * _blocks_along(obeyed.image_height or height, block.height, block)
    row_start = obeyed.skip_pixels // block.width * block.size
    offset = obeyed.skip_images * image_stride + obeyed.skip_rows // block.height * row_stride + row_start
    columns, rows = _blocks_along(width, block.width, block), _blocks_along(height, block.height, block)
    return Layout(
        width=columns,
        height=rows,
        depth=depth,
        pixel_bytes=block.size,
        row_stride=row_stride,
        image_stride=image_stride,
        offset=offset,
        row_start=row_start,
    )


def _obeyed_block_modes(store: Store, dimensions: int) -> Store:
    """The lengths and skips that a compressed transfer obeys, with the others at zero."""
    enabled = min(enabled_block_dimensions(store), dimensions)
    return Store(
        row_length=store.row_length if enabled >= 1 else 0,
        skip_pixels=store.skip_pixels if enabled >= 1 else 0,
        skip_rows=store.skip_rows if enabled >= 2 else 0,
        image_height=store.image_height if enabled >= 2 and dimensions == 3 else 0,
        skip_images=store.skip_images if enabled == 3 else 0,
    )


def _blocks_along(texels: int, block_side: int, block: BlockFormat) -> int:
    return max(divide_rounding_up(texels, block_side), block.least_blocks) if texels else 0


def skips_whole_blocks(dimensions: int, store: Store) -> bool:
    """Whether every skip that a compressed transfer obeys is a multiple of its block dimension."""
    skips = (
        (store.skip_pixels, store.block_width),
        (store.skip_rows, store.block_height),
        (store.skip_images, store.block_depth),
    )
    obeyed = min(enabled_block_dimensions(store), dimensions)
    return all(skip % block == 0 for skip, block in skips[:obeyed])
