"""The bits of a result that the specification leaves open."""

import numpy as np
from numpy.typing import NDArray

from cases.case import Size
from cases.scripts.transfer import Script
from reference import BlockFormat, PixelFormat
from reference.transfer import Bytes

FIRST_UNUSED_BYTE = 5


def checked_bits(script: Script, size: int) -> Bytes:
    """For each resulting byte, the bits that must be as expected."""
    fixture = script.fixture
    mask = np.full(size, 0xFF, np.uint8)
    pixels = fixture.observed_format
    has_unused = isinstance(pixels, PixelFormat) and pixels.has_unused_bytes
    if not fixture.is_pack:
        if has_unused:
            mask.reshape(-1, 8)[:, FIRST_UNUSED_BYTE:] = 0
        if isinstance(stored := fixture.subject.internal.native, BlockFormat) and not fixture.block:
            _leave_out_partial_blocks(mask, fixture.surface.extent, stored)
        return mask
    if script.refusal:
        return mask
    memory = script.footprint.layout
    if not (memory.overlaps or has_unused or fixture.is_bitmap or fixture.region.visible is not None):
        return mask
    indices = script.footprint.indices()
    scale = 8 if fixture.is_bitmap else 1
    defined = np.zeros(size * scale, np.bool_)
    defined[script.written()] = True
    # Where packed pixels overlap, any of them may win.
    defined &= np.bincount(indices, minlength=defined.size) == 1
    if has_unused:
        defined[indices.reshape(-1, 8)[:, FIRST_UNUSED_BYTE:]] = False
    touched = indices // scale
    if fixture.is_bitmap:
        # A row may overwrite the whole of a byte that it partly fills, and with it another row's bits.
        bytes_of_rows = np.concatenate([np.unique(row) for row in touched.reshape(-1, memory.width)])
        defined &= np.repeat(np.bincount(bytes_of_rows, minlength=size) == 1, scale)
    mask[touched] = np.packbits(defined)[touched] if fixture.is_bitmap else defined[touched] * 0xFF
    return mask


def _leave_out_partial_blocks(mask: Bytes, extent: Size, block: BlockFormat) -> None:
    """An encoder may fill the rest of a block with anything, and that changes how all of it is encoded."""
    width, height, depth = (*extent, 1)[:3]
    texels = mask.reshape(depth, height, width, -1)
    texels[:, :, width - width % block.width :] = 0
    texels[:, height - height % block.height :] = 0


def padding_bytes(script: Script, size: int) -> NDArray[np.bool_]:
    """The resulting bytes that are alignment padding, a change to which is only a warning."""
    is_padding = np.zeros(size, np.bool_)
    if script.fixture.is_pack and not script.refusal:
        memory, view, indices = script.footprint.layout, script.footprint.window, script.footprint.indices()
        padding = view.indices(memory.padding_addresses())
        is_padding[padding[(padding >= 0) & (padding < size)]] = True
        is_padding[indices // 8 if memory.is_bitmap else indices] = False
    return is_padding
