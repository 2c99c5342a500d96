"""Cases that differ from a given one in a single respect. They need not be legal."""

from functools import cache
from typing import NamedTuple

from cases.case import Transfer
from cases.catalog.entries import ENTRIES, Entry
from cases.catalog.internals import Internal
from cases.catalog.memories import MEMORIES
from cases.catalog.targets import TARGETS, Target
from cases.geometry import Size
from cases.rules.mode_values import usual_value
from cases.rules.transfers import mode_fields, subject_problem, targets_for, transfer_problem
from cases.scripts.obligations import ambiguity
from reference import BlockFormat
from reference.mistakes import COUNTS

ODD_SIZE = (5, 3, 2)
"""A size in pixels or blocks at which few wrong layouts agree with the right one by chance."""
_CORE_MODES = ("alignment", *COUNTS, "swap_bytes", "lsb_first")
_NEW_SIDE = 2
"""The length of a side that an image gains when it moves to a target with more dimensions."""


class Location(NamedTuple):
    """A command, and a target that it takes."""

    entry: Entry
    target: Target


def is_testable(case: Transfer) -> bool:
    """Whether a case is legal, and the specification leaves no doubt about its result."""
    return not transfer_problem(case) and not ambiguity(case)


def in_three_dimensions(size: Size, missing: int = 1) -> Size:
    """A size as width, height and depth. The sides that it lacks get the length `missing`."""
    return size + (missing,) * (3 - len(size))


def changed(case: Transfer, **options: object) -> Transfer:
    """The case with other values in the fields of its subject."""
    return case._replace(subject=case.subject._replace(**options))  # type: ignore[arg-type]


def with_modes(case: Transfer, /, **modes: int) -> Transfer:
    """The case with other values in some of its storage modes."""
    return case._replace(store=case.store.updated(**modes))


def unset_modes(case: Transfer) -> dict[str, int]:
    """A usual value for each core mode that the case's API has and the case leaves at rest."""
    unset = mode_fields(case.api, case.subject.entry.family.direction) - case.store.changed().keys()
    return {field: usual_value(case, field) for field in _CORE_MODES if field in unset}


def unset_counts(case: Transfer) -> dict[str, int]:
    """The lengths and skips among `unset_modes`."""
    return {field: value for field, value in unset_modes(case).items() if field in COUNTS}


def resized(case: Transfer, size: Size) -> Transfer:
    """The case at another size. ROW_LENGTH and IMAGE_HEIGHT, if set, change as much as their sides do."""
    store = case.store
    lengths = {
        field: max(1, getattr(store, field) + new - old)
        for field, old, new in zip(("row_length", "image_height"), case.subject.size, size, strict=False)
        if getattr(store, field)
    }
    return with_modes(changed(case, size=size), **lengths)


def grown(case: Transfer, least: Size = ODD_SIZE) -> Transfer:
    """The case with at least this many pixels or blocks on each side. Unchanged if that is not legal."""
    subject = case.subject
    sides = zip(subject.size, least, subject.block, strict=False)
    size = tuple(max(length, units * block) for length, units, block in sides)
    attempts = [size]
    if len(size) > 1:
        # The faces of a cube must be square.
        attempts.append((size[0], size[0], *subject.size[2:]))
    for attempt in attempts:
        other = resized(case, attempt)
        if not transfer_problem(other):
            return other
    return case


def relocated(case: Transfer, entry: Entry, target: Target) -> Transfer:
    """The case on another command and target, giving up the options that these cannot have."""
    subject = case.subject
    size = in_three_dimensions(subject.size, missing=_NEW_SIDE)[: target.dimensions]
    moved = changed(case, entry=entry, target=target, size=size)
    if not entry.takes_region:
        moved = changed(moved, place="whole", immutable=subject.immutable and not entry.defines_storage)
    if target.is_cube and subject_problem(moved.subject):
        side = max(size[:2])
        moved = resized(moved, (side, side, 6)[: target.dimensions])
    if case.memory.argument not in ("", *entry.words):
        # This kind of memory needs a size argument, which the new command does not take.
        moved = moved._replace(memory=MEMORIES[case.memory.twin])
    return moved


def in_other_blocks(case: Transfer, internal: Internal) -> Transfer:
    """A compressed transfer in another format, with as many blocks in each length and skip."""
    old, new = case.subject.pixels, internal.native
    assert isinstance(old, BlockFormat)
    assert isinstance(new, BlockFormat)

    def across(length: int) -> int:
        return length * new.width // old.width

    def down(length: int) -> int:
        return length * new.height // old.height

    store = case.store
    store = store.updated(
        **{field: across(getattr(store, field)) for field in ("row_length", "skip_pixels", "block_width")},
        **{field: down(getattr(store, field)) for field in ("image_height", "skip_rows", "block_height")},
        block_size=new.size if store.block_size else 0,
    )
    width, height, depth = in_three_dimensions(case.subject.size)
    size = (max(1, across(width)), max(1, down(height)), depth)[: len(case.subject.size)]
    if case.subject.target.is_cube:
        size = (size[0], size[0], *size[2:])
    return changed(case, internal=internal, pixels=new, size=size)._replace(store=store)


@cache
def siblings(api: str, entry: Entry) -> tuple[Entry, ...]:
    """The commands of the entry's family that the API has, simpler ones first."""
    rows = (row for row in ENTRIES.values() if row.family is entry.family and row.only == entry.only)
    return tuple(row for row in rows if row.needs.on(api) is not None)


@cache
def locations(api: str, entry: Entry, internal: Internal) -> tuple[Location, ...]:
    """Where the entry's family takes an internal format: by target, then by command, simpler ones first."""
    targets_of = {row: targets_for(api, row, internal) for row in siblings(api, entry)}
    found: list[Location] = []
    for target in TARGETS.values():
        found += (Location(row, target) for row, targets in targets_of.items() if target in targets)
    return tuple(found)


@cache
def simplest_entry(api: str, entry: Entry, target: Target) -> Entry:
    """The simplest command that does the same on this target."""
    return next(row for row in siblings(api, entry) if target.kind in row.targets.split())


@cache
def simplest_target(api: str, entry: Entry, internal: Internal) -> Target:
    """The simplest target on which the entry's family takes an internal format."""
    return locations(api, entry, internal)[0].target
