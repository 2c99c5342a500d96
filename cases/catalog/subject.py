"""The subject of a case: a row from each table of the catalog, with a size and a region."""

from functools import cache, lru_cache
from typing import NamedTuple

from cases.catalog.entries import Entry
from cases.catalog.internals import Internal, Pixels, unit_of
from cases.catalog.targets import Target
from reference import BlockFormat

Size = tuple[int, ...]

CLIPPED_EDGES = {"left": "l", "right": "r", "bottom": "b", "top": "t", "around": "lrbt"}
PLACES = ("whole", "inset", *CLIPPED_EDGES)
"""Where the region lies in its texture or framebuffer: all of it, well inside, or over an edge."""


class Subject(NamedTuple):
    """The call under test and the image that it works on. Many cases share one."""

    api: str
    entry: Entry
    target: Target
    internal: Internal
    pixels: Pixels
    size: Size
    place: str = "whole"
    level: int = 0
    immutable: bool = False
    listed: bool = False
    """Compiled into a display list, which is called after the modes and the memory have changed."""
    surface: tuple[str, ...] = ()
    """Names of `SURFACE_OPTIONS`, in their order."""

    @property
    def id(self) -> str:
        return _subject_id(self)

    @property
    def block(self) -> Size:
        """The texels in a block of the internal format, for each dimension."""
        return _block(self.internal)[: len(self.size)]

    @property
    def origin(self) -> Size:
        return _origin(self.place, _block(self.internal), len(self.size))

    @property
    def extent(self) -> Size:
        """The size of the texture level or framebuffer."""
        is_part_of_cube = self.target.is_cube and self.entry.takes_region
        return _extent(self.place, _block(self.internal), self.size, is_part_of_cube)


@lru_cache(maxsize=16)
def _subject_id(subject: Subject) -> str:
    api, entry, target, internal, pixels, size, place, level, immutable, listed, surface = subject
    options = f"-{place}" * (place != "whole") + f"-level{level}" * bool(level)
    options += "-immutable" * immutable + "-listed" * listed + "".join(f"-{name}" for name in surface)
    shape = "x".join(map(str, size)) + options
    return f"{api}.{entry.name}.{target.name}.{format_token(internal, pixels)}.{shape}"


@cache
def _block(internal: Internal) -> Size:
    return *unit_of(internal.native), 1


@cache
def _origin(place: str, block: Size, dimensions: int) -> Size:
    edges = CLIPPED_EDGES.get(place, "")
    origin = (2 * block[0], *block[1:]) if place == "inset" else (-("l" in edges), -("b" in edges), 0)
    return origin[:dimensions]


@lru_cache(maxsize=4096)
def _extent(place: str, block: Size, size: Size, is_part_of_cube: bool) -> Size:
    edges = CLIPPED_EDGES.get(place, "")
    extent = []
    for start, length, side, edge in zip(_origin(place, block, 3), size, block, "rt-", strict=False):
        # A region that ends inside a block must end with the texture.
        margin = side if place == "inset" and length % side == 0 else 0
        extent.append(start + length + margin - (edge in edges))
    if is_part_of_cube:
        extent[:2] = [max(extent[:2])] * 2
        extent[2:] = [-(-depth // 6) * 6 for depth in extent[2:]]
    return tuple(extent)


@cache
def pixels_token(pixels: Pixels) -> str:
    if isinstance(pixels, BlockFormat):
        return "blocks"
    return f"{pixels.format.name}-{pixels.type.name.replace('UNSIGNED_', 'U')}".lower()


@cache
def format_token(internal: Internal, pixels: Pixels) -> str:
    return f"{internal.token}.{pixels_token(pixels)}"
