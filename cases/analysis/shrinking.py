"""The "simpler than" order on cases, and the steps down it.

`complexity` defines the order. Each kind of step is a function that proposes variations of a case, and
`simpler` keeps those that are legal and simpler. Every step goes strictly down, so shrinking always ends.
"""

from collections.abc import Callable, ItemsView, Iterable, Iterator
from itertools import combinations, islice, product
from math import prod

from cases.analysis.simpler_formats import format_rank, is_core, other_formats
from cases.analysis.trait_rows import SET
from cases.analysis.traits import mode_traits, traits, without
from cases.analysis.variations import changed, locations, relocated, resized, unset_counts, with_modes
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
from reference.parameters import BLOCK_MODES, BY_FIELD, INITIAL


def _ranks(names: Iterable[str]) -> dict[str, int]:
    return {name: rank for rank, name in enumerate(names)}


# The catalog lists simpler rows first.
_TARGET_RANKS = _ranks(TARGETS)
_ENTRY_RANKS = _ranks(ENTRIES)
_MEMORY_RANKS = _ranks(MEMORIES)
_SEQUENCE_RANKS = _ranks(["", *SEQUENCES])
_MEMORY_ONLY_SEQUENCES = tuple(SEQUENCES)[:2]
"""These only touch the call's memory, as every sequence does, so they can stand in for any other."""
_Steps = Callable[[Transfer], Iterable[Transfer]]

_MOST_CHEAP_PIXELS = 1 << 14
_FEWEST_BITS = 13
"""The least width of a shrunk bitmap. A few misplaced bits are too often right by chance."""


def _extension_modes(case: Transfer) -> list[str]:
    """The modes that the case sets and that only an extension offers on its API."""
    direction = case.subject.entry.family.direction
    return [f for f in case.store.changed() if not is_core(case.api, BY_FIELD[direction, f].requires)]


def complexity(case: Transfer) -> tuple[int, ...]:
    """A sort key: a case is simpler than another if this is less. Earlier terms count for more."""
    subject = case.subject
    modes = case.store.changed()
    return (
        len(case.state) + _how_many(case.sequence),
        len(_extension_modes(case)),
        len(modes),
        _how_many(case.memory.fit in ("end", "short")),
        _MEMORY_RANKS[case.memory.name],
        len(subject.surface) + _how_many(subject.listed),
        _TARGET_RANKS[subject.target.name],
        _ENTRY_RANKS[subject.entry.name],
        PLACES.index(subject.place),
        _how_many(case.shift, subject.level, subject.immutable, not case.calm),
        *format_rank(subject.api, subject.entry, Pairing(subject.internal, subject.pixels)),
        prod(subject.size),
        sum(modes.values()) + case.shift + subject.level,
        _SEQUENCE_RANKS[case.sequence],
    )


def _how_many(*options: object) -> int:
    """How many of the options are set."""
    return len([option for option in options if option])


def simpler(case: Case) -> Iterator[Case]:
    """Legal cases that are strictly simpler, the biggest steps first."""
    if isinstance(case, Probe):
        yield from _simpler_probes(case)
        return
    limit, modes = complexity(case), mode_traits(case).items()
    kinds_of_step = _few_steps() if is_costly(case) else _all_steps()
    for steps in kinds_of_step:
        for proposal in steps(case):
            other = _wide_enough(proposal, case)
            if transfer_problem(other) or complexity(other) >= limit:
                continue
            if _keeps_kinds_of_mode(other, modes) and _is_judged_as_strictly(other, case):
                yield other


def is_costly(case: Case) -> bool:
    """Whether its image is so large that triage can afford only a few trials."""
    return isinstance(case, Transfer) and prod(case.subject.size) > _MOST_CHEAP_PIXELS


def _all_steps() -> tuple[_Steps, ...]:
    return (
        _alone,
        _fewer_modes,
        _plainer,
        _other_locations,
        other_formats,
        _smaller,
        _lower_values,
        _core_modes,
        _simpler_sequences,
    )


