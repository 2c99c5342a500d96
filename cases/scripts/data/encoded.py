"""Data for pixels that the driver encodes into compressed blocks.

Two calls may use different encoders, whose results for noise have little in common. So the pixels have
only two colours, which lie on a line that every block format can hold. Each encoder comes close to them.
"""

from functools import cache

import numpy as np

from cases.catalog.internals import Internal, unit_of
from cases.catalog.subject import Subject
from cases.layouts import Footprint
from cases.scripts.data.patterns import Pool, as_elements, random_bits
from reference import Layout, PixelFormat
from reference.transfer import as_array
from reference.values import ones

ENCODER_TOLERANCE = 0.2
"""How far two encodings of a colour may differ. The components of the two colours are further apart."""

# In 16 bits, each level changes by more than the tolerance when its bytes are swapped.
_DARK = {"R": 0x1080, "G": 0x1080, "B": 0x1080, "L": 0x1080, "A": 0xA0E0}
_BRIGHT = {"R": 0xF030, "G": 0xAE10, "B": 0x66F0, "L": 0xF030, "A": 0xFFFF}
_POOL_PIXELS = 1 << 14
_WIDEST_GENERIC_BLOCK = (8, 4)
"""That of FXT1, which some drivers choose for COMPRESSED_RGB."""


def is_encoded_upload(subject: Subject) -> bool:
    """Whether the call uploads plain pixels into a compressed texture."""
    is_upload = subject.entry.family.direction == "unpack"
    return is_upload and subject.internal.is_encoded and isinstance(subject.pixels, PixelFormat)


def encoder_block(internal: Internal) -> tuple[int, int]:
    """The most texels across and down that may be encoded together."""
    return _WIDEST_GENERIC_BLOCK if internal.is_generic else unit_of(internal.native)


def has_only_two_colours(subject: Subject, memory: Layout) -> bool:
    """Whether `with_two_colours` leaves only two.

    There are more if rows overlap by a part of a pixel, or if the pixels are indices.
    """
    return _is_colour(subject) and not (memory.overlaps and memory.row_stride % memory.pixel_bytes)


def with_two_colours(memory: bytes, subject: Subject, footprint: Footprint, seed: int) -> bytes:
    """A copy of the window in which each pixel is dark or bright. The bytes between them stay noise."""
    if not _is_colour(subject):
        return memory
    layout = footprint.true_layout
    colours = _two_colours(subject.pixels).take(seed, layout.row_bytes * layout.height * layout.depth)
    return Footprint(layout, footprint.window, layout).places.write(memory, colours)


def _is_colour(subject: Subject) -> bool:
    return isinstance(subject.pixels, PixelFormat) and subject.pixels.format.aspect == "colour"


@cache
def _two_colours(pixels: PixelFormat) -> Pool:
    type_, names = pixels.type, pixels.format.components
    levels = np.array([[colour[name] / 0xFFFF for name in names] for colour in (_DARK, _BRIGHT)])
    if type_.encoding != "float":
        levels = np.round(levels * ones(pixels))
    elif type_.fields:
        # The model can write only 0 and 1 as packed floats.
        levels = np.outer([0, 1], ones(pixels))
    elements = as_elements(levels[random_bits(_POOL_PIXELS)], pixels)
    return Pool(as_array(elements.tobytes()), period=pixels.pixel_bytes)
