"""The "simpler than" order on cases, and the steps down it."""

from collections.abc import Callable, ItemsView, Iterable, Iterator
from itertools import combinations, islice
from math import prod

from cases.analysis.simpler_formats import format_rank, is_core, other_formats
from cases.analysis.traits import mode_traits, traits, without
from cases.analysis.variations import changed, locations, relocated, resized, unset_modes, with_modes
from cases.case import Case, Probe, Transfer
from cases.catalog.entries import ENTRIES
from cases.catalog.memories import CLIENT, MEMORIES
from cases.catalog.pairings import Pairing
from cases.catalog.sequences import SEQUENCES
from cases.catalog.subject import PLACES
from cases.catalog.targets import TARGETS
from cases.rules.mode_values import mode_step, neutral_value
from cases.rules.state_tests import probe_value, probes
from cases.rules.states_and_sequences import earlier_call
from cases.rules.transfers import transfer_problem
from cases.scripts.obligations import ambiguity, refusal, twin
from reference import PARAMETERS, PixelFormat
from reference.mistakes import COUNTS
from reference.parameters import BLOCK_MODES, BY_FIELD, INITIAL

_TARGET_RANKS, _ENTRY_RANKS, _MEMORY_RANKS, _SEQUENCE_RANKS = (
    {name: rank for rank, name in enumerate(rows)} for rows in (TARGETS, ENTRIES, MEMORIES, ("", *SEQUENCES))
)
_Steps = Callable[[Transfer], Iterable[Transfer]]

_MOST_CHEAP_PIXELS = 1 << 14
_FEWEST_BITS = 13
"""The least width of a shrunk bitmap. A few misplaced bits are too often right by chance."""


def _extension_modes(case: Transfer) -> list[str]:
    direction = case.subject.entry.family.direction
    return [f for f in case.store.changed() if not is_core(case.api, BY_FIELD[direction, f].requires)]


def complexity(case: Transfer) -> tuple[int, ...]:
    """A case is simpler than another if this is less. Earlier terms count for more."""
    subject = case.subject
    modes = case.store.changed()
    return (
        len(case.state) + bool(case.sequence),
        len(_extension_modes(case)),
        len(modes),
        case.memory.fit in ("end", "short"),
        _MEMORY_RANKS[case.memory.name],
        subject.listed + len(subject.surface),
        _TARGET_RANKS[subject.target.name],
        _ENTRY_RANKS[subject.entry.name],
        PLACES.index(subject.place),
        bool(case.shift) + bool(subject.level) + subject.immutable + (not case.calm),
        *format_rank(subject.api, subject.entry, Pairing(subject.internal, subject.pixels)),
        prod(subject.size),
        sum(modes.values()) + case.shift + subject.level,
        _SEQUENCE_RANKS[case.sequence],
    )


def simpler(case: Case) -> Iterator[Case]:
    """Legal cases that are strictly simpler, the biggest steps first."""
    if isinstance(case, Probe):
        yield from _simpler_probes(case)
        return
    limit, modes = complexity(case), mode_traits(case).items()
    for steps in _few_steps() if is_costly(case) else _all_steps():
        for other in (_wide_enough(one, case) for one in steps(case)):
            if (
                not transfer_problem(other)
                and complexity(other) < limit
                and _stays_on_course(other, modes, case)
            ):
                yield other


def is_costly(case: Case) -> bool:
    """Whether its image is so large that triage can afford only a few trials."""
    return isinstance(case, Transfer) and prod(case.subject.size) > _MOST_CHEAP_PIXELS


def _all_steps() -> tuple[_Steps, ...]:
    first = (_alone, _fewer_modes, _plainer, _other_locations, other_formats)
    return *first, _smaller, _lower_values, _core_modes, _simpler_sequences


def _few_steps() -> tuple[_Steps, ...]:
    def first_of(steps: _Steps) -> _Steps:
        return lambda case: islice(steps(case), 1)

    return _alone, _smaller, _fewer_modes, _plainer, first_of(_other_locations), first_of(other_formats)


def _wide_enough(other: Transfer, case: Transfer) -> Transfer:
    least = min(case.subject.size[0], _FEWEST_BITS)
    is_narrow = _is_bitmap(other) and other.subject.size[0] < least
    return resized(other, (least, *other.subject.size[1:])) if is_narrow else other


def _stays_on_course(other: Transfer, modes: ItemsView[str, str], case: Transfer) -> bool:
    """A step may take modes away, but not change the kind of one: that would be another path, and bug."""
    kinds = mode_traits(other).items() - modes
    # Leaving bitmaps for bytes, or making rows stop overlapping, is a simplification all the same.
    is_plainer = all(
        kind == "set" and (name != "skip_pixels" or not _is_bitmap(other)) for name, kind in kinds
    )
    return is_plainer and all(reason(case) or not reason(other) for reason in (ambiguity, refusal))


def _alone(case: Transfer) -> Iterator[Transfer]:
    """Most failures need neither states nor a sequence, and most of the rest need one state."""
    yield case._replace(state=(), sequence="")
    if earlier := earlier_call(case):
        yield earlier
    yield from (case._replace(state=(name,)) for name in case.state)


def _simpler_sequences(case: Transfer) -> Iterator[Transfer]:
    """Those of the same kind, and the two that only touch memory, as every sequence does."""
    if case.sequence:
        kind = SEQUENCES[case.sequence].kind
        for rank, row in enumerate(SEQUENCES.values()):
            if row.kind == kind or rank < 2:
                yield case._replace(sequence=row.name)


