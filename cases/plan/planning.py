"""The ids that a level has for one command, each with the guarantee that it serves."""

import zlib
from collections.abc import Iterator

from cases.case import Transfer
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
    """For each id, the position of the first guarantee that asks for it. `apis` are those being run."""
    sibling = _SIBLINGS[api] if _SIBLINGS.get(api) in apis else ""
    name = _name(level, api, entry, sibling)
    text = None if name in _planned else cache.load(name)
    if text is None:
        if name not in _planned:
            _plan_kind(level, CommandKind.of(api, entry), sibling)
        text = zlib.decompress(_planned[name]).decode()
    lines = (line.partition(" ") for line in text.splitlines())
    return {case_id: int(position) for case_id, _, position in lines}


def _name(level: str, api: str, entry: Entry, sibling: str) -> str:
    return f"{level}.{api}.{entry.name}" + (f".beside-{sibling}" if sibling else "")


def _plan_kind(level: str, kind: CommandKind, sibling: str) -> None:
    found: dict[Entry, dict[str, int]] = {entry: {} for entry in kind.entries}
    for position, case in _cases(level, Space(kind, sibling)):
        found[case.subject.entry].setdefault(case.id, position)
    for entry, positions in found.items():
        name = _name(level, kind.api, entry, sibling)
        text = "".join(f"{case_id} {position}\n" for case_id, position in sorted(positions.items()))
        _planned[name] = zlib.compress(text.encode(), level=1)
        cache.store(name, text)


def _cases(level: str, space: Space) -> Iterator[tuple[int, Transfer]]:
    for position, guarantee in enumerate(GUARANTEES[level]):
        for case in cover(guarantee, space):
            yield position, case
