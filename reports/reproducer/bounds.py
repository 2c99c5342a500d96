"""C statements that check a control's values against the model's estimate, as the harness does."""

from collections.abc import Iterator

import numpy as np

from cases.scripts.checks.estimates import estimate, is_predictable, written_by_control
from cases.scripts.data.legible import LEGIBLE_BYTES
from cases.scripts.transfer import Script
from reference import PixelFormat
from reference.values import Numbers, element_type, join, ones, whole
from reports.reproducer.literals import hex_literal


def bound_checks(script: Script) -> Iterator[str]:
    """The statements. There are none without an estimate, or if a larger value need not be a larger word."""
    fixture = script.fixture
    written = written_by_control(script)
    pixels = fixture.observed_format
    size = fixture.observed_size
    if not is_predictable(script) or size > LEGIBLE_BYTES:
        return
    assert isinstance(pixels, PixelFormat)
    assert isinstance(written.pixels, PixelFormat)
    type_ = pixels.type
    if type_.encoding == "float" and type_.fields:
        return
    bounds = estimate(written.data, written.pixels, written.internal, pixels)
    low, high = _as_pixels(bounds.low, pixels), _as_pixels(bounds.high, pixels)
    if written.is_region:
        places = fixture.region.places
        low, high = places.write(bytes(size), low), places.write(b"\xff" * size, high)
    yield "/* Whatever the rounding, each component of the tightly packed image lies between these. */"
    yield f"unsigned char *low = {hex_literal(low)};"
    yield f"unsigned char *high = {hex_literal(high)};"
    yield from (f"check_bounds(low, high, {type_.size}, {mask:#x});" for mask in _field_masks(pixels))


def _as_pixels(bounds: Numbers, pixels: PixelFormat) -> bytes:
    """A bound as pixels of unsigned words. An unbounded component has all its bits set, or none."""
    type_ = pixels.type
    is_open = bounds == np.inf
    values = np.where(is_open, 0, np.maximum(bounds, 0))
    if type_.encoding != "float" and not whole(pixels).all():
        values = np.round(np.minimum(values, 1) * ones(pixels))
    if type_.fields:
        return join(np.where(is_open, (1 << np.array(type_.fields)) - 1, values), type_)
    words = values.astype(element_type(type_)).view(f"u{type_.size}")
    words[is_open] = np.iinfo(words.dtype).max
    return words.tobytes()


def _field_masks(pixels: PixelFormat) -> list[int]:
    """The bits of each component within an element."""
    type_ = pixels.type
    if not type_.fields:
        return [(1 << 8 * type_.size) - 1]
    each_alone = np.diag((1 << np.array(type_.fields)) - 1)
    return [int(word) for word in np.frombuffer(join(each_alone, type_), element_type(type_))]