def _fewer_modes(case: Transfer) -> Iterator[Transfer]:
    modes = case.store.changed()
    # Block parameters only enable other modes, so at first they stay or go together.
    enabling = {field: value for field, value in modes.items() if field in BLOCK_MODES}
    others = [field for field in modes if field not in enabling]
    bare = _barest(case)
    yield resized(bare, least_size(case))._replace(store=INITIAL, memory=CLIENT, shift=0)
    for count in range(min(len(others), 2) + 1):
        for kept in combinations(others, count):
            for base in [{}, enabling] if enabling else [{}]:
                store = INITIAL.updated(**base, **{field: modes[field] for field in kept})
                yield from (bare._replace(store=store), case._replace(store=store))
    for field in modes:
        yield case._replace(store=case.store.updated(**{field: getattr(INITIAL, field)}))


def _core_modes(case: Transfer) -> Iterator[Transfer]:
    """A core mode in the place of those from extensions, for a bug that either shows."""
    if not (extensions := _extension_modes(case)):
        return
    core = with_modes(case, **dict.fromkeys(extensions, False))
    for field, value in unset_modes(core).items():
        if field in COUNTS:
            yield with_modes(core, **{field: value})


def least_size(case: Transfer) -> tuple[int, ...]:
    """The smallest at which its result can be trusted."""
    subject = case.subject
    if subject.entry.family.surface == "stipple":
        return subject.size
    least = (_FEWEST_BITS, 1, 1) if _is_bitmap(case) else (1, 1, 1)
    return tuple(min(length, floor) for length, floor in zip(subject.size, least, strict=False))


def _is_bitmap(case: Transfer) -> bool:
    return isinstance(case.subject.pixels, PixelFormat) and case.subject.pixels.is_bitmap


def _barest(case: Transfer) -> Transfer:
    """Without the options that seldom matter. Where failures are costly, this saves several."""
    place = "whole" if case.subject.place == "inset" else case.subject.place
    return changed(case, level=0, immutable=False, place=place)._replace(calm=True)


def _plainer(case: Transfer) -> Iterator[Transfer]:
    if first := twin(case):
        yield first
    yield _barest(case)
    yield case._replace(memory=CLIENT, shift=0)
    yield from filter(None, (without(case, trait) for trait in traits(case) if trait not in INITIAL._fields))
    if case.memory.is_buffer and case.memory.fit == "end":
        # Such a buffer also starts at the pointer, which may be all that matters.
        yield from (case._replace(memory=row) for row in MEMORIES.values() if row.fit == "start")
        yield case._replace(memory=MEMORIES["client-end"])
    # A region brings a larger image with it.
    yield changed(resized(case, case.subject.extent), place="whole")
    for place in PLACES[2:]:
        yield changed(case, place=place)
    yield changed(case, level=1)


def _other_locations(case: Transfer) -> Iterator[Transfer]:
    subject = case.subject
    for entry, target in locations(subject.api, subject.entry, subject.internal):
        if target.face in (None, 0) and not entry.is_alias:
            yield relocated(case, entry, target)
    if subject.entry.is_alias:
        yield from (relocated(case, subject.entry, target) for target in TARGETS.values())


def _smaller(case: Transfer) -> Iterator[Transfer]:
    size, block = case.subject.size, case.subject.block
    for most in (1, 2, 3):
        square = tuple(min(length, most * side) for length, side in zip(size, block, strict=True))
        yield from (resized(case, square), resized(case, (*square[:2], *size[2:])))
    for axis, (length, side) in enumerate(zip(size, block, strict=True)):
        fine = () if is_costly(case) else (length - 8, length - side, length - 1)
        for shorter in (side, 2 * side, 3 * side, length // 2, *fine):
            if 0 < shorter < length:
                yield resized(case, (*size[:axis], shorter, *size[axis + 1 :]))


def _lower_values(case: Transfer) -> Iterator[Transfer]:
    """Lengths stay on their side of the width or height: below it, rows overlap, which is another matter."""
    for field, value in case.store.changed().items():
        length, step = neutral_value(case, field), mode_step(case, field)
        floor = length if value > length else 0
        for lower in (floor + step, floor + 2 * step, floor + 8 * step, (floor + value) // 2 // step * step):
            if floor < lower < value and field not in BLOCK_MODES:
                yield case._replace(store=case.store.updated(**{field: lower}))
    yield from (case._replace(shift=shift) for shift in (1, 2, 4, 8) if case.shift)


def probe_class(probe: Probe) -> tuple[object, ...]:
    """Parameters of one class are set, checked and converted alike."""
    if not probe.parameter:
        return ()
    parameter = PARAMETERS[probe.parameter]
    return parameter.is_boolean, parameter.field == "alignment"


def _is_harmless(probe: Probe) -> bool:
    """Whether a boolean that is set to this odd value comes out true even if a driver keeps only a byte."""
    if not (probe.value and PARAMETERS[probe.parameter].is_boolean):
        return False
    value = probe_value(probe)
    return value not in (0, 1) and (value < 0 or round(value) % 256 != 0)


def _simpler_probes(probe: Probe) -> Iterator[Probe]:
    """The order is that of the plan, but for a boolean the values that show harm come early."""
    for other in sorted(probes(probe.api), key=_is_harmless):
        if other == probe:
            return
        shares_one = other.parameter == probe.parameter or other.value == probe.value
        if other.kind == probe.kind and shares_one and probe_class(other) == probe_class(probe):
            yield other
