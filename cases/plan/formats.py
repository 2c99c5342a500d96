"""The family that gives `quick` its first guarantee: every format meets every mode."""

from collections.abc import Iterator, Sequence
from enum import IntEnum
from functools import cached_property, lru_cache, partial
from itertools import cycle
from random import Random

from cases.case import Subject, Transfer
from cases.catalog.entries import QUERY
from cases.catalog.internals import Pixels, alike
from cases.catalog.memories import Memory
from cases.catalog.pairings import Pairing
from cases.catalog.targets import Target
from cases.plan.modes import (
    ADDRESSING,
    IMAGE_MODES,
    ORDERS,
    REVERSALS,
    ROW_MODES,
    ModeSampler,
    Shape,
    ambiguous_modes,
    moving_alignments,
)
from cases.plan.sampler import Sampler
from cases.plan.values import equal_length_store
from reference import BlockFormat, PixelFormat, Store, pixel_format
from reference.parameters import INITIAL

_VARIANTS = 2
"""Sets of values for each shape in a round. Sharing them between formats makes planning cheap."""

_DEEP_ENTRIES = ("TexImage3D", "CompressedTexSubImage2D", "CompressedTexImage3D", "GetCompressedTexImage")
"""They have code of their own, although they are not classic."""

EVERYDAY = frozenset(
    (
        *(
            pixel_format(name, "UNSIGNED_BYTE")
            for name in ("RGBA", "BGRA", "RGB", "RED", "ALPHA", "LUMINANCE")
        ),
        pixel_format("BGRA", "UNSIGNED_INT_8_8_8_8_REV"),
        pixel_format("RGB", "UNSIGNED_SHORT_5_6_5"),
        pixel_format("RGBA", "FLOAT"),
    )
)
"""The client formats that applications use most, and that drivers therefore write fast paths for."""


class Depth(IntEnum):
    """How much is tried with a pairing. Each holds the cases of those before it."""

    NOTHING = 0
    ONCE = 1
    """All modes together, in one kind of memory."""
    BOTH_MEMORIES = 2
    """The same in the other kind, and the byte or bit order."""
    EVERY_MODE = 3
    """Also what it takes for each kind of memory to meet every mode."""
    EACH_MODE_ALONE = 4
    """A fast path is often taken only while the other modes are at rest."""


def each_format(sampler: Sampler) -> Iterator[Transfer]:
    for pairing in sampler.pairings:
        yield from format_cases(sampler, pairing, depth_of(sampler, pairing))


def depth_of(sampler: Sampler, pairing: Pairing) -> Depth:
    is_first = sampler.first_pairings[pairing.pixels] is pairing
    is_native = pairing.pixels is pairing.internal.native
    if sampler.round:
        sampler.reseed(f"depth.{pairing.internal.name}.{pairing.pixels}")
        return Depth.EACH_MODE_ALONE if is_first or sampler.chance(0.5) else Depth.BOTH_MEMORIES
    is_typical = _is_typical(sampler, pairing)
    if _repeats_a_shader(sampler, pairing, is_first):
        return Depth.NOTHING
    if not sampler.obeys_modes:
        return Depth.ONCE if sampler.repeats(pairing) or not is_typical else Depth.BOTH_MEMORIES
    if sampler.repeats(pairing):
        return _depth_of_repeat(sampler, pairing) if is_first else Depth.NOTHING
    if is_first or (is_native and pairing.pixels in EVERYDAY and sampler.is_classic):
        return Depth.EACH_MODE_ALONE if is_typical else Depth.EVERY_MODE
    if is_native or sampler.is_classic:
        return Depth.BOTH_MEMORIES
    return Depth.ONCE if is_typical else Depth.NOTHING


def _depth_of_repeat(sampler: Sampler, pairing: Pairing) -> Depth:
    """For a pairing that another API of the plan goes into."""
    if pairing.pixels in EVERYDAY:
        return Depth.EACH_MODE_ALONE if sampler.is_classic or pairing is sampler.pairings[0] else Depth.ONCE
    is_sampled = sampler.is_classic or sampler.entry.family.compressed
    return Depth.ONCE if is_sampled and pairing.pixels in typical_formats(sampler) else Depth.NOTHING


