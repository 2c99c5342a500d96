"""Roughly what a control transfer must read, where the driver converts the values in its own way."""

from functools import cache
from math import prod
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from cases.catalog.internals import INTERNALS, Internal, Pixels
from cases.geometry import size_2d
from cases.scripts.data.decoded import can_decode, decode_blocks
from cases.scripts.data.encoded import ENCODER_TOLERANCE, encoder_block, has_only_two_colours
from cases.scripts.transfer import Script
from reference import BlockFormat, PixelFormat, pixel_format
from reference.transfer import as_array
from reference.values import Numbers, decode, steps, whole

FEWEST_BITS = 1 / 15
"""The step of a four-bit component. A format that GL does not require may be kept in so few bits."""
_MOST_DECODED_TEXELS = 1 << 16
_DECODER_STEP = 1 / 32
"""Decoders of compressed blocks interpolate with precisions of their own."""


class Estimate(NamedTuple):
    """Bounds for each component of each pixel. They are infinite where the value is left open."""

    low: Numbers
    high: Numbers


class Written(NamedTuple):
    """The pixels that a control last wrote."""

    pixels: Pixels
    data: bytes
    internal: Internal
    """What stores them, or for decoded blocks a plain format that would do as well."""
    is_region: bool
    """Whether they are the region of the transfer, and not the whole surface."""


class _Conversion(NamedTuple):
    """How the components that are read follow from those that were given. Each array has one of each."""

    source_index: NDArray[np.intp]
    """Its place in a pixel that was given."""
    is_kept: NDArray[np.bool_]
    """Whether it comes from there. If not, it has its default."""
    default: Numbers
    tolerance: Numbers


def written_by_control(script: Script) -> Written:
    fixture, internal = script.fixture, script.case.subject.internal
    if block := _decoded_block(script):
        texels = decode_blocks(script.image, block, fixture.surface.extent)
        plain = INTERNALS["SRGB8_ALPHA8" if "SRGB" in block.name else "RGBA8"]
        return Written(pixel_format("RGBA", "FLOAT"), texels, plain, is_region=False)
    if fixture.is_pack or script.refusal:
        return Written(fixture.surface.fill_format, script.image, internal, is_region=False)
    visible = fixture.region.visible
    data = script.values if visible is None else as_array(script.values)[visible].tobytes()
    return Written(fixture.control_format, data, internal, is_region=True)


def _decoded_block(script: Script) -> BlockFormat | None:
    """The format of the blocks that the script reads back as pixels, if the model knows their texels."""
    surface, pixels = script.fixture.surface, script.case.subject.pixels
    block = surface.fill_format
    if not (script.fixture.is_pack and isinstance(block, BlockFormat) and isinstance(pixels, PixelFormat)):
        return None
    # Luminance may be red, or the sum of red, green and blue.
    is_known = can_decode(block) and "L" not in pixels.format.components
    return block if is_known and prod(surface.extent) <= _MOST_DECODED_TEXELS else None


def is_predictable(script: Script) -> bool:
    """Whether `estimate` holds for what the script's control writes."""
    fixture = script.fixture
    subject, internal = fixture.subject, fixture.subject.internal
    if isinstance(subject.pixels, PixelFormat) and subject.pixels.format.aspect in ("index", "stencil"):
        return False
    if "multisampled" in subject.surface:
        # A resolve may filter.
        return False
    if internal.is_legacy and (internal.aspect == "integer" or fixture.surface.framebuffer):
        # Versions of the specification differ on what these read as.
        return False
    if not internal.is_encoded or _decoded_block(script):
        return True
    width, height = size_2d(fixture.surface.extent)
    across, down = encoder_block(internal)
    has_whole_blocks = width % across == 0 and height % down == 0
    is_encoded_upload = fixture.encodes and not script.refusal
    return is_encoded_upload and has_whole_blocks and has_only_two_colours(subject, script.footprint.layout)


