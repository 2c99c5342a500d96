"""The ways in which a case departs from the simplest one, and how to take each away.

A trait has a name, such as "row_length" or "memory", and a value, such as "above" or "buffer".
"""

from functools import cache, lru_cache
from math import prod

from cases.case import CLIPPED_EDGES, Size, Subject, Transfer
from cases.catalog.entries import ENTRIES, Entry
from cases.catalog.internals import Internal, Pixels, unit_of
from cases.catalog.memories import CLIENT, MEMORIES
from cases.catalog.targets import TARGETS, Target
from cases.legality import mode_fields, subject_problem, targets_for, transfer_problem
from cases.scripts.geometry import has_huge_stride, transfer_layout
from cases.scripts.obligations import twin
from reference import BlockFormat, Store
from reference.addressing import enabled_block_dimensions
from reference.parameters import BLOCK_MODES, INITIAL

Traits = dict[str, str]

PLAIN_CLASSES = ("colour bytes", "colour words", "blocks")
"""The classes of format that say nothing particular about a bug."""
_LARGE = 600
"""Pixels; about where tiled and vectorised paths begin."""


def mode_traits(case: Transfer) -> Traits:
    """The modes that are set. Values that send a driver down different paths have different names."""
    store, pixels = case.store, case.subject.pixels
    found = dict.fromkeys(store.changed(), "set")
    for field, length in zip(("row_length", "image_height"), case.subject.size, strict=False):
        if field in found and getattr(store, field) < length:
            found[field] = "below"
    if isinstance(pixels, BlockFormat):
        for field in found.keys() & BLOCK_MODES[1 + enabled_block_dimensions(store) :]:
            found[field] = "out of turn"
    elif pixels.is_bitmap and store.skip_pixels:
        found["skip_pixels"] = (
            "whole bytes" if store.skip_pixels % 8 == 0 else "lsb first" if store.lsb_first else "set"
        )
    return found


def traits(case: Transfer) -> Traits:
    """Modes come first. "padding" means that rows are padded at the initial alignment."""
    subject, store, memory = case.subject, case.store, case.memory
    layout = transfer_layout(subject, store)
    conditions = (
        ("padding", layout.padding and store.alignment == INITIAL.alignment and "set"),
        ("shift", case.shift and "set"),
        ("memory", memory.name if memory.twin or memory.is_mapped else ""),
        ("buffer", memory.is_buffer and "set"),
        ("opposite", not case.calm and "set"),
        ("sequence", case.sequence),
        ("stride", has_huge_stride(layout) and "huge"),
    )
    found = mode_traits(case) | {name: value for name, value in conditions if value}
    return found | dict.fromkeys(case.state, "set") | _subject_traits(subject)


@lru_cache(maxsize=16)
def _subject_traits(subject: Subject) -> Traits:
    conditions = (
        ("listed", subject.listed and "set"),
        (
            "place",
            "clipped" if subject.place in CLIPPED_EDGES else subject.place != "whole" and subject.place,
        ),
        *((name, "set") for name in subject.surface),
        ("level", subject.level and "set"),
        ("immutable", subject.immutable and "set"),
        (
            "entry",
            subject.entry is not _first_entry(subject.api, subject.entry, subject.target)
            and subject.entry.name,
        ),
        (
            "target",
            subject.target is not _first_target(subject.api, subject.entry, subject.internal)
            and subject.target.kind,
        ),
        (
            "size",
            prod(subject.size) > _LARGE * prod(subject.block)
            and subject.entry.family.surface != "stipple"
            and "large",
        ),
    )
    return {name: value for name, value in conditions if value}


@cache
def format_class(internal: Internal, pixels: Pixels) -> str:
    """Formats of one class tend to share a driver's code; formats of two seldom do."""
    if isinstance(pixels, BlockFormat):
        return "blocks"
    if pixels.is_bitmap:
        return f"{pixels.format.aspect} bitmap"
    if pixels.format.aspect == "index":
        return "index"
    if isinstance(internal.native, BlockFormat):
        return f"{internal.native.family} conversion"
    if internal.is_generic:
        return "generic conversion"
    aspect = pixels.format.aspect
    if aspect in ("colour", "integer"):
        return "colour bytes" if pixels.type.size == 1 else "colour words"
    return aspect if internal.native is pixels else f"{aspect} conversion"


@cache
def _first_entry(api: str, entry: Entry, target: Target) -> Entry:
    """The simplest command that does the same on this target."""
    return next(row for row in siblings(api, entry) if target.kind in row.targets.split())


