"""The families that go to the edges: boundary values, big images, errors and unusual routes."""

from collections.abc import Iterator
from itertools import product

from cases.case import CLIPPED_EDGES, Subject, Transfer
from cases.catalog.entries import QUERY, READ, UPLOAD
from cases.catalog.internals import alike
from cases.catalog.memories import BUFFER, MEMORIES
from cases.catalog.pairings import Pairing
from cases.catalog.targets import TARGETS
from cases.plan.modes import IMAGE_MODES, ROW_MODES, block_modes
from cases.plan.sampler import Sampler
from reference import BlockFormat, PixelFormat, Store
from reference.parameters import ALIGNMENTS, BLOCK_MODES

_WIDTHS = (1, 2, 3, 4, 5, 6, 7, 8, 9, 15, 16, 17, 31, 32, 33)
_LARGE_SIZES = ((64, 64, 2), (129, 67, 2), (255, 5, 3), (1025, 3, 2))
_BIT_SKIPS = (0, 1, 3, 7, 8, 9, 16, 21)
_HUGE_STRIDES = (2**28, 2**31)
_FAR = {
    "row_length": 2**16 + 5,
    "skip_pixels": 2**16 + 1,
    "skip_rows": 2**8 + 1,
    "image_height": 2**8 + 3,
    "skip_images": 2**8 + 1,
}
_ADDRESSING = (*ROW_MODES, *IMAGE_MODES)


def _one_per_shape(sampler: Sampler, pairings: list[Pairing]) -> list[Pairing]:
    """A pairing for each size of pixel and element. The first round takes the commonest."""
    shapes: dict[object, list[Pairing]] = {}
    for pairing in pairings:
        pixels = pairing.pixels
        shape = pixels.family if isinstance(pixels, BlockFormat) else alike(pixels)
        shapes.setdefault(shape, []).append(pairing)
    return [sampler.pick(group) if sampler.round else group[0] for group in shapes.values()]


def _shaped_subjects(sampler: Sampler, **fixed: object) -> Iterator[Subject]:
    for pairing in _one_per_shape(sampler, list(sampler.pairings)):
        yield sampler.subject(pairing, sampler.pick(sampler.targets(pairing)), None, **fixed)


def _some(sampler: Sampler, subject: Subject, probability: float = 0.5, /, **given: int) -> Store:
    modes = [mode for mode in _ADDRESSING if sampler.chance(probability)]
    return sampler.store(subject, modes + ["swap_bytes", "lsb_first"] * sampler.chance(0.2), **given)


def _element(subject: Subject) -> int:
    return subject.pixels.type.size if isinstance(subject.pixels, PixelFormat) else subject.pixels.size


def widths(sampler: Sampler) -> Iterator[Transfer]:
    """Widths and heights around every boundary, at every alignment."""
    memories = sampler.memories("client", "buffer")
    target = sampler.pick(sampler.all_targets) if sampler.round else sampler.all_targets[0]
    pairings = _one_per_shape(sampler, sampler.pairings_for(target))
    for pairing, width in product(pairings, _WIDTHS):
        # A vectorised path for one size of pixel begins only at some width.
        if pairing is pairings[0] or width == _WIDTHS[-1] or sampler.chance(0.12):
            heights = (2, 3) if width == _WIDTHS[-1] else (1, 2, 3, 4, 5, 7, 8, 9)
            size = (width, sampler.pick(heights), sampler.pick((1, 2, 3)))
            subject = sampler.subject(pairing, target, size)
            for alignment in ALIGNMENTS:
                yield Transfer(
                    subject, _some(sampler, subject, 0.15, alignment=alignment), sampler.pick(memories)
                )