def _repeats_a_shader(sampler: Sampler, pairing: Pairing, is_first: bool) -> bool:
    """Whether another API or entry point has this compressed format, and one of its family will do here."""
    block = pairing.internal.native
    if not isinstance(block, BlockFormat) or not sampler.needs_shader(pairing):
        return False

    first, entry = _first_of_families(sampler)[block.family], sampler.entry
    if sampler.repeats(pairing) or not (is_first or _goes_deep(sampler)):
        return pairing is not first
    if not sampler.obeys_modes:
        return entry.name != "CompressedTexImage2D" and pairing is not first
    # An encoder has paths for several client formats. A decoder has one, and a conversion after it.
    return (
        entry.family is QUERY
        and pairing.internal is not first.internal
        and pairing.pixels is not first.pixels
    )


def _goes_deep(sampler: Sampler) -> bool:
    return sampler.is_classic or sampler.entry.name in _DEEP_ENTRIES


@lru_cache(maxsize=1)
def _first_of_families(sampler: Sampler) -> dict[str, Pairing]:
    rows = ((row.internal.native, row) for row in reversed(sampler.pairings))
    return {block.family: row for block, row in rows if isinstance(block, BlockFormat)}


def _is_typical(sampler: Sampler, pairing: Pairing) -> bool:
    """Entry points that share the code of a classic one go deep on these alone."""
    return _goes_deep(sampler) or pairing.pixels in typical_formats(sampler)


@lru_cache(maxsize=1)
def typical_formats(sampler: Sampler) -> frozenset[Pixels]:
    """The everyday client formats, and others until each format, type and shape of pixel has appeared."""
    chosen, met = set(), set[object]()
    rows = list(sampler.first_pairings)
    Random(f"{sampler.api}.{sampler.entry.name}").shuffle(rows)
    for least_new in (3, 2, 1):
        for pixels in sorted(rows, key=lambda pixels: pixels not in EVERYDAY):
            if pixels in EVERYDAY or len(_properties(pixels) - met) >= least_new:
                chosen.add(pixels)
                met |= _properties(pixels)
    return frozenset(chosen)


def _properties(pixels: Pixels) -> set[object]:
    if isinstance(pixels, BlockFormat):
        return {pixels.family, (pixels.width, pixels.height, pixels.size)}
    return {pixels.format, pixels.type, alike(pixels)}


def format_cases(sampler: Sampler, pairing: Pairing, depth: Depth) -> Iterator[Transfer]:
    """The choices depend on nothing but the pairing, so that a level can take any part of the family."""
    if depth is Depth.NOTHING:
        return
    sampler.reseed(f"{pairing.internal.name}.{pairing.pixels}")
    turn = sampler.pick((1, -1))
    roomy, tight = sampler.roomy_memories[::turn], sampler.tight_memories[::turn]
    targets = sampler.flat_and_layered(pairing)
    # The target with images comes first, as every mode moves them and one subject may have to do.
    subject, stores = _subject_and_stores(sampler, pairing, targets[-1])
    yield Transfer(subject, stores.together_and_idle, roomy[0])
    if depth is Depth.ONCE:
        return
    is_typical = sampler.round or _is_typical(sampler, pairing)
    yield Transfer(subject, stores.together, (tight if is_typical else roomy)[-1])
    yield from _product(subject, stores.orders, roomy[:1])
    if depth is Depth.BOTH_MEMORIES:
        return
    if depth is Depth.EACH_MODE_ALONE and len(subject.size) == 3:
        yield from _product(subject, stores.alone_in_images, roomy)
    if len(targets) > 1:
        subject, stores = _subject_and_stores(sampler, pairing, targets[0])
    yield from _product(subject, stores.orders, roomy[-1:])
    yield from _product(subject, stores.reversals, roomy)
    if depth is Depth.EVERY_MODE:
        return
    yield Transfer(subject, stores.together, tight[0])
    yield from _product(subject, stores.alone_in_rows, roomy)
    yield from _product(subject, stores.idle, roomy[-1:])
    yield from map(partial(Transfer, subject), stores.alignments, cycle(roomy))
    if sampler.is_classic or sampler.round:
        yield Transfer(subject, stores.everything, roomy[0])
        yield Transfer(subject, equal_length_store(sampler, subject), roomy[-1])


