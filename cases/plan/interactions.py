"""The families that give a level its guarantees: each mode on each format, and modes together."""

from collections.abc import Iterator
from itertools import combinations

from cases.case import Subject, Transfer
from cases.catalog.pairings import Pairing
from cases.catalog.targets import Target
from cases.plan.sampler import BLOCK_MODES, IMAGE_MODES, REVERSALS, ROW_MODES, Sampler, moving_alignments
from reference import BlockFormat, Store

_MOVING = (*ROW_MODES, *IMAGE_MODES, "swap_bytes", "lsb_first")
_USUAL_TARGETS = ("2d", "3d", "2darray")


def each_format(sampler: Sampler) -> Iterator[Transfer]:
    """Every format, in client memory and a buffer, under each mode alone and under all at once.

    Modes alone matter because a fast path is often taken only while the others are at rest.
    """
    seen = set()
    for pairing in sampler.pairings:
        is_first = pairing.pixels not in seen or (sampler.round and sampler.chance(0.5))
        seen.add(pairing.pixels)
        targets = _flat_and_layered(sampler, pairing)
        for target in targets if is_first else [sampler.pick(targets)]:
            subject = sampler.subject(pairing, target)
            modes = _modes_that_move(subject, only_images=len(targets) > 1 and target.dimensions == 3)
            # The compatibility profile has tried these modes alone, mostly in the same code.
            is_thorough = is_first and (sampler.api != "gl-core" or sampler.chance(0.3))
            for roomy, tight in (("client", "client-end"), ("buffer", "buffer-exact")):
                for memory in sampler.memories(roomy):
                    stores = _alone(sampler, subject, modes) if is_thorough else []
                    stores.append(_together(sampler, subject, "swap_bytes", "lsb_first"))
                    if is_first and not is_thorough:
                        stores += [
                            sampler.store(subject, [mode])
                            for mode in REVERSALS
                            if mode in sampler.fields and len(subject.size) < 3
                        ]
                    yield from (Transfer(subject, store, memory) for store in stores)
                    yield Transfer(
                        subject, _together(sampler, subject), (sampler.memories(tight) or [memory])[0]
                    )


def _flat_and_layered(sampler: Sampler, pairing: Pairing) -> list[Target]:
    """A target with rows and one with images, where the entry point has both. Usual ones are favoured."""
    targets = [target for target in sampler.targets(pairing) if target.dimensions > 1] or sampler.targets(
        pairing
    )
    groups = ([t for t in targets if t.dimensions < 3], [t for t in targets if t.dimensions == 3])
    return [
        sampler.pick(group + [t for t in group if t.name in _USUAL_TARGETS] * 2) for group in groups if group
    ]


def _modes_that_move(subject: Subject, only_images: bool) -> list[str]:
    if only_images:
        return list(IMAGE_MODES)
    modes = [*ROW_MODES, *(IMAGE_MODES if len(subject.size) == 3 else ())]
    pixels = subject.pixels
    if not isinstance(pixels, BlockFormat):
        modes += ["lsb_first"] * pixels.is_bitmap + ["swap_bytes"] * (pixels.type.size > 1)
    return modes


def _alone(sampler: Sampler, subject: Subject, modes: list[str]) -> list[Store]:
    stores = [sampler.store(subject, [mode]) for mode in modes if mode != "alignment"]
    if "alignment" not in modes:
        return stores
    moving = moving_alignments(subject.pixels, subject.size[0])
    alignments = {*moving[:1], *moving[-1:]} or {sampler.pick((1, 2, 8))}
    stores += [sampler.store(subject, ["alignment"], alignment=alignment) for alignment in sorted(alignments)]
    stores += [sampler.store(subject, [mode]) for mode in REVERSALS if mode in sampler.fields]
    idle = [mode for mode in _MOVING if mode not in modes and not _is_open_question(subject, mode)]
    if isinstance(subject.pixels, BlockFormat):
        return [*stores, sampler.store(subject, ()), sampler.store(subject, _MOVING, enable_blocks=False)]
    return [*stores, sampler.store(subject, idle)]


def _is_open_question(subject: Subject, mode: str) -> bool:
    """Such a mode would turn a whole case into a warning at most. Other families do set it."""
    if mode == "swap_bytes":
        return isinstance(subject.pixels, BlockFormat) or subject.pixels.has_unused_bytes
    return (
        mode == "skip_images" and subject.target.face is not None and subject.entry.family.direction == "pack"
    )


def _together(sampler: Sampler, subject: Subject, *extra: str) -> Store:
    modes = [*ROW_MODES, *(IMAGE_MODES if len(subject.size) == 3 else ()), *extra]
    return sampler.store(subject, [mode for mode in modes if not _is_open_question(subject, mode)])


def mode_pairs(sampler: Sampler) -> Iterator[Transfer]:
    """Every pair of modes on every target, those that must have no effect included."""
    memories = sampler.memories("client", "buffer")
    moving = [mode for mode in sampler.fields if mode not in BLOCK_MODES]
    for target in sampler.all_targets:
        pairings = sampler.pairings_for(target)
        subject = sampler.subject(pairings[0], target)
        for modes in combinations(sampler.fields, 2):
            yield Transfer(
                subject, sampler.store(subject, modes, enable_blocks=False), sampler.pick(memories)
            )
        for memory in memories:
            for pairing in dict.fromkeys([pairings[0], sampler.pick(pairings)]):
                subject = sampler.subject(pairing, target)
                yield from (
                    Transfer(subject, sampler.store(subject, modes), memory)
                    for modes in combinations(moving, 2)
                )


def mode_triples(sampler: Sampler) -> Iterator[Transfer]:
    """Every three modes on every target."""
    memories = sampler.memories("client", "buffer")
    for target in sampler.all_targets:
        subject = sampler.subject(sampler.pick(sampler.pairings_for(target)), target)
        for modes in combinations(sampler.fields, 3):
            enable_blocks = not set(modes) & set(BLOCK_MODES)
            yield Transfer(subject, sampler.store(subject, modes, enable_blocks), sampler.pick(memories))
