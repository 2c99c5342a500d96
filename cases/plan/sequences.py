"""Transfers under other state, and among other calls.

Each state and each sequence meets every entry point, both kinds of memory, every class of format and every
mode, but not every combination of them. The classic entry points run each on the formats of fast paths.
"""

from collections.abc import Callable, Iterator
from itertools import cycle

from cases.case import Subject, Transfer
from cases.catalog.entries import QUERY, READ
from cases.catalog.pairings import Pairing
from cases.catalog.sequences import SEQUENCES, Sequence
from cases.catalog.states import STATES
from cases.circumstances import circumstances_problem
from cases.plan.modes import IMAGE_MODES, REVERSALS, ROW_MODES
from cases.plan.sampler import Sampler
from cases.traits import format_class
from reference import BlockFormat, PixelFormat, Store

_FAST_PATHS = ("RGBA8 RGBA UNSIGNED_BYTE", "RGBA8 BGRA UNSIGNED_BYTE", "RGB8 RGB UNSIGNED_BYTE")
_STATES_AT_ONCE = 6
_ADDRESSING = (*ROW_MODES, *IMAGE_MODES)


def _spelling(pairing: Pairing) -> str:
    internal, pixels = pairing
    if isinstance(pixels, BlockFormat):
        return internal.name
    return f"{internal.name} {pixels.format.name} {pixels.type.name}"


def _fast_pairings(sampler: Sampler) -> list[Pairing]:
    """The commonest, then BGRA bytes and RGB bytes, whose rows are padded, where the entry point has them."""
    rows = sampler.pairings_for(sampler.all_targets[0])
    by_client_format = {_spelling(row).partition(" ")[2]: row for row in reversed(rows)}
    by_spelling = {_spelling(row): row for row in rows}
    found = (by_spelling.get(name) or by_client_format.get(name.partition(" ")[2]) for name in _FAST_PATHS)
    return list(dict.fromkeys([rows[0], *filter(None, found)]))


def _class_of(pairing: Pairing) -> str:
    internal, pixels = pairing
    if isinstance(pixels, BlockFormat):
        return pixels.family
    if internal.aspect == "colour" and not internal.is_encoded:
        is_packed = bool(pixels.type.fields)
        return "sRGB" if internal.is_srgb else "packed" if is_packed else f"{pixels.type.encoding} colour"
    return internal.aspect if not internal.is_encoded else "encoded"


def _other_pairings(sampler: Sampler) -> list[Pairing]:
    """One of each class. The first round takes the simplest, as each format may cost the driver a shader."""
    classes: dict[str, list[Pairing]] = {}
    for row in sampler.pairings:
        is_index = isinstance(row.pixels, PixelFormat) and row.pixels.format.aspect == "index"
        is_stencil_bitmap = format_class(*row) == "stencil bitmap"
        if sampler.entry.only or not (is_index or is_stencil_bitmap):
            classes.setdefault(_class_of(row), []).append(row)
    return [sampler.pick(rows) if sampler.round else rows[0] for rows in classes.values()]


def _subjects(sampler: Sampler) -> tuple[list[Subject], list[Subject]]:
    """Those on fast paths, the commonest first; and one for each other class of format or kind of target."""
    first = sampler.all_targets[0]
    fast = [sampler.subject(row, first, level=0, immutable=False) for row in _fast_pairings(sampler)]
    others = [sampler.subject(row, sampler.pick(sampler.targets(row))) for row in _other_pairings(sampler)]
    others += [sampler.subject(sampler.pairings_for(target)[0], target) for target in sampler.all_targets[1:]]
    return fast, others


def _some_modes(sampler: Sampler, subject: Subject) -> Store:
    modes = [mode for mode in _ADDRESSING if sampler.chance(0.5)]
    if subject.target.face is not None and subject.entry.family.direction == "pack":
        modes = [mode for mode in modes if mode != "skip_images"]
    if not subject.entry.family.compressed and sampler.chance(0.15):
        modes = [sampler.pick(("swap_bytes", "lsb_first", *REVERSALS)), "alignment"]
    return sampler.store(subject, modes)


