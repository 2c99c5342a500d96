"""The bits of a result that the specification leaves open."""

import numpy as np
from numpy.typing import NDArray

from cases.scripts.transfer import Script
from reference import PixelFormat
from reference.transfer import Bytes

_FIRST_UNUSED_BYTE = 5


def checked_bits(script: Script, size: int) -> Bytes:
    """For each resulting byte, the bits that must be as expected."""
    rig = script.rig
    mask = np.full(size, 0xFF, np.uint8)
    pixels = rig.observed_format
    has_unused = isinstance(pixels, PixelFormat) and pixels.has_unused_bytes
    if not rig.is_pack:
        if has_unused:
            mask.reshape(-1, 8)[:, _FIRST_UNUSED_BYTE:] = 0
        return mask
    if script.refusal:
        return mask
    indices = script.footprint.indices
    scale = 8 if rig.is_bitmap else 1
    defined = np.zeros(size * scale, np.bool_)
    defined[script.written()] = True
    # Where packed pixels overlap, any of them may win.
    defined &= np.bincount(indices, minlength=defined.size) == 1
    if has_unused:
        defined[indices.reshape(-1, 8)[:, _FIRST_UNUSED_BYTE:]] = False
    touched = indices // scale
    mask[touched] = np.packbits(defined)[touched] if rig.is_bitmap else defined[touched] * 0xFF
    return mask


def padding_bytes(script: Script, size: int) -> NDArray[np.bool_]:
    """The resulting bytes that are alignment padding, a change to which is only a warning."""
    is_padding = np.zeros(size, np.bool_)
    if script.rig.is_pack and not script.refusal:
        memory, _, view, indices = script.footprint
        padding = view.indices(memory.padding_addresses())
        is_padding[padding[(padding >= 0) & (padding < size)]] = True
        is_padding[indices // 8 if memory.is_bitmap else indices] = False
    return is_padding
