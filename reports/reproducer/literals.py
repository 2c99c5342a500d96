"""Bytes as text for the C helper `hex`."""

from collections.abc import Iterator
from itertools import groupby
from textwrap import wrap

from cases.scripts.transfer import LEGIBLE_BYTES

_SHORTEST_RUN = 5
_SHORTEST_COPY = 8


def hex_literal(data: bytes) -> str:
    words = _with_runs(data) if len(data) <= LEGIBLE_BYTES else _with_copies(data)
    lines = wrap(" ".join(words), 72) or [""]
    if len(lines) == 1:
        return f'hex("{lines[0]}")'
    return "hex(" + "".join(f'\n    "{line} "' for line in lines) + ")"


def _with_runs(data: bytes) -> Iterator[str]:
    for value, run in groupby(data):
        count = len(list(run))
        yield from [f"{value:02x}*{count}"] if count >= _SHORTEST_RUN else [f"{value:02x}"] * count


def _with_copies(data: bytes) -> Iterator[str]:
    """The data of a large image repeats, so most of it can refer to earlier bytes."""
    position, first_seen = 0, dict[bytes, int]()
    while position < len(data):
        source = first_seen.setdefault(data[position : position + _SHORTEST_COPY], position)
        length = _common_length(data, source, position) if source < position else 0
        yield f"{source:x}@{length}" if length else f"{data[position]:02x}"
        position += length or 1


def _common_length(data: bytes, earlier: int, later: int) -> int:
    length, step = 0, _SHORTEST_COPY
    while step:
        part = data[later + length : later + length + step]
        is_equal = len(part) == step and data.startswith(part, earlier + length)
        length, step = (length + step, 2 * step) if is_equal else (length, step // 2)
    return length
