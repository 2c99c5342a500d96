"""Which storage modes would suit a buffer of a given size."""

from bisect import bisect_left
from collections.abc import Iterator
from functools import partial
from itertools import combinations
from typing import NamedTuple

from conformance.cli.layout_query import LARGEST_GLINT, Query
from reference import Layout
from reference.parameters import ALIGNMENTS

_SPACING_MODES = ("row_length", "image_height", "skip_pixels", "skip_rows", "skip_images")
_MOST_SUGGESTIONS = 6

Changes = dict[str, int]


class Suggestion(NamedTuple):
    changes: Changes
    layout: Layout
    # The buffer ends at the last pixel or with the last row, so this is probably how it was filled.
    exact: bool


def is_exact(layout: Layout, have: int) -> bool:
    return layout.required_bytes <= have and have in (layout.required_bytes, _to_end_of_last_row(layout))


def suggestions(query: Query, have: int) -> list[Suggestion]:
    """Settings that fit the buffer, likeliest first. For one that is long enough, only exact fits."""
    current = query.layout()
    if not current.required_bytes or is_exact(current, have):
        return []
    found: list[Suggestion] = []
    for changes in (*_tighter_settings(query), *_wider_rows(query, have)):
        layout = query.layout(**changes)
        exact = is_exact(layout, have)
        helps = exact or layout.required_bytes <= have < current.required_bytes
        if helps and not any(_makes_redundant(earlier, changes, layout, exact) for earlier in found):
            found.append(Suggestion(changes, layout, exact))
    return sorted(found, key=lambda suggestion: not suggestion.exact)[:_MOST_SUGGESTIONS]


def _makes_redundant(earlier: Suggestion, changes: Changes, layout: Layout, exact: bool) -> bool:
    same_memory = all(
        getattr(earlier.layout, name) == getattr(layout, name)
        for name in ("row_stride", "image_stride", "offset")
    )
    return same_memory or (earlier.changes.items() <= changes.items() and earlier.exact >= exact)


def _to_end_of_last_row(layout: Layout) -> int:
    return layout.required_bytes - layout.row_bytes - layout.row_start + layout.row_stride


def _tighter_settings(query: Query) -> Iterator[Changes]:
    """Every way to reset spacing modes and choose another alignment, fewest changes first."""
    steps = [("alignment", value) for value in ALIGNMENTS if value != query.store.alignment]
    steps += [(mode, 0) for mode in _SPACING_MODES if getattr(query.store, mode)]
    for count in range(1, len(steps) + 1):
        yield from (dict(chosen) for chosen in combinations(steps, count) if len(dict(chosen)) == count)


def _wider_rows(query: Query, have: int) -> Iterator[Changes]:
    """The row lengths at which the image would fill the buffer, as a decoder's padded rows do."""
    current = query.layout()
    if current.height * current.depth == 1:
        return
    lengths = range(query.size[0] + 1, LARGEST_GLINT + 1)
    for alignment in dict.fromkeys((query.store.alignment, 1)):
        realigned = {} if alignment == query.store.alignment else {"alignment": alignment}
        for whole_rows in (True, False):
            index = bisect_left(lengths, have, key=partial(_buffer_size, query, realigned, whole_rows))
            if index < len(lengths) and _buffer_size(query, realigned, whole_rows, lengths[index]) == have:
                yield {**realigned, "row_length": lengths[index]}


def _buffer_size(query: Query, changes: Changes, whole_rows: bool, row_length: int) -> int:
    layout = query.layout(**changes, row_length=row_length)
    return _to_end_of_last_row(layout) if whole_rows else layout.required_bytes
