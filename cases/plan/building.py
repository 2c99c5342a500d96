"""From the settings of some classes to a legal case. What they leave unset is at rest.

At rest are the simplest command, target and format that fit the rest, a small size, the whole of level 0 of
mutable storage, aligned client memory, and every mode at its initial value.
"""

from collections.abc import Mapping
from functools import cache, lru_cache
from typing import Any, NamedTuple

from cases.case import Transfer
from cases.catalog.entries import Entry
from cases.catalog.internals import Internal, Pixels
from cases.catalog.memories import CLIENT
from cases.catalog.pairings import Pairing
from cases.catalog.sequences import SEQUENCES
from cases.catalog.subject import Subject, format_token
from cases.catalog.targets import Target
from cases.geometry import Size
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
    """The settings that decide the subject. None leaves one at rest."""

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
    """The case with these settings, or None if it would be illegal.

    The keys are the modes, the fields of `_SubjectSettings`, and memory, offset, calm, state and sequence.
    """
    subject = _subject(kind, _SubjectSettings._make(map(settings.get, _SubjectSettings._fields)))
    if subject is None:
        return None
    memory = settings.get("memory", CLIENT)
    sequence = settings.get("sequence", "")
    if sequence and SEQUENCES[sequence].kind == "across":
        # These look for a mode that is lost on the way, and only one that is set can be.
        settings = {**ALL_ADDRESSING, **settings}
    store: Store | None = INITIAL
    if classes := tuple([(key, settings[key]) for key in _MODE_KEYS if key in settings]):
        store = store_for(subject, classes, seed="buffer" if memory.is_buffer else "client")
    if store is None:
        return None
    case = Transfer(
        subject,
        store,
        memory,
        shift=_shift(subject.pixels, settings["offset"]) if "offset" in settings else 0,
        calm="calm" in settings,
        state=settings.get("state", ()),
        sequence=sequence,
    )
    return None if transfer_problem(case) else case


def _shift(pixels: Pixels, offset: str) -> int:
    """The bytes for a class of offset. One byte is the least for blocks, and misaligns any wider element."""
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
    target = draws.pick(targets)
    place = wanted.place or "whole"
    subject = Subject(
        kind.api,
        entry,
        target,
        pairing.internal,
        pairing.pixels,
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
    """The simplest command, target and formats that go together, given those that are set.

    There are several targets only for the faces of a cube.
    """
    for one_entry in [entry] if entry else _first_names(kind):
        for one_pairing in [pairing] if pairing else formats_at_rest(kind.api, one_entry):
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


@cache
def _first_names(kind: CommandKind) -> list[Entry]:
    """The commands that are not a second name for another."""
    return [entry for entry in kind.entries if not entry.is_alias]
