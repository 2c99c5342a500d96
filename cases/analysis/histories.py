"""Shrinking the list of cases that must run before another for it to fail."""

from collections.abc import Callable, Sequence
from math import ceil
from typing import TypeVar

Item = TypeVar("Item")

LONGEST_HISTORY = 1 << 15
"""How many of the cases before a failure are kept for replaying."""
_TAIL_LENGTHS = (1, 8, 64, 512, 4096, LONGEST_HISTORY)
_MOST_REPLAYS = 60


def shortest_history(history: Sequence[Item], fails_after: Callable[[list[Item]], bool]) -> list[Item]:
    """As few of the earlier cases as still make a later one fail. Empty if even all of them do not.

    Ever longer tails of the history are tried first, since most bugs depend on the last call or two. Then
    pieces of the first harmful tail are left out, each round's half as long as the last's.
    """
    kept = _shortest_tail(history, fails_after)
    piece = len(kept)
    replays = 0
    while piece > 1 and len(kept) > 1:
        piece = ceil(min(piece, len(kept)) / 2)
        start = 0
        while start < len(kept) and replays < _MOST_REPLAYS:
            rest = kept[:start] + kept[start + piece :]
            replays += 1
            if rest and fails_after(rest):
                kept = rest
            else:
                start += piece
    return kept


def _shortest_tail(history: Sequence[Item], fails_after: Callable[[list[Item]], bool]) -> list[Item]:
    if not history:
        return []
    for length in sorted({min(len(history), length) for length in _TAIL_LENGTHS}):
        tail = list(history[-length:])
        if fails_after(tail):
            return tail
    return []
