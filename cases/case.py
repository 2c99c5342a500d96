"""Cases: immutable descriptions of what to try."""

from dataclasses import dataclass
from functools import cache, cached_property, lru_cache
from typing import NamedTuple

from cases.catalog.entries import Entry
from cases.catalog.internals import Internal, Pixels
from cases.catalog.memories import CLIENT, Memory
from cases.catalog.targets import Target
from reference import BlockFormat, Store
from reference.parameters import INITIAL

Size = tuple[int, ...]

CLIPPED_EDGES = {"left": "l", "right": "r", "bottom": "b", "top": "t", "around": "lrbt"}
PLACES = ("whole", "inset", *CLIPPED_EDGES)
"""Where the region lies in its texture or framebuffer: all of it, well inside, or over an edge."""

MODE_TOKENS = {
    "alignment": "align",
    "row_length": "rowlen",
    "image_height": "imgheight",
    "skip_pixels": "skippx",
    "skip_rows": "skiprows",
    "skip_images": "skipimgs",
    "swap_bytes": "swap",
    "lsb_first": "lsb",
    "block_width": "blockw",
    "block_height": "blockh",
    "block_depth": "blockd",
    "block_size": "blocksize",
    "invert": "invert",
    "reverse_rows": "reverse",
}


@dataclass(frozen=True)
class Subject:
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

    @cached_property
    def id(self) -> str:
        options = (
            "x".join(map(str, self.size)),
            self.place != "whole" and self.place,
            self.level and f"level{self.level}",
            self.immutable and "immutable",
            self.listed and "listed",
        )
        shape = "-".join(option for option in options if option)
        format_ = format_token(self.internal, self.pixels)
        return f"{self.api}.{self.entry.name}.{self.target.name}.{format_}.{shape}"

    @property
    def block(self) -> Size:
        """The texels in a block of the internal format, for each dimension."""
        native = self.internal.native
        shape = (native.width, native.height, 1) if isinstance(native, BlockFormat) else (1, 1, 1)
        return shape[: len(self.size)]

    @cached_property
    def origin(self) -> Size:
        if self.place == "inset":
            return tuple(step * block for step, block in zip((2, 1, 1), self.block, strict=False))
        edges = CLIPPED_EDGES.get(self.place, "")
        return (-("l" in edges), -("b" in edges), 0)[: len(self.size)]

    @cached_property
    def extent(self) -> Size:
        """The size of the texture level or framebuffer."""
        edges = CLIPPED_EDGES.get(self.place, "")
        extent = []
        for start, length, block, edge in zip(self.origin, self.size, self.block, "rt-", strict=False):
            # A region that ends inside a block must end with the texture.
            margin = block if self.place == "inset" and length % block == 0 else 0
            extent.append(start + length + margin - (edge in edges))
        if self.target.is_cube and self.entry.takes_region:
            extent[:2] = [max(extent[:2])] * 2
            extent[2:] = [-(-depth // 6) * 6 for depth in extent[2:]]
        return tuple(extent)


class Transfer(NamedTuple):
    """One transfer under one setting of the storage modes."""

    subject: Subject
    store: Store = INITIAL
    memory: Memory = CLIENT
    shift: int = 0
    """Bytes added to a well aligned pointer or buffer offset."""
    calm: bool = False
    """Leaves the opposite direction's modes alone, instead of setting them to mislead."""

    @property
    def api(self) -> str:
        return self.subject.api

    @property
    def id(self) -> str:
        subject, store, memory, shift, calm = self
        offset = f".plus{shift}" if shift else ""
        return f"{subject.id}.{memory.name}{offset}{modes_token(store)}{'.calm' * calm}"


class Probe(NamedTuple):
    """A test of the state itself."""

    api: str
    kind: str
    parameter: str = ""
    value: str = ""

    @property
    def id(self) -> str:
        return ".".join(part for part in (self.api, "state", self.kind, self.parameter, self.value) if part)


Case = Transfer | Probe


@cache
def pixels_token(pixels: Pixels) -> str:
    if isinstance(pixels, BlockFormat):
        return "blocks"
    return f"{pixels.format.name}-{pixels.type.name.replace('UNSIGNED_', 'U')}".lower()


@cache
def format_token(internal: Internal, pixels: Pixels) -> str:
    return f"{internal.token}.{pixels_token(pixels)}"


@lru_cache(maxsize=8192)
def modes_token(store: Store) -> str:
    return "".join(
        f".{MODE_TOKENS[field]}{'' if isinstance(getattr(INITIAL, field), bool) else value}"
        for field, value in store.changed().items()
    )