@cache
def _first_target(api: str, entry: Entry, internal: Internal) -> Target:
    taken = {one for row in siblings(api, entry) for one in targets_for(api, row, internal)[:1]}
    return next(target for target in TARGETS.values() if target in taken)


@cache
def siblings(api: str, entry: Entry) -> tuple[Entry, ...]:
    rows = (row for row in ENTRIES.values() if row.family is entry.family and row.only == entry.only)
    return tuple(row for row in rows if row.needs.on(api) is not None)


@cache
def locations(api: str, entry: Entry, internal: Internal) -> tuple[tuple[Entry, Target], ...]:
    """The commands and targets of a family that take an internal format, simpler ones first."""
    rows = {row: targets_for(api, row, internal) for row in siblings(api, entry)}
    return tuple([(row, target) for target in TARGETS.values() for row in rows if target in rows[row]])


def resized(case: Transfer, size: Size) -> Transfer:
    """The case at another size, its lengths keeping their distance from the width and the height."""
    store = case.store
    changes = {
        field: max(1, getattr(store, field) + new - old)
        for field, old, new in zip(("row_length", "image_height"), case.subject.size, size, strict=False)
        if getattr(store, field)
    }
    return case._replace(subject=case.subject._replace(size=size), store=store.updated(**changes))


def values_for_unset_modes(case: Transfer) -> dict[str, int]:
    (width, height), pixels = (*case.subject.size, 1)[:2], case.subject.pixels
    across, down = unit_of(pixels)
    values = {
        "alignment": 8,
        "row_length": width + 4 * across,
        "image_height": height + 2 * down,
        "skip_pixels": 2 * across,
        "skip_rows": down,
        "skip_images": 1,
        "swap_bytes": True,
        "lsb_first": True,
    }
    fields = mode_fields(case.api, case.subject.entry.family.direction) - case.store.changed().keys()
    return {field: value for field, value in values.items() if field in fields}


def changed(case: Transfer, **options: object) -> Transfer:
    return case._replace(subject=case.subject._replace(**options))  # type: ignore[arg-type]


def relocated(case: Transfer, entry: Entry, target: Target) -> Transfer:
    """The case on another command and target, giving up the options that these cannot have."""
    subject = case.subject
    size = (*subject.size, 2, 2)[: target.dimensions]
    moved = changed(case, entry=entry, target=target, size=size)
    if not entry.takes_region:
        moved = changed(moved, place="whole", immutable=subject.immutable and not entry.defines_storage)
    if target.is_cube and subject_problem(moved.subject):
        moved = resized(moved, (size[0], size[0], 6)[: target.dimensions])
    if case.memory.argument not in ("", *entry.words):
        moved = moved._replace(memory=MEMORIES[case.memory.twin])
    return moved


def without(case: Transfer, trait: str) -> Transfer | None:
    """The nearest legal case that lacks a trait, if there is one."""
    subject = case.subject
    other: Transfer | None = None
    if trait in BLOCK_MODES:
        # Each enables those after it, which would be left set out of turn.
        return case._replace(
            store=case.store.updated(**dict.fromkeys(BLOCK_MODES[BLOCK_MODES.index(trait) :], 0))
        )
    if trait in Store._fields:
        return case._replace(store=case.store.updated(**{trait: getattr(INITIAL, trait)}))
    match trait:
        case "padding":
            return case._replace(store=case.store.updated(alignment=1))
        case "shift":
            return case._replace(shift=0)
        case "opposite":
            return case._replace(calm=True)
        case "sequence":
            return case._replace(sequence="")
        case _ if trait in case.state:
            return case._replace(state=tuple(name for name in case.state if name != trait))
        case "memory":
            other = twin(case) or case._replace(memory=MEMORIES["buffer"])
        case "buffer":
            other = case._replace(memory=CLIENT, shift=0)
        case "stride":
            other = case._replace(store=case.store.updated(row_length=0, image_height=0))
        case "listed" | "level" | "immutable":
            other = changed(case, **{trait: type(getattr(subject, trait))()})
        case _ if trait in subject.surface:
            other = changed(case, surface=tuple(name for name in subject.surface if name != trait))
        case "place":
            other = changed(case, place="whole")
        case "entry":
            other = relocated(case, _first_entry(subject.api, subject.entry, subject.target), subject.target)
        case "target":
            other = relocated(case, *locations(subject.api, subject.entry, subject.internal)[0])
        case "size":
            other = resized(
                case,
                tuple(
                    min(length, 2 * block + 1)
                    for length, block in zip(subject.size, subject.block, strict=True)
                ),
            )
    return other if other and not transfer_problem(other) else None
