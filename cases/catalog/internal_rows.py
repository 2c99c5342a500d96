"""The table of internal formats. Simpler ones come first."""

from dataclasses import replace

from cases.catalog.availability import Needs
from cases.catalog.internal import Internal
from reference import BLOCK_FORMATS, BlockFormat, pixel_format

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

_SRGB = "gl2.1|EXT_texture_sRGB"
_RG = "gl3.0|ARB_texture_rg"
_LEGACY_BASES = {
    "ALPHA": "ALPHA",
    "LUMINANCE": "LUMINANCE",
    "LUMINANCE_ALPHA": "LUMINANCE_ALPHA",
    "INTENSITY": "RED",
}
_LEGACY_INTEGER_BASES = {"ALPHA": "RGBA", "LUMINANCE": "RED", "LUMINANCE_ALPHA": "RGBA", "INTENSITY": "RED"}
_RARE_BLOCKS = (
    "ETC1",
    "SRGB_ALPHA_S3TC_DXT1",
    "SRGB_ALPHA_S3TC_DXT3",
    "SRGB8_PUNCHTHROUGH",
    "SRGB8_ALPHA8_ASTC",
)


def _approximate(
    name: str, pair: str, least_bits: int, gl: str | None = "", es: str | None = None
) -> Internal:
    """A format that no client format matches, or whose precision the driver chooses."""
    return replace(_row(name, pair, gl, es, lossy=True), least_bits=least_bits)


def _rare_legacy() -> list[Internal]:
    rows = [
        _approximate(f"{name}{bits}", f"{_LEGACY_BASES[name]} UNSIGNED_SHORT", min(bits, 8), "compat")
        for name in ("ALPHA", "LUMINANCE", "INTENSITY")
        for bits in (4, 12)
    ]
    rows += [
        _approximate(
            f"LUMINANCE{bits}_ALPHA{alpha}", "LUMINANCE_ALPHA UNSIGNED_SHORT", min(alpha, 8), "compat"
        )
        for bits, alpha in ((4, 4), (6, 2), (12, 4), (12, 12))
    ]
    for name, base in _LEGACY_BASES.items():
        rows.append(_row(f"{name}16F_ARB", f"{base} HALF_FLOAT", "compat ARB_texture_float", None))
        for bits, type_name in ((8, "BYTE"), (16, "SHORT")):
            sized = "_".join(f"{part}{bits}" for part in name.split("_"))
            rows.append(_approximate(f"{sized}_SNORM", f"{base} {type_name}", 7, "compat EXT_texture_snorm"))
    return rows + [
        _approximate(f"{name}{suffix}_EXT", f"{base}_INTEGER {type_name}", 0, "compat EXT_texture_integer")
        for name, base in _LEGACY_INTEGER_BASES.items()
        for suffix, type_name, *_ in _SERIES
        if suffix.endswith("I")
    ]


_RARE = (
    _row("RED", "RED UNSIGNED_BYTE", _RG, "EXT_texture_rg"),
    _row("RG", "RG UNSIGNED_BYTE", _RG, "EXT_texture_rg"),
    _row("SRGB_ALPHA", "RGBA UNSIGNED_BYTE", _SRGB, "EXT_sRGB"),
    _row("SRGB", "RGB UNSIGNED_BYTE", _SRGB, "EXT_sRGB"),
    _row("SR8_EXT", "RED UNSIGNED_BYTE", "EXT_texture_sRGB_R8", "es3.0 EXT_texture_sRGB_R8"),
    _row("SRG8_EXT", "RG UNSIGNED_BYTE", "EXT_texture_sRGB_RG8", "es3.0 EXT_texture_sRGB_RG8"),
    _row("BGRA8_EXT", "BGRA UNSIGNED_BYTE", None, "es3.0 EXT_texture_storage EXT_texture_format_BGRA8888"),
    _approximate("DEPTH_COMPONENT", "DEPTH_COMPONENT UNSIGNED_INT", 16, _DEPTH, "OES_depth_texture"),
    _approximate("DEPTH_COMPONENT32", "DEPTH_COMPONENT UNSIGNED_INT", 16, _DEPTH),
    _approximate(
        "DEPTH_STENCIL",
        "DEPTH_STENCIL UNSIGNED_INT_24_8",
        16,
        "gl3.0|EXT_packed_depth_stencil",
        "OES_depth_texture OES_packed_depth_stencil",
    ),
    *(_approximate(f"RGB{bits}", "RGB UNSIGNED_SHORT", min(bits, 8)) for bits in (4, 5, 10, 12)),
    *(_approximate(f"RGBA{bits}", "RGBA UNSIGNED_SHORT", min(bits, 8)) for bits in (2, 12)),
    _row("INTENSITY", "RED UNSIGNED_BYTE", "compat", None),
    _row("INTENSITY8", "RED UNSIGNED_BYTE", "compat", None),
    _row("INTENSITY16", "RED UNSIGNED_SHORT", "compat", None),
    _row("INTENSITY32F_ARB", "RED FLOAT", "compat ARB_texture_float", None),
    *(_row(f"SLUMINANCE{n}", "LUMINANCE UNSIGNED_BYTE", f"compat {_SRGB}", None) for n in ("", 8)),
    *(
        _row(f"SLUMINANCE{n}_ALPHA{n}", "LUMINANCE_ALPHA UNSIGNED_BYTE", f"compat {_SRGB}", None)
        for n in ("", 8)
    ),
    *_rare_legacy(),
    *(
        _approximate(f"COMPRESSED_{name}", f"{base} UNSIGNED_BYTE", 4, needs)
        for name, base, needs in (
            ("RGBA", "RGBA", "gl1.3"),
            ("RGB", "RGB", "gl1.3"),
            ("RED", "RED", "gl3.0"),
            ("RG", "RG", "gl3.0"),
            ("SRGB_ALPHA", "RGBA", _SRGB),
            ("SRGB", "RGB", _SRGB),
            *((name, base, "compat gl1.3") for name, base in _LEGACY_BASES.items()),
        )
    ),
)


def _compressed(block: BlockFormat) -> Internal:
    needs = Needs(None if "es" in block.requires.split() else block.requires, block.requires)
    return Internal(block.name, block, needs, is_usual=not any(part in block.name for part in _RARE_BLOCKS))


ROWS = (
    *_series(),
    _row("RGB565", "RGB UNSIGNED_SHORT_5_6_5", "gl4.2|ARB_ES2_compatibility", "es3.0", "", "UNSIGNED_BYTE"),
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
    *map(_compressed, BLOCK_FORMATS.values()),
    *(replace(row, is_usual=False) for row in _RARE),
)
