"""Whether a control transfer carried the data, where the model knows its values only roughly.

Two calls that both give zeros agree with each other, so agreement alone earns no Pass.
"""

from functools import cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from cases.catalog.internals import Internal
from cases.scripts.controls import UNREAD
from cases.scripts.encoded import ENCODER_TOLERANCE, encoder_block, has_only_two_colours
from cases.scripts.transfer import Script
from conformance.judging.comparison.rounding import FEWEST_BITS, stored_steps
from reference import BlockFormat, PixelFormat
from reference.transfer import as_array
from reference.values import Numbers, decode, steps, whole

_MOST_PIXELS = 2048
"""Of a larger image, only this many are looked at: half at each end."""
_FEWEST_TO_VARY = 32
"""So many pixels of noise are not all alike by chance."""


class _Prediction(NamedTuple):
    """For each component that is read back and can be predicted."""

    names: str
    read: NDArray[np.intp]
    """Its place in a pixel that is read."""
    given: NDArray[np.intp]
    """Its place in a pixel that was given."""
    kept: Numbers
    """1 if it comes from that place, and 0 if it does not."""
    default: Numbers
    tolerance: Numbers


def complaint_about_control(script: Script, control: bytes) -> str:
    """What shows that the control did not carry the data, or an empty string."""
    fixture = script.fixture
    # A few converted bytes may match by chance.
    if len(control) >= 8 and control[0] == UNREAD and control.count(UNREAD) == len(control):
        return "the tightly packed read-back wrote nothing"
    is_of_upload = not (fixture.is_pack or script.refusal)
    if is_of_upload and len(script.values) >= 32 and control == script.image:
        return "the tightly packed upload changed nothing"
    source, given, read = fixture.surface.fill_format, script.image, control
    if is_of_upload:
        source, given, read = fixture.control_format, script.values, fixture.region.places.read(control)
        if fixture.region.visible is not None:
            given = as_array(given)[fixture.region.visible].tobytes()
    pixels = fixture.observed_format
    if not isinstance(pixels, PixelFormat):
        return ""
    if is_predictable(script):
        assert isinstance(source, PixelFormat)
        return _far_value(fixture.subject.internal, source, given, pixels, read)
    if _must_vary(script, pixels, read) and is_uniform(read, pixels.pixel_bytes):
        return f"every pixel of the tightly packed read-back is {read[: pixels.pixel_bytes].hex(' ')}"
    return ""


def holds_the_fill(script: Script, read: bytes) -> bool:
    """Whether the surface, read in its own format, is seen to hold what it was filled with."""
    surface = script.fixture.surface
    source, pixels = surface.fill_format, surface.read_format
    if not (is_predictable(script) and isinstance(source, PixelFormat) and isinstance(pixels, PixelFormat)):
        return False
    return not _far_value(surface.subject.internal, source, script.image, pixels, read)


def is_uniform(image: bytes, pixel_bytes: int) -> bool:
    return image[pixel_bytes:] == image[:-pixel_bytes]


def is_predictable(script: Script) -> bool:
    """Whether the model knows roughly what the control must read."""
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
    if not internal.is_encoded:
        return True
    (width, height), (across, down) = (*fixture.surface.extent, 1)[:2], encoder_block(internal)
    has_whole_blocks = width % across == 0 and height % down == 0
    is_encoded_upload = fixture.encodes and not script.refusal
    return is_encoded_upload and has_whole_blocks and has_only_two_colours(subject, script.footprint.layout)


def _must_vary(script: Script, pixels: PixelFormat, read: bytes) -> bool:
    """Whether no conforming driver reads one colour throughout."""
    fixture = script.fixture
    internal = fixture.subject.internal
    has_fine_colours = not pixels.type.fields and set("RGB") <= set(pixels.format.components)
    if not has_fine_colours or len(read) < _FEWEST_TO_VARY * pixels.pixel_bytes:
        return False
    if "multisampled" in fixture.subject.surface:
        return True
    block = internal.native
    if not isinstance(block, BlockFormat) or fixture.encodes:
        return False
    # Signed and float blocks may be clamped throughout, and a block of ASTC has one colour.
    is_clamped = "SIGNED" in block.name or "FLOAT" in block.name
    is_one_block = len(read) <= block.width * block.height * pixels.pixel_bytes
    return not (is_clamped or is_one_block)


