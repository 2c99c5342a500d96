"""The subject of a case: a row from each table of the catalog, with a size and a region."""

from functools import cache, lru_cache
from typing import NamedTuple

from cases.catalog.entries import Entry
from cases.catalog.internals import Internal, Pixels, unit_of
from cases.catalog.targets import Target
from cases.geometry import Size
from reference import BlockFormat
from reference.arithmetic import round_up

CLIPPED_EDGES = {"left": "l", "right": "r", "bottom": "b", "top": "t", "around": "lrbt"}
"""For each place that sticks out of the framebuffer, the initials of the edges that it crosses."""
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
        """Where the region begins in its texture level or framebuffer."""
        return _origin(self.place, _block(self.internal), len(self.size))

    @property
    def extent(self) -> Size:
        """The size of the texture level or framebuffer."""
        extent = _extent(self.place, _block(self.internal), self.size)
        if self.target.is_cube and self.entry.takes_region:
            return _whole_cubes(extent)
        return extent


@lru_cache(maxsize=16)
def _subject_id(subject: Subject) -> str:
    shape = ["x".join(map(str, subject.size))]
    if subject.place != "whole":
        shape.append(subject.place)
    if subject.level:
        shape.append(f"level{subject.level}")
    if subject.immutable:
        shape.append("immutable")
    if subject.listed:
        shape.append("listed")
    shape += subject.surface
    formats = format_token(subject.internal, subject.pixels)
    return f"{subject.api}.{subject.entry.name}.{subject.target.name}.{formats}.{'-'.join(shape)}"


@cache
def _block(internal: Internal) -> Size:
    return *unit_of(internal.native), 1


@cache
def _origin(place: str, block: Size, dimensions: int) -> Size:
    if place == "inset":
        origin = (2 * block[0], *block[1:])
    else:
        edges = CLIPPED_EDGES.get(place, "")
        origin = (-1 if "l" in edges else 0, -1 if "b" in edges else 0, 0)
    return origin[:dimensions]


@lru_cache(maxsize=4096)
def _extent(place: str, block: Size, size: Size) -> Size:
    origin = _origin(place, block, len(size))
    edges = CLIPPED_EDGES.get(place, "")
    crosses_far_edge = ("r" in edges, "t" in edges, False)
    extent = []
    for axis, length in enumerate(size):
        end = origin[axis] + length
        if crosses_far_edge[axis]:
            end -= 1
        elif place == "inset" and length % block[axis] == 0:
            # A region that ends inside a block gets no margin, since it must end with the texture.
            end += block[axis]
        extent.append(end)
    return tuple(extent)


@lru_cache(maxsize=1024)
def _whole_cubes(extent: Size) -> Size:
    """The least size that holds the extent, and has square faces in sets of six."""
    side = max(extent[:2])
    if len(extent) < 3:
        return side, side
    return side, side, round_up(extent[2], 6)


@cache
def pixels_token(pixels: Pixels) -> str:
    """The client format as an id spells it, such as rgb-ubyte."""
    if isinstance(pixels, BlockFormat):
        return "blocks"
    return f"{pixels.format.name}-{pixels.type.name.replace('UNSIGNED_', 'U')}".lower()


@cache
def format_token(internal: Internal, pixels: Pixels) -> str:
    """Both formats as an id spells them, such as rgb8.rgb-ubyte."""
    return f"{internal.token}.{pixels_token(pixels)}"
