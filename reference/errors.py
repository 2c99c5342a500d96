"""Errors for bad input, worded for the person who typed it."""

from collections.abc import Iterable
from difflib import get_close_matches


class InputError(ValueError):
    """Input that cannot be used. The message is one line and names the cause."""


def choose(kind: str, text: str, choices: Iterable[str]) -> str:
    """Return the choice that `text` spells in any letter case, or raise naming the nearest one."""
    by_folded = {choice.casefold(): choice for choice in choices}
    folded = text.strip().casefold()
    if folded in by_folded:
        return by_folded[folded]
    nearest = get_close_matches(folded, by_folded, n=1, cutoff=0)
    hint = f"; the nearest valid choice is {by_folded[nearest[0]]}" if nearest else ""
    raise InputError(f"unknown {kind} {text!r}{hint}")


def choose_gl_name(kind: str, text: str, choices: Iterable[str]) -> str:
    """Like `choose`, but a leading GL_ is optional."""
    text = text.strip()
    return choose(kind, text[3:] if text[:3].upper() == "GL_" else text, choices)
