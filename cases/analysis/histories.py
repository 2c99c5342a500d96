"""Shrinking the list of cases that must run before another for it to fail."""

from collections.abc import Callable, Sequence

from cases.case import Case

LONGEST_HISTORY = 1 << 15
_MOST_REPLAYS = 60


def shortest_history(history: Sequence[Case], fails_after: Callable[[list[Case]], bool]) -> list[Case]:
    """As few of the earlier cases as still do harm; none if even all of them do none.

    The latest are tried first, since most bugs depend on the last call or two.
    """
    lengths = sorted({min(len(history), 8**power, LONGEST_HISTORY) for power in range(6)} - {0})
    kept = next(filter(fails_after, (list(history[-length:]) for length in lengths)), [])
    step, start = -(-len(kept) // 2), 0
    for _ in range(_MOST_REPLAYS):
        if start >= len(kept):
            step, start = -(-step // 2) * (step > 1), 0
        if len(kept) < 2 or not step:
            break
        rest = kept[:start] + kept[start + step :]
        if rest and fails_after(rest):
            kept = rest
        else:
            start += step
    return kept
