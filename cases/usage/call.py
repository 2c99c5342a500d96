"""A transfer as an application makes it, which need not be legal."""

from math import prod
from typing import NamedTuple

from cases.catalog.availability import is_es
from cases.catalog.entries import Entry
from cases.catalog.internals import Internal, Pixels
from cases.catalog.targets import Target
from cases.geometry import Size
from cases.layouts import image_layout
from reference import Layout, PixelFormat, Store
from reference.parameters import INITIAL, Direction

TIGHT = Store(alignment=1)


class ApplicationCall(NamedTuple):
    """The arguments of one transfer, with the state of GL that decides what it does."""

    api: str
    entry: Entry
    target: Target
    internal: Internal
    """The format of the image that the call defines, changes or reads."""
    pixels: Pixels
    size: Size
    store: Store = INITIAL
    other_store: Store = INITIAL
    """The modes of the other direction."""
    origin: Size = (0, 0, 0)
    extent: Size | None = None
    """The size of the texture level or framebuffer, if it is known."""
    level: int = 0
    border: int = 0
    immutable: bool = False
    allocated_as: PixelFormat | None = None
    """The format and type that defined an existing image. In ES they give an unsized format its size."""
    listed: bool = False
    """Whether the call is compiled into a display list."""
    surface: tuple[str, ...] = ()
    """Names of `SURFACE_OPTIONS`."""
    is_proxy: bool = False
    is_null: bool = False
    """Whether the pointer is NULL and no pixel buffer is bound."""
    is_buffer: bool = False
    is_mapped: bool = False
    is_persistent: bool = False
    """Whether the buffer's mapping is persistent."""
    offset: int = 0
    """The offset into the pixel buffer. With no buffer it is 0, or a pointer too low to be an address."""
    memory_size: int | None = None
    """The size of the pixel buffer or the client memory, if it is known."""
    size_argument: int | None = None
    """imageSize or bufSize."""

    @property
    def direction(self) -> Direction:
        return self.entry.family.direction

    @property
    def buffer_target(self) -> str:
        return f"PIXEL_{self.direction.upper()}_BUFFER"

    @property
    def moves_pixels(self) -> bool:
        """False for a proxy, an empty region and an allocation with no data."""
        return not (self.is_proxy or self.is_null or 0 in self.size)

    @property
    def rows(self) -> int:
        """The number of rows in all images together."""
        return prod(self.size[1:])

    def layout(self, **changes: int) -> Layout:
        """Where the call's pixels lie in memory, or where they would lie with some modes changed."""
        family = self.entry.family
        if not family.obeys_modes or (family.compressed and is_es(self.api)):
            return self.tight_layout()
        return image_layout(self.size, self.pixels, self.store.updated(**changes))

    def tight_layout(self) -> Layout:
        """Where the pixels would lie with no padding and no skips."""
        return image_layout(self.size, self.pixels, TIGHT)


def mipmap_size(size: Size, target: Target, levels_down: int) -> Size:
    """The size of a smaller mipmap level. Layers do not shrink, and an empty side stays empty."""
    halved = target.mipmapped_dimensions
    sides = [max(1, side >> levels_down) if side else 0 for side in size[:halved]]
    return *sides, *size[halved:]


def mipmap_levels(size: Size, target: Target) -> int:
    """The number of levels in a whole mipmap chain."""
    return max([1, *size[: target.mipmapped_dimensions]]).bit_length()


def width_and_height(size: Size) -> tuple[int, int]:
    """The first two sides of a size. A side that it lacks counts as 1."""
    width = size[0] if size else 1
    height = size[1] if len(size) > 1 else 1
    return width, height


def shape(size: Size) -> str:
    """A size as text, such as 640x480."""
    return "x".join(map(str, size))
