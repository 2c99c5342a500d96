"""The families that go to the edges: boundary values, big images, errors and unusual routes."""

from collections.abc import Iterator
from itertools import compress, cycle, product

from cases.case import CLIPPED_EDGES, Subject, Transfer
from cases.catalog.availability import is_es
from cases.catalog.entries import READ
from cases.catalog.memories import BUFFER, MEMORIES
from cases.catalog.pairings import Pairing
from cases.plan.modes import ADDRESSING, ORDERS, REVERSALS, block_modes
from cases.plan.sampler import Sampler
from reference import BlockFormat, PixelFormat, Store
from reference.parameters import ALIGNMENTS, BLOCK_MODES

_WIDTHS = (1, 2, 3, 4, 5, 6, 7, 8, 9, 15, 16, 17, 31, 32, 33)
_LARGE_SIZES = ((64, 64, 2), (129, 67, 2), (255, 5, 3), (1025, 3, 2))
_BIT_WIDTHS = (1, 5, 8, 13, 16, 33)
_BIT_SKIPS = (0, 1, 3, 7, 8, 9, 16, 21)
_HUGE_STRIDES = (2**28, 2**31)
_HUGE_BUFFER_ENTRIES = ("ReadPixels", "TexSubImage2D", "GetTexImage")


def _element(subject: Subject) -> int:
    return subject.pixels.type.size if isinstance(subject.pixels, PixelFormat) else subject.pixels.size


def widths(sampler: Sampler) -> Iterator[Transfer]:
    """Widths and heights around every boundary, and a wide row of each size of pixel."""
    if not (sampler.obeys_modes or sampler.round):
        return
    target = sampler.pick(sampler.all_targets) if sampler.round else sampler.all_targets[0]
    pairings = sampler.some_shapes(sampler.pairings_for(target))
    for pairing, width in product(pairings, _WIDTHS):
        # A vectorised path for one size of pixel begins only at some width.
        is_widest = width == _WIDTHS[-1]
        if pairing is pairings[0] or is_widest or sampler.chance(0.12 if sampler.round else 0.06):
            heights = (2, 3) if is_widest else (1, 2, 3, 4, 5, 7, 8, 9)
            size = (width, sampler.pick(heights), sampler.pick((1, 2, 3)))
            subject = sampler.subject(pairing, target, size)
            # The initial alignment and the largest pad most rows; the others are drawn.
            alignments = ALIGNMENTS if sampler.round else (sampler.pick((1, 2, 4)), sampler.pick((4, 8, 8)))
            memories = cycle(sampler.roomy_memories[:: sampler.pick((1, -1))])
            for alignment in alignments:
                yield Transfer(
                    subject, sampler.some_modes(subject, 0.15, alignment=alignment), next(memories)
                )


def bits(sampler: Sampler) -> Iterator[Transfer]:
    """Bitmaps: skips inside and beyond a byte, in both bit orders."""
    memories = sampler.memories("client", "buffer", "client-end", "buffer-exact")
    # Texture uploads of bitmaps share one path, whichever command starts them.
    is_thorough = sampler.round or sampler.entry.family.surface != "texture"
    for pairing in sampler.pairings:
        if isinstance(pairing.pixels, PixelFormat) and pairing.pixels.is_bitmap:
            for width in _BIT_WIDTHS if is_thorough else [sampler.pick(_BIT_WIDTHS[1:])]:
                subject = sampler.subject(pairing, sampler.pick(sampler.targets(pairing)), (width, 3, 2))
                for skip in _BIT_SKIPS:
                    for lsb_first in (False, True) if sampler.round else [sampler.chance(0.5)]:
                        store = sampler.some_modes(subject, 0.25, skip_pixels=skip, lsb_first=lsb_first)
                        yield Transfer(subject, store, sampler.pick(memories))