def estimate(data: bytes, source: PixelFormat, internal: Internal, read_as: PixelFormat) -> Estimate:
    """What any conforming driver reads back of pixels that it has stored."""
    conversion = _conversion(source, internal, read_as)
    given = decode(data, source).take(conversion.source_index, axis=1)
    values = np.where(conversion.is_kept, given, conversion.default)
    low = high = values
    if internal.is_srgb:
        # Some ways of reading decode, and some ways of writing encode.
        low, high = _srgb_to_linear(values), _linear_to_srgb(values)
    return Estimate(low - conversion.tolerance, high + conversion.tolerance)


def _srgb_to_linear(values: Numbers) -> Numbers:
    return np.where(values <= 0.04045, values / 12.92, ((values + 0.055) / 1.055) ** 2.4)


def _linear_to_srgb(values: Numbers) -> Numbers:
    return np.where(values <= 0.0031308, values * 12.92, 1.055 * values ** (1 / 2.4) - 0.055)


def coarsest_step(pixels: PixelFormat) -> float:
    """The widest gap between two values of any component but stencil and index."""
    by_name = dict(zip(pixels.format.components, steps(pixels), strict=True))
    return float(max((step for name, step in by_name.items() if name not in "SI"), default=0))


def stored_steps(internal: Internal, pixels: PixelFormat) -> Numbers:
    """For each component of the pixels, the widest gap between two values that the storage can hold."""
    native, names = internal.native, pixels.format.components
    if internal.least_bits:
        return np.full(len(names), 1 / ((1 << internal.least_bits) - 1))
    if not isinstance(native, PixelFormat):
        return np.full(len(names), _DECODER_STEP)
    by_name = dict(zip(native.format.components, steps(native), strict=True))
    return np.array([by_name.get(name, coarsest_step(native)) for name in names])


@cache
def _conversion(source: PixelFormat, internal: Internal, read_as: PixelFormat) -> _Conversion:
    stored, given = _stored_components(internal), source.format.components
    # Luminance is given to red, green and blue alike.
    place_of = dict.fromkeys("RGB", given.index("L")) if "L" in given else {}
    place_of |= {name: place for place, name in enumerate(given)}
    shown = [_component_shown(name, internal, stored) for name in read_as.format.components]
    is_open = [not name for name in shown]
    return _Conversion(
        source_index=np.array([place_of.get(name, 0) for name in shown], np.intp),
        is_kept=np.array([name in place_of and name in stored for name in shown]),
        default=np.array([1.0 if name == "A" else 0.0 for name in shown]),
        tolerance=np.where(is_open, np.inf, _tolerance(source, internal, read_as)),
    )


def _tolerance(source: PixelFormat, internal: Internal, read_as: PixelFormat) -> Numbers:
    stored = stored_steps(internal, read_as)
    if internal.is_unsized:
        # The driver may have chosen the storage to suit the type.
        stored = np.maximum(stored, coarsest_step(source))
    margin = ENCODER_TOLERANCE if internal.is_encoded else FEWEST_BITS
    return np.where(whole(read_as), 0, margin + stored + steps(read_as))


def _stored_components(internal: Internal) -> str:
    """The names of the components that a texture keeps. Luminance and intensity are kept as red."""
    native = internal.native
    if isinstance(native, PixelFormat):
        return native.format.components.replace("L", "R")
    if native.family == "RGTC":
        return "R" if native.size == 8 else "RG"
    return "RGB"


def _component_shown(name: str, internal: Internal, stored: str) -> str:
    """Which component of the texel is seen when `name` is read. An empty string if that is left open."""
    if "D" in stored:
        # A shader sees depth as red.
        return "D" if name in "DR" else ""
    if name in "SI" or (name == "A" and internal.is_encoded):
        return ""
    # Wherever luminance is read, green and blue are zero or not stored.
    shown = "R" if name == "L" else name
    return "" if internal.is_legacy and shown not in stored else shown
