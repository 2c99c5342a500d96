"""The ids that a level has for one command, each with the guarantee that it serves."""

import zlib

from cases.catalog.entries import Entry
from cases.plan import cache
from cases.plan.covering import cover
from cases.plan.levels import GUARANTEES
from cases.plan.space import Space
from cases.plan.terms import CommandKind

_SIBLINGS = {"gl-compat": "gl-core", "gles2": "gles3"}
"""Drivers run both APIs of a pair through the same code, so a level need not try everything twice."""

_planned: dict[str, bytes] = {}
"""What this process has planned, compressed. It spares planning again where there is no cache."""


def planned(level: str, api: str, entry: Entry, apis: tuple[str, ...]) -> dict[str, int]:
    """The ids of a command, each with the position in `GUARANTEES[level]` of the first that asks for it.

    `apis` are all those of the run.
    """
    sibling = _SIBLINGS[api] if _SIBLINGS.get(api) in apis else ""
    lines = (line.partition(" ") for line in _text(level, api, entry, sibling).splitlines())
    return {case_id: int(position) for case_id, _, position in lines}


def _text(level: str, api: str, entry: Entry, sibling: str) -> str:
    """A line for each id: from this process's memory, from the cache, or else newly planned."""
    name = _name(level, api, entry, sibling)
    if name not in _planned:
        if stored := cache.load(name):
            return stored
        _plan_kind(level, CommandKind.of(api, entry), sibling)
    return zlib.decompress(_planned[name]).decode()


def _name(level: str, api: str, entry: Entry, sibling: str) -> str:
    return f"{level}.{api}.{entry.name}" + (f".beside-{sibling}" if sibling else "")


def _plan_kind(level: str, kind: CommandKind, sibling: str) -> None:
    """Plan all the commands of a kind, and store the text of each."""
    space = Space(kind, sibling)
    found: dict[Entry, dict[str, int]] = {entry: {} for entry in kind.entries}
    for position, guarantee in enumerate(GUARANTEES[level]):
        for case in cover(guarantee, space):
            found[case.subject.entry].setdefault(case.id, position)
    for entry, positions in found.items():
        name = _name(level, kind.api, entry, sibling)
        text = "".join(f"{case_id} {position}\n" for case_id, position in sorted(positions.items()))
        _planned[name] = zlib.compress(text.encode(), level=1)
        cache.store(name, text)