def _far_value(
    internal: Internal, source: PixelFormat, given: bytes, pixels: PixelFormat, read: bytes
) -> str:
    prediction = _prediction(internal, source, pixels)
    if not prediction.names:
        return ""
    values = decode(_ends(given, source), source).take(prediction.given, 1)
    expected = values * prediction.kept + prediction.default
    actual = decode(_ends(read, pixels), pixels).take(prediction.read, 1)
    is_near = np.abs(actual - expected) <= prediction.tolerance
    if is_near.all():
        return ""
    if internal.is_srgb:
        # Some ways of writing encode, and some ways of reading decode.
        for other in (_srgb_decoded(expected), _srgb_encoded(expected)):
            is_near |= np.abs(actual - other) <= prediction.tolerance
    for pixel, component in np.argwhere(~is_near)[:1]:
        return (
            f"after a tightly packed upload and read-back as {pixels}, {prediction.names[component]} is "
            f"{actual[pixel, component]:.3g} where it must be about {expected[pixel, component]:.3g}"
        )
    return ""


def _ends(image: bytes, pixels: PixelFormat) -> bytes:
    half = _MOST_PIXELS // 2 * pixels.pixel_bytes
    return image if len(image) <= 2 * half else image[:half] + image[-half:]


def _srgb_decoded(values: Numbers) -> Numbers:
    return np.where(values <= 0.04045, values / 12.92, ((values + 0.055) / 1.055) ** 2.4)


def _srgb_encoded(values: Numbers) -> Numbers:
    return np.where(values <= 0.0031308, values * 12.92, 1.055 * values ** (1 / 2.4) - 0.055)


@cache
def _prediction(internal: Internal, source: PixelFormat, pixels: PixelFormat) -> _Prediction:
    stored, given = _stored_components(internal), source.format.components
    # A pixel without red, green or blue but with luminance has that in all three.
    place_of = dict.fromkeys("RGB", given.index("L")) if "L" in given else {}
    place_of |= {name: place for place, name in enumerate(given)}
    origins = {}
    for place, name in enumerate(pixels.format.components):
        origin = _origin(name, internal, stored)
        if origin:
            origins[place] = origin
    is_kept = [name in stored and name in place_of for name in origins.values()]
    read = np.array(list(origins), np.intp)
    margin = ENCODER_TOLERANCE if internal.is_encoded else FEWEST_BITS
    tolerance = margin + steps(pixels) + _coarsest_steps(internal, source, pixels)
    return _Prediction(
        names="".join(pixels.format.components[place] for place in origins),
        read=read,
        given=np.array([place_of.get(name, 0) for name in origins.values()], np.intp),
        kept=np.array(is_kept, np.float64),
        default=np.array(
            [name == "A" and not kept for name, kept in zip(origins.values(), is_kept, strict=True)],
            np.float64,
        ),
        tolerance=np.where(whole(pixels), 0, tolerance)[read],
    )


def _stored_components(internal: Internal) -> str:
    """Luminance and intensity are kept as red."""
    native = internal.native
    if isinstance(native, PixelFormat):
        return native.format.components.replace("L", "R")
    if native.family == "RGTC":
        return "R" if native.size == 8 else "RG"
    return "RGB"


def _origin(name: str, internal: Internal, stored: str) -> str:
    """The stored component that a read one shows, or an empty string if that is left open."""
    if "D" in stored:
        # A shader sees depth as red.
        return "D" if name in "DR" else ""
    if name in "SI" or (name == "A" and internal.is_encoded):
        return ""
    # Wherever luminance is read, green and blue are zero or not stored.
    origin = "R" if name == "L" else name
    return "" if internal.is_legacy and origin not in stored else origin


def _coarsest_steps(internal: Internal, source: PixelFormat, pixels: PixelFormat) -> Numbers:
    """For each component that is read. A driver may choose the storage of an unsized format by the type."""
    found = stored_steps(internal, pixels)
    if internal.is_unsized and source.format.aspect == "colour":
        found = np.maximum(found, steps(source).max())
    return found