def lengths(sampler: Sampler) -> Iterator[Transfer]:
    """ROW_LENGTH and IMAGE_HEIGHT unset, below, at and above the size, with skips that run past them."""
    memories = sampler.memories("client", "buffer", "client-end", "buffer-exact", "client-start")
    for target in sampler.all_targets:
        pairings = sampler.pairings_for(target)
        for pairing in dict.fromkeys([pairings[0], sampler.pick(pairings)]):
            subject = sampler.subject(pairing, target)
            width, height = (*subject.size, 2)[:2]
            heights = (0, height - 1, height, height + 1) if target.dimensions == 3 else (0,)
            for length, rows in product((0, 1, width - 1, width, width + 1, 2 * width), heights):
                given = {"row_length": length, "image_height": rows}
                yield Transfer(subject, sampler.store(subject, (), **given), sampler.pick(memories))
                yield Transfer(subject, _some(sampler, subject, **given), sampler.pick(memories))


def bits(sampler: Sampler) -> Iterator[Transfer]:
    """Bitmaps: skips inside and beyond a byte, in both bit orders."""
    memories = sampler.memories("client", "buffer", "client-end", "buffer-exact")
    for pairing in sampler.pairings:
        if isinstance(pairing.pixels, PixelFormat) and pairing.pixels.is_bitmap:
            for width in (1, 5, 8, 13, 16, 33):
                subject = sampler.subject(pairing, sampler.pick(sampler.targets(pairing)), (width, 3, 2))
                for skip, lsb_first in product(_BIT_SKIPS, (False, True)):
                    store = _some(sampler, subject, 0.25, skip_pixels=skip, lsb_first=lsb_first)
                    yield Transfer(subject, store, sampler.pick(memories))


def pointers(sampler: Sampler) -> Iterator[Transfer]:
    """Unaligned pointers and offsets, legal and not; memory that is only just enough, and one byte less."""
    for subject in _shaped_subjects(sampler):
        element = _element(subject)
        for memory, count in product(sampler.memories("client", "buffer", "buffer-exact"), (1, 3)):
            yield Transfer(subject, _some(sampler, subject, 0.3), memory, element * count)
        if (
            sampler.entry.family.uses_buffers
            and sampler.memories("buffer")
            and isinstance(subject.pixels, PixelFormat)
        ):
            yield from (
                Transfer(subject, _some(sampler, subject, 0.2), BUFFER, shift)
                for shift in range(1, min(element, 3))
            )
        for memory in sampler.memories(*MEMORIES):
            if memory.twin or memory.is_mapped:
                yield Transfer(subject, sampler.store(subject, ()), memory)
                yield Transfer(subject, _some(sampler, subject, 0.7), memory)


def blocks(sampler: Sampler) -> Iterator[Transfer]:
    """Block parameters partly set, row lengths inside a block, and skips inside a block."""
    if not sampler.entry.family.compressed or "block_size" not in sampler.fields:
        return
    memories = sampler.memories("client", "buffer")
    for subject in (*_shaped_subjects(sampler), *_shaped_subjects(sampler)):
        block = subject.pixels
        assert isinstance(block, BlockFormat)
        for chosen in product((False, True), repeat=len(BLOCK_MODES)):
            given = block_modes(
                block, (mode for mode, is_set in zip(BLOCK_MODES, chosen, strict=True) if is_set)
            )
            yield Transfer(
                subject, sampler.store(subject, _ADDRESSING, False, **given), sampler.pick(memories)
            )
        for memory, extra in product(memories, range(1, 6)):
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
            for memory in sampler.memories("client", "buffer"):
                yield Transfer(subject, sampler.store(subject, _ADDRESSING), memory)
                yield Transfer(subject, _some(sampler, subject, 0.3), memory)


def far(sampler: Sampler) -> Iterator[Transfer]:
    """Lengths and skips that do not fit a narrow field."""
    family, pairing = sampler.entry.family, sampler.pairings[0]
    if family.obeys_modes and not family.compressed and family.surface != "stipple":
        target = max(sampler.targets(pairing), key=lambda one: one.dimensions)
        subject = sampler.subject(pairing, target, (3, 2, 2))
        for mode, value in _FAR.items():
            if mode in sampler.fields and (target.dimensions == 3 or mode not in IMAGE_MODES):
                yield Transfer(subject, sampler.store(subject, (), **{mode: value}))


