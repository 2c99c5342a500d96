"""The table of internal formats. Simpler ones come first."""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

from cases.catalog.availability import EVERYWHERE, Needs
from cases.catalog.internal import Internal
from reference import BLOCK_FORMATS, BlockFormat, pixel_format

_BASES = {"RGBA": "RGBA", "RGB": "RGB", "R": "RED", "RG": "RG"}
"""The client format for each prefix of a sized format's name."""

_RG = "gl3.0|ARB_texture_rg"
_FLOAT = "gl3.0|ARB_texture_float"
_SNORM = "gl3.1|EXT_texture_snorm"
_INTEGER = "gl3.0|EXT_texture_integer"
_FLOAT_TARGETS = "es3.2|EXT_color_buffer_float"
_NORM16 = "es3.0 EXT_texture_norm16"


class _Series(NamedTuple):
    """The RGBA, RGB, R and RG formats with one suffix, such as RGBA16F to RG16F."""

    suffix: str
    type_name: str
    gl: str
    es: str
    es_renderable: str | None

    @property
    def is_integer(self) -> bool:
        return self.suffix.endswith("I")


_SERIES = (
    _Series("8", "UNSIGNED_BYTE", "", "es3.0", es_renderable=""),
    _Series("16", "UNSIGNED_SHORT", "", _NORM16, es_renderable=""),
    _Series("32F", "FLOAT", _FLOAT, "es3.0", es_renderable=_FLOAT_TARGETS),
    _Series("16F", "HALF_FLOAT", _FLOAT, "es3.0", es_renderable=_FLOAT_TARGETS),
    _Series("8_SNORM", "BYTE", _SNORM, "es3.0", es_renderable=None),
    _Series("16_SNORM", "SHORT", _SNORM, _NORM16, es_renderable=None),
    _Series("8UI", "UNSIGNED_BYTE", _INTEGER, "es3.0", es_renderable=""),
    _Series("16UI", "UNSIGNED_SHORT", _INTEGER, "es3.0", es_renderable=""),
    _Series("32UI", "UNSIGNED_INT", _INTEGER, "es3.0", es_renderable=""),
    _Series("8I", "BYTE", _INTEGER, "es3.0", es_renderable=""),
    _Series("16I", "SHORT", _INTEGER, "es3.0", es_renderable=""),
    _Series("32I", "INT", _INTEGER, "es3.0", es_renderable=""),
)


def _in_series(series: _Series, prefix: str) -> Internal:
    base = f"{_BASES[prefix]}_INTEGER" if series.is_integer else _BASES[prefix]
    gl = f"{series.gl} {_RG}" if prefix in ("R", "RG") else series.gl
    # Of the formats with three components, ES renders only to RGB8.
    is_renderable = prefix != "RGB" or series.suffix == "8"
    return Internal(
        prefix + series.suffix,
        pixel_format(base, series.type_name),
        Needs(gl, series.es),
        es_renderable=series.es_renderable if is_renderable else None,
        es_types=("FLOAT",) if series.suffix == "16F" else (),
    )


def _row(
    name: str, pair: str, needs: Needs, es_renderable: str | None = None, es_types: str = ""
) -> Internal:
    """`pair` is the native format and type. Both it and `es_types` are separated by spaces."""
    return Internal(name, pixel_format(*pair.split()), needs, es_renderable, tuple(es_types.split()))


def _approximate(name: str, pair: str, needs: Needs, least_bits: int = 0) -> Internal:
    """A format that no client format matches, or whose precision the driver chooses."""
    return replace(_row(name, pair, needs), lossy=True, least_bits=least_bits)


_DESKTOP = Needs()
_WITH_ES3 = Needs("", "es3.0")
_LEGACY = Needs("compat")
_LEGACY_AND_ES = Needs("compat", "")
_LEGACY_FLOAT = Needs("compat ARB_texture_float")
_DEPTH = "gl1.4|ARB_depth_texture"
_DEPTH_FLOAT = "gl3.0|ARB_depth_buffer_float"
_DEPTH_STENCIL = "gl3.0|EXT_packed_depth_stencil"
_SRGB = "gl2.1|EXT_texture_sRGB"

_LEGACY_SRGB = Needs(f"compat {_SRGB}")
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


def _rare_legacy() -> Iterator[Internal]:
    """The alpha, luminance and intensity formats of odd sizes, of halves, signed and of integers."""
    for name in ("ALPHA", "LUMINANCE", "INTENSITY"):
        for bits in (4, 12):
            pair = f"{_LEGACY_BASES[name]} UNSIGNED_SHORT"
            yield _approximate(f"{name}{bits}", pair, _LEGACY, least_bits=min(bits, 8))
    for bits, alpha in ((4, 4), (6, 2), (12, 4), (12, 12)):
        pair = "LUMINANCE_ALPHA UNSIGNED_SHORT"
        yield _approximate(f"LUMINANCE{bits}_ALPHA{alpha}", pair, _LEGACY, least_bits=min(alpha, 8))
    for name, base in _LEGACY_BASES.items():
        yield _row(f"{name}16F_ARB", f"{base} HALF_FLOAT", _LEGACY_FLOAT)
        for bits, type_name in ((8, "BYTE"), (16, "SHORT")):
            sized = "_".join(f"{part}{bits}" for part in name.split("_"))
            needs = Needs("compat EXT_texture_snorm")
            yield _approximate(f"{sized}_SNORM", f"{base} {type_name}", needs, least_bits=7)
    for name, base in _LEGACY_INTEGER_BASES.items():
        for series in _SERIES:
            if series.is_integer:
                pair = f"{base}_INTEGER {series.type_name}"
                yield _approximate(f"{name}{series.suffix}_EXT", pair, Needs("compat EXT_texture_integer"))


