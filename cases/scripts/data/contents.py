"""Which data a subject's surface and memory hold, so that no legal conversion blurs a verdict."""

from functools import cache
from typing import NamedTuple

import numpy as np

from cases.catalog.internals import Internal, Pixels
from cases.layouts import control_layout
from cases.scripts.data.decoded import decodable_mask
from cases.scripts.data.patterns import ZEROS, Pool, ValueMask, as_elements, pool, random_bits, value_mask_for
from cases.scripts.surfaces.surface import Surface
from reference import BlockFormat, PixelFormat
from reference.transfer import as_array
from reference.values import element_type, join, ones

_TWO_LEVEL_ELEMENTS = 1 << 14


class MemoryPools(NamedTuple):
    """The data for a case's memory, whose values are valid with SWAP_BYTES off and on."""

    plain: Pool
    swapped: Pool


class Contents(NamedTuple):
    """Where the cases of a subject get what is there before the call under test."""

    fill_pool: Pool
    """For the surface."""
    fill_size: int
    memory_pools: MemoryPools


def contents(surface: Surface) -> Contents:
    """The source of the transfer gets data, and its destination a prefill."""
    subject, stored = surface.subject, surface.fill_format
    size = control_layout(surface.extent, stored).required_bytes
    has_extremes = "extremes" in subject.surface
    if subject.entry.family.direction == "pack":
        source = _two_level_pool(stored) if has_extremes else _source_pool(stored, subject.pixels)
        prefill = pool(prefill=True)
        return Contents(source, size, MemoryPools(prefill, prefill))
    if has_extremes:
        pools = MemoryPools(_two_level_pool(subject.pixels), _two_level_pool(subject.pixels, is_swapped=True))
        return Contents(_two_level_pool(stored), size, pools)
    fill = ZEROS if surface.is_blank else pool(value_mask_for(stored), prefill=True)
    return Contents(fill, size, _upload_pools(subject.pixels, subject.internal))


@cache
def _source_pool(stored: Pixels, pixels: Pixels) -> Pool:
    """Data for a surface that is filled in the format `stored`, and read back as `pixels`."""
    if isinstance(stored, BlockFormat) and isinstance(pixels, PixelFormat):
        return pool(decodable_mask(stored))
    if stored is pixels or not isinstance(stored, PixelFormat) or not isinstance(pixels, PixelFormat):
        return pool(value_mask_for(stored))
    if "L" in pixels.format.components and "G" in stored.format.components:
        # Luminance may be R or R+G+B; with no green or blue the two agree, and nothing clamps.
        return pool(_narrowed(stored, {"G": 0, "B": 0}))
    return pool(_fitting(stored, pixels))


@cache
def _upload_pools(pixels: Pixels, internal: Internal) -> MemoryPools:
    if not isinstance(pixels, PixelFormat):
        blocks = pool(value_mask_for(pixels))
        return MemoryPools(blocks, blocks)
    native = internal.native
    mask = _fitting(pixels, native) if isinstance(native, PixelFormat) else value_mask_for(pixels)
    if not pixels.has_unused_bytes:
        # With padding, any element of memory may be any component, so all get the narrowest mask.
        mask = ValueMask(mask.size, (min(mask.keep),), mask.force[:1])
    return MemoryPools(pool(mask), pool(mask, swap_size=pixels.type.size))


def _fitting(source: PixelFormat, destination: PixelFormat) -> ValueMask:
    """Data whose whole numbers the destination can hold, so that nothing is clamped or masked."""
    if destination.format.aspect not in ("integer", "stencil") or destination.is_bitmap:
        return value_mask_for(source)
    sign_bits = 1 if destination.type.encoding == "signed" else 0
    return _narrowed(source, {name: bits - sign_bits for name, bits in destination.component_bits.items()})


def _narrowed(pixels: PixelFormat, most_bits: dict[str, int]) -> ValueMask:
    """The usual mask of a format, with only the low bits of some components left."""
    mask, type_ = value_mask_for(pixels), pixels.type
    own_bits = list(pixels.component_bits.values())
    kept_bits = [min(bits, most_bits.get(name, bits)) for name, bits in pixels.component_bits.items()]
    is_float_index = type_.encoding == "float" and pixels.format.aspect == "stencil"
    if is_float_index or pixels.is_bitmap or kept_bits == own_bits:
        return mask
    limits = [_low_bits(bits) for bits in kept_bits]
    if pixels.has_unused_bytes:
        # A word of depth, which stays as it is, and a word of stencil.
        return mask._replace(keep=(mask.keep[0], limits[1]))
    if type_.fields:
        # All the components share one element, and so one limit.
        dropped = np.array([[_low_bits(bits) for bits in own_bits]]) ^ limits
        limits = [~int(np.frombuffer(join(dropped, type_), element_type(type_))[0])]
    usual_keep = mask.keep[0] if mask.size == type_.size else _low_bits(8 * type_.size)
    return ValueMask(
        type_.size,
        keep=tuple(usual_keep & limit for limit in limits),
        force=tuple(mask.force[0] & limit for limit in limits),
    )


def _low_bits(count: int) -> int:
    return (1 << count) - 1


@cache
def _two_level_pool(pixels: PixelFormat, *, is_swapped: bool = False) -> Pool:
    """Components of 0 and 1, which every conversion keeps."""
    type_ = pixels.type
    per_element = len(type_.fields) or 1
    is_one = random_bits(_TWO_LEVEL_ELEMENTS * per_element).reshape(-1, per_element)
    elements = as_elements(np.where(is_one, ones(pixels)[:per_element], 0), pixels)
    if is_swapped:
        elements = elements.byteswap()
    # Repeated, so that even one-byte elements give a slice for every seed.
    return Pool(as_array(elements.tobytes() * 4))
