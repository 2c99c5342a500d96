"""Bytes as text for the C helper `hex`."""

from collections.abc import Iterator
from itertools import groupby
from textwrap import wrap

from cases.scripts.data.legible import LEGIBLE_BYTES

_SHORTEST_RUN = 5
_SHORTEST_COPY = 8


def hex_literal(data: bytes) -> str:
    """A C expression for the bytes."""
    words = _with_runs(data) if len(data) <= LEGIBLE_BYTES else _with_copies(data)
    lines = wrap(" ".join(words), 72) or [""]
    if len(lines) == 1:
        return f'hex("{lines[0]}")'
    return "hex(" + "".join(f'\n    "{line} "' for line in lines) + ")"


def _with_runs(data: bytes) -> Iterator[str]:
    """A word for each byte, or "ff*12" for a run of equal ones."""
    for value, run in groupby(data):
        count = len(list(run))
        if count >= _SHORTEST_RUN:
            yield f"{value:02x}*{count}"
        else:
            yield from [f"{value:02x}"] * count


def _with_copies(data: bytes) -> Iterator[str]:
    """A word for each byte, or "1c@40" for 40 bytes that repeat those at 0x1c. Large images repeat a lot."""
    first_seen: dict[bytes, int] = {}
    position = 0
    while position < len(data):
        source = first_seen.setdefault(data[position : position + _SHORTEST_COPY], position)
        length = _common_length(data, source, position) if source < position else 0
        if length:
            yield f"{source:x}@{length}"
            position += length
        else:
            yield f"{data[position]:02x}"
            position += 1


def _common_length(data: bytes, earlier: int, later: int) -> int:
    """How many bytes are equal from the two positions on. It compares ever longer slices while they match."""
    length = 0
    step = _SHORTEST_COPY
    while step:
        part = data[later + length : later + length + step]
        if len(part) == step and data.startswith(part, earlier + length):
            length += step
            step *= 2
        else:
            step //= 2
    return length
