"""The families that give each mode every class of value, whether or not it must have an effect."""

from collections.abc import Iterator
from itertools import cycle, product

from cases.case import Subject, Transfer
from cases.catalog.entries import QUERY, UPLOAD
from cases.catalog.internals import unit_of
from cases.catalog.pairings import Pairing
from cases.catalog.targets import Target
from cases.plan.modes import ADDRESSING, IMAGE_MODES, ORDERS, REVERSALS
from cases.plan.sampler import Sampler
from reference import BlockFormat, PixelFormat, Store

_FAR = {
    "row_length": 2**16 + 5,
    "skip_pixels": 2**16 + 1,
    "skip_rows": 2**8 + 1,
    "image_height": 2**8 + 3,
    "skip_images": 2**8 + 1,
}


def _class_stores(sampler: Sampler, subject: Subject) -> list[Store]:
    """Lengths below, at and above the size, skips past it, and each alignment."""
    width, height, depth = (*subject.size, 1, 1)[:3]
    across, down = unit_of(subject.pixels)
    settings = (
        *({"row_length": length} for length in (width - across, width, 2 * width)),
        *({"image_height": rows} for rows in (height - down, height, 2 * height) if rows > 0),
        *({"alignment": alignment} for alignment in (1, 2, 8)),
        *({"alignment": alignment, "row_length": width} for alignment in (2, 8)),
        {"skip_pixels": (width // across + 1) * across},
        {"skip_rows": (height // down + 1) * down},
        {"skip_images": depth + 1},
    )
    return [sampler.store(subject, (), **given) for given in settings if given.keys() <= {*sampler.fields}]


def each_class(sampler: Sampler) -> Iterator[Transfer]:
    """Each class of value alone on every target; on the main ones, in both kinds of memory."""
    turns = cycle(sampler.roomy_memories)
    for target in sampler.all_targets:
        pairing = sampler.pairings_for(target)[0]
        subject = sampler.subject(pairing, target)
        is_main = target in sampler.main_targets
        for store in _class_stores(sampler, subject):
            if sampler.round or (is_main and not sampler.repeats(pairing)):
                yield from (Transfer(subject, store, memory) for memory in sampler.roomy_memories)
            elif is_main or not sampler.repeats(pairing):
                yield Transfer(subject, store, next(turns))


def equal_length_store(sampler: Sampler, subject: Subject) -> Store:
    """ROW_LENGTH at the width, with padding: a driver may take such rows for tightly packed."""
    width, height = (*subject.size, 1)[:2]
    is_padded = isinstance(subject.pixels, BlockFormat) or width * subject.pixels.pixel_bytes % 4
    given = {"row_length": width, "alignment": 4 if is_padded else 8}
    if len(subject.size) == 3 and sampler.chance(0.5):
        given["image_height"] = height
    return sampler.store(subject, (), **given)


def equal_lengths(sampler: Sampler) -> Iterator[Transfer]:
    """That store on each size of pixel."""
    for subject in sampler.subjects(sampler.one_per_shape(sampler.pairings)) if sampler.obeys_modes else ():
        store = equal_length_store(sampler, subject)
        yield from (Transfer(subject, store, memory) for memory in sampler.roomy_memories)


def crossed_lengths(sampler: Sampler) -> Iterator[Transfer]:
    """Each class of ROW_LENGTH with each of IMAGE_HEIGHT, among other modes and in tight memory too."""
    if not sampler.obeys_modes:
        return
    memories = sampler.memories("client", "buffer", "buffer", "client-end", "buffer-exact", "client-start")
    for target in sampler.all_targets if sampler.round else sampler.main_targets:
        subject = sampler.subject(sampler.pick(sampler.pairings_for(target)), target)
        width, height = (*subject.size, 2)[:2]
        heights = (0, height - 1, height, height + 1) if target.dimensions == 3 else (0, height - 1)
        for length, rows in product((0, 1, width - 1, width, width + 1), heights):
            store = sampler.some_modes(subject, row_length=length, image_height=rows)
            yield Transfer(subject, store, sampler.pick(memories))


def far(sampler: Sampler) -> Iterator[Transfer]:
    """Lengths and skips that do not fit a narrow field."""
    family, pairing = sampler.entry.family, sampler.pairings[0]
    if family.obeys_modes and not family.compressed and family.surface != "stipple":
        target = max(sampler.targets(pairing), key=lambda one: one.dimensions)
        subject = sampler.subject(pairing, target, (3, 2, 2))
        for mode, value in _FAR.items():
            if mode in sampler.fields and (target.dimensions == 3 or mode not in IMAGE_MODES):
                yield Transfer(subject, sampler.store(subject, (), **{mode: value}))


def through_blocks(sampler: Sampler) -> Iterator[Transfer]:
    """Plain pixels into and out of compressed textures, which each encoder and decoder addresses itself."""
    if sampler.entry.family not in (UPLOAD, QUERY):
        return
    for target in sampler.main_targets:
        for index, pairing in enumerate(_one_per_codec(sampler, target)):
            if sampler.repeats(pairing) and (index or not sampler.is_classic):
                continue
            sampler.reseed(f"{target.name}.{index}")
            subject = sampler.subject(pairing, _block_target(sampler, pairing, target), level=0)
            modes = (*ADDRESSING, *ORDERS, *REVERSALS)
            stores = [sampler.store(subject, [mode]) for mode in modes if mode in sampler.fields]
            stores += _class_stores(sampler, subject) if sampler.round or not index else []
            yield from (Transfer(subject, one, memory) for memory in sampler.roomy_memories for one in stores)


def _block_target(sampler: Sampler, pairing: Pairing, like: Target) -> Target:
    """Few block formats allow a 3D texture. The others take an array."""
    return next(one for one in sampler.legal_targets(pairing) if one.dimensions == like.dimensions)


def _one_per_codec(sampler: Sampler, like: Target) -> list[Pairing]:
    """For each family of block formats, with pixels of bytes and with pixels that SWAP_BYTES reorders."""
    found: dict[tuple[str, bool], list[Pairing]] = {}
    for pairing in sampler.pairings if like.dimensions > 1 else ():
        block, pixels = pairing.internal.native, pairing.pixels
        if isinstance(block, BlockFormat) and isinstance(pixels, PixelFormat):
            found.setdefault((block.family, pixels.type.size > 1), []).append(pairing)
    chosen = [sampler.pick(group) if sampler.round else group[0] for group in found.values()]
    # Rows of three-byte pixels are padded at every alignment, so those take the classes of value.
    first = next(iter(found.values()), [])
    padded = [row for row in first if isinstance(row.pixels, PixelFormat) and row.pixels.pixel_bytes % 2]
    return padded[:1] + chosen
