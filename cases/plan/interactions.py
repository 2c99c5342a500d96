"""The families that give a level its guarantees on targets, and on modes together."""

from collections.abc import Iterator
from functools import lru_cache
from itertools import combinations

from cases.case import Subject, Transfer
from cases.plan.modes import ADDRESSING, IMAGE_MODES, ORDERS, REVERSALS, ROW_MODES, ModeSampler, Shape
from cases.plan.sampler import Sampler
from reference import Store
from reference.parameters import BLOCK_MODES


def each_target(sampler: Sampler) -> Iterator[Transfer]:
    """Every target, in both kinds of memory, under all modes that move its addresses and under none."""
    for target in sampler.all_targets:
        subject = sampler.subject(sampler.pairings_for(target)[0], target)
        together = sampler.store(
            subject, ADDRESSING if target.dimensions == 3 else (*ROW_MODES, "image_height")
        )
        for store in (together, Store()):
            yield from (Transfer(subject, store, memory) for memory in sampler.roomy_memories)


def each_mode(sampler: Sampler) -> Iterator[Transfer]:
    """Every target under each mode alone, and under all at once, even those that must have no effect."""
    for target in sampler.all_targets:
        pairing = sampler.pairings_for(target)[0]
        subject = sampler.subject(pairing, target)
        # Some of the modes can make a case ambiguous, and so unable to fail. The first store is without them.
        stores = [sampler.store(subject, (*ADDRESSING, *BLOCK_MODES)), sampler.store(subject, sampler.fields)]
        alone = [sampler.store(subject, [mode]) for mode in sampler.fields if mode not in BLOCK_MODES]
        stores += [] if sampler.repeats(pairing) else alone
        yield from (Transfer(subject, store, memory) for memory in sampler.roomy_memories for store in stores)


def calm(sampler: Sampler) -> Iterator[Transfer]:
    """Each mode alone while the opposite direction is at rest. The call must leave every mode as it was."""
    if sampler.obeys_modes:
        target = sampler.main_targets[-1]
        subject = sampler.subject(sampler.pairings_for(target)[0], target)
        for mode in _paired_modes(sampler, subject):
            store = sampler.store(subject, [mode])
            yield from (Transfer(subject, store, memory, calm=True) for memory in sampler.tight_memories)


def mode_pairs(sampler: Sampler) -> Iterator[Transfer]:
    """Two modes with the rest at their initial values, which is how applications set them."""
    if not sampler.obeys_modes:
        return
    memories = sampler.roomy_memories
    for target in sampler.all_targets if sampler.round else sampler.main_targets:
        subject = sampler.subject(sampler.pairings_for(target)[0], target)
        stores = _pairs(sampler.fields, _paired_modes(sampler, subject), Shape.of(subject), sampler.round)
        yield from (Transfer(subject, store, memory) for memory in memories for store in stores)


def other_mode_pairs(sampler: Sampler) -> Iterator[Transfer]:
    """The same on every target with a format drawn at random. Later rounds pair all modes."""
    if not (sampler.obeys_modes or sampler.round):
        return
    for target in sampler.all_targets:
        subject = sampler.subject(sampler.pick(sampler.pairings_for(target)), target)
        paired = sampler.fields if sampler.round else _paired_modes(sampler, subject)
        for store in _pairs(sampler.fields, paired, Shape.of(subject), sampler.round):
            if sampler.round or target in sampler.main_targets or sampler.chance(0.4):
                yield Transfer(subject, store, sampler.pick(sampler.roomy_memories))


def _paired_modes(sampler: Sampler, subject: Subject) -> tuple[str, ...]:
    images = IMAGE_MODES if len(subject.size) == 3 else ()
    orders = () if subject.entry.family.compressed else ORDERS
    return tuple(mode for mode in (*ROW_MODES, *images, *orders, *REVERSALS) if mode in sampler.fields)


@lru_cache(maxsize=256)
def _pairs(fields: tuple[str, ...], paired: tuple[str, ...], shape: Shape, variant: int) -> list[Store]:
    """Block parameters are all set, unless they are among the modes being paired."""
    sampler = ModeSampler(fields, f"{shape.size}.{shape.pixels}.{variant}")
    return [sampler.store(shape, modes, "block_size" not in paired) for modes in combinations(paired, 2)]


def mode_triples(sampler: Sampler) -> Iterator[Transfer]:
    """Every three modes on every target."""
    for target in sampler.all_targets:
        subject = sampler.subject(sampler.pick(sampler.pairings_for(target)), target)
        for modes in combinations(sampler.fields, 3):
            store = sampler.store(subject, modes, not set(modes) & set(BLOCK_MODES))
            yield Transfer(subject, store, sampler.pick(sampler.roomy_memories))
