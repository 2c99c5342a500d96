"""Which bytes of a result are pixels or padding, and which bits the specification leaves open."""

import numpy as np
from numpy.typing import NDArray

from cases.catalog.internals import Pixels
from cases.geometry import Size, size_3d
from cases.layouts import control_layout
from cases.scripts.checks.partial_blocks import defined_bits, has_partial_blocks
from cases.scripts.data.encoded import encoder_block
from cases.scripts.transfer import Script
from reference import BlockFormat, PixelFormat
from reference.addressing import Addresses
from reference.arithmetic import round_down
from reference.transfer import Bytes, as_array

_FIRST_UNUSED_BYTE = 5
"""Of the eight bytes of a FLOAT_32_UNSIGNED_INT_24_8_REV pixel, the last three are unused."""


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
        mask.reshape(-1, 8)[:, _FIRST_UNUSED_BYTE:] = 0
    return mask


def _checked_in_memory(script: Script, size: int) -> Bytes:
    mask = _unambiguous_in_memory(script, size)
    block, region = script.fixture.block, script.fixture.size
    if block and not script.refusal and has_partial_blocks(block, region):
        of_texels = defined_bits(block, region).tobytes()
        mask &= as_array(script.footprint.places.write(b"\xff" * size, of_texels))
    return mask


def _unambiguous_in_memory(script: Script, size: int) -> Bytes:
    """A mask for the window, without what is clipped or unused, and what several pixels write."""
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
    # For a bitmap, these arrays count bits.
    scale = 8 if fixture.is_bitmap else 1
    defined = np.zeros(size * scale, np.bool_)
    defined[script.written()] = True
    # Where packed pixels overlap, any of them may win.
    defined &= np.bincount(indices, minlength=defined.size) == 1
    if has_unused:
        defined[indices.reshape(-1, 8)[:, _FIRST_UNUSED_BYTE:]] = False
    touched = indices // scale
    if fixture.is_bitmap:
        # A row may overwrite the whole of a byte that it partly fills, and with it another row's bits.
        defined &= np.repeat(_rows_in_each_byte(touched, memory.width, size) == 1, scale)
        mask[touched] = np.packbits(defined)[touched]
    else:
        mask[touched] = np.where(defined[touched], np.uint8(0xFF), np.uint8(0))
    return mask


def _rows_in_each_byte(byte_of_each_bit: Addresses, width: int, size: int) -> NDArray[np.intp]:
    """For each byte of the window, how many rows of a bitmap have a bit in it."""
    rows = byte_of_each_bit.reshape(-1, width)
    starts_a_byte = np.diff(rows, prepend=-1) != 0
    return np.bincount(rows[starts_a_byte], minlength=size)


def _leave_out_partial_blocks(mask: Bytes, extent: Size, across: int, down: int) -> None:
    """Clear the mask over the texels of blocks that reach past the edge.

    An encoder may fill the rest of such a block with anything, which changes how all of it is encoded.
    """
    width, height, depth = size_3d(extent)
    texels = mask.reshape(depth, height, width, -1)
    texels[:, :, round_down(width, across) :] = 0
    texels[:, round_down(height, down) :] = 0


def pixel_bytes(script: Script, size: int) -> NDArray[np.bool_]:
    """Which of the resulting bytes the call under test is to write."""
    fixture = script.fixture
    if fixture.is_pack and script.refusal:
        # None. The layout may not even fit the window, which is why the call is refused.
        return np.zeros(size, np.bool_)
    if fixture.family.surface == "stipple" and not fixture.is_pack:
        return np.ones(size, np.bool_)
    if fixture.is_pack and (fixture.is_bitmap or fixture.region.visible is not None):
        is_pixel = np.zeros(size, np.bool_)
        is_pixel[script.footprint.bytes_at(script.written())] = True
        return is_pixel
    # Writing ones through the layout needs no list of addresses, which for a large image would be slow.
    image = script.footprint if fixture.is_pack else fixture.region
    layout, places = image.layout, image.places
    ones = b"\1" * (layout.row_bytes * layout.height * layout.depth)
    return as_array(places.write(bytes(size), ones)).view(np.bool_)


def pixel_values(script: Script, result: Bytes) -> Bytes:
    """The bytes of a result that `pixel_bytes` marks, tightly packed and unswapped. Not for a bitmap."""
    fixture = script.fixture
    if fixture.is_pack and fixture.region.visible is not None:
        return result[script.written()]
    places = script.footprint.places if fixture.is_pack else fixture.region.places
    return as_array(places.read(result.tobytes()))


def padding_bytes(script: Script, size: int) -> NDArray[np.bool_]:
    """The resulting bytes that are alignment padding, a change to which is only a warning."""
    is_padding = np.zeros(size, np.bool_)
    footprint = script.footprint
    if script.fixture.is_pack and footprint.layout.padding and not script.refusal:
        padding = footprint.window.indices(footprint.layout.padding_addresses())
        is_padding[padding[(padding >= 0) & (padding < size)]] = True
        # Where rows overlap, the padding of one may hold pixels of another.
        if footprint.layout.is_bitmap or script.fixture.region.visible is not None:
            is_padding[footprint.bytes_at(footprint.indices())] = False
        else:
            is_padding &= ~pixel_bytes(script, size)
    return is_padding
