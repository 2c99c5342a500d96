"""Client pixel formats and types, and which pairs of them are legal."""

from dataclasses import dataclass
from functools import cache
from typing import Literal

from reference.arithmetic import divide_rounding_up
from reference.errors import InputError, choose_gl_name

Aspect = Literal["colour", "integer", "index", "depth", "stencil", "depth-stencil"]
Encoding = Literal["unsigned", "signed", "float", "bit"]


@dataclass(frozen=True)
class Format:
    """The `format` argument of a transfer: which components a pixel has."""

    name: str
    components: str
    """One letter each, in memory order."""
    aspect: Aspect = "colour"
    requires: str = ""
    """What desktop GL needs for it, or "es" if only ES has it; see `Profile.has`."""
    types: tuple[str, ...] = ()
    """The only types that it pairs with. Empty if the type decides."""


@dataclass(frozen=True)
class Type:
    """The `type` argument of a transfer: how the components are stored."""

    name: str
    size: int
    """Bytes per element."""
    encoding: Encoding = "unsigned"
    requires: str = ""
    fields: tuple[int, ...] = ()
    """For a packed type, the bits of each component, first component first."""
    formats: tuple[str, ...] = ()
    """The only formats that it pairs with. Empty if it pairs with most."""

    @property
    def is_reversed(self) -> bool:
        """Whether the first component is in the lowest bits."""
        return self.name.endswith("_REV")


_RG = "gl3.0|ARB_texture_rg"
_INTEGER = "gl3.0|EXT_texture_integer"
_SCALARS = ("UNSIGNED_BYTE", "UNSIGNED_SHORT", "UNSIGNED_INT", "BYTE", "SHORT", "INT", "FLOAT", "HALF_FLOAT")
_ABGR_WORDS = ("UNSIGNED_SHORT_4_4_4_4", "UNSIGNED_INT_8_8_8_8")

FORMATS = {
    row.name: row
    for row in (
        Format("RGBA", "RGBA"),
        Format("RGB", "RGB"),
        Format("RED", "R"),
        Format("RG", "RG", requires=_RG),
        Format("BGRA", "BGRA", requires="gl1.2"),
        Format("BGR", "BGR", requires="gl1.2"),
        Format("GREEN", "G"),
        Format("BLUE", "B"),
        Format("ALPHA", "A", requires="compat"),
        Format("LUMINANCE", "L", requires="compat"),
        Format("LUMINANCE_ALPHA", "LA", requires="compat"),
        Format("RGBA_INTEGER", "RGBA", "integer", _INTEGER),
        Format("RGB_INTEGER", "RGB", "integer", _INTEGER),
        Format("RED_INTEGER", "R", "integer", _INTEGER),
        Format("RG_INTEGER", "RG", "integer", "gl3.0"),
        Format("BGRA_INTEGER", "BGRA", "integer", _INTEGER),
        Format("BGR_INTEGER", "BGR", "integer", _INTEGER),
        Format("GREEN_INTEGER", "G", "integer", _INTEGER),
        Format("BLUE_INTEGER", "B", "integer", _INTEGER),
        Format("ALPHA_INTEGER", "A", "integer", "compat " + _INTEGER),
        Format("DEPTH_COMPONENT", "D", "depth"),
        Format("STENCIL_INDEX", "S", "stencil"),
        Format("DEPTH_STENCIL", "DS", "depth-stencil", "gl3.0|EXT_packed_depth_stencil"),
        Format("COLOR_INDEX", "I", "index", "compat"),
        Format("ABGR_EXT", "ABGR", requires="compat EXT_abgr", types=(*_SCALARS, *_ABGR_WORDS)),
        Format("SRGB_EXT", "RGB", requires="es", types=("UNSIGNED_BYTE",)),
        Format("SRGB_ALPHA_EXT", "RGBA", requires="es", types=("UNSIGNED_BYTE",)),
    )
}

