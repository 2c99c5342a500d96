"""Seeded choices of modes that move addresses."""

from collections.abc import Iterable, Sequence
from functools import cache
from random import Random
from typing import NamedTuple, TypeVar
from zlib import crc32

from cases.case import Size, Subject
from cases.catalog.internals import Pixels, alike, unit_of
from reference import BlockFormat, PixelFormat, Store, layout
from reference.parameters import BLOCK_MODES, INITIAL

Item = TypeVar("Item")

_MOST_DRAWS = 60
ROW_MODES = ("alignment", "row_length", "skip_pixels", "skip_rows")
IMAGE_MODES = ("image_height", "skip_images")
ADDRESSING = (*ROW_MODES, *IMAGE_MODES)
ORDERS = ("swap_bytes", "lsb_first")
REVERSALS = ("invert", "reverse_rows")


class Shape(NamedTuple):
    """All that the choice of modes depends on. Many subjects have one shape."""

    size: Size
    pixels: Pixels

    @staticmethod
    def of(subject: Subject) -> "Shape":
        return Shape(subject.size, alike(subject.pixels))


@cache
def moving_alignments(pixels: Pixels, width: int) -> tuple[int, ...]:
    """The alignments that give rows of this width another stride than the initial one does."""
    if isinstance(pixels, BlockFormat):
        return ()
    stride = {
        alignment: layout((width, 1), pixels, Store(alignment)).row_stride for alignment in (1, 2, 4, 8)
    }
    return tuple(alignment for alignment in stride if stride[alignment] != stride[4])


@cache
def _longer_rows(pixels: Pixels, width: int) -> range:
    """Row lengths that outgrow the padding which the row would have had anyway."""
    if isinstance(pixels, BlockFormat):
        step = pixels.width
    else:
        step = 32 if pixels.is_bitmap else -(-4 // pixels.pixel_bytes)
    return range(width + step, width + step + 5)


@cache
def _telling_strides(pixels: Pixels, width: int) -> tuple[tuple[int, int], ...]:
    """Alignments and row lengths of which neither gives the same stride without the other."""
    if isinstance(pixels, BlockFormat):
        return ()

    def stride(alignment: int, length: int) -> int:
        return layout((length, 1), pixels, Store(alignment)).row_stride

    shortest = _longer_rows(pixels, width).start
    return tuple(
        (alignment, length)
        for length in range(shortest, shortest + (32 if pixels.is_bitmap else 8))
        for alignment in moving_alignments(pixels, length)
        if stride(alignment, length) != stride(alignment, width)
    )


def block_modes(block: BlockFormat, fields: Iterable[str] = BLOCK_MODES) -> dict[str, int]:
    values = dict(zip(BLOCK_MODES, (block.size, block.width, block.height, 1), strict=True))
    return {field: values[field] for field in fields}


def ambiguous_modes(subject: Subject) -> tuple[str, ...]:
    """Those that would leave a case unable to fail. The family `each_mode` still sets them."""
    pixels = subject.pixels
    reads_one_face = subject.target.face is not None and subject.entry.family.direction == "pack"
    has_no_plain_words = isinstance(pixels, BlockFormat) or pixels.has_unused_bytes
    return ("skip_images",) * reads_one_face + ("swap_bytes",) * has_no_plain_words


class ModeSampler:
    def __init__(self, fields: tuple[str, ...], seed: str) -> None:
        self.fields, self._seed = fields, seed
        self._generator = Random(crc32(seed.encode()))
        # Only Random.random is promised to give the same numbers in every version of Python.
        self._random = self._generator.random

    def reseed(self, purpose: str) -> None:
        """Make the choices that follow independent of those before."""
        self._generator.seed(crc32(f"{self._seed}.{purpose}".encode()))

    def pick(self, items: Sequence[Item]) -> Item:
        return items[int(self._random() * len(items))]

    def chance(self, probability: float) -> bool:
        return self._random() < probability

    def value(self, subject: Subject | Shape, field: str) -> int:
        """A value for a mode that moves an address, if the subject lets any value do so."""
        width, pixels = subject.size[0], subject.pixels
        if field == "alignment":
            return self.pick(moving_alignments(pixels, width) or (1, 2, 8))
        if field == "row_length":
            return self.pick(_longer_rows(pixels, width))
        across, down = unit_of(pixels)
        if field == "image_height":
            height = (*subject.size, 1)[1]
            # Where it must have no effect, a value on either side of the height might have one.
            if len(subject.size) == 2 and height > down and self.chance(0.5):
                return height - down
            return height + self.pick((1, down, 2 * down))
        if field == "skip_pixels":
            is_bitmap = isinstance(pixels, PixelFormat) and pixels.is_bitmap
            return across * self.pick((1, 3, 5, 7, 9, 11) if is_bitmap else (1, 2, 3))
        if field in ("skip_rows", "skip_images"):
            return self.pick((1, 2)) * (down if field == "skip_rows" else 1)
        if field in BLOCK_MODES:
            return block_modes(pixels)[field] if isinstance(pixels, BlockFormat) else self.pick((2, 4, 8))
        return True

    def store(
        self, subject: Subject | Shape, fields: Iterable[str], enable_blocks: bool = True, /, **given: int
    ) -> Store:
        """Telling values for the fields that the API has, with all block parameters if `enable_blocks`."""
        modes, known = {}, self.fields
        for field in fields:
            if field in known and field not in given:
                modes[field] = self.value(subject, field)
        if enable_blocks and isinstance(subject.pixels, BlockFormat) and "block_size" in known:
            modes |= block_modes(subject.pixels)
        if len(subject.size) == 1 and "skip_rows" in known and {*modes, *given} & {"alignment", "row_length"}:
            # With one row, the stride shows only through skipped rows.
            modes.setdefault("skip_rows", 1)
        for field, value in given.items():
            if field in known:
                modes[field] = value
        return INITIAL.updated(**modes)

    def some_modes(self, subject: Subject, probability: float = 0.5, /, **given: int) -> Store:
        """Like `store`, for modes drawn at random."""
        modes = [*(mode for mode in ADDRESSING if self.chance(probability)), *ORDERS * self.chance(0.2)]
        ambiguous = ambiguous_modes(subject)
        return self.store(subject, [mode for mode in modes if mode not in ambiguous], **given)

    def telling_store(self, shape: Shape, fields: Iterable[str]) -> Store:
        """Like `store`, with ALIGNMENT and ROW_LENGTH both set so that neither hides the other."""
        if choices := _telling_strides(shape.pixels, shape.size[0]):
            alignment, length = self.pick(choices)
            return self.store(shape, fields, alignment=alignment, row_length=length)
        return self.store(shape, fields)
