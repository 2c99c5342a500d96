"""Which bytes of a result are pixels or padding, and which bits the specification leaves open."""

import numpy as np
from numpy.typing import NDArray

from cases.catalog.internals import Pixels
from cases.catalog.subject import Size
from cases.layouts import control_layout
from cases.scripts.checks.partial_blocks import defined_bits, has_partial_blocks
from cases.scripts.data.encoded import encoder_block
from cases.scripts.transfer import Script
from reference import BlockFormat, PixelFormat
from reference.transfer import Bytes, as_array

FIRST_UNUSED_BYTE = 5


def checked_bits(script: Script, size: int) -> Bytes:
    """For each resulting byte, the bits that must be as expected."""
    return _checked_in_memory(script, size) if script.fixture.is_pack else checked_in_surface(script)


def checked_in_surface(script: Script) -> Bytes:
    """The bits that are defined when the whole surface is read back."""
    fixture = script.fixture
    pixels, extent = fixture.observed_format, fixture.surface.extent
    mask = defined_in_image(pixels, extent)
    if fixture.encodes and not isinstance(pixels, BlockFormat):
        _leave_out_partial_blocks(mask, extent, *encoder_block(fixture.subject.internal))
    return mask


def defined_in_image(pixels: Pixels, extent: Size) -> Bytes:
    """The bits of a tightly packed image that belong to its texels."""
    if isinstance(pixels, BlockFormat):
        return defined_bits(pixels, extent)
    mask = np.full(control_layout(extent, pixels).required_bytes, 0xFF, np.uint8)
    if pixels.has_unused_bytes:
        mask.reshape(-1, 8)[:, FIRST_UNUSED_BYTE:] = 0
    return mask


def _checked_in_memory(script: Script, size: int) -> Bytes:
    mask = _unambiguous_in_memory(script, size)
    block, region = script.fixture.block, script.fixture.size
    if block and not script.refusal and has_partial_blocks(block, region):
        mask &= as_array(script.footprint.places.write(b"\xff" * size, defined_bits(block, region).tobytes()))
    return mask


def _unambiguous_in_memory(script: Script, size: int) -> Bytes:
    """Leaves out what is clipped or unused, and what several pixels write."""
    fixture = script.fixture
    mask = np.full(size, 0xFF, np.uint8)
    pixels = fixture.surface.result_format
    has_unused = isinstance(pixels, PixelFormat) and pixels.has_unused_bytes
    if script.refusal or fixture.surface.is_empty:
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
        rows = touched.reshape(-1, memory.width)
        bytes_of_rows = rows[np.diff(rows, prepend=-1) != 0]
        defined &= np.repeat(np.bincount(bytes_of_rows, minlength=size) == 1, scale)
    mask[touched] = np.packbits(defined)[touched] if fixture.is_bitmap else defined[touched] * 0xFF
    return mask


def _leave_out_partial_blocks(mask: Bytes, extent: Size, across: int, down: int) -> None:
    """An encoder may fill the rest of a block with anything, and that changes how all of it is encoded."""
    width, height, depth = (*extent, 1)[:3]
    texels = mask.reshape(depth, height, width, -1)
    texels[:, :, width - width % across :] = 0
    texels[:, height - height % down :] = 0


def pixel_bytes(script: Script, size: int) -> NDArray[np.bool_]:
    """The resulting bytes that the call under test is to write. No address is listed for a large image."""
    fixture = script.fixture
    if fixture.family.surface == "stipple" and not fixture.is_pack:
        return np.ones(size, np.bool_)
    if fixture.is_pack and (fixture.is_bitmap or fixture.region.visible is not None):
        is_pixel = np.zeros(size, np.bool_)
        is_pixel[script.written() // 8 if fixture.is_bitmap else script.written()] = True
        return is_pixel
    layout, places = (
        (script.footprint.layout, script.footprint.places)
        if fixture.is_pack
        else (fixture.region.layout, fixture.region.places)
    )
    ones = b"\1" * (layout.row_bytes * layout.height * layout.depth)
    return as_array(places.write(bytes(size), ones)).view(np.bool_)


def pixel_values(script: Script, result: Bytes) -> Bytes:
    """Those bytes of a result, tightly packed and unswapped. Not for a bitmap."""
    fixture = script.fixture
    if fixture.is_pack and fixture.region.visible is not None:
        return result[script.written()]
    places = script.footprint.places if fixture.is_pack else fixture.region.places
    return as_array(places.read(result.tobytes()))


def padding_bytes(script: Script, size: int) -> NDArray[np.bool_]:
    """The resulting bytes that are alignment padding, a change to which is only a warning."""
    is_padding = np.zeros(size, np.bool_)
    prints = script.footprint
    if script.fixture.is_pack and prints.layout.padding and not script.refusal:
        padding = prints.window.indices(prints.layout.padding_addresses())
        is_padding[padding[(padding >= 0) & (padding < size)]] = True
        if prints.layout.is_bitmap or script.fixture.region.visible is not None:
            is_padding[prints.indices() // 8 if prints.layout.is_bitmap else prints.indices()] = False
        else:
            is_padding &= ~pixel_bytes(script, size)
    return is_padding