def pointers(sampler: Sampler) -> Iterator[Transfer]:
    """Unaligned pointers and offsets, legal and not."""
    has_buffers = BUFFER in sampler.roomy_memories and sampler.entry.family.uses_buffers
    for subject in sampler.subjects(sampler.some_shapes(sampler.pairings)):
        element = _element(subject)
        for memory in sampler.memories("client", sampler.pick(("buffer", "buffer-exact"))):
            yield Transfer(subject, sampler.some_modes(subject, 0.3), memory, element * sampler.pick((1, 3)))
        if has_buffers and isinstance(subject.pixels, PixelFormat) and element > 1:
            shift = sampler.pick(range(1, min(element, 3)))
            yield Transfer(subject, sampler.some_modes(subject, 0.2), BUFFER, shift)


def tight(sampler: Sampler) -> Iterator[Transfer]:
    """Memory that is only just enough, and one byte less; wrong size arguments; mapped buffers."""
    memories = [memory for memory in sampler.memories(*MEMORIES) if memory.twin or memory.is_mapped]
    for index, subject in enumerate(sampler.subjects(sampler.one_per_shape(sampler.pairings))):
        for memory in memories:
            stores = [sampler.store(subject, ()), sampler.some_modes(subject, 0.7)]
            # Where the end lies depends on the size of a pixel. The other kinds need fewer shapes.
            if index and not sampler.round:
                is_at_end = memory.fit in ("end", "short") or memory.name == "bufsize-short"
                stores = [sampler.pick(stores)] if is_at_end or sampler.chance(0.2) else []
            yield from (Transfer(subject, store, memory) for store in stores)


def _block_subjects(sampler: Sampler) -> Iterator[Subject]:
    for pairing in sampler.one_per_shape(sampler.pairings):
        for target in sampler.flat_and_layered(pairing):
            yield sampler.subject(pairing, target)


def _partly_set(sampler: Sampler, subject: Subject) -> Iterator[Transfer]:
    assert isinstance(subject.pixels, BlockFormat)
    for chosen in product((False, True), repeat=len(BLOCK_MODES)):
        given = block_modes(subject.pixels, compress(BLOCK_MODES, chosen))
        store = sampler.store(subject, ADDRESSING, False, **given)
        yield Transfer(subject, store, sampler.pick(sampler.roomy_memories))


def blocks(sampler: Sampler) -> Iterator[Transfer]:
    """Block parameters partly set, row lengths inside a block, and skips inside a block."""
    if not sampler.entry.family.compressed or "block_size" not in sampler.fields:
        return
    memories = sampler.roomy_memories
    for subject in _block_subjects(sampler):
        block = subject.pixels
        assert isinstance(block, BlockFormat)
        yield from _partly_set(sampler, subject)
        for memory, extra in zip(cycle(memories), range(1, 6), strict=False):
            yield Transfer(subject, sampler.store(subject, (), row_length=subject.size[0] + extra), memory)
        if len(subject.size) == 3:
            # The rules for IMAGE_HEIGHT are certain only at a height of whole blocks.
            tall = sampler.subject(
                Pairing(subject.internal, block), subject.target, (2 * block.height,) * 2 + (2,)
            )
            yield Transfer(
                tall, sampler.store(tall, (), image_height=tall.size[1] + 1), sampler.pick(memories)
            )
        for memory, mode in product(memories, ("skip_pixels", "skip_rows")):
            yield Transfer(
                subject, sampler.store(subject, (), **{mode: sampler.value(subject, mode) + 1}), memory
            )
    for target in sampler.all_targets:
        if target not in sampler.main_targets:
            yield from _partly_set(sampler, sampler.subject(sampler.pairings_for(target)[0], target))


def large(sampler: Sampler) -> Iterator[Transfer]:
    """Images big enough for tiled and vectorised paths."""
    if sampler.entry.family.surface not in ("texture", "framebuffer"):
        return
    targets = [target for target in sampler.all_targets if not target.is_cube]
    for size in _LARGE_SIZES if sampler.is_classic else (_LARGE_SIZES[0], sampler.pick(_LARGE_SIZES[1:])):
        target = sampler.pick(targets) if size is not _LARGE_SIZES[0] else targets[0]
        if target.name == "3d" and size[0] > 256:
            size = (256, *size[1:])  # noqa: PLW2901 - the least limit that ES 3 allows
        pairings = sampler.pairings_for(target)
        for pairing in dict.fromkeys([pairings[0], sampler.pick(pairings)]):
            subject = sampler.subject(pairing, target, size)
            for memory in sampler.roomy_memories:
                if pairing is pairings[0] or sampler.round:
                    yield Transfer(subject, sampler.store(subject, ADDRESSING), memory)
                yield Transfer(subject, sampler.some_modes(subject, 0.3), memory)


