"""A few lines of text that picture a layout, however large it is."""

from collections.abc import Iterator

from reference import Layout

_BAR_WIDTH = 40
_ROLES = {"#": "pixels", "p": "padding", ".": "skipped"}


def memory_map(layout: Layout) -> list[str]:
    """The first and last rows of the first and last images, in memory order."""
    if not layout.required_bytes:
        return []
    rows = list(_rows(layout))
    offset_width = max(len("offset"), *(len(offset) for offset, _, _ in rows))
    label_width = max(len(label) for _, label, _ in rows)
    lines = [
        f"{offset:>{offset_width}}  {label:<{label_width}}  {bar}".rstrip() for offset, label, bar in rows
    ]
    legend = ", ".join(f"{symbol} {role}" for symbol, role in _ROLES.items())
    return [f"{'offset':>{offset_width}}  {'':<{label_width}}  {legend}", *lines]


def _ends(count: int, leading: int) -> list[int | None]:
    """The first indices and the last, with None for those left out."""
    return [*range(count)] if count <= leading + 2 else [*range(leading), None, count - 1]


def _rows(layout: Layout) -> Iterator[tuple[str, str, str]]:
    # Where the previous row's line ended; None after rows that are left out.
    drawn_to: int | None = 0
    leading_rows = 3 if layout.depth == 1 else 2
    for z in _ends(layout.depth, 1):
        positions = [None] if z is None else _ends(layout.height, leading_rows)
        for position in positions:
            if z is None or position is None:
                yield ":", "", ""
                drawn_to = None
                continue
            y = layout.height - 1 - position if layout.inverted else position
            start = layout.address(0, y, z) - layout.row_start
            if drawn_to is not None and start > drawn_to:
                yield f"{drawn_to:,}", "", f"({start - drawn_to:,} bytes skipped)"
            is_last = (z, position) == (layout.depth - 1, layout.height - 1)
            label = f"image {z} row {y}" if layout.depth > 1 else f"row {y}"
            yield f"{start:,}", label, _bar(layout, is_last=is_last)
            drawn_to = start + layout.row_stride


def _bar(layout: Layout, *, is_last: bool) -> str:
    tail = max(0, layout.row_stride - layout.row_start - layout.row_bytes)
    padding = min(tail, layout.padding)
    runs = [(".", layout.row_start), ("#", layout.row_bytes), (".", tail - padding), ("p", padding)]
    scale = max(_BAR_WIDTH, sum(length for _, length in runs))
    drawn = [
        (symbol, length, max(1, length * _BAR_WIDTH // scale))
        for symbol, length in (runs[:2] if is_last else runs)
        if length
    ]
    full_width = sum(max(1, length * _BAR_WIDTH // scale) for _, length in runs if length)
    bar = "".join(symbol * cells for symbol, _, cells in drawn)
    return f"{bar:<{full_width}}  " + " + ".join(f"{length:,}" for _, length, _ in drawn)
