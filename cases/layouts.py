"""Where the pixels of a case lie, in memory and in its surface. The model computes every address.

The *window* of a case is the memory that it fills and checks: its layout, with canary bytes on either side.
"""

from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from cases.catalog.availability import is_es
from cases.catalog.internals import Pixels, alike
from cases.catalog.subject import Subject
from cases.geometry import Size, origin_3d
from reference import BlockFormat, Layout, PixelFormat, Store, compressed_layout, layout
from reference.addressing import Addresses
from reference.arithmetic import round_down, round_up
from reference.transfer import Bits, Places, Rows, places

UNIT = 16
"""Every slice of test data starts at a multiple of this, which keeps each element and block whole."""
CANARY_BYTES = 512
"""Checked on each side of a layout, to catch a driver that writes outside it."""
SPARSE_ABOVE = 1 << 23
"""Beyond this many bytes, only the neighbourhood of each row is filled and checked."""
_TIGHT = Store(alignment=1)

Span = tuple[int, int]
"""An offset from the pointer, and a length."""


@lru_cache(maxsize=4096)
def image_layout(size: Size, pixels: Pixels, store: Store) -> Layout:
    """The layout of an image of pixels or of compressed blocks."""
    if isinstance(pixels, BlockFormat):
        return compressed_layout(size, pixels, store)
    return layout(size, pixels, store)


def element_bytes(pixels: Pixels) -> int:
    """The size of which a pointer or a buffer offset must be a multiple."""
    return pixels.type.size if isinstance(pixels, PixelFormat) else 1


def obeys_modes(subject: Subject) -> bool:
    """Whether the storage modes apply to the call under test. In ES, compressed transfers ignore them."""
    family = subject.entry.family
    return family.obeys_modes and not (family.compressed and is_es(subject.api))


def effective_modes(subject: Subject, store: Store) -> Store:
    """The modes that give the layout: tight packing, if the command ignores those that are set."""
    return store if obeys_modes(subject) else _TIGHT


def transfer_layout(subject: Subject, store: Store) -> Layout:
    """The memory of the call under test."""
    return image_layout(subject.size, alike(subject.pixels), effective_modes(subject, store))


@lru_cache(maxsize=4096)
def control_layout(size: Size, pixels: Pixels, alignment: int = 1) -> Layout:
    """The layout of a control transfer, for which every mode but ALIGNMENT is at rest."""
    return image_layout(size, pixels, Store(alignment))


def _part_layout(extent: Size, origin: Size, size: Size, pixels: Pixels) -> Layout:
    """Where a region lies within a tightly packed image."""
    row_length = extent[0]
    image_height = extent[1] if len(extent) > 1 else 0
    x, y, z = origin_3d(origin)
    store = Store(
        alignment=1,
        row_length=row_length,
        image_height=image_height,
        skip_pixels=x,
        skip_rows=y,
        skip_images=z,
    )
    if isinstance(pixels, BlockFormat):
        store = store.updated(
            block_width=pixels.width, block_height=pixels.height, block_depth=1, block_size=pixels.size
        )
    return image_layout(size, pixels, store)


class CheckedMemory(NamedTuple):
    """A window: the parts of memory that a case fills and checks, joined into one array."""

    spans: tuple[Span, ...]
    size: int
    end: int
    """The offset from the pointer at which the last span ends."""

    @property
    def start(self) -> int:
        """The offset from the pointer at which the first span starts."""
        return self.spans[0][0]

    def indices(self, addresses: Addresses, *, is_bitmap: bool = False) -> Addresses:
        """Positions in the array, given addresses from the model. For a bitmap, both count bits."""
        scale = 8 if is_bitmap else 1
        if len(self.spans) == 1:
            return addresses - self.start * scale
        starts, lengths = np.array(self.spans, np.int64).T * scale
        span = np.searchsorted(starts, addresses, "right") - 1
        starts_in_array = np.cumsum(lengths) - lengths
        indices: Addresses = addresses - starts[span] + starts_in_array[span]
        return indices

    def address(self, index: int) -> int:
        """The offset from the pointer of a position in the array."""
        for start, length in self.spans:
            if index < length:
                return start + index
            index -= length
        raise IndexError(index)


