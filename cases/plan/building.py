"""From the settings of some classes to a legal case. What they leave unset is at rest.

At rest are the simplest command, target and format that fit the rest, a small size, the whole of level 0 of
mutable storage, aligned client memory, and every mode at its initial value.
"""

from collections.abc import Iterator, Mapping
from functools import cache, lru_cache
from typing import Any, NamedTuple

from cases.case import Transfer
from cases.catalog.entries import Entry
from cases.catalog.internals import Internal, Pixels
from cases.catalog.memories import CLIENT
from cases.catalog.pairings import Pairing
from cases.catalog.sequences import SEQUENCES
from cases.catalog.subject import Size, Subject, format_token
from cases.catalog.targets import Target
from cases.plan.draws import Draws
from cases.plan.formats import formats_at_rest
from cases.plan.modes import ALL_ADDRESSING, BLOCKS, store_for
from cases.plan.sizes import fitted, size_for
from cases.plan.terms import CommandKind
from cases.rules.transfers import subject_problem, targets_for, transfer_problem
from reference import BlockFormat, Store
from reference.parameters import INITIAL

# The classes of offset.
LEAST_ALIGNED = "the least aligned"
ONE_PIXEL = "one pixel or block"
HALF_A_BLOCK = "half a block"
MISALIGNED = "inside an element"

ANY_WITH_IMAGES = "images"
"""In place of a target: the simplest with three dimensions."""

_MODE_KEYS = (*Store._fields, BLOCKS)


class _SubjectSettings(NamedTuple):
    entry: Entry | None
    target: str | None
    """The name of a target, "face" for any face, or `ANY_WITH_IMAGES`."""
    pairing: Pairing | None
    size: Size | str | None
    place: str | None
    level: int | None
    immutable: bool | None
    listed: bool | None
    surface: tuple[str, ...] | None


def build(kind: CommandKind, settings: Mapping[str, Any]) -> Transfer | None:
    """The keys are the modes, those of `_SubjectSettings`, and memory, offset, calm, state and sequence."""
    subject = _subject(kind, _SubjectSettings._make(map(settings.get, _SubjectSettings._fields)))
    if subject is None:
        return None
    memory, sequence = settings.get("memory", CLIENT), settings.get("sequence", "")
    if sequence and SEQUENCES[sequence].kind == "across":
        # These look for a mode that is lost on the way, and only one that is set can be.
        settings = {**ALL_ADDRESSING, **settings}
    classes = tuple([(key, settings[key]) for key in _MODE_KEYS if key in settings])
    store = store_for(subject, classes, "buffer" if memory.is_buffer else "client") if classes else INITIAL
    if store is None:
        return None
    shift = _shift(subject.pixels, settings["offset"]) if "offset" in settings else 0
    case = Transfer(subject, store, memory, shift, "calm" in settings, settings.get("state", ()), sequence)
    return None if transfer_problem(case) else case


def _shift(pixels: Pixels, offset: str) -> int:
    if isinstance(pixels, BlockFormat):
        shifts = {ONE_PIXEL: pixels.size, HALF_A_BLOCK: pixels.size // 2}
    else:
        shifts = {LEAST_ALIGNED: pixels.type.size, ONE_PIXEL: max(1, pixels.pixel_bytes)}
    return shifts.get(offset, 1)


@lru_cache(maxsize=8192)
def _subject(kind: CommandKind, wanted: _SubjectSettings) -> Subject | None:
    found = _command_and_image(kind, wanted.entry, wanted.target, wanted.pairing)
    if found is None:
        return None
    entry, targets, pairing = found
    draws = Draws(f"{kind.api} {entry.name} {targets[0].kind} {format_token(*pairing)}")
    size = size_for(wanted.size, entry, pairing, draws)
    if size is None:
        return None
    target, place = draws.pick(targets), wanted.place or "whole"
    subject = Subject(
        kind.api,
        entry,
        target,
        *pairing,
        fitted(size, entry, target, pairing, place),
        place,
        level=wanted.level or 0,
        immutable=bool(wanted.immutable),
        listed=bool(wanted.listed),
        surface=wanted.surface or (),
    )
    return None if subject_problem(subject) else subject


@lru_cache(maxsize=8192)
def _command_and_image(
    kind: CommandKind, entry: Entry | None, target: str | None, pairing: Pairing | None
) -> tuple[Entry, list[Target], Pairing] | None:
    """The simplest that go together, given those that are set. There are several targets only for "face"."""
    for one_entry, one_pairing in _candidates(kind, entry, pairing):
        if targets := _targets(kind.api, one_entry, one_pairing.internal, target):
            return one_entry, targets, one_pairing
    return None


def _targets(api: str, entry: Entry, internal: Internal, wanted: str | None) -> list[Target]:
    legal = list(targets_for(api, entry, internal))
    if internal.is_encoded:
        # Blocks in a 3D texture may need an extension that those in an array do not.
        legal.sort(key=lambda row: row.name == "3d")
    if wanted == ANY_WITH_IMAGES:
        return [row for row in legal if row.dimensions == 3][:1]
    name = wanted or next((row.kind for row in legal), "")
    return [row for row in legal if name in (row.name, row.kind)]


def _candidates(
    kind: CommandKind, entry: Entry | None, pairing: Pairing | None
) -> Iterator[tuple[Entry, Pairing]]:
    for one in [entry] if entry else _own_names(kind):
        for row in [pairing] if pairing else formats_at_rest(kind.api, one):
            yield one, row


@cache
def _own_names(kind: CommandKind) -> list[Entry]:
    return [entry for entry in kind.entries if not entry.is_alias]
