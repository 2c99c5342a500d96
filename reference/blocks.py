"""Compressed formats, as far as storage goes: the shape and size of a block."""

from dataclasses import dataclass

from reference.errors import choose_gl_name


@dataclass(frozen=True, eq=False)
class BlockFormat:
    """A compressed format. Get one from `block_format`."""

    name: str
    family: str
    width: int
    height: int
    size: int
    """Bytes per block. Every format here is one texel deep."""
    requires: str
    """See `Profile.has`."""
    least_blocks: int = 1
    """How many blocks across and down even the smallest image takes."""

    def __str__(self) -> str:
        return self.name

    def __reduce__(self) -> tuple[object, ...]:
        # Formats are compared by identity, so unpickling must give the table's own.
        return block_format, (self.name,)


_S3TC = "EXT_texture_compression_s3tc"
_S3TC_SRGB = _S3TC + " gl2.1|EXT_texture_sRGB|EXT_texture_compression_s3tc_srgb"
_RGTC = "gl3.0|ARB_texture_compression_rgtc|EXT_texture_compression_rgtc"
_BPTC = "gl4.2|ARB_texture_compression_bptc|EXT_texture_compression_bptc"
_ETC2 = "gl4.3|es3.0|ARB_ES3_compatibility"
_ASTC = "es3.2|KHR_texture_compression_astc_ldr"

_FOUR_BY_FOUR = (
    # Name, family, bytes per block, and what it needs.
    ("RGB_S3TC_DXT1_EXT", "S3TC", 8, _S3TC),
    ("RGBA_S3TC_DXT1_EXT", "S3TC", 8, _S3TC),
    ("RGBA_S3TC_DXT3_EXT", "S3TC", 16, _S3TC),
    ("RGBA_S3TC_DXT5_EXT", "S3TC", 16, _S3TC),
    ("SRGB_S3TC_DXT1_EXT", "S3TC", 8, _S3TC_SRGB + " EXT_texture_sRGB|es"),
    ("SRGB_ALPHA_S3TC_DXT5_EXT", "S3TC", 16, _S3TC_SRGB + " EXT_texture_sRGB|es"),
    ("RED_RGTC1", "RGTC", 8, _RGTC),
    ("SIGNED_RED_RGTC1", "RGTC", 8, _RGTC),
    ("RG_RGTC2", "RGTC", 16, _RGTC),
    ("SIGNED_RG_RGTC2", "RGTC", 16, _RGTC),
    ("RGBA_BPTC_UNORM", "BPTC", 16, _BPTC),
    ("SRGB_ALPHA_BPTC_UNORM", "BPTC", 16, _BPTC),
    ("RGB_BPTC_SIGNED_FLOAT", "BPTC", 16, _BPTC),
    ("RGB_BPTC_UNSIGNED_FLOAT", "BPTC", 16, _BPTC),
    ("RGB8_ETC2", "ETC2", 8, _ETC2),
    ("SRGB8_ETC2", "ETC2", 8, _ETC2),
    ("RGB8_PUNCHTHROUGH_ALPHA1_ETC2", "ETC2", 8, _ETC2),
    ("RGBA8_ETC2_EAC", "ETC2", 16, _ETC2),
    ("SRGB8_ALPHA8_ETC2_EAC", "ETC2", 16, _ETC2),
    ("R11_EAC", "ETC2", 8, _ETC2),
    ("SIGNED_R11_EAC", "ETC2", 8, _ETC2),
    ("RG11_EAC", "ETC2", 16, _ETC2),
    ("SIGNED_RG11_EAC", "ETC2", 16, _ETC2),
    ("SRGB_ALPHA_S3TC_DXT1_EXT", "S3TC", 8, _S3TC_SRGB + " EXT_texture_sRGB|es"),
    ("SRGB_ALPHA_S3TC_DXT3_EXT", "S3TC", 16, _S3TC_SRGB + " EXT_texture_sRGB|es"),
    ("SRGB8_PUNCHTHROUGH_ALPHA1_ETC2", "ETC2", 8, _ETC2),
)
_ASTC_SHAPES = "4x4 5x4 5x5 6x5 6x6 8x5 8x6 8x8 10x5 10x6 10x8 10x10 12x10 12x12"


def _astc(texels: str, shape: str) -> BlockFormat:
    width, height = map(int, shape.split("x"))
    return BlockFormat(f"COMPRESSED_{texels}_ASTC_{shape}_KHR", "ASTC", width, height, 16, _ASTC)


BLOCK_FORMATS = {
    row.name: row
    for row in (
        *(
            BlockFormat("COMPRESSED_" + name, family, 4, 4, size, needs)
            for name, family, size, needs in _FOUR_BY_FOUR
        ),
        *(_astc(texels, shape) for texels in ("RGBA", "SRGB8_ALPHA8") for shape in _ASTC_SHAPES.split()),
        BlockFormat("ETC1_RGB8_OES", "ETC1", 4, 4, 8, "es OES_compressed_ETC1_RGB8_texture"),
    )
}

_PVRTC = "es IMG_texture_compression_pvrtc"
_PVRTC_ROWS = (
    # Name, what it needs, and the least number of blocks each way.
    ("RGB_PVRTC_{}BPPV1_IMG", _PVRTC, 2),
    ("RGBA_PVRTC_{}BPPV1_IMG", _PVRTC, 2),
    ("SRGB_PVRTC_{}BPPV1_EXT", "es EXT_pvrtc_sRGB", 2),
    ("SRGB_ALPHA_PVRTC_{}BPPV1_EXT", "es EXT_pvrtc_sRGB", 2),
    ("RGBA_PVRTC_{}BPPV2_IMG", _PVRTC + "2", 1),
    ("SRGB_ALPHA_PVRTC_{}BPPV2_IMG", _PVRTC + "2 EXT_pvrtc_sRGB", 1),
)
_PVRTC_WIDTHS = {4: 4, 2: 8}
"""The width of a block, by bits a pixel."""

PVRTC_FORMATS = {
    row.name: row
    for row in (
        BlockFormat("COMPRESSED_" + name.format(bits), "PVRTC", width, 4, 8, requires, least_blocks)
        for name, requires, least_blocks in _PVRTC_ROWS
        for bits, width in _PVRTC_WIDTHS.items()
    )
}
"""Known for their sizes only. Their blocks are not stored in rows, so no case tests them."""

ALL_BLOCK_FORMATS = BLOCK_FORMATS | PVRTC_FORMATS


def block_format(name: str) -> BlockFormat:
    """Look up a compressed format by its GL name, with or without GL_, in any letter case."""
    return ALL_BLOCK_FORMATS[choose_gl_name("compressed format", name, ALL_BLOCK_FORMATS)]
