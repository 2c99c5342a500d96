"""Internal formats by name, and how they relate to client formats."""

from functools import cache

from cases.catalog.internal import Internal, Pixels
from cases.catalog.internal_rows import ROWS
from reference import BLOCK_FORMATS, PIXEL_FORMATS, BlockFormat, PixelFormat

__all__ = ["INTERNALS", "Internal", "Pixels", "alike", "converts_exactly", "holds_exactly", "unit_of"]

INTERNALS = {row.name: row for row in ROWS}


@cache
def holds_exactly(internal: Internal, pixels: Pixels) -> bool:
    """Whether an upload and a read-back, both in this client format, should return the same bytes."""
    native = internal.native
    if isinstance(native, BlockFormat) or isinstance(pixels, BlockFormat):
        return native is pixels
    if internal.lossy or pixels.is_bitmap:
        return False
    same_kind = (native.format.aspect, native.type.encoding) == (pixels.format.aspect, pixels.type.encoding)
    return same_kind and pixels.component_bits.items() <= native.component_bits.items()


@cache
def converts_exactly(internal: Internal, pixels: Pixels) -> bool:
    """Whether the model knows what becomes of values between this client format and the native one.

    It does for stencil indices and integers that fit, and for colours that keep their encoding.
    """
    native = internal.native
    if not isinstance(native, PixelFormat) or not isinstance(pixels, PixelFormat) or pixels.is_bitmap:
        return False
    if pixels.format.aspect == "stencil":
        return True
    if internal.lossy or internal.is_legacy or internal.is_srgb:
        return False
    if pixels.format.aspect != "colour" or "L" in pixels.format.components:
        return pixels.format.aspect == "integer"
    stored = native.component_bits
    keeps_bits = all(stored.get(name, bits) == bits for name, bits in pixels.component_bits.items())
    are_unsigned = native.type.encoding == pixels.type.encoding == "unsigned"
    return keeps_bits and (are_unsigned or (_has_plain_floats(native) and _has_plain_floats(pixels)))


def _has_plain_floats(pixels: PixelFormat) -> bool:
    """Whether each component is a float or a half, and not a field of a packed word."""
    return pixels.type.encoding == "float" and not pixels.type.fields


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
