"""Whether a control transfer carried the data, where the model knows its values only roughly.

Two calls that both give zeros agree with each other, so agreement alone earns no Pass.
"""

import numpy as np

from cases.scripts.checks.estimates import Written, estimate, is_predictable, written_by_control
from cases.scripts.controls import UNREAD
from cases.scripts.transfer import Script
from reference import BlockFormat, PixelFormat
from reference.values import decode

_MOST_PIXELS = 2048
"""Of a larger image, only this many are looked at: half at each end."""
_FEWEST_TO_VARY = 32
"""So many pixels of noise are not all alike by chance."""
_FEWEST_UNREAD_BYTES, _FEWEST_UNCHANGED_BYTES = 8, 32
"""Fewer converted bytes than these may match what was there before by chance."""


def complaint_about_control(script: Script, control: bytes) -> str:
    """What shows that the control did not carry the data, or an empty string."""
    fixture, written = script.fixture, written_by_control(script)
    if _is_unread(control):
        return "the tightly packed read-back wrote nothing"
    if written.is_region and len(written.data) >= _FEWEST_UNCHANGED_BYTES and control == script.image:
        return "the tightly packed upload changed nothing"
    pixels = fixture.observed_format
    if not isinstance(pixels, PixelFormat):
        return ""
    read = fixture.region.places.read(control) if written.is_region else control
    if is_predictable(script):
        return _complaint_about_values(script, written, pixels, read)
    if _must_vary(script, pixels, read) and is_uniform(read, pixels.pixel_bytes):
        return f"every pixel of the tightly packed read-back is {read[: pixels.pixel_bytes].hex(' ')}"
    return ""


def holds_the_fill(script: Script, read: bytes) -> bool:
    """Whether the source of a read-back, read in its own format, is seen to hold what it was filled with."""
    pixels = script.fixture.surface.read_format
    if not (is_predictable(script) and isinstance(pixels, PixelFormat)):
        return False
    return not _complaint_about_values(script, written_by_control(script), pixels, read)


def is_uniform(image: bytes, pixel_bytes: int) -> bool:
    """Whether every pixel equals the one before it."""
    return image[pixel_bytes:] == image[:-pixel_bytes]


def _is_unread(control: bytes) -> bool:
    if len(control) < _FEWEST_UNREAD_BYTES or control[0] != UNREAD:
        return False
    return control.count(UNREAD) == len(control)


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


def _complaint_about_values(script: Script, written: Written, pixels: PixelFormat, read: bytes) -> str:
    """Describes the first component outside the range that the model allows. Empty if there is none."""
    source = written.pixels
    assert isinstance(source, PixelFormat)
    low, high = estimate(_ends(written.data, source), source, written.internal, pixels)
    actual = decode(_ends(read, pixels), pixels)
    is_near = (low <= actual) & (actual <= high)
    if is_near.all():
        return ""
    far = np.argwhere(~is_near & np.isfinite(high))
    if not far.size:
        # What is left open may even be NaN.
        return ""
    pixel, component = far[0]
    return (
        f"after a tightly packed upload and read-back as {pixels}, {pixels.format.components[component]} is "
        f"{actual[pixel, component]:.3g}; it must lie between {low[pixel, component]:.3g} "
        f"and {high[pixel, component]:.3g}"
    )


def _ends(image: bytes, pixels: PixelFormat) -> bytes:
    """The pixels that are looked at."""
    half = _MOST_PIXELS // 2 * pixels.pixel_bytes
    return image if len(image) <= 2 * half else image[:half] + image[-half:]
