"""A few lines of text that picture a layout, however large it is."""

from collections.abc import Iterator
from typing import NamedTuple

from reference import Layout

_BAR_WIDTH = 40
_PIXELS, _PADDING, _SKIPPED = "#", "p", "."
_LEGEND = f"{_PIXELS} pixels, {_PADDING} padding, {_SKIPPED} skipped"


class _MapLine(NamedTuple):
    offset: str
    label: str = ""
    bar: str = ""


class _Stretch(NamedTuple):
    """Neighbouring bytes of a row that are drawn with one symbol."""

    symbol: str
    length: int


_LEFT_OUT = _MapLine(":")


def memory_map(layout: Layout) -> list[str]:
    """The first and last rows of the first and last images, in memory order."""
    if not layout.required_bytes:
        return []
    lines = [_MapLine("offset", bar=_LEGEND), *_lines(layout)]
    offset_width = max(len(line.offset) for line in lines)
    label_width = max(len(line.label) for line in lines)
    return [f"{one.offset:>{offset_width}}  {one.label:<{label_width}}  {one.bar}".rstrip() for one in lines]


def _ends(count: int, leading: int) -> list[int | None]:
    """The first indices and the last, with None for those left out."""
    return [*range(count)] if count <= leading + 2 else [*range(leading), None, count - 1]


def _shown_rows(layout: Layout) -> Iterator[tuple[int, int] | None]:
    """The image and the position in it of each row to draw, with None where some are left out."""
    leading_rows = 3 if layout.depth == 1 else 2
    for z in _ends(layout.depth, 1):
        if z is None:
            yield None
            continue
        for position in _ends(layout.height, leading_rows):
            yield None if position is None else (z, position)


def _lines(layout: Layout) -> Iterator[_MapLine]:
    # Where the previous row's line ended; None after rows that are left out.
    drawn_to: int | None = 0
    for shown in _shown_rows(layout):
        if shown is None:
            yield _LEFT_OUT
            drawn_to = None
            continue
        z, position = shown
        y = layout.height - 1 - position if layout.inverted else position
        start = layout.address(0, y, z) - layout.row_start
        if drawn_to is not None and start > drawn_to:
            yield _MapLine(f"{drawn_to:,}", bar=f"({start - drawn_to:,} bytes skipped)")
        is_last = z == layout.depth - 1 and position == layout.height - 1
        label = f"image {z} row {y}" if layout.depth > 1 else f"row {y}"
        yield _MapLine(f"{start:,}", label, _bar(layout, is_last=is_last))
        drawn_to = start + layout.row_stride


def _bar(layout: Layout, *, is_last: bool) -> str:
    """One row in symbols, and then the length of each stretch. The last row ends with its pixels."""
    tail = max(0, layout.row_stride - layout.row_start - layout.row_bytes)
    padding = min(tail, layout.padding)
    to_last_pixel = [_Stretch(_SKIPPED, layout.row_start), _Stretch(_PIXELS, layout.row_bytes)]
    whole_row = [*to_last_pixel, _Stretch(_SKIPPED, tail - padding), _Stretch(_PADDING, padding)]
    bytes_across = max(_BAR_WIDTH, sum(one.length for one in whole_row))

    def draw(stretches: list[_Stretch]) -> str:
        return "".join(
            one.symbol * max(1, one.length * _BAR_WIDTH // bytes_across) for one in stretches if one.length
        )

    shown = to_last_pixel if is_last else whole_row
    lengths = " + ".join(f"{one.length:,}" for one in shown if one.length)
    return f"{draw(shown).ljust(len(draw(whole_row)))}  {lengths}"