def _is_legal(sampler: Sampler, case: Transfer) -> bool:
    return not circumstances_problem(case, sampler.fields)


def states(sampler: Sampler) -> Iterator[Transfer]:
    """Each state alone on the commonest format, and several at once on the others."""
    fast, others = _subjects(sampler)
    # A driver is likeliest to draw when it has a buffer to draw from, or to.
    memories = sampler.memories("buffer", "client")
    if not sampler.is_classic:
        fast, others = fast[:1], [sampler.pick(others)]
    for subject in (*fast, *others):
        names = [name for name in STATES if _is_legal(sampler, Transfer(subject, state=(name,)))]
        if subject is fast[0] and sampler.is_classic:
            yield from (Transfer(subject, memory=memories[0], state=(name,)) for name in names)
        count = -(-len(names) // _STATES_AT_ONCE)
        for memory in memories if subject in fast else [memories[sampler.chance(0.25) * (len(memories) - 1)]]:
            is_plain = subject in fast and (subject is not fast[0] or not sampler.is_classic)
            for start in range(count):
                store = sampler.store(subject, (), False) if is_plain else _some_modes(sampler, subject)
                yield Transfer(subject, store, memory, state=tuple(names[start::count]))


def _with_sequence(sampler: Sampler, subject: Subject, row: Sequence, has_modes: bool) -> list[Transfer]:
    """In each kind of memory that the sequence takes."""
    if row.direction not in ("", sampler.entry.family.direction) or not row.scope.holds(subject):
        return []
    if not has_modes:
        store = sampler.store(subject, (), bool(row.mode))
    elif row.mode:
        store = sampler.store(subject, [row.mode])
    elif row.kind == "across":
        # Only a mode that is set can be lost.
        store = sampler.store(
            subject, [mode for mode in _ADDRESSING if mode != "skip_images" or subject.target.face is None]
        )
    else:
        store = _some_modes(sampler, subject)
    memories = sampler.memories(*([row.memory] if row.memory else ["buffer", "client"]))
    cases = (Transfer(subject, store, memory, sequence=row.name) for memory in memories)
    return [case for case in cases if _is_legal(sampler, case)]


def _one_of(sampler: Sampler, cases: list[Transfer]) -> list[Transfer]:
    """Every read-back into client memory makes a GPU wait, so buffers are favoured there."""
    is_costly = sampler.entry.family in (READ, QUERY)
    return cases[-1:] if sampler.chance(0.25 if is_costly else 0.5) else cases[:1]


def sequences(sampler: Sampler) -> Iterator[Transfer]:
    fast, others = _subjects(sampler)
    found: dict[Subject, list[Transfer]] = {subject: [] for subject in (*fast, *others)}
    turns = cycle(others)
    for row in SEQUENCES.values():
        if row.is_costly and not sampler.is_classic:
            continue
        needs_modes = row.kind == "across"
        first = _with_sequence(
            sampler, fast[0], row, needs_modes or (not sampler.is_classic and sampler.chance(0.5))
        )
        # Where a driver may return before it is done, every entry point is a case of its own.
        cases = (
            first
            if (sampler.is_classic or row.rule == "memory-at-return") and not row.is_costly
            else _one_of(sampler, first)
        )
        if sampler.is_classic and not row.is_costly:
            if not needs_modes:
                cases += _one_of(sampler, _with_sequence(sampler, fast[0], row, True))
            for subject in fast[1:]:
                both = _with_sequence(sampler, subject, row, needs_modes)
                cases += both if row.kind in ("again", "then") else _one_of(sampler, both)
        if (sampler.is_classic and not row.is_costly) or not first:
            candidates = (_with_sequence(sampler, next(turns), row, True) for _ in others)
            cases += _one_of(sampler, next(filter(None, candidates), []))
        for case in cases:
            found[case.subject].append(case)
    for cases in found.values():
        yield from cases


FAMILIES: tuple[Callable[[Sampler], Iterator[Transfer]], ...] = ()