def _product(subject: Subject, stores: Sequence[Store], memories: list[Memory]) -> list[Transfer]:
    return [Transfer(subject, store, memory) for memory in memories for store in stores]


def _subject_and_stores(sampler: Sampler, pairing: Pairing, target: Target) -> tuple[Subject, "_Stores"]:
    subject = sampler.subject(pairing, target)
    variant = _VARIANTS * sampler.round + sampler.pick(range(_VARIANTS))
    return subject, _stores(sampler.fields, Shape.of(subject), ambiguous_modes(subject), variant)


class _Stores:
    """The settings tried on one shape."""

    def __init__(
        self, fields: tuple[str, ...], shape: Shape, ambiguous: tuple[str, ...], variant: int
    ) -> None:
        self._shape, pixels = shape, shape.pixels
        self._fields, self._seed = fields, f"{shape.size}.{pixels}.{variant}"
        self._addressing = (*ROW_MODES, *(IMAGE_MODES if len(shape.size) == 3 else ()))
        self._ambiguous = ambiguous
        self._orders: list[str] = []
        if isinstance(pixels, PixelFormat):
            self._orders = ["swap_bytes"] * (pixels.type.size > 1) + ["lsb_first"] * pixels.is_bitmap
        used = (*self._addressing, *self._orders, *ambiguous)
        self._idle = [mode for mode in (*IMAGE_MODES, *ORDERS) if mode not in used]

    def _sampler(self, purpose: str) -> ModeSampler:
        return ModeSampler(self._fields, f"{self._seed}.{purpose}")

    def _telling(self, purpose: str, modes: tuple[str, ...]) -> Store:
        certain = [mode for mode in modes if mode not in self._ambiguous]
        return self._sampler(purpose).telling_store(self._shape, certain)

    @cached_property
    def together(self) -> Store:
        return self._telling("together", self._addressing)

    @cached_property
    def together_and_idle(self) -> Store:
        """With image modes that must have no effect. The orders stay unset, as they turn fast paths off."""
        return self._telling("both", ADDRESSING)

    @cached_property
    def everything(self) -> Store:
        return self._telling("everything", (*ADDRESSING, *ORDERS))

    @cached_property
    def orders(self) -> list[Store]:
        """The byte or bit order alone, where it matters."""
        return [INITIAL.updated(**{mode: True}) for mode in self._orders if mode in self._fields]

    @cached_property
    def reversals(self) -> list[Store]:
        return [INITIAL.updated(**{mode: True}) for mode in REVERSALS if mode in self._fields]

    @cached_property
    def idle(self) -> list[Store]:
        """Nothing but modes that must have no effect."""
        sampler, shape = self._sampler("idle"), self._shape
        stores = [sampler.store(shape, self._idle)]
        if isinstance(shape.pixels, BlockFormat):
            stores.append(sampler.store(shape, (*ROW_MODES, *IMAGE_MODES, *ORDERS), False))
        return stores

    @cached_property
    def alone_in_images(self) -> list[Store]:
        sampler = self._sampler("images")
        return [sampler.store(self._shape, [mode]) for mode in IMAGE_MODES]

    @cached_property
    def alone_in_rows(self) -> list[Store]:
        sampler, shape = self._sampler("rows"), self._shape
        # One row has no stride, so there ROW_LENGTH cannot show alone.
        modes = ("skip_pixels", "skip_rows", *["row_length"] * (len(shape.size) > 1))
        return [sampler.store(shape, [mode]) for mode in modes if mode in self._fields]

    @cached_property
    def alignments(self) -> list[Store]:
        """The least and the greatest that move a row: one for each kind of memory."""
        size, pixels = self._shape
        moving = moving_alignments(pixels, size[0]) if len(size) > 1 else ()
        return [Store(alignment) for alignment in (*moving[:1], *moving[-1:])]


_stores = lru_cache(maxsize=4096)(_Stores)