def _few_steps() -> tuple[_Steps, ...]:
    """The steps for a large image. A smaller size comes early, since it makes every later trial cheap."""

    def first_of(steps: _Steps) -> _Steps:
        return lambda case: islice(steps(case), 1)

    return _alone, _smaller, _fewer_modes, _plainer, first_of(_other_locations), first_of(other_formats)


def _wide_enough(other: Transfer, case: Transfer) -> Transfer:
    """`other`, made wider if it is a bitmap that has become too narrow to trust."""
    least = min(case.subject.size[0], _FEWEST_BITS)
    is_narrow = _is_bitmap(other) and other.subject.size[0] < least
    return resized(other, (least, *other.subject.size[1:])) if is_narrow else other


def _keeps_kinds_of_mode(other: Transfer, modes: ItemsView[str, str]) -> bool:
    """Whether each mode of `other` is of the same kind as in `modes`, or of the plainest kind.

    Another kind would take another path through the driver, and might show another bug.
    """
    for key, value in mode_traits(other).items() - modes:
        # In a bitmap, a plain skip ends inside a byte, which is no plainer than the other kinds.
        if value != SET or (key == "skip_pixels" and _is_bitmap(other)):
            return False
    return True


def _is_judged_as_strictly(other: Transfer, case: Transfer) -> bool:
    """Whether a step has made the case neither ambiguous nor a call that must be refused."""
    if ambiguity(other) and not ambiguity(case):
        return False
    return not refusal(other) or bool(refusal(case))


def _alone(case: Transfer) -> Iterator[Transfer]:
    """The case without its states and sequence, then just its earlier call, then with one state at a time.

    Most failures need neither states nor a sequence, and most of the rest need one state.
    """
    yield case._replace(state=(), sequence="")
    if earlier := earlier_call(case):
        yield earlier
    yield from (case._replace(state=(name,)) for name in case.state)


def _simpler_sequences(case: Transfer) -> Iterator[Transfer]:
    """The case in the other sequences of the same kind, and in those that only touch memory."""
    if not case.sequence:
        return
    kind = SEQUENCES[case.sequence].kind
    for row in SEQUENCES.values():
        if row.kind == kind or row.name in _MEMORY_ONLY_SEQUENCES:
            yield case._replace(sequence=row.name)


def _fewer_modes(case: Transfer) -> Iterator[Transfer]:
    """The case with none, one or two of its modes, and then with all but one."""
    modes = case.store.changed()
    bare = _barest(case)
    yield resized(bare, least_size(case))._replace(store=INITIAL, memory=CLIENT, shift=0)
    # Block parameters only enable other modes, so at first they stay or go together.
    block_modes = {field: value for field, value in modes.items() if field in BLOCK_MODES}
    bases = [INITIAL]
    if block_modes:
        bases.append(INITIAL.updated(**block_modes))
    others = [field for field in modes if field not in block_modes]
    for count in (0, 1, 2):
        for kept, base in product(combinations(others, count), bases):
            store = base.updated(**{field: modes[field] for field in kept})
            yield bare._replace(store=store)
            yield case._replace(store=store)
    for field in modes:
        yield with_modes(case, **{field: getattr(INITIAL, field)})


def _core_modes(case: Transfer) -> Iterator[Transfer]:
    """The case with a core mode in place of those from extensions, for a bug that shows with either."""
    if not (extensions := _extension_modes(case)):
        return
    core = with_modes(case, **dict.fromkeys(extensions, False))
    for field, value in unset_counts(core).items():
        yield with_modes(core, **{field: value})


def least_size(case: Transfer) -> tuple[int, ...]:
    """The smallest size at which the case's result can be trusted."""
    subject = case.subject
    if subject.entry.family.surface == "stipple":
        return subject.size
    least = (_FEWEST_BITS, 1, 1) if _is_bitmap(case) else (1, 1, 1)
    return tuple(min(length, floor) for length, floor in zip(subject.size, least, strict=False))


def _is_bitmap(case: Transfer) -> bool:
    return isinstance(case.subject.pixels, PixelFormat) and case.subject.pixels.is_bitmap