_THREE = ("RGB", "RGB_INTEGER")
_FOUR = ("RGBA", "BGRA", "RGBA_INTEGER", "BGRA_INTEGER")
_UNSIZED_IN_ES = ("RGBA", "RGB", "RED", "RG", "ALPHA", "LUMINANCE", "LUMINANCE_ALPHA")

TYPES = {
    row.name: row
    for row in (
        Type("UNSIGNED_BYTE", 1),
        Type("UNSIGNED_SHORT", 2),
        Type("UNSIGNED_INT", 4),
        Type("BYTE", 1, "signed"),
        Type("SHORT", 2, "signed"),
        Type("INT", 4, "signed"),
        Type("FLOAT", 4, "float"),
        Type("HALF_FLOAT", 2, "float", "gl3.0|ARB_half_float_pixel"),
        Type("UNSIGNED_BYTE_3_3_2", 1, "unsigned", "gl1.2", (3, 3, 2), _THREE),
        Type("UNSIGNED_BYTE_2_3_3_REV", 1, "unsigned", "gl1.2", (3, 3, 2), _THREE),
        Type("UNSIGNED_SHORT_5_6_5", 2, "unsigned", "gl1.2", (5, 6, 5), _THREE),
        Type("UNSIGNED_SHORT_5_6_5_REV", 2, "unsigned", "gl1.2", (5, 6, 5), _THREE),
        Type("UNSIGNED_SHORT_4_4_4_4", 2, "unsigned", "gl1.2", (4, 4, 4, 4), _FOUR),
        Type("UNSIGNED_SHORT_4_4_4_4_REV", 2, "unsigned", "gl1.2", (4, 4, 4, 4), _FOUR),
        Type("UNSIGNED_SHORT_5_5_5_1", 2, "unsigned", "gl1.2", (5, 5, 5, 1), _FOUR),
        Type("UNSIGNED_SHORT_1_5_5_5_REV", 2, "unsigned", "gl1.2", (5, 5, 5, 1), _FOUR),
        Type("UNSIGNED_INT_8_8_8_8", 4, "unsigned", "gl1.2", (8, 8, 8, 8), _FOUR),
        Type("UNSIGNED_INT_8_8_8_8_REV", 4, "unsigned", "gl1.2", (8, 8, 8, 8), _FOUR),
        Type("UNSIGNED_INT_10_10_10_2", 4, "unsigned", "gl1.2", (10, 10, 10, 2), _FOUR),
        Type("UNSIGNED_INT_2_10_10_10_REV", 4, "unsigned", "gl1.2", (10, 10, 10, 2), _FOUR),
        Type("UNSIGNED_INT_10F_11F_11F_REV", 4, "float", "gl3.0|EXT_packed_float", (11, 11, 10), ("RGB",)),
        Type(
            "UNSIGNED_INT_5_9_9_9_REV", 4, "float", "gl3.0|EXT_texture_shared_exponent", (9, 9, 9), ("RGB",)
        ),
        Type("UNSIGNED_INT_24_8", 4, "unsigned", "", (24, 8), ("DEPTH_STENCIL",)),
        # Two words to a pixel; swapping and buffer offsets work on each word.
        Type(
            "FLOAT_32_UNSIGNED_INT_24_8_REV",
            4,
            "float",
            "gl3.0|ARB_depth_buffer_float",
            (32, 8),
            ("DEPTH_STENCIL",),
        ),
        Type("BITMAP", 1, "bit", "compat", (), ("COLOR_INDEX", "STENCIL_INDEX")),
        Type("HALF_FLOAT_OES", 2, "float", "es", (), _UNSIZED_IN_ES),
    )
}


