"""The model's layouts, as scripts need them."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from cases.catalog.availability import is_es
from cases.catalog.internals import Pixels, alike
from cases.catalog.subject import Size, Subject
from reference import BlockFormat, Layout, Store, compressed_layout, layout
from reference.addressing import Addresses
from reference.transfer import Bits, Places, Rows, places

UNIT = 16
"""Slices start at multiples of this, which keeps every element and block whole."""
CANARY_BYTES = 512
SPARSE_ABOVE = 1 << 23
"""Beyond this many bytes, only the neighbourhood of each row is filled and checked."""
_TIGHT = Store(alignment=1)

Span = tuple[int, int]
"""An offset from the pointer, and a length."""


@lru_cache(maxsize=4096)
def image_layout(size: Size, pixels: Pixels, store: Store) -> Layout:
    if isinstance(pixels, BlockFormat):
        return compressed_layout(size, pixels, store)
    return layout(size, pixels, store)


def obeys_modes(subject: Subject) -> bool:
    family = subject.entry.family
    return family.obeys_modes and not (family.compressed and is_es(subject.api))


def effective_modes(subject: Subject, store: Store) -> Store:
    return store if obeys_modes(subject) else _TIGHT


def transfer_layout(subject: Subject, store: Store) -> Layout:
    """The memory of the call under test."""
    return image_layout(subject.size, alike(subject.pixels), effective_modes(subject, store))


@lru_cache(maxsize=4096)
def control_layout(size: Size, pixels: Pixels, alignment: int = 1) -> Layout:
    return image_layout(size, pixels, Store(alignment))


def _part_layout(extent: Size, origin: Size, size: Size, pixels: Pixels) -> Layout:
    """Where a region lies within a tightly packed image."""
    width, height, _ = (*extent, 0, 0)[:3]
    x, y, z = (*origin, 0, 0)[:3]
    store = Store(1, width, height, x, y, z)
    if isinstance(pixels, BlockFormat):
        store = store.updated(
            block_width=pixels.width, block_height=pixels.height, block_depth=1, block_size=pixels.size
        )
    return image_layout(size, pixels, store)


class CheckedMemory(NamedTuple):
    """The parts of memory that a case fills and checks, joined into one array."""

    spans: tuple[Span, ...]
    size: int
    end: int
    """The offset from the pointer at which the last span ends."""

    def indices(self, addresses: Addresses, is_bitmap: bool = False) -> Addresses:
        """Positions in the array, given addresses from the model."""
        scale = 8 if is_bitmap else 1
        if len(self.spans) == 1:
            return addresses - self.spans[0][0] * scale
        starts, lengths = np.array(self.spans, np.int64).T * scale
        span = np.searchsorted(starts, addresses, "right") - 1
        indices: Addresses = addresses - starts[span] + (np.cumsum(lengths) - lengths)[span]
        return indices

    def address(self, index: int) -> int:
        for start, length in self.spans:
            if index < length:
                return start + index
            index -= length
        raise IndexError(index)


def has_huge_stride(memory: Layout) -> bool:
    """Whether most of a vast layout is gaps. A video frame is as large, but is mostly pixels."""
    pixels = memory.row_bytes * memory.height * memory.depth
    return memory.required_bytes > max(SPARSE_ABOVE, 4 * pixels)


def window(memory: Layout, first: int, last: int) -> CheckedMemory:
    """The window on the bytes from `first` up to `last`."""
    if last - first <= SPARSE_ABOVE or not has_huge_stride(memory):
        return CheckedMemory(((first, last - first),), last - first, last)
    bounds: list[list[int]] = []
    for row in sorted([0, *memory.row_addresses()]):
        start = max(first, (row - CANARY_BYTES) // UNIT * UNIT)
        end = min(last, -(-(row + memory.row_bytes + CANARY_BYTES) // UNIT) * UNIT)
        if bounds and start <= bounds[-1][1]:
            bounds[-1][1] = end
        else:
            bounds.append([start, end])
    spans = tuple((start, end - start) for start, end in bounds)
    return CheckedMemory(spans, sum(length for _, length in spans), bounds[-1][1])


class Footprint:
    """A layout in the window through which a case sees it."""

    __slots__ = ("layout", "places", "required", "true_layout", "window")

    def __init__(self, memory: Layout, view: CheckedMemory, true_layout: Layout) -> None:
        """The two layouts differ while a diagnosis is tried. Sizes then still follow the true one."""
        self.layout, self.window = memory, view
        self.true_layout, self.required = true_layout, true_layout.required_bytes
        self.places: Places
        if len(view.spans) == 1:
            self.places = places(memory, -view.spans[0][0])
        elif memory.is_bitmap:
            self.places = Bits(self.indices())
        else:
            self.places = Rows(memory, view.indices(np.array(memory.row_addresses())).tolist())

    def indices(self) -> Addresses:
        """For each byte (or bit) of the image, its position in the window."""
        return self.window.indices(self.layout.addresses(), self.layout.is_bitmap)


@lru_cache(maxsize=16384)
def footprint(size: Size, pixels: Pixels, store: Store, before: int, after: int) -> Footprint:
    """A layout with canaries on either side."""
    memory = image_layout(size, pixels, store)
    return Footprint(memory, window(memory, -before, memory.required_bytes + after), memory)


class Region:
    """The bytes that the region of a transfer shares with its surface."""

    def __init__(
        self, extent: Size, origin: Size, size: Size, pixels: Pixels, client: Pixels, is_empty: bool
    ) -> None:
        """The surface is observed in `pixels`, and the transfer is in `client`."""
        first = tuple([max(0, start) for start in origin])
        ends = zip(extent, origin, size, first, strict=True)
        shared = tuple([min(whole, start + length) - low for whole, start, length, low in ends])
        self.layout = _part_layout(extent, first, shared, pixels)
        """Where they are in the surface."""
        self.places = places(self.layout)
        self.visible: Addresses | None = None
        """Where they are in the region, if it lies partly outside the surface."""
        if is_empty:
            self.visible = np.zeros(0, np.int64)
        elif shared != size:
            cut = tuple(low - start for low, start in zip(first, origin, strict=True))
            self.visible = _part_layout(size, cut, shared, client).addresses()


region = lru_cache(maxsize=4096)(Region)
