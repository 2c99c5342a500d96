"""The families that give a level its guarantees: each mode on each format, and modes together."""

from collections.abc import Iterator
from functools import lru_cache
from itertools import combinations
from typing import NamedTuple

from cases.case import Subject, Transfer
from cases.catalog.internals import alike
from cases.catalog.pairings import Pairing
from cases.catalog.targets import Target
from cases.plan.modes import (
    IMAGE_MODES,
    REVERSALS,
    ROW_MODES,
    ModeSampler,
    Shape,
    moving_alignments,
)
from cases.plan.sampler import Sampler
from reference import BlockFormat, Store
from reference.parameters import BLOCK_MODES

_ORDERS = ("swap_bytes", "lsb_first")
_USUAL_TARGETS = ("2d", "3d", "2darray")
_VARIANTS = 2
"""Sets of values for each shape in a round. Sharing them between formats makes planning cheap."""


class _Stores(NamedTuple):
    """The settings tried on one shape."""

    alone: list[Store]
    alone_in_brief: list[Store]
    """Only the modes that `together` leaves out."""
    together: Store
    together_reordered: Store
    """With the byte and bit orders too, and the modes that must have no effect."""


def each_format(sampler: Sampler) -> Iterator[Transfer]:
    """Every format, in client memory and a buffer, under each mode alone and under all at once.

    Modes alone matter because a fast path is often taken only while the others are at rest.
    """
    roomy = sampler.memories("client", "buffer")
    tight = sampler.memories("client-end", "buffer-exact") or roomy
    is_desktop_variant = sampler.api in ("gl-compat", "gl-core") and not sampler.is_classic
    seen = set()
    for pairing in sampler.pairings:
        # The first pairing of a client format is the one that needs no conversion, if there is one.
        is_first = pairing.pixels not in seen or bool(sampler.round and sampler.chance(0.5))
        seen.add(pairing.pixels)
        if (
            not is_first
            and is_desktop_variant
            and not isinstance(pairing.internal.native, BlockFormat)
            and sampler.chance(0.7)
        ):
            continue
        if not is_first and sampler.api == "gl-core" and sampler.needs_shader(pairing) and not sampler.round:
            continue
        targets = _flat_and_layered(sampler, pairing)
        for target in targets if is_first else [sampler.pick(targets)]:
            subject = sampler.subject(pairing, target)
            only_images = is_first and len(targets) > 1 and target.dimensions == 3
            variant = _VARIANTS * sampler.round + sampler.pick(range(_VARIANTS))
            stores = _stores(sampler.fields, _shape(subject), only_images, _reads_one_face(subject), variant)
            # The compatibility profile has tried these modes alone, mostly in the same code.
            is_thorough = is_first and (sampler.api != "gl-core" or sampler.chance(0.25))
            chosen = stores.alone if is_thorough else stores.alone_in_brief if is_first else []
            yield from (Transfer(subject, store, memory) for memory in roomy for store in chosen)
            yield from (Transfer(subject, stores.together, memory) for memory in tight)
            yield Transfer(subject, stores.together_reordered, sampler.pick(roomy))


def _shape(subject: Subject) -> Shape:
    return Shape(subject.size, alike(subject.pixels))


def _reads_one_face(subject: Subject) -> bool:
    return subject.target.face is not None and subject.entry.family.direction == "pack"


def _flat_and_layered(sampler: Sampler, pairing: Pairing) -> list[Target]:
    """A target with rows and one with images, where the entry point has both. Usual ones are favoured."""
    every = sampler.targets(pairing)
    targets = [target for target in every if target.dimensions > 1] or every
    groups = ([t for t in targets if t.dimensions < 3], [t for t in targets if t.dimensions == 3])
    return [
        sampler.pick(group + [t for t in group if t.name in _USUAL_TARGETS] * 2) for group in groups if group
    ]


