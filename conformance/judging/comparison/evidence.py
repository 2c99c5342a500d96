"""Explaining a mismatch: what each byte is, and an aligned hex diff."""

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
_GRAVITY = {"outside": 0, "skipped": 1}
"""The roles of bytes that must not change at all, the worst first."""
_ROLES = {"padding": "alignment padding", "skipped": "skipped"}


def evidence(script: Script, comparison: Comparison) -> Evidence:
    """The bytes around the first wrong one, or around the first that the call had no right to touch."""
    expected, actual, wrong = comparison.expected, comparison.actual, comparison.wrong
    assert expected is not None
    assert actual is not None
    assert wrong is not None
    fixture, view = script.fixture, script.footprint.window
    of_control = comparison.verdict.symptom == CONTROL_FAILED or expected.size != (
        view.size if fixture.is_pack else expected.size
    )
    in_memory = fixture.is_pack and not of_control
    layout = (
        script.footprint.layout
        if in_memory
        else control_layout(fixture.surface.extent, fixture.observed_format)
    )
    first_wrong = _worst_in_memory(script, wrong) if in_memory else int(wrong.argmax())
    # Indices and addresses differ by a constant within one span of the window.
    shift = view.address(first_wrong) - first_wrong if in_memory else 0
    span = next((s for s in view.spans if s[0] <= first_wrong + shift < sum(s)), None) if in_memory else None
    low, high = (span[0] - shift, sum(span) - shift) if span else (0, expected.size)
    start = max(low, min(first_wrong, -shift) - _CONTEXT_BYTES, first_wrong - _MOST_BYTES // 2)
    last_wrong = int(np.flatnonzero(wrong)[-1])
    end = min(high, start + _MOST_BYTES, max(last_wrong + 1, layout.required_bytes - shift) + _CONTEXT_BYTES)
    checked = checked_bits(script, expected.size) if not of_control else np.full(expected.size, 0xFF)
    described = [
        _in_memory(layout, index + shift, fixture.subject.pixels)
        if in_memory
        else _in_surface(script, layout, index)
        for index in range(start, end)
    ]
    memory = "pixel buffer" if script.case.memory.is_buffer else "client memory"
    return Evidence(
        memory if in_memory else f"{fixture.family.surface}, read back as {fixture.observed_format}",
        start + shift,
        layout.row_stride,
        expected[start:end].tobytes().hex(),
        actual[start:end].tobytes().hex(),
        [role if checked[start + index] else "unchecked" for index, (role, _) in enumerate(described)],
        [meaning for _, meaning in described],
        np.flatnonzero(wrong[start:end]).tolist(),
    )


def _worst_in_memory(script: Script, wrong: NDArray[np.bool_]) -> int:
    """The first wrong byte outside the layout; failing that, in a skipped area; failing that, of all."""
    prints, size = script.footprint, wrong.size
    stray = wrong & ~padding_bytes(script, size) & ~pixel_bytes(script, size)
    pointer, last = prints.window.indices(np.array([0, prints.layout.required_bytes - 1], np.int64))
    outside = stray.copy()
    outside[pointer : last + 1] = False
    return int(next(one for one in (outside, stray, wrong) if one.any()).argmax())


def _pixel(place: Place, pixels: Pixels, noun: str) -> str:
    where = f"({place.x}, {place.y}, {place.z})"
    if isinstance(pixels, BlockFormat):
        return f"block {where} byte {place.byte}"
    return (
        f"bits from {noun} {where}"
        if pixels.is_bitmap
        else f"{noun} {where} {pixels.describe_byte(place.byte)}"
    )


def _in_memory(layout: Layout, address: int, pixels: Pixels) -> tuple[str, str]:
    place = layout.locate(address)
    if place.role == "outside":
        return place.role, f"outside the layout, {'before the pointer' if address < 0 else 'past the end'}"
    return place.role, _pixel(place, pixels, "pixel") if place.role == "pixel" else _ROLES[place.role]


def _in_surface(script: Script, layout: Layout, index: int) -> tuple[str, str]:
    fixture = script.fixture
    place = layout.locate(index)
    if fixture.family.surface == "stipple":
        return "pixel", f"stipple row {place.y}, bits {8 * place.x} to {8 * place.x + 7}"
    meaning = _pixel(place, fixture.observed_format, "texel")
    own = fixture.region.layout.locate(index)
    if own.role != "pixel":
        return "outside", f"{meaning}, outside the region"
    if fixture.is_pack or fixture.observed_format is not fixture.subject.pixels:
        return "pixel", meaning
    memory = script.footprint.layout
    source = memory.address(own.x, own.y, own.z) + (own.byte ^ (memory.swap_size - 1))
    return "pixel", f"{meaning}, from offset {source}"


def hex_diff(found: Evidence, wrong_bytes: int) -> str:
    expected, actual = bytes.fromhex(found.expected), bytes.fromhex(found.actual)
    first = min(found.wrong, key=lambda index: _GRAVITY.get(found.roles[index], len(_GRAVITY)))
    which = "one" if found.roles[first] in _GRAVITY and wrong_bytes > 1 else "the first"
    lines = [
        f"{wrong_bytes} wrong byte{'s' * (wrong_bytes > 1)} in the {found.subject}; "
        f"{which} is at offset {found.start + first} ({found.meanings[first]}): "
        f"expected {expected[first]:02x}, actual {actual[first]:02x}"
    ]
    rows = dict.fromkeys(index // _PER_LINE * _PER_LINE for index in (first, *found.wrong))
    for row in sorted(list(rows)[:_MOST_LINES]):
        indices = range(row, min(row + _PER_LINE, len(expected)))
        lines += [
            "",
            f"  offset   {found.start + row}",
            "  role     " + " ".join(_MARKS[found.roles[index]] for index in indices),
            "  expected " + expected[row : row + _PER_LINE].hex(" "),
            "  actual   " + actual[row : row + _PER_LINE].hex(" "),
            ("           " + " ".join("^^" if index in found.wrong else "  " for index in indices)).rstrip(),
        ]
    return "\n".join([*lines, "", "  px pixel, -- padding, sk skipped, .. outside, ?? not compared"])


_MARKS = {"pixel": "px", "padding": "--", "skipped": "sk", "outside": "..", "unchecked": "??"}