def has_huge_stride(memory: Layout) -> bool:
    """Whether most of a vast layout is gaps. A video frame is as large, but is mostly pixels."""
    pixels = memory.row_bytes * memory.height * memory.depth
    return memory.required_bytes > max(SPARSE_ABOVE, 4 * pixels)


def _window(memory: Layout, first: int, end: int) -> CheckedMemory:
    """The bytes from `first` up to `end`. With a huge stride, only those near the pointer and the rows."""
    if end - first <= SPARSE_ABOVE or not has_huge_stride(memory):
        return CheckedMemory(spans=((first, end - first),), size=end - first, end=end)
    starts: list[int] = []
    ends: list[int] = []
    for row in sorted([0, *memory.row_addresses()]):
        span_start = max(first, round_down(row - CANARY_BYTES, UNIT))
        span_end = min(end, round_up(row + memory.row_bytes + CANARY_BYTES, UNIT))
        if ends and span_start <= ends[-1]:
            ends[-1] = span_end
        else:
            starts.append(span_start)
            ends.append(span_end)
    spans = tuple((start, stop - start) for start, stop in zip(starts, ends, strict=True))
    return CheckedMemory(spans, size=sum(length for _, length in spans), end=ends[-1])


class Footprint:
    """A layout, the window around it, and the places of its pixels in that window.

    While a diagnosis is tried, `layout` is a wrong one. The sizes of buffers then still follow
    `true_layout`, so that the driver gets the same calls.
    """

    __slots__ = ("layout", "places", "required", "true_layout", "window")

    def __init__(self, memory: Layout, window: CheckedMemory, true_layout: Layout) -> None:
        self.layout = memory
        self.window = window
        self.true_layout = true_layout
        self.required = true_layout.required_bytes
        self.places: Places
        if len(window.spans) == 1:
            self.places = places(memory, -window.start)
        elif memory.is_bitmap:
            self.places = Bits(self.indices())
        else:
            self.places = Rows(memory, window.indices(np.array(memory.row_addresses())).tolist())

    def indices(self) -> Addresses:
        """For each byte (or bit) of the image, its position in the window."""
        return self.window.indices(self.layout.addresses(), is_bitmap=self.layout.is_bitmap)

    def bytes_at(self, indices: Addresses) -> Addresses:
        """The bytes of the window that hold some of those positions, which for a bitmap count bits."""
        return indices // 8 if self.layout.is_bitmap else indices


@lru_cache(maxsize=16384)
def footprint(size: Size, pixels: Pixels, store: Store, before: int, after: int) -> Footprint:
    """A layout with `before` and `after` canary bytes. A negative `after` cuts off its end."""
    memory = image_layout(size, pixels, store)
    return Footprint(memory, _window(memory, -before, memory.required_bytes + after), memory)


@dataclass(frozen=True, eq=False, slots=True)
class Region:
    """The part of a transfer's image that lies inside its surface."""

    layout: Layout
    """Where that part is in the tightly packed surface."""
    places: Places
    visible: Addresses | None
    """Where it is in the transfer's tightly packed image. None if it is all of that image."""

    def emptied(self) -> "Region":
        """The region of a call that is given no pixels to move."""
        return Region(self.layout, self.places, visible=np.zeros(0, np.int64))


@lru_cache(maxsize=4096)
def region(extent: Size, origin: Size, size: Size, surface_format: Pixels, client_format: Pixels) -> Region:
    """Clips the box at `origin` of `size` to a surface of size `extent`."""
    first = tuple([max(0, start) for start in origin])
    axes = zip(extent, origin, size, first, strict=True)
    inside = tuple([min(whole, start + length) - low for whole, start, length, low in axes])
    in_surface = _part_layout(extent, first, inside, surface_format)
    visible = None
    if inside != size:
        clipped_off = tuple(low - start for low, start in zip(first, origin, strict=True))
        visible = _part_layout(size, clipped_off, inside, client_format).addresses()
    return Region(in_surface, places(in_surface), visible)