def _odd_sizes(base: str, sizes: tuple[int, ...]) -> list[Internal]:
    pair = f"{base} UNSIGNED_SHORT"
    return [_approximate(f"{base}{bits}", pair, _DESKTOP, least_bits=min(bits, 8)) for bits in sizes]


def _generic_compressed(name: str, base: str, gl: str) -> Internal:
    return _approximate(f"COMPRESSED_{name}", f"{base} UNSIGNED_BYTE", Needs(gl), least_bits=4)


def _compressed(block: BlockFormat) -> Internal:
    is_only_in_es = "es" in block.requires.split()
    needs = Needs(None if is_only_in_es else block.requires, block.requires)
    return Internal(block.name, block, needs, is_usual=not any(part in block.name for part in _RARE_BLOCKS))


_RARE = (
    _row("RED", "RED UNSIGNED_BYTE", Needs(_RG, "EXT_texture_rg")),
    _row("RG", "RG UNSIGNED_BYTE", Needs(_RG, "EXT_texture_rg")),
    _row("SRGB_ALPHA", "RGBA UNSIGNED_BYTE", Needs(_SRGB, "EXT_sRGB")),
    _row("SRGB", "RGB UNSIGNED_BYTE", Needs(_SRGB, "EXT_sRGB")),
    _row("SR8_EXT", "RED UNSIGNED_BYTE", Needs("EXT_texture_sRGB_R8", "es3.0 EXT_texture_sRGB_R8")),
    _row("SRG8_EXT", "RG UNSIGNED_BYTE", Needs("EXT_texture_sRGB_RG8", "es3.0 EXT_texture_sRGB_RG8")),
    _row(
        "BGRA8_EXT",
        "BGRA UNSIGNED_BYTE",
        Needs(None, "es3.0 EXT_texture_storage EXT_texture_format_BGRA8888"),
    ),
    _approximate(
        "DEPTH_COMPONENT", "DEPTH_COMPONENT UNSIGNED_INT", Needs(_DEPTH, "OES_depth_texture"), least_bits=16
    ),
    _approximate("DEPTH_COMPONENT32", "DEPTH_COMPONENT UNSIGNED_INT", Needs(_DEPTH), least_bits=16),
    _approximate(
        "DEPTH_STENCIL",
        "DEPTH_STENCIL UNSIGNED_INT_24_8",
        Needs(_DEPTH_STENCIL, "OES_depth_texture OES_packed_depth_stencil"),
        least_bits=16,
    ),
    *_odd_sizes("RGB", (4, 5, 10, 12)),
    *_odd_sizes("RGBA", (2, 12)),
    _row("INTENSITY", "RED UNSIGNED_BYTE", _LEGACY),
    _row("INTENSITY8", "RED UNSIGNED_BYTE", _LEGACY),
    _row("INTENSITY16", "RED UNSIGNED_SHORT", _LEGACY),
    _row("INTENSITY32F_ARB", "RED FLOAT", _LEGACY_FLOAT),
    _row("SLUMINANCE", "LUMINANCE UNSIGNED_BYTE", _LEGACY_SRGB),
    _row("SLUMINANCE8", "LUMINANCE UNSIGNED_BYTE", _LEGACY_SRGB),
    _row("SLUMINANCE_ALPHA", "LUMINANCE_ALPHA UNSIGNED_BYTE", _LEGACY_SRGB),
    _row("SLUMINANCE8_ALPHA8", "LUMINANCE_ALPHA UNSIGNED_BYTE", _LEGACY_SRGB),
    *_rare_legacy(),
    _generic_compressed("RGBA", "RGBA", "gl1.3"),
    _generic_compressed("RGB", "RGB", "gl1.3"),
    _generic_compressed("RED", "RED", "gl3.0"),
    _generic_compressed("RG", "RG", "gl3.0"),
    _generic_compressed("SRGB_ALPHA", "RGBA", _SRGB),
    _generic_compressed("SRGB", "RGB", _SRGB),
    *(_generic_compressed(name, base, "compat gl1.3") for name, base in _LEGACY_BASES.items()),
)