def _barest(case: Transfer) -> Transfer:
    """The case without the options that seldom matter. Dropping them in one step saves trials."""
    place = "whole" if case.subject.place == "inset" else case.subject.place
    return changed(case, level=0, immutable=False, place=place)._replace(calm=True)


def _plainer(case: Transfer) -> Iterator[Transfer]:
    """The case with plainer memory, or without one of the traits that are not modes."""
    if first := twin(case):
        yield first
    yield _barest(case)
    yield case._replace(memory=CLIENT, shift=0)
    for key in traits(case):
        if key not in INITIAL._fields and (other := without(case, key)):
            yield other
    if case.memory.is_buffer and case.memory.fit == "end":
        # Such a buffer also starts at the pointer, which may be all that matters.
        yield from (case._replace(memory=row) for row in MEMORIES.values() if row.fit == "start")
        yield case._replace(memory=MEMORIES["client-end"])
    # A region brings a larger image with it, whose size may be all that matters.
    yield changed(resized(case, case.subject.extent), place="whole")
    for place in PLACES:
        if place not in ("whole", "inset"):
            yield changed(case, place=place)
    yield changed(case, level=1)


def _other_locations(case: Transfer) -> Iterator[Transfer]:
    """The case on the other commands and targets of its family. One face of a cube stands for all six."""
    subject = case.subject
    for entry, target in locations(subject.api, subject.entry, subject.internal):
        if target.face in (None, 0) and not entry.is_alias:
            yield relocated(case, entry, target)
    if subject.entry.is_alias:
        yield from (relocated(case, subject.entry, target) for target in TARGETS.values())


def _smaller(case: Transfer) -> Iterator[Transfer]:
    """The case at one, two or three pixels or blocks a side, and then with one side shorter."""
    size, block = case.subject.size, case.subject.block
    for most in (1, 2, 3):
        square = tuple(min(length, most * side) for length, side in zip(size, block, strict=True))
        yield from (resized(case, square), resized(case, (*square[:2], *size[2:])))
    for axis, (length, side) in enumerate(zip(size, block, strict=True)):
        lengths = [side, 2 * side, 3 * side, length // 2]
        if not is_costly(case):
            lengths += [length - 8, length - side, length - 1]
        for shorter in lengths:
            if 0 < shorter < length:
                yield resized(case, (*size[:axis], shorter, *size[axis + 1 :]))


def _lower_values(case: Transfer) -> Iterator[Transfer]:
    """The case with a lower value in one mode, or with a smaller offset.

    A length that is above the width or height stays above it. Below, rows overlap, which is another path.
    """
    for field, value in case.store.changed().items():
        if field in BLOCK_MODES:
            continue
        neutral, step = neutral_value(case, field), mode_step(case, field)
        floor = neutral if value > neutral else 0
        halfway = (floor + value) // 2 // step * step
        for lower in (floor + step, floor + 2 * step, floor + 8 * step, halfway):
            if floor < lower < value:
                yield with_modes(case, **{field: lower})
    if case.shift:
        for shift in (1, 2, 4, 8):
            yield case._replace(shift=shift)


def _probe_class(probe: Probe) -> tuple[object, ...]:
    """A value that is equal for probes whose parameters a driver sets, checks and converts alike."""
    if not probe.parameter:
        return ()
    parameter = PARAMETERS[probe.parameter]
    return parameter.is_boolean, parameter.field == "alignment"


def _is_harmless(probe: Probe) -> bool:
    """Whether the probe sets a boolean to an unusual value that stays true if a driver keeps only a byte."""
    if not (probe.value and PARAMETERS[probe.parameter].is_boolean):
        return False
    value = probe_value(probe)
    return value not in (0, 1) and (value < 0 or round(value) % 256 != 0)


def _simpler_probes(probe: Probe) -> Iterator[Probe]:
    """The earlier probes of the same kind that share the parameter or the value.

    The order is that of the plan, except that a boolean's harmless values come last.
    """
    for other in sorted(probes(probe.api), key=_is_harmless):
        if other == probe:
            return
        shares_one = other.parameter == probe.parameter or other.value == probe.value
        if other.kind == probe.kind and shares_one and _probe_class(other) == _probe_class(probe):
            yield other
