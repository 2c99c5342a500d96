"""Shrinking the list of cases that must run before another for it to fail."""

from collections.abc import Callable, Sequence
from math import ceil
from typing import TypeVar

Item = TypeVar("Item")

LONGEST_HISTORY = 1 << 15
_TAIL_LENGTHS = (1, 8, 64, 512, 4096, LONGEST_HISTORY)
_MOST_REPLAYS = 60


def shortest_history(history: Sequence[Item], fails_after: Callable[[list[Item]], bool]) -> list[Item]:
    """As few of the earlier cases as still do harm; none if even all of them do none.

    The latest are tried first, since most bugs depend on the last call or two. Then pieces are left out,
    each half as long as the last.
    """
    lengths = sorted({min(len(history), length) for length in _TAIL_LENGTHS} - {0})
    tails = (list(history[-length:]) for length in lengths)
    kept = next(filter(fails_after, tails), [])
    piece, replays = len(kept), 0
    while piece > 1 and len(kept) > 1:
        piece, start = ceil(min(piece, len(kept)) / 2), 0
        while start < len(kept) and replays < _MOST_REPLAYS:
            rest = kept[:start] + kept[start + piece :]
            replays += 1
            if rest and fails_after(rest):
                kept = rest
            else:
                start += piece
    return kept
