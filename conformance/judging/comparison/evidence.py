"""Explaining a mismatch: what each byte is, and an aligned hex diff."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from cases.catalog.internals import Pixels
from cases.layouts import control_layout
from cases.scripts.checks.masks import checked_bits, padding_bytes, pixel_bytes
from cases.scripts.transfer import Script
from conformance.judging.comparison.transfers import Comparison
from conformance.verdict import CONTROL_FAILED
from reference import BlockFormat, Layout, Place
from reports.records import Evidence

_MOST_BYTES = 192
_CONTEXT_BYTES = 8
_PER_LINE = 16
_MOST_LINES = 6
_FORBIDDEN_ROLES = ("outside", "skipped")
"""The roles of bytes that must not change at all, the worst first."""
_MEANINGS = {"padding": "alignment padding", "skipped": "skipped"}
_MARKS = {"pixel": "px", "padding": "--", "skipped": "sk", "outside": "..", "unchecked": "??"}
_LEGEND = "  px pixel, -- padding, sk skipped, .. outside, ?? not compared"


class _ByteLabel(NamedTuple):
    role: str
    meaning: str


class _Excerpt(NamedTuple):
    """The part of the compared bytes that is shown."""

    title: str
    layout: Layout
    indices: range
    """Among the compared bytes."""
    start_address: int
    """That of its first byte, in the layout."""
    labels: list[_ByteLabel]


def evidence(script: Script, comparison: Comparison) -> Evidence:
    """The bytes around the first wrong one, or around the first that the call had no right to touch."""
    expected, actual, wrong = comparison.expected, comparison.actual, comparison.wrong
    assert expected is not None
    assert actual is not None
    assert wrong is not None
    is_pack = script.fixture.is_pack
    # The bytes of a read-back under test have the size of its window, so any others are its control's.
    is_of_control = comparison.verdict.symptom == CONTROL_FAILED or (
        is_pack and expected.size != script.footprint.window.size
    )
    if is_pack and not is_of_control:
        excerpt = _excerpt_of_memory(script, wrong)
    else:
        excerpt = _excerpt_of_surface(script, wrong)
    shown = slice(excerpt.indices.start, excerpt.indices.stop)
    roles = [label.role for label in excerpt.labels]
    if not is_of_control:
        checked = checked_bits(script, expected.size)[shown]
        roles = [role if bits else "unchecked" for role, bits in zip(roles, checked, strict=True)]
    return Evidence(
        subject=excerpt.title,
        start=excerpt.start_address,
        row_bytes=excerpt.layout.row_stride,
        expected=expected[shown].tobytes().hex(),
        actual=actual[shown].tobytes().hex(),
        roles=roles,
        meanings=[label.meaning for label in excerpt.labels],
        wrong=np.flatnonzero(wrong[shown]).tolist(),
    )


def _excerpt_of_memory(script: Script, wrong: NDArray[np.bool_]) -> _Excerpt:
    """Of the memory that a read-back wrote. With a huge stride, the bytes are separate spans of it."""
    layout, window = script.footprint.layout, script.footprint.window
    worst = _worst_in_memory(script, wrong)
    address = window.address(worst)
    # Within one span, indices and addresses differ by a constant: the index of the pointer.
    pointer = worst - address
    bounds = range(wrong.size)
    for start, length in window.spans:
        if start <= address < start + length:
            bounds = range(pointer + start, pointer + start + length)
            break
    indices = _indices_to_show(wrong, worst, range(pointer, pointer + layout.required_bytes), bounds)
    pixels = script.fixture.subject.pixels
    return _Excerpt(
        title="pixel buffer" if script.case.memory.is_buffer else "client memory",
        layout=layout,
        indices=indices,
        start_address=indices.start - pointer,
        labels=[_label_in_memory(layout, index - pointer, pixels) for index in indices],
    )


def _excerpt_of_surface(script: Script, wrong: NDArray[np.bool_]) -> _Excerpt:
    """Of the surface, as a control read it back."""
    fixture = script.fixture
    layout = control_layout(fixture.surface.extent, fixture.observed_format)
    indices = _indices_to_show(wrong, int(wrong.argmax()), range(layout.required_bytes), range(wrong.size))
    return _Excerpt(
        title=f"{fixture.family.surface}, read back as {fixture.observed_format}",
        layout=layout,
        indices=indices,
        start_address=indices.start,
        labels=[_label_in_surface(script, layout, index) for index in indices],
    )


def _indices_to_show(wrong: NDArray[np.bool_], worst: int, image: range, bounds: range) -> range:
    """The image and the wrong bytes with a margin, cut to the bounds and to what is near the worst."""
    start = min(worst, image.start) - _CONTEXT_BYTES
    start = max(start, bounds.start, worst - _MOST_BYTES // 2)
    last_wrong = int(np.flatnonzero(wrong)[-1])
    end = max(last_wrong + 1, image.stop) + _CONTEXT_BYTES
    end = min(end, bounds.stop, start + _MOST_BYTES)
    return range(start, end)


def _worst_in_memory(script: Script, wrong: NDArray[np.bool_]) -> int:
    """The first wrong byte outside the layout; failing that, in a skipped area; failing that, of all."""
    footprint, size = script.footprint, wrong.size
    stray = wrong & ~padding_bytes(script, size) & ~pixel_bytes(script, size)
    first, last = footprint.window.indices(np.array([0, footprint.layout.required_bytes - 1], np.int64))
    outside = stray.copy()
    outside[first : last + 1] = False
    worst_kind = next(kind for kind in (outside, stray, wrong) if kind.any())
    return int(worst_kind.argmax())


def _describe_pixel(place: Place, pixels: Pixels, noun: str) -> str:
    where = f"({place.x}, {place.y}, {place.z})"
    if isinstance(pixels, BlockFormat):
        return f"block {where} byte {place.byte}"
    if pixels.is_bitmap:
        return f"bits from {noun} {where}"
    return f"{noun} {where} {pixels.describe_byte(place.byte)}"


def _label_in_memory(layout: Layout, address: int, pixels: Pixels) -> _ByteLabel:
    place = layout.locate(address)
    if place.role == "pixel":
        return _ByteLabel(place.role, _describe_pixel(place, pixels, "pixel"))
    if place.role == "outside":
        side = "before the pointer" if address < 0 else "past the end"
        return _ByteLabel(place.role, f"outside the layout, {side}")
    return _ByteLabel(place.role, _MEANINGS[place.role])


def _label_in_surface(script: Script, layout: Layout, index: int) -> _ByteLabel:
    fixture = script.fixture
    place = layout.locate(index)
    if fixture.family.surface == "stipple":
        return _ByteLabel("pixel", f"stipple row {place.y}, bits {8 * place.x} to {8 * place.x + 7}")
    meaning = _describe_pixel(place, fixture.observed_format, "texel")
    in_region = fixture.region.layout.locate(index)
    if in_region.role != "pixel":
        return _ByteLabel("outside", f"{meaning}, outside the region")
    if fixture.is_pack or fixture.observed_format is not fixture.subject.pixels:
        return _ByteLabel("pixel", meaning)
    memory = script.footprint.layout
    # Swapping reverses the bytes of each element, whose size is a power of two.
    byte_in_memory = in_region.byte ^ (memory.swap_size - 1)
    source = memory.address(in_region.x, in_region.y, in_region.z) + byte_in_memory
    return _ByteLabel("pixel", f"{meaning}, from offset {source}")


def hex_diff(found: Evidence, wrong_bytes: int) -> str:
    """The evidence as text: a sentence about the worst byte, and the lines that have wrong bytes."""
    worst = _worst_shown(found)
    # The worst byte comes first, so that its line is among those that are kept.
    line_starts = list(dict.fromkeys(index - index % _PER_LINE for index in (worst, *found.wrong)))
    parts = [_diff_of_line(found, start) for start in sorted(line_starts[:_MOST_LINES])]
    return "\n\n".join([_headline(found, worst, wrong_bytes), *parts, _LEGEND])


def _worst_shown(found: Evidence) -> int:
    for role in _FORBIDDEN_ROLES:
        for index in found.wrong:
            if found.roles[index] == role:
                return index
    return found.wrong[0]


def _headline(found: Evidence, worst: int, wrong_bytes: int) -> str:
    expected, actual = bytes.fromhex(found.expected), bytes.fromhex(found.actual)
    noun = "bytes" if wrong_bytes > 1 else "byte"
    which = "one" if found.roles[worst] in _FORBIDDEN_ROLES and wrong_bytes > 1 else "the first"
    return (
        f"{wrong_bytes} wrong {noun} in the {found.subject}; "
        f"{which} is at offset {found.start + worst} ({found.meanings[worst]}): "
        f"expected {expected[worst]:02x}, actual {actual[worst]:02x}"
    )


def _diff_of_line(found: Evidence, start: int) -> str:
    expected, actual = bytes.fromhex(found.expected), bytes.fromhex(found.actual)
    end = min(start + _PER_LINE, len(expected))
    pointers = " ".join("^^" if index in found.wrong else "  " for index in range(start, end))
    lines = [
        f"  offset   {found.start + start}",
        "  role     " + " ".join(_MARKS[role] for role in found.roles[start:end]),
        "  expected " + expected[start:end].hex(" "),
        "  actual   " + actual[start:end].hex(" "),
        f"           {pointers}".rstrip(),
    ]
    return "\n".join(lines)
