"""Internal formats. Simpler ones come first."""

from dataclasses import dataclass
from functools import cache

from cases.catalog.availability import Needs
from reference import BLOCK_FORMATS, PIXEL_FORMATS, BlockFormat, PixelFormat, pixel_format

Pixels = PixelFormat | BlockFormat


@dataclass(frozen=True, eq=False)
class Internal:
    name: str
    native: Pixels
    """The client format that holds its texels without loss."""
    needs: Needs
    es_renderable: str | None = None
    """What ES needs to attach it to a framebuffer. Without that, a shader reads it back."""
    es_types: tuple[str, ...] = ()
    """The other types that ES uploads to it."""
    lossy: bool = False
    """Whether even the native format may not survive a round trip."""

    @property
    def token(self) -> str:
        return self.name.removeprefix("COMPRESSED_").removesuffix("_EXT").removesuffix("_KHR").lower()

    @property
    def is_unsized(self) -> bool:
        return not any(map(str.isdigit, self.name)) and isinstance(self.native, PixelFormat)

    @property
    def aspect(self) -> str:
        return self.native.format.aspect if isinstance(self.native, PixelFormat) else "colour"


_BASES = (("RGBA", "RGBA"), ("RGB", "RGB"), ("R", "RED"), ("RG", "RG"))
_FLOAT = "gl3.0|ARB_texture_float"
_SNORM = "gl3.1|EXT_texture_snorm"
_INTEGER = "gl3.0|EXT_texture_integer"
_FLOAT_TARGETS = "es3.2|EXT_color_buffer_float"
_NORM16 = "es3.0 EXT_texture_norm16"

# Suffix, type, what GL needs, what ES needs, and what ES needs to render to it (RGB apart).
_SERIES = (
    ("8", "UNSIGNED_BYTE", "", "es3.0", ""),
    ("16", "UNSIGNED_SHORT", "", _NORM16, ""),
    ("32F", "FLOAT", _FLOAT, "es3.0", _FLOAT_TARGETS),
    ("16F", "HALF_FLOAT", _FLOAT, "es3.0", _FLOAT_TARGETS),
    ("8_SNORM", "BYTE", _SNORM, "es3.0", None),
    ("16_SNORM", "SHORT", _SNORM, _NORM16, None),
    ("8UI", "UNSIGNED_BYTE", _INTEGER, "es3.0", ""),
    ("16UI", "UNSIGNED_SHORT", _INTEGER, "es3.0", ""),
    ("32UI", "UNSIGNED_INT", _INTEGER, "es3.0", ""),
    ("8I", "BYTE", _INTEGER, "es3.0", ""),
    ("16I", "SHORT", _INTEGER, "es3.0", ""),
    ("32I", "INT", _INTEGER, "es3.0", ""),
)


def _series() -> list[Internal]:
    return [
        Internal(
            prefix + suffix,
            pixel_format(base + ("_INTEGER" if suffix.endswith("I") else ""), type_name),
            Needs(gl + (" gl3.0|ARB_texture_rg" if prefix in ("R", "RG") else ""), es),
            None if prefix == "RGB" and suffix != "8" else renderable,
            ("FLOAT",) if suffix == "16F" else (),
        )
        for suffix, type_name, gl, es, renderable in _SERIES
        for prefix, base in _BASES
    ]


def _legacy() -> list[Internal]:
    sizes = (
        ("8", "UNSIGNED_BYTE", ""),
        ("16", "UNSIGNED_SHORT", ""),
        ("32F_ARB", "FLOAT", " ARB_texture_float"),
    )
    rows = []
    for size, type_name, extra in sizes:
        two = f"LUMINANCE{size}_ALPHA{size}" if size.isdigit() else f"LUMINANCE_ALPHA{size}"
        for name, base in (
            (f"ALPHA{size}", "ALPHA"),
            (f"LUMINANCE{size}", "LUMINANCE"),
            (two, "LUMINANCE_ALPHA"),
        ):
            rows.append(Internal(name, pixel_format(base, type_name), Needs("compat" + extra)))
    return rows


def _row(
    name: str,
    pair: str,
    gl: str | None,
    es: str | None,
    renderable: str | None = None,
    types: str = "",
    *,
    lossy: bool = False,
) -> Internal:
    return Internal(name, pixel_format(*pair.split()), Needs(gl, es), renderable, tuple(types.split()), lossy)


_DEPTH = "gl1.4|ARB_depth_texture"
_DEPTH_FLOAT = "gl3.0|ARB_depth_buffer_float"

