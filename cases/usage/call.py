"""A transfer as an application makes it, which need not be legal."""

from typing import NamedTuple

from cases.case import Size
from cases.catalog.availability import is_es
from cases.catalog.entries import Entry
from cases.catalog.internals import Internal, Pixels
from cases.catalog.targets import Target
from cases.scripts.geometry import image_layout
from reference import Layout, Store
from reference.parameters import INITIAL


class Call(NamedTuple):
    api: str
    entry: Entry
    target: Target
    internal: Internal
    pixels: Pixels
    size: Size
    store: Store = INITIAL
    calm: bool = True
    """Whether the modes of the other direction have their initial values."""
    origin: Size = (0, 0, 0)
    extent: Size | None = None
    """The size of the texture level or framebuffer, if it is known."""
    level: int = 0
    immutable: bool = False
    listed: bool = False
    surface: tuple[str, ...] = ()
    """Names of `SURFACE_OPTIONS`."""
    is_buffer: bool = False
    is_persistent: bool = False
    offset: int = 0
    memory_size: int | None = None
    """Of the pixel buffer or the client memory, if it is known."""
    size_argument: int | None = None
    """imageSize or bufSize."""

    def layout(self) -> Layout:
        is_ignored = not self.entry.family.obeys_modes or (self.entry.family.compressed and is_es(self.api))
        return image_layout(self.size, self.pixels, Store(alignment=1) if is_ignored else self.store)


def mipmap_size(size: Size, target: Target, levels_down: int) -> Size:
    halved = target.mipmapped_dimensions
    return *(n and max(1, n >> levels_down) for n in size[:halved]), *size[halved:]


def shape(size: Size) -> str:
    return "x".join(map(str, size))
