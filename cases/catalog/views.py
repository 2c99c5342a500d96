"""For a view that reinterprets its parent, the parent's format: another of the same view class."""

from functools import cache

from cases.catalog.internals import INTERNALS, Internal
from reference import PixelFormat

# By the bytes in a texel. The second is for a view that has the first format itself. ES 3.0 has them all.
_PARENTS_BY_SIZE = {
    1: ("R8UI", "R8"),
    2: ("R16UI", "RG8"),
    3: ("RGB8UI", "RGB8"),
    4: ("R32UI", "RGBA8"),
    6: ("RGB16UI", "RGB16F"),
    8: ("RG32UI", "RGBA16F"),
    12: ("RGB32UI", "RGB32F"),
    16: ("RGBA32UI", "RGBA32F"),
}
_PARENTS_BY_NAME = {
    "SRGB8_ALPHA8": "RGBA8",
    "SRGB8": "RGB8",
    "COMPRESSED_SRGB_S3TC_DXT1_EXT": "COMPRESSED_RGB_S3TC_DXT1_EXT",
    "COMPRESSED_SRGB_ALPHA_S3TC_DXT5_EXT": "COMPRESSED_RGBA_S3TC_DXT5_EXT",
    "COMPRESSED_RED_RGTC1": "COMPRESSED_SIGNED_RED_RGTC1",
    "COMPRESSED_SIGNED_RED_RGTC1": "COMPRESSED_RED_RGTC1",
    "COMPRESSED_RG_RGTC2": "COMPRESSED_SIGNED_RG_RGTC2",
    "COMPRESSED_SIGNED_RG_RGTC2": "COMPRESSED_RG_RGTC2",
    "COMPRESSED_RGBA_BPTC_UNORM": "COMPRESSED_SRGB_ALPHA_BPTC_UNORM",
    "COMPRESSED_SRGB_ALPHA_BPTC_UNORM": "COMPRESSED_RGBA_BPTC_UNORM",
    "COMPRESSED_RGB_BPTC_SIGNED_FLOAT": "COMPRESSED_RGB_BPTC_UNSIGNED_FLOAT",
    "COMPRESSED_RGB_BPTC_UNSIGNED_FLOAT": "COMPRESSED_RGB_BPTC_SIGNED_FLOAT",
}
_IN_NO_CLASS = ("RGB565", "RGBA4", "RGB5_A1", "R3_G3_B2")


@cache
def parent_format(internal: Internal) -> Internal | None:
    """The format of the parent of a view, or None if no other format shares its view class."""
    if internal.name in _PARENTS_BY_NAME:
        return INTERNALS[_PARENTS_BY_NAME[internal.name]]
    native = internal.native
    is_sized_colour = internal.aspect in ("colour", "integer") and not internal.is_unsized
    is_in_a_class = is_sized_colour and internal.is_usual and not internal.is_legacy
    if not isinstance(native, PixelFormat) or not is_in_a_class or internal.name in _IN_NO_CLASS:
        return None
    return next(INTERNALS[name] for name in _PARENTS_BY_SIZE[native.pixel_bytes] if name != internal.name)