def _each_alone(sampler: Sampler, subject: Subject, switch: str) -> Iterator[Transfer]:
    for memory, mode in product(sampler.memories("client", "buffer"), (*_ADDRESSING, switch)):
        yield Transfer(subject, sampler.store(subject, [mode]), memory)


def decoded(sampler: Sampler) -> Iterator[Transfer]:
    """Each mode alone where a read-back decodes blocks, which `each_format` tries only with all together."""
    if sampler.entry.family is not QUERY:
        return
    pairing = next(row for row in sampler.pairings if isinstance(row.internal.native, BlockFormat))
    for target in ("2d", "2darray"):
        yield from _each_alone(sampler, sampler.subject(pairing, TARGETS[target], level=0), "invert")


def encoded(sampler: Sampler) -> Iterator[Transfer]:
    """The same for an upload that encodes blocks, from elements that SWAP_BYTES reorders."""
    pairings = (
        row
        for row in sampler.pairings
        if isinstance(row.internal.native, BlockFormat)
        and isinstance(row.pixels, PixelFormat)
        and row.pixels.type.size > 1
    )
    if sampler.entry.family is UPLOAD and (pairing := next(pairings, None)):
        subject = sampler.subject(pairing, sampler.targets(pairing)[0], level=0)
        yield from _each_alone(sampler, subject, "swap_bytes")


def huge(sampler: Sampler) -> Iterator[Transfer]:
    """Strides past 256 MiB and past 2 GiB. A buffer that large is real memory, so there are few."""
    entry, pairing = sampler.entry, sampler.pairings[0]
    pixels = pairing.pixels
    target = sampler.all_targets[0]
    if (
        sampler.round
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
        yield Transfer(subject, store)
        is_classic = entry.name in ("ReadPixels", "TexSubImage2D", "GetTexImage")
        if is_classic and sampler.api in ("gl-core", "gles3") and stride == _HUGE_STRIDES[0]:
            yield Transfer(subject, store, BUFFER)


def clipped(sampler: Sampler) -> Iterator[Transfer]:
    """ReadPixels over each edge of the framebuffer."""
    if sampler.entry.family is READ:
        for place in CLIPPED_EDGES:
            for pairing in _one_per_shape(sampler, list(sampler.pairings)):
                width, height, _ = sampler.size(pairing.pixels)
                subject = sampler.subject(
                    pairing, sampler.targets(pairing)[0], (width + 8, height + 2, 1), place=place
                )
                for memory in sampler.memories("client", "buffer"):
                    yield Transfer(subject, Store(), memory)
                    yield Transfer(subject, _some(sampler, subject), memory)
                    yield from (
                        Transfer(subject, sampler.store(subject, [mode]), memory)
                        for mode in ("invert", "reverse_rows")
                        if mode in sampler.fields
                    )


def listed(sampler: Sampler) -> Iterator[Transfer]:
    """Uploads compiled into a display list."""
    if sampler.api == "gl-compat" and sampler.entry.is_listable:
        for subject in _shaped_subjects(sampler, listed=True):
            for memory in sampler.memories("client", "buffer"):
                for modes in (
                    (),
                    *([mode] for mode in (*_ADDRESSING, "swap_bytes", "lsb_first")),
                    _ADDRESSING,
                ):
                    yield Transfer(subject, sampler.store(subject, modes), memory)


def mixtures(sampler: Sampler) -> Iterator[Transfer]:
    """Everything at random, for the combinations that no other family thought of."""
    memories = sampler.memories("client", "buffer", "client", "buffer", "client-end", "buffer-exact")
    for target in sampler.all_targets:
        pairings = sampler.pairings_for(target)
        for _ in range(min(len(pairings), 4)):
            size = (sampler.pick(_WIDTHS[:12]), sampler.pick((1, 2, 3, 4, 8)), sampler.pick((1, 2, 4)))
            subject = sampler.subject(sampler.pick(pairings), target, size)
            yield Transfer(subject, sampler.store(subject, ()), sampler.pick(memories))
            yield from (
                Transfer(subject, _some(sampler, subject, 0.4), sampler.pick(memories)) for _ in range(7)
            )
