"""Cases that differ from a given one in a single respect. They need not be legal."""

from functools import cache

from cases.case import Transfer
from cases.catalog.entries import ENTRIES, Entry
from cases.catalog.internals import Internal
from cases.catalog.memories import MEMORIES
from cases.catalog.subject import Size
from cases.catalog.targets import TARGETS, Target
from cases.rules.mode_values import usual_value
from cases.rules.transfers import mode_fields, subject_problem, targets_for
from reference import BlockFormat
from reference.mistakes import COUNTS

_CORE_MODES = ("alignment", *COUNTS, "swap_bytes", "lsb_first")


def changed(case: Transfer, **options: object) -> Transfer:
    """The case with other values in the fields of its subject."""
    return case._replace(subject=case.subject._replace(**options))  # type: ignore[arg-type]


def with_modes(case: Transfer, /, **modes: int) -> Transfer:
    return case._replace(store=case.store.updated(**modes))


def unset_modes(case: Transfer) -> dict[str, int]:
    """A usual value for each core mode that the case's API has and the case leaves at rest."""
    unset = mode_fields(case.api, case.subject.entry.family.direction) - case.store.changed().keys()
    return {field: usual_value(case, field) for field in _CORE_MODES if field in unset}


def resized(case: Transfer, size: Size) -> Transfer:
    """The case at another size, its lengths keeping their distance from the width and the height."""
    store = case.store
    lengths = {
        field: max(1, getattr(store, field) + new - old)
        for field, old, new in zip(("row_length", "image_height"), case.subject.size, size, strict=False)
        if getattr(store, field)
    }
    return with_modes(changed(case, size=size), **lengths)


def relocated(case: Transfer, entry: Entry, target: Target) -> Transfer:
    """The case on another command and target, giving up the options that these cannot have."""
    subject = case.subject
    size = (*subject.size, 2, 2)[: target.dimensions]
    moved = changed(case, entry=entry, target=target, size=size)
    if not entry.takes_region:
        moved = changed(moved, place="whole", immutable=subject.immutable and not entry.defines_storage)
    if target.is_cube and subject_problem(moved.subject):
        side = max(size[:2])
        moved = resized(moved, (side, side, 6)[: target.dimensions])
    if case.memory.argument not in ("", *entry.words):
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
        block_size=store.block_size and new.size,
    )
    width, height, depth = (*case.subject.size, 1, 1)[:3]
    size = (max(1, across(width)), max(1, down(height)), depth)[: len(case.subject.size)]
    if case.subject.target.is_cube:
        size = (size[0], size[0], *size[2:])
    return changed(case, internal=internal, pixels=new, size=size)._replace(store=store)


@cache
def siblings(api: str, entry: Entry) -> tuple[Entry, ...]:
    """The commands of its family that the API has, simpler ones first."""
    rows = (row for row in ENTRIES.values() if row.family is entry.family and row.only == entry.only)
    return tuple(row for row in rows if row.needs.on(api) is not None)


@cache
def locations(api: str, entry: Entry, internal: Internal) -> tuple[tuple[Entry, Target], ...]:
    """The commands and targets of a family that take an internal format, simpler ones first."""
    rows = {row: targets_for(api, row, internal) for row in siblings(api, entry)}
    return tuple([(row, target) for target in TARGETS.values() for row in rows if target in rows[row]])


@cache
def simplest_entry(api: str, entry: Entry, target: Target) -> Entry:
    """The simplest command that does the same on this target."""
    return next(row for row in siblings(api, entry) if target.kind in row.targets.split())


@cache
def simplest_target(api: str, entry: Entry, internal: Internal) -> Target:
    return locations(api, entry, internal)[0][1]
