"""Seeded choices of modes that move addresses."""

from collections.abc import Iterable, Sequence
from functools import cache, lru_cache
from random import Random
from typing import NamedTuple, TypeVar

from cases.case import Size, Subject
from cases.catalog.internals import Pixels, unit_of
from cases.scripts.geometry import image_layout
from reference import BlockFormat, PixelFormat, Store, layout
from reference.parameters import BLOCK_MODES, INITIAL

Item = TypeVar("Item")

_MOST_DRAWS = 60
ROW_MODES = ("alignment", "row_length", "skip_pixels", "skip_rows")
IMAGE_MODES = ("image_height", "skip_images")
REVERSALS = ("invert", "reverse_rows")


class Shape(NamedTuple):
    """All that the choice of modes depends on. Many subjects have one shape."""

    size: Size
    pixels: Pixels


@cache
def moving_alignments(pixels: Pixels, width: int) -> tuple[int, ...]:
    """The alignments that give rows of this width another stride than the initial one does."""
    if isinstance(pixels, BlockFormat):
        return ()
    stride = {
        alignment: layout((width, 1), pixels, Store(alignment)).row_stride for alignment in (1, 2, 4, 8)
    }
    return tuple(alignment for alignment in stride if stride[alignment] != stride[4])


def block_modes(block: BlockFormat, fields: Iterable[str] = BLOCK_MODES) -> dict[str, int]:
    values = dict(zip(BLOCK_MODES, (block.size, block.width, block.height, 1), strict=True))
    return {field: values[field] for field in fields}


class ModeSampler:
    def __init__(self, fields: tuple[str, ...], seed: str) -> None:
        self.fields = fields
        # Only Random.random is promised to give the same numbers in every version of Python.
        self._random = Random(seed).random

    def pick(self, items: Sequence[Item]) -> Item:
        return items[int(self._random() * len(items))]

    def chance(self, probability: float) -> bool:
        return self._random() < probability

    def value(self, subject: Subject | Shape, field: str) -> int:
        """A value for a mode that moves an address, if the subject lets any value do so."""
        width, height = (*subject.size, 1)[:2]
        pixels = subject.pixels
        across, down = unit_of(pixels)
        is_bitmap = isinstance(pixels, PixelFormat) and pixels.is_bitmap
        if field == "alignment":
            return self.pick(moving_alignments(pixels, width) or (1, 2, 8))
        if field == "row_length":
            # The step must outgrow the padding that the row would have had anyway.
            step = (
                32
                if is_bitmap
                else across
                if isinstance(pixels, BlockFormat)
                else -(-4 // pixels.pixel_bytes)
            )
            return width + step + self.pick((0, 1, 2, 3, 4))
        if field == "image_height":
            return height + down * self.pick((1, 2))
        if field == "skip_pixels":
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
        modes = {field: self.value(subject, field) for field in fields if field in self.fields}
        if enable_blocks and isinstance(subject.pixels, BlockFormat) and "block_size" in self.fields:
            modes |= block_modes(subject.pixels)
        if (
            len(subject.size) == 1
            and "skip_rows" in self.fields
            and modes.keys() & {"alignment", "row_length"}
        ):
            # With one row, the stride shows only through skipped rows.
            modes.setdefault("skip_rows", 1)
        return INITIAL.updated(
            **modes | {field: value for field, value in given.items() if field in self.fields}
        )

    def telling_store(self, shape: Shape, fields: Iterable[str]) -> Store:
        """Like `store`, but drawn again while the value of one mode hides the effect of another."""
        fields = list(fields)
        best, most = INITIAL, -1
        for _ in range(_MOST_DRAWS):
            store = self.store(shape, fields)
            movable = [field for field in store.changed() if field in (*ROW_MODES, *IMAGE_MODES)]
            reach = _reach(shape, store)
            without_each = (store.updated(**{field: getattr(INITIAL, field)}) for field in movable)
            count = sum(_reach(shape, other) != reach for other in without_each)
            if count > most:
                best, most = store, count
            if count == len(movable) - _alignment_is_moot(shape.pixels, movable):
                break
        return best


def _alignment_is_moot(pixels: Pixels, fields: list[str]) -> bool:
    return "alignment" in fields and (isinstance(pixels, BlockFormat) or pixels.pixel_bytes % 8 == 0)


@lru_cache(maxsize=256)
def _reach(shape: Shape, store: Store) -> tuple[int, int, int]:
    image = image_layout(*shape, store)
    return image.offset, image.required_bytes, image.first_bit