@dataclass(frozen=True, eq=False)
class PixelFormat:
    """A legal format and type. Get one from `pixel_format`."""

    format: Format
    type: Type
    pixel_bytes: int
    """For BITMAP, 1: outside client memory the model keeps a byte for each bit."""
    is_bitmap: bool

    def __str__(self) -> str:
        return f"{self.format.name}/{self.type.name}"

    def __reduce__(self) -> tuple[object, ...]:
        # Pairs are compared by identity, so unpickling must give the table's own.
        return pixel_format, (self.format.name, self.type.name)

    @property
    def requires(self) -> str:
        """What desktop GL needs for the pair; see `Profile.has`."""
        extra = ""
        if self.type.fields and self.format.aspect == "integer":
            extra = "gl3.3|ARB_texture_rgb10_a2ui"
        elif self.type.fields and self.format.name == "ABGR_EXT":
            extra = "EXT_packed_pixels"
        return f"{self.format.requires} {self.type.requires} {extra}"

    @property
    def component_bits(self) -> dict[str, int]:
        """The number of bits of each component, by its letter."""
        if self.type.fields:
            return dict(zip(self.format.components, self.type.fields, strict=True))
        return dict.fromkeys(self.format.components, 8 * self.type.size)

    @property
    def has_unused_bytes(self) -> bool:
        """Whether bytes 5 to 7 of a pixel hold nothing."""
        return self.type.fields == (32, 8)

    def describe_byte(self, index: int) -> str:
        """What byte `index` of an unswapped pixel holds."""
        if self.has_unused_bytes and index < 4:
            return f"D byte {index}"
        if self.has_unused_bytes:
            return "S" if index == 4 else "unused"
        if self.type.fields:
            return f"packed {self.format.components} byte {index}"
        component, byte = divmod(index, self.type.size)
        letter = self.format.components[component]
        return f"{letter} byte {byte}" if self.type.size > 1 else letter


def _is_legal(format: Format, type: Type) -> bool:
    if format.types:
        return type.name in format.types
    if type.formats:
        return format.name in type.formats
    return format.aspect != "depth-stencil" and not (format.aspect == "integer" and type.encoding == "float")


def _pair(format: Format, type: Type) -> PixelFormat:
    elements = divide_rounding_up(sum(type.fields), 32) if type.fields else len(format.components)
    return PixelFormat(format, type, pixel_bytes=elements * type.size, is_bitmap=type.encoding == "bit")


PIXEL_FORMATS = {
    (format.name, type.name): _pair(format, type)
    for format in FORMATS.values()
    for type in TYPES.values()
    if _is_legal(format, type)
}


_EXTENSION_NAMES = {
    "BGRA_EXT": "BGRA",
    "BGR_EXT": "BGR",
    "RED_EXT": "RED",
    "RG_EXT": "RG",
    "DEPTH_STENCIL_OES": "DEPTH_STENCIL",
    "STENCIL_INDEX_OES": "STENCIL_INDEX",
    "SRGB": "SRGB_EXT",
    "SRGB_ALPHA": "SRGB_ALPHA_EXT",
    "HALF_FLOAT_ARB": "HALF_FLOAT",
    "UNSIGNED_INT_24_8_OES": "UNSIGNED_INT_24_8",
    "UNSIGNED_INT_2_10_10_10_REV_EXT": "UNSIGNED_INT_2_10_10_10_REV",
    "UNSIGNED_SHORT_4_4_4_4_REV_EXT": "UNSIGNED_SHORT_4_4_4_4_REV",
    "UNSIGNED_SHORT_1_5_5_5_REV_EXT": "UNSIGNED_SHORT_1_5_5_5_REV",
}


def canonical_name(text: str) -> str:
    """The name used here for a format or type that has several with one value. Other text is unchanged."""
    return _EXTENSION_NAMES.get(text.strip().upper().removeprefix("GL_"), text)


@cache
def pixel_format(format: str, type: str) -> PixelFormat:
    """Look up a pair by its GL names, with or without GL_, in any letter case."""
    format_name = choose_gl_name("format", canonical_name(format), FORMATS)
    type_name = choose_gl_name("type", canonical_name(type), TYPES)
    if (format_name, type_name) not in PIXEL_FORMATS:
        only = ", ".join(TYPES[type_name].formats)
        reason = f", which goes only with {only}" if only else ""
        raise InputError(f"format {format_name} cannot have type {type_name}{reason}")
    return PIXEL_FORMATS[format_name, type_name]