@lru_cache(maxsize=4096)
def _stores(
    fields: tuple[str, ...], shape: Shape, only_images: bool, is_one_face: bool, variant: int
) -> _Stores:
    sampler = ModeSampler(fields, f"{shape.size}.{shape.pixels}.{variant}")
    pixels = shape.pixels
    addressing = [*ROW_MODES, *(IMAGE_MODES if len(shape.size) == 3 else ())]
    # Some modes would make a case ambiguous, and so unable to fail. `mode_pairs` still sets them.
    ambiguous = ["skip_images"] * is_one_face + ["swap_bytes"] * (
        isinstance(pixels, BlockFormat) or pixels.has_unused_bytes
    )
    orders = (
        []
        if isinstance(pixels, BlockFormat)
        else ["swap_bytes"] * (pixels.type.size > 1) + ["lsb_first"] * pixels.is_bitmap
    )
    together = sampler.telling_store(shape, addressing)
    reordered = sampler.store(
        shape, [mode for mode in (*ROW_MODES, *IMAGE_MODES, *_ORDERS) if mode not in ambiguous]
    )
    if only_images:
        return _Stores([sampler.store(shape, [mode]) for mode in IMAGE_MODES], [], together, reordered)
    brief = [sampler.store(shape, [mode]) for mode in (*orders, *REVERSALS) if mode in fields]
    moving = moving_alignments(pixels, shape.size[0])
    alignments = sorted({*moving[:1], *moving[-1:]} or {sampler.pick((1, 2, 8))})
    alone = [sampler.store(shape, [mode]) for mode in addressing if mode != "alignment"]
    alone += [sampler.store(shape, ["alignment"], alignment=alignment) for alignment in alignments]
    idle = [mode for mode in (*IMAGE_MODES, *_ORDERS) if mode not in (*addressing, *orders, *ambiguous)]
    alone.append(sampler.store(shape, idle))
    if isinstance(pixels, BlockFormat):
        alone.append(sampler.store(shape, (*ROW_MODES, *IMAGE_MODES, *_ORDERS), False))
    return _Stores(brief + alone, brief, together, reordered)


def mode_pairs(sampler: Sampler) -> Iterator[Transfer]:
    """Every pair of modes on every target, those that must have no effect included."""
    memories = sampler.memories("client", "buffer")
    moving = tuple(mode for mode in sampler.fields if mode not in BLOCK_MODES)
    family = sampler.entry.family
    for target in sampler.all_targets:
        pairings = sampler.pairings_for(target)
        subject = sampler.subject(pairings[0], target)
        for store in _pairs(sampler.fields, sampler.fields, _shape(subject), sampler.round):
            yield Transfer(subject, store, sampler.pick(memories))
        for memory in memories if family.obeys_modes else []:
            for pairing in dict.fromkeys([pairings[0], sampler.pick(pairings)]):
                subject = sampler.subject(pairing, target)
                yield from (
                    Transfer(subject, store, memory)
                    for store in _pairs(sampler.fields, moving, _shape(subject), sampler.round)
                )


@lru_cache(maxsize=256)
def _pairs(fields: tuple[str, ...], paired: tuple[str, ...], shape: Shape, variant: int) -> list[Store]:
    """Block parameters are all set, unless they are among the modes being paired."""
    sampler = ModeSampler(fields, f"{shape.size}.{shape.pixels}.{variant}")
    return [sampler.store(shape, modes, "block_size" not in paired) for modes in combinations(paired, 2)]


def mode_triples(sampler: Sampler) -> Iterator[Transfer]:
    """Every three modes on every target."""
    memories = sampler.memories("client", "buffer")
    for target in sampler.all_targets:
        subject = sampler.subject(sampler.pick(sampler.pairings_for(target)), target)
        for modes in combinations(sampler.fields, 3):
            enable_blocks = not set(modes) & set(BLOCK_MODES)
            yield Transfer(subject, sampler.store(subject, modes, enable_blocks), sampler.pick(memories))
