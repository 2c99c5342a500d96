"""Errors for bad input, worded for the person who typed it."""

import re
from collections.abc import Iterable

_MOST_LISTED = 14
_LONG_WORD = 9
"""A word of this many letters may have two typos."""
# A little below 1, so that RBG is taken for RGB and not for RG.
_SWAP_COST = 0.9


class InputError(ValueError):
    """Input that cannot be used. The message is one line and names the cause."""


class IllegalCall(InputError):
    """A call that the specification forbids, or that a driver refuses as it may."""

    def __init__(self, message: str, error: str, rule: str, *, cure: str = "", state: str = "") -> None:
        super().__init__(message)
        self.error = error
        """Empty where GL raises none."""
        self.rule = rule
        """The name of the rule that the call breaks."""
        self.cure = cure
        """What the programmer should change, as a sentence."""
        self.state = state
        """What an earlier call set up that is to blame: a mode, a buffer's target, or "image"."""


def choose(kind: str, text: str, choices: Iterable[str]) -> str:
    """Return the choice that `text` spells in any letter case, or raise, with a hint if there is one."""
    by_folded = {choice.casefold(): choice for choice in choices}
    folded = text.strip().casefold()
    if folded in by_folded:
        return by_folded[folded]
    raise InputError(f"unknown {kind} {text!r}{hint(text, by_folded.values())}")


def choose_gl_name(kind: str, text: str, choices: Iterable[str]) -> str:
    """Like `choose`, but a leading GL_ is optional."""
    text = text.strip()
    return choose(kind, text[3:] if text[:3].upper() == "GL_" else text, choices)


def hint(text: str, choices: Iterable[str]) -> str:
    """The end of a message about an unknown word: the choice probably meant, or all if they are few."""
    listed = list(choices)
    if meant := nearest(text, listed):
        return f"; the nearest valid choice is {meant}"
    return f"; choose from {', '.join(listed)}" if 0 < len(listed) <= _MOST_LISTED else ""


def nearest(text: str, choices: Iterable[str]) -> str:
    """The one choice that `text` is plainly a typo for, or an empty string."""
    word = text.strip().casefold()
    most_typos = 1 if len(word) < _LONG_WORD else 2
    distances = {
        choice: _typos(word, choice.casefold())
        for choice in choices
        # Another number means another thing: BC8 is no typo for BC7.
        if abs(len(choice) - len(word)) <= most_typos and _digits(choice) == _digits(word)
    }
    if not distances:
        return ""
    fewest = min(distances.values())
    best = [choice for choice, distance in distances.items() if distance == fewest]
    is_close = fewest <= min(most_typos, len(word) / 2)
    return best[0] if is_close and len(best) == 1 else ""


def _digits(text: str) -> str:
    return re.sub(r"\D", "", text)


def _typos(typed: str, meant: str) -> float:
    """Letters added, dropped, changed or swapped with the next: the optimal string alignment distance."""
    rows: list[list[float]] = [list(range(len(meant) + 1))]
    for i, letter in enumerate(typed):
        row = [i + 1.0]
        for j, wanted in enumerate(meant):
            change_cost = 0 if letter == wanted else 1
            cost = min(row[j] + 1, rows[i][j + 1] + 1, rows[i][j] + change_cost)
            if i and j and (typed[i - 1], letter) == (wanted, meant[j - 1]):
                cost = min(cost, rows[i - 1][j - 1] + _SWAP_COST)
            row.append(cost)
        rows.append(row)
    return rows[-1][-1]