def huge(sampler: Sampler) -> Iterator[Transfer]:
    """Strides past 256 MiB and past 2 GiB. A buffer that large is real memory, so there are few."""
    entry, pairing = sampler.entry, sampler.pairings[0]
    pixels = pairing.pixels
    target = sampler.all_targets[0]
    if (
        sampler.round > 1
        or not isinstance(pixels, PixelFormat)
        or pixels.is_bitmap
        or not entry.family.obeys_modes
        or target.dimensions < 2
    ):
        return
    subject = sampler.subject(pairing, target, (3, 2, 2), level=0)
    for stride in _HUGE_STRIDES:
        if "bufSize" in entry.words and stride > _HUGE_STRIDES[0]:
            continue
        length = stride // pixels.pixel_bytes + 5
        store = (
            Store(row_length=length)
            if target.dimensions == 2
            else Store(row_length=4096, image_height=length // 4096 + 1)
        )
        if not sampler.round:
            yield Transfer(subject, store)
        is_first = entry.name != "GetTexImage" and not is_es(sampler.api)
        has_buffer = entry.name in _HUGE_BUFFER_ENTRIES and BUFFER in sampler.roomy_memories
        has_buffer &= is_first == (sampler.round == 0)
        if has_buffer and not sampler.covering_api and stride == _HUGE_STRIDES[0]:
            yield Transfer(subject, store, BUFFER)


def clipped(sampler: Sampler) -> Iterator[Transfer]:
    """ReadPixels over each edge of the framebuffer."""
    if sampler.entry.family is not READ:
        return
    reversals = [mode for mode in REVERSALS if mode in sampler.fields]
    for place in CLIPPED_EDGES:
        for index, pairing in enumerate(sampler.some_shapes(sampler.pairings)):
            width, height, _ = sampler.size(pairing.pixels)
            size = (width + 8, height + 2, 1)
            subject = sampler.subject(pairing, sampler.targets(pairing)[0], size, place=place)
            stores = [Store(), sampler.some_modes(subject), sampler.store(subject, reversals)]
            for memory in sampler.roomy_memories:
                chosen = [sampler.pick(stores)] if index and not sampler.round else stores
                yield from (Transfer(subject, store, memory) for store in chosen)


def listed(sampler: Sampler) -> Iterator[Transfer]:
    """Uploads compiled into a display list. The first size of pixel meets each mode alone."""
    if sampler.api == "gl-compat" and sampler.entry.is_listable:
        alone = [(), *((mode,) for mode in (*ADDRESSING, *ORDERS))]
        for index, subject in enumerate(sampler.subjects(sampler.some_shapes(sampler.pairings), listed=True)):
            for memory in sampler.roomy_memories:
                chosen = [sampler.pick(alone)] if index and not sampler.round else alone
                for modes in (*chosen, (*ADDRESSING, *ORDERS * (index > 0))):
                    yield Transfer(subject, sampler.store(subject, modes), memory)


def mixtures(sampler: Sampler) -> Iterator[Transfer]:
    """Everything at random, for the combinations that no other family thought of."""
    memories = sampler.memories("client", "buffer", "client", "buffer", "client-end", "buffer-exact")
    for target in sampler.all_targets:
        pairings = sampler.pairings_for(target)
        for _ in range(min(len(pairings), 4 if sampler.round else 2)):
            size = (sampler.pick(_WIDTHS[:12]), sampler.pick((1, 2, 3, 4, 8)), sampler.pick((1, 2, 4)))
            subject = sampler.subject(sampler.pick(pairings), target, size)
            yield Transfer(subject, sampler.store(subject, ()), sampler.pick(memories))
            yield from (
                Transfer(subject, sampler.some_modes(subject, 0.4), sampler.pick(memories))
                for _ in range(7 if sampler.round else 3)
            )