_ROWS = (
    *_series(),
    _row("RGB565", "RGB UNSIGNED_SHORT_5_6_5", "gl4.1|ARB_ES2_compatibility", "es3.0", "", "UNSIGNED_BYTE"),
    _row("RGBA4", "RGBA UNSIGNED_SHORT_4_4_4_4", "", "es3.0", "", "UNSIGNED_BYTE"),
    _row(
        "RGB5_A1", "RGBA UNSIGNED_SHORT_5_5_5_1", "", "es3.0", "", "UNSIGNED_BYTE UNSIGNED_INT_2_10_10_10_REV"
    ),
    _row("RGB10_A2", "RGBA UNSIGNED_INT_2_10_10_10_REV", "", "es3.0", ""),
    _row(
        "RGB10_A2UI", "RGBA_INTEGER UNSIGNED_INT_2_10_10_10_REV", "gl3.3|ARB_texture_rgb10_a2ui", "es3.0", ""
    ),
    _row("R3_G3_B2", "RGB UNSIGNED_BYTE_3_3_2", "", None),
    _row(
        "R11F_G11F_B10F",
        "RGB UNSIGNED_INT_10F_11F_11F_REV",
        "gl3.0|EXT_packed_float",
        "es3.0",
        _FLOAT_TARGETS,
        "HALF_FLOAT FLOAT",
    ),
    _row(
        "RGB9_E5",
        "RGB UNSIGNED_INT_5_9_9_9_REV",
        "gl3.0|EXT_texture_shared_exponent",
        "es3.0",
        None,
        "HALF_FLOAT FLOAT",
    ),
    _row("SRGB8_ALPHA8", "RGBA UNSIGNED_BYTE", "gl2.1|EXT_texture_sRGB", "es3.0"),
    _row("SRGB8", "RGB UNSIGNED_BYTE", "gl2.1|EXT_texture_sRGB", "es3.0"),
    *_legacy(),
    _row("RGBA", "RGBA UNSIGNED_BYTE", "", "", "", "UNSIGNED_SHORT_4_4_4_4 UNSIGNED_SHORT_5_5_5_1"),
    _row("RGB", "RGB UNSIGNED_BYTE", "", "", "", "UNSIGNED_SHORT_5_6_5"),
    _row("BGRA", "BGRA UNSIGNED_BYTE", None, "EXT_texture_format_BGRA8888"),
    _row("ALPHA", "ALPHA UNSIGNED_BYTE", "compat", ""),
    _row("LUMINANCE", "LUMINANCE UNSIGNED_BYTE", "compat", ""),
    _row("LUMINANCE_ALPHA", "LUMINANCE_ALPHA UNSIGNED_BYTE", "compat", ""),
    _row("DEPTH_COMPONENT16", "DEPTH_COMPONENT UNSIGNED_SHORT", _DEPTH, "es3.0", None, "UNSIGNED_INT"),
    _row("DEPTH_COMPONENT32F", "DEPTH_COMPONENT FLOAT", _DEPTH_FLOAT, "es3.0"),
    _row("DEPTH_COMPONENT24", "DEPTH_COMPONENT UNSIGNED_INT", _DEPTH, "es3.0", lossy=True),
    _row(
        "DEPTH24_STENCIL8",
        "DEPTH_STENCIL UNSIGNED_INT_24_8",
        "gl3.0|EXT_packed_depth_stencil",
        "es3.0",
        lossy=True,
    ),
    _row("DEPTH32F_STENCIL8", "DEPTH_STENCIL FLOAT_32_UNSIGNED_INT_24_8_REV", _DEPTH_FLOAT, "es3.0"),
    _row(
        "STENCIL_INDEX8",
        "STENCIL_INDEX UNSIGNED_BYTE",
        "gl4.4|ARB_texture_stencil8",
        "es3.1 es3.2|OES_texture_stencil8",
    ),
    *(Internal(name, block, Needs(block.requires, block.requires)) for name, block in BLOCK_FORMATS.items()),
)

INTERNALS = {row.name: row for row in _ROWS}


def component_bits(pixels: PixelFormat) -> dict[str, int]:
    components = pixels.format.components
    return dict(zip(components, pixels.type.fields or [8 * pixels.type.size] * len(components), strict=True))


@cache
def holds_exactly(internal: Internal, pixels: Pixels) -> bool:
    """Whether an upload and a read-back, both in this client format, should return the same bytes."""
    native = internal.native
    if isinstance(native, BlockFormat) or isinstance(pixels, BlockFormat):
        return native is pixels
    if internal.lossy or pixels.is_bitmap:
        return False
    same_kind = (native.format.aspect, native.type.encoding) == (pixels.format.aspect, pixels.type.encoding)
    return same_kind and component_bits(pixels).items() <= component_bits(native).items()


@cache
def alike(pixels: Pixels) -> Pixels:
    """The first client format whose layouts are always those of this one. It lets caches be shared."""
    if isinstance(pixels, BlockFormat):
        shape = (pixels.width, pixels.height, pixels.size)
        return next(row for row in BLOCK_FORMATS.values() if (row.width, row.height, row.size) == shape)
    return next(row for row in PIXEL_FORMATS.values() if _geometry(row) == _geometry(pixels))


def _geometry(pixels: PixelFormat) -> tuple[int, int, bool, bool]:
    return pixels.pixel_bytes, pixels.type.size, pixels.is_bitmap, pixels.has_unused_bytes


def unit_of(pixels: Pixels) -> tuple[int, int]:
    """The texels across and down by which a transfer is addressed: a block, or one pixel."""
    return (pixels.width, pixels.height) if isinstance(pixels, BlockFormat) else (1, 1)
