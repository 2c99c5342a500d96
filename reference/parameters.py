"""The pixel storage parameters: their names, ranges and availability."""

from dataclasses import dataclass
from functools import lru_cache
from typing import Literal, NamedTuple

from reference.apis import Profile

Direction = Literal["pack", "unpack"]
ALIGNMENTS = (1, 2, 4, 8)
BLOCK_MODES = ("block_size", "block_width", "block_height", "block_depth")
"""In the order in which each enables the next."""


class Store(NamedTuple):
    """The storage modes of one direction. The defaults are GL's initial values."""

    alignment: int = 4
    row_length: int = 0
    image_height: int = 0
    skip_pixels: int = 0
    skip_rows: int = 0
    skip_images: int = 0
    swap_bytes: bool = False
    lsb_first: bool = False
    block_width: int = 0
    block_height: int = 0
    block_depth: int = 0
    block_size: int = 0
    invert: bool = False
    """PACK_INVERT_MESA."""
    reverse_rows: bool = False
    """PACK_REVERSE_ROW_ORDER_ANGLE."""

    def changed(self) -> dict[str, int]:
        """The modes that are not at their initial value."""
        return dict(_changed(self))

    def updated(self, **modes: int) -> "Store":
        """A copy with some modes changed."""
        # The same as `_replace`, which is too slow for the planner.
        values = list(self)
        for name, value in modes.items():
            values[_POSITIONS[name]] = value
        return tuple.__new__(Store, values)


INITIAL = Store()
_POSITIONS = {name: position for position, name in enumerate(Store._fields)}


@lru_cache(maxsize=8192)
def _changed(store: Store) -> dict[str, int]:
    return {
        name: value
        for name, value, first in zip(store._fields, store, INITIAL, strict=True)
        if value != first
    }


@dataclass(frozen=True)
class Parameter:
    """One name that glPixelStore may accept."""

    name: str
    token: int
    direction: Direction
    field: str
    """The attribute of `Store` that holds it."""
    requires: str
    """See `Profile.has`."""

    @property
    def initial(self) -> int:
        return int(getattr(INITIAL, self.field))

    @property
    def is_boolean(self) -> bool:
        return isinstance(getattr(INITIAL, self.field), bool)

    @property
    def in_client_attrib(self) -> bool:
        """Whether CLIENT_PIXEL_STORE_BIT saves it: the sixteen classic modes, and PACK_INVERT_MESA."""
        return self.field not in (*BLOCK_MODES, "reverse_rows")

    def accepts(self, value: int) -> bool:
        """Whether glPixelStorei takes the value without an error."""
        if self.field == "alignment":
            return value in ALIGNMENTS
        return self.is_boolean or value >= 0


_UNPACK_SUBIMAGE = "gl|es3.0|EXT_unpack_subimage"
_PACK_SUBIMAGE = "gl|es3.0|NV_pack_subimage"
_BLOCKS = "gl4.2|ARB_compressed_texture_pixel_storage"

PARAMETERS = {
    parameter.name: parameter
    for parameter in (
        Parameter("UNPACK_ALIGNMENT", 0x0CF5, "unpack", "alignment", ""),
        Parameter("UNPACK_ROW_LENGTH", 0x0CF2, "unpack", "row_length", _UNPACK_SUBIMAGE),
        Parameter("UNPACK_IMAGE_HEIGHT", 0x806E, "unpack", "image_height", "gl1.2|es3.0|EXT_texture3D"),
        Parameter("UNPACK_SKIP_PIXELS", 0x0CF4, "unpack", "skip_pixels", _UNPACK_SUBIMAGE),
        Parameter("UNPACK_SKIP_ROWS", 0x0CF3, "unpack", "skip_rows", _UNPACK_SUBIMAGE),
        Parameter("UNPACK_SKIP_IMAGES", 0x806D, "unpack", "skip_images", "gl1.2|es3.0|EXT_texture3D"),
        Parameter("UNPACK_SWAP_BYTES", 0x0CF0, "unpack", "swap_bytes", "gl"),
        Parameter("UNPACK_LSB_FIRST", 0x0CF1, "unpack", "lsb_first", "gl"),
        Parameter("UNPACK_COMPRESSED_BLOCK_WIDTH", 0x9127, "unpack", "block_width", _BLOCKS),
        Parameter("UNPACK_COMPRESSED_BLOCK_HEIGHT", 0x9128, "unpack", "block_height", _BLOCKS),
        Parameter("UNPACK_COMPRESSED_BLOCK_DEPTH", 0x9129, "unpack", "block_depth", _BLOCKS),
        Parameter("UNPACK_COMPRESSED_BLOCK_SIZE", 0x912A, "unpack", "block_size", _BLOCKS),
        Parameter("PACK_ALIGNMENT", 0x0D05, "pack", "alignment", ""),
        Parameter("PACK_ROW_LENGTH", 0x0D02, "pack", "row_length", _PACK_SUBIMAGE),
        Parameter("PACK_IMAGE_HEIGHT", 0x806C, "pack", "image_height", "gl1.2|EXT_texture3D"),
        Parameter("PACK_SKIP_PIXELS", 0x0D04, "pack", "skip_pixels", _PACK_SUBIMAGE),
        Parameter("PACK_SKIP_ROWS", 0x0D03, "pack", "skip_rows", _PACK_SUBIMAGE),
        Parameter("PACK_SKIP_IMAGES", 0x806B, "pack", "skip_images", "gl1.2|EXT_texture3D"),
        Parameter("PACK_SWAP_BYTES", 0x0D00, "pack", "swap_bytes", "gl"),
        Parameter("PACK_LSB_FIRST", 0x0D01, "pack", "lsb_first", "gl"),
        Parameter("PACK_COMPRESSED_BLOCK_WIDTH", 0x912B, "pack", "block_width", _BLOCKS),
        Parameter("PACK_COMPRESSED_BLOCK_HEIGHT", 0x912C, "pack", "block_height", _BLOCKS),
        Parameter("PACK_COMPRESSED_BLOCK_DEPTH", 0x912D, "pack", "block_depth", _BLOCKS),
        Parameter("PACK_COMPRESSED_BLOCK_SIZE", 0x912E, "pack", "block_size", _BLOCKS),
        Parameter("PACK_INVERT_MESA", 0x8758, "pack", "invert", "MESA_pack_invert"),
        Parameter(
            "PACK_REVERSE_ROW_ORDER_ANGLE", 0x93A4, "pack", "reverse_rows", "ANGLE_pack_reverse_row_order"
        ),
    )
}

BY_FIELD = {(parameter.direction, parameter.field): parameter for parameter in PARAMETERS.values()}


def opposite(direction: Direction) -> Direction:
    return "unpack" if direction == "pack" else "pack"


def available_parameters(profile: Profile) -> list[Parameter]:
    """The parameters that a context must accept."""
    return [parameter for parameter in PARAMETERS.values() if profile.has(parameter.requires)]