ROWS = (
    *(_in_series(series, prefix) for series in _SERIES for prefix in _BASES),
    _row(
        "RGB565",
        "RGB UNSIGNED_SHORT_5_6_5",
        Needs("gl4.2|ARB_ES2_compatibility", "es3.0"),
        es_renderable="",
        es_types="UNSIGNED_BYTE",
    ),
    _row("RGBA4", "RGBA UNSIGNED_SHORT_4_4_4_4", _WITH_ES3, es_renderable="", es_types="UNSIGNED_BYTE"),
    _row(
        "RGB5_A1",
        "RGBA UNSIGNED_SHORT_5_5_5_1",
        _WITH_ES3,
        es_renderable="",
        es_types="UNSIGNED_BYTE UNSIGNED_INT_2_10_10_10_REV",
    ),
    _row("RGB10_A2", "RGBA UNSIGNED_INT_2_10_10_10_REV", _WITH_ES3, es_renderable=""),
    _row(
        "RGB10_A2UI",
        "RGBA_INTEGER UNSIGNED_INT_2_10_10_10_REV",
        Needs("gl3.3|ARB_texture_rgb10_a2ui", "es3.0"),
        es_renderable="",
    ),
    _row("R3_G3_B2", "RGB UNSIGNED_BYTE_3_3_2", _DESKTOP),
    _row(
        "R11F_G11F_B10F",
        "RGB UNSIGNED_INT_10F_11F_11F_REV",
        Needs("gl3.0|EXT_packed_float", "es3.0"),
        es_renderable=_FLOAT_TARGETS,
        es_types="HALF_FLOAT FLOAT",
    ),
    _row(
        "RGB9_E5",
        "RGB UNSIGNED_INT_5_9_9_9_REV",
        Needs("gl3.0|EXT_texture_shared_exponent", "es3.0"),
        es_types="HALF_FLOAT FLOAT",
    ),
    _row("SRGB8_ALPHA8", "RGBA UNSIGNED_BYTE", Needs(_SRGB, "es3.0")),
    _row("SRGB8", "RGB UNSIGNED_BYTE", Needs(_SRGB, "es3.0")),
    _row("ALPHA8", "ALPHA UNSIGNED_BYTE", _LEGACY),
    _row("LUMINANCE8", "LUMINANCE UNSIGNED_BYTE", _LEGACY),
    _row("LUMINANCE8_ALPHA8", "LUMINANCE_ALPHA UNSIGNED_BYTE", _LEGACY),
    _row("ALPHA16", "ALPHA UNSIGNED_SHORT", _LEGACY),
    _row("LUMINANCE16", "LUMINANCE UNSIGNED_SHORT", _LEGACY),
    _row("LUMINANCE16_ALPHA16", "LUMINANCE_ALPHA UNSIGNED_SHORT", _LEGACY),
    _row("ALPHA32F_ARB", "ALPHA FLOAT", _LEGACY_FLOAT),
    _row("LUMINANCE32F_ARB", "LUMINANCE FLOAT", _LEGACY_FLOAT),
    _row("LUMINANCE_ALPHA32F_ARB", "LUMINANCE_ALPHA FLOAT", _LEGACY_FLOAT),
    _row(
        "RGBA",
        "RGBA UNSIGNED_BYTE",
        EVERYWHERE,
        es_renderable="",
        es_types="UNSIGNED_SHORT_4_4_4_4 UNSIGNED_SHORT_5_5_5_1",
    ),
    _row("RGB", "RGB UNSIGNED_BYTE", EVERYWHERE, es_renderable="", es_types="UNSIGNED_SHORT_5_6_5"),
    _row("BGRA", "BGRA UNSIGNED_BYTE", Needs(None, "EXT_texture_format_BGRA8888")),
    _row("ALPHA", "ALPHA UNSIGNED_BYTE", _LEGACY_AND_ES),
    _row("LUMINANCE", "LUMINANCE UNSIGNED_BYTE", _LEGACY_AND_ES),
    _row("LUMINANCE_ALPHA", "LUMINANCE_ALPHA UNSIGNED_BYTE", _LEGACY_AND_ES),
    _row(
        "DEPTH_COMPONENT16", "DEPTH_COMPONENT UNSIGNED_SHORT", Needs(_DEPTH, "es3.0"), es_types="UNSIGNED_INT"
    ),
    _row("DEPTH_COMPONENT32F", "DEPTH_COMPONENT FLOAT", Needs(_DEPTH_FLOAT, "es3.0")),
    _approximate("DEPTH_COMPONENT24", "DEPTH_COMPONENT UNSIGNED_INT", Needs(_DEPTH, "es3.0")),
    _approximate("DEPTH24_STENCIL8", "DEPTH_STENCIL UNSIGNED_INT_24_8", Needs(_DEPTH_STENCIL, "es3.0")),
    _row("DEPTH32F_STENCIL8", "DEPTH_STENCIL FLOAT_32_UNSIGNED_INT_24_8_REV", Needs(_DEPTH_FLOAT, "es3.0")),
    _row(
        "STENCIL_INDEX8",
        "STENCIL_INDEX UNSIGNED_BYTE",
        Needs("gl4.4|ARB_texture_stencil8", "es3.1 es3.2|OES_texture_stencil8"),
    ),
    *map(_compressed, BLOCK_FORMATS.values()),
    *(replace(row, is_usual=False) for row in _RARE),
)
