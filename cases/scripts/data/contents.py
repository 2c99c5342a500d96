"""Which data a subject's surface and memory hold, so that no legal conversion blurs a verdict."""

from functools import cache
from typing import NamedTuple

import numpy as np

from cases.catalog.internals import Internal, Pixels
from cases.layouts import control_layout
from cases.scripts.data.decoded import decodable_mask
from cases.scripts.data.patterns import EXPONENT_OF_ONE, ZEROS, Pool, ValueMask, noise, pool, value_mask_for
from cases.scripts.surfaces.surface import Surface
from reference import BlockFormat, PixelFormat
from reference.transfer import as_array
from reference.values import element_type, join, ones


class Contents(NamedTuple):
    """What is there before the call under test."""

    fill_pool: Pool
    fill_size: int
    memory_pools: tuple[Pool, Pool]
    """Without SWAP_BYTES, and with it."""


def contents(surface: Surface) -> Contents:
    subject, stored = surface.subject, surface.fill_format
    size = control_layout(surface.extent, stored).required_bytes
    has_extremes = "extremes" in subject.surface
    if subject.entry.family.direction == "pack":
        source = _two_level_pool(stored) if has_extremes else _source_pool(stored, subject.pixels)
        return Contents(source, size, (pool(prefill=True),) * 2)
    if has_extremes:
        pools = _two_level_pool(subject.pixels), _two_level_pool(subject.pixels, True)
        return Contents(_two_level_pool(stored), size, pools)
    fill = ZEROS if surface.is_blank else pool(value_mask_for(stored), True)
    return Contents(fill, size, _upload_pools(subject.pixels, subject.internal))


@cache
def _source_pool(stored: Pixels, pixels: Pixels) -> Pool:
    if isinstance(stored, BlockFormat) and isinstance(pixels, PixelFormat):
        return pool(decodable_mask(stored))
    if stored is pixels or not isinstance(stored, PixelFormat) or not isinstance(pixels, PixelFormat):
        return pool(value_mask_for(stored))
    if "L" in pixels.format.components and "G" in stored.format.components:
        # Luminance may be R or R+G+B; with no green or blue the two agree, and nothing clamps.
        return pool(_narrowed(stored, {"G": 0, "B": 0}))
    return pool(_fitting(stored, pixels))


@cache
def _upload_pools(pixels: Pixels, internal: Internal) -> tuple[Pool, Pool]:
    if not isinstance(pixels, PixelFormat):
        return (pool(value_mask_for(pixels)),) * 2
    native = internal.native
    mask = _fitting(pixels, native) if isinstance(native, PixelFormat) else value_mask_for(pixels)
    if not pixels.has_unused_bytes:
        # With padding, any element of memory may be any component.
        mask = ValueMask(mask.size, (min(mask.keep),), mask.force[:1])
    return pool(mask), pool(mask, False, pixels.type.size)


def _fitting(source: PixelFormat, destination: PixelFormat) -> ValueMask:
    """Data whose whole numbers the destination can hold, so that nothing is clamped or masked."""
    if destination.format.aspect not in ("integer", "stencil") or destination.is_bitmap:
        return value_mask_for(source)
    is_signed = destination.type.encoding == "signed"
    return _narrowed(source, {name: bits - is_signed for name, bits in destination.component_bits.items()})


def _narrowed(pixels: PixelFormat, most_bits: dict[str, int]) -> ValueMask:
    """The usual mask of a format, with only the low bits of some components left."""
    mask, type_ = value_mask_for(pixels), pixels.type
    own = pixels.component_bits
    kept = [min(bits, most_bits.get(name, bits)) for name, bits in own.items()]
    is_float_index = type_.encoding == "float" and pixels.format.aspect == "stencil"
    if is_float_index or pixels.is_bitmap or kept == list(own.values()):
        return mask
    if pixels.has_unused_bytes:
        return mask._replace(keep=(mask.keep[0], (1 << kept[1]) - 1))
    limits = [(1 << bits) - 1 for bits in kept]
    if type_.fields:
        dropped = np.array([[(1 << bits) - 1 for bits in own.values()]]) ^ limits
        limits = [~int(np.frombuffer(join(dropped, type_), element_type(type_))[0])]
    keep = mask.keep[0] if mask.size == type_.size else (1 << 8 * type_.size) - 1
    return ValueMask(
        type_.size, tuple(keep & limit for limit in limits), tuple(mask.force[0] & limit for limit in limits)
    )


@cache
def _two_level_pool(pixels: PixelFormat, is_swapped: bool = False) -> Pool:
    """Components of 0 and 1, which every conversion keeps."""
    type_ = pixels.type
    count = len(type_.fields) or 1
    choices = (noise(False)[: 1 << 16] >> 4 & 1)[: (1 << 14) * count].reshape(-1, count)
    words = np.frombuffer(join(np.where(choices, ones(pixels)[:count], 0), type_), f"u{type_.size}")
    words = words | (EXPONENT_OF_ONE if type_.fields == (9, 9, 9) else 0)
    return Pool(as_array((words.byteswap() if is_swapped else words).tobytes() * 4))
