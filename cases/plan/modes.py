"""How the classes of the storage modes become values."""

from collections.abc import Callable, Iterable
from functools import cache, lru_cache
from math import ceil
from typing import NamedTuple

from cases.catalog.internals import Pixels, alike, unit_of
from cases.catalog.subject import Subject
from cases.geometry import size_3d
from cases.plan.draws import Draws
from cases.rules.transfers import mode_fields
from reference import BlockFormat, PixelFormat, Store, layout
from reference.parameters import ALIGNMENTS, BLOCK_MODES, INITIAL

ROW_MODES = ("alignment", "row_length", "skip_pixels", "skip_rows")
IMAGE_MODES = ("image_height", "skip_images")
ADDRESSING = (*ROW_MODES, *IMAGE_MODES)
ORDERS = ("swap_bytes", "lsb_first")
REVERSALS = ("invert", "reverse_rows")

MOVING = "moving"
"""The class of value that moves an address, if any value does."""
BLOCKS = "blocks"
"""The key of the block parameters to be set. Without it, compressed data has all, once any mode is set."""

ModeClasses = tuple[tuple[str, int | str | tuple[str, ...]], ...]
"""For each mode a number or the name of a class, and for `BLOCKS` the names of the parameters."""


class _Shape(NamedTuple):
    """All that the values of the modes depend on. Many subjects have one shape, and share its values."""

    width: int
    height: int
    depth: int
    dimensions: int
    pixels: Pixels
    reads_one_face: bool

    @property
    def across(self) -> int:
        """The width of a block, or 1."""
        return unit_of(self.pixels)[0]

    @property
    def down(self) -> int:
        """The height of a block, or 1."""
        return unit_of(self.pixels)[1]


@cache
def moving_alignments(pixels: Pixels, width: int) -> tuple[int, ...]:
    """The alignments that give rows of this width another stride than the initial one does."""
    return tuple(one for one in ALIGNMENTS if _stride(pixels, width, one) != _stride(pixels, width, 4))


def _stride(pixels: Pixels, length: int, alignment: int) -> int:
    return 0 if isinstance(pixels, BlockFormat) else layout((length, 1), pixels, Store(alignment)).row_stride


def _is_bitmap(pixels: Pixels) -> bool:
    return isinstance(pixels, PixelFormat) and pixels.is_bitmap


def _longer_rows(pixels: Pixels, width: int) -> range:
    """Row lengths that outgrow the padding which the row would have had anyway."""
    if isinstance(pixels, BlockFormat):
        step = pixels.width
    elif pixels.is_bitmap:
        step = 32
    else:
        step = ceil(4 / pixels.pixel_bytes)
    return range(width + step, width + step + 5)


@cache
def _alignments_and_lengths(pixels: Pixels, width: int) -> tuple[tuple[int, int], ...]:
    """Pairs of an alignment and a row length, whose stride needs both."""
    shortest = _longer_rows(pixels, width).start
    count = 32 if _is_bitmap(pixels) else 8
    pairs = []
    for length in range(shortest, shortest + count):
        for alignment in moving_alignments(pixels, length):
            if _stride(pixels, length, alignment) != _stride(pixels, width, alignment):
                pairs.append((alignment, length))
    return tuple(pairs)


def _padding_alignment(shape: _Shape) -> int:
    """The initial alignment if that pads the rows, and otherwise the largest."""
    return 4 if _stride(shape.pixels, shape.width, 4) > _stride(shape.pixels, shape.width, 1) else 8


def _other_heights(shape: _Shape) -> list[int]:
    taller = [shape.height + extra for extra in (1, shape.down, 2 * shape.down)]
    if shape.dimensions == 2 and shape.height > shape.down:
        # Where it must have no effect, a value on either side of the height might have one.
        # The shorter one is listed twice, so that it is drawn about as often as the taller ones.
        shorter = shape.height - shape.down
        return [*taller, shorter, shorter]
    return taller


def _small_skips(shape: _Shape) -> list[int]:
    counts = (1, 3, 5, 7, 9, 11) if _is_bitmap(shape.pixels) else (1, 2, 3)
    return [count * shape.across for count in counts]


def _pixels_in(shape: _Shape, size: int) -> int:
    assert isinstance(shape.pixels, PixelFormat)
    return size // shape.pixels.pixel_bytes


HUGE_IMAGE_ROW = 4096
"""The row length that goes with a huge IMAGE_HEIGHT."""

# For each mode and class, the values among which one is drawn.
_VALUES: dict[tuple[str, str], Callable[[_Shape], Iterable[int]]] = {
    ("alignment", MOVING): lambda shape: moving_alignments(shape.pixels, shape.width) or (1, 2, 8),
    ("alignment", "padding"): lambda shape: [_padding_alignment(shape)],
    ("row_length", MOVING): lambda shape: _longer_rows(shape.pixels, shape.width),
    ("row_length", "below"): lambda shape: [shape.width - shape.across],
    ("row_length", "equal"): lambda shape: [shape.width],
    ("row_length", "just above"): lambda shape: [shape.width + 1],
    ("row_length", "double"): lambda shape: [2 * shape.width],
    ("row_length", "256 MiB"): lambda shape: [_pixels_in(shape, 1 << 28) + 5],
    ("row_length", "2 GiB"): lambda shape: [_pixels_in(shape, 1 << 31) + 5],
    ("image_height", MOVING): _other_heights,
    ("image_height", "below"): lambda shape: [shape.height - shape.down],
    ("image_height", "equal"): lambda shape: [shape.height],
    ("image_height", "just above"): lambda shape: [shape.height + 1],
    ("image_height", "double"): lambda shape: [2 * shape.height],
    ("image_height", "256 MiB"): lambda shape: [_pixels_in(shape, 1 << 28) // HUGE_IMAGE_ROW + 1],
    ("image_height", "2 GiB"): lambda shape: [_pixels_in(shape, 1 << 31) // HUGE_IMAGE_ROW + 1],
    ("skip_pixels", MOVING): _small_skips,
    ("skip_pixels", "past"): lambda shape: [(shape.width // shape.across + 1) * shape.across],
    ("skip_pixels", "inside a block"): lambda shape: [1, shape.across + 1],
    ("skip_rows", MOVING): lambda shape: [shape.down, 2 * shape.down],
    ("skip_rows", "past"): lambda shape: [(shape.height // shape.down + 1) * shape.down],
    ("skip_rows", "inside a block"): lambda shape: [1, shape.down + 1],
    ("skip_images", MOVING): lambda _: [1, 2],
    ("skip_images", "past"): lambda shape: [shape.depth + 1],
    # The specification leaves open whether the read-back of one face skips images.
    ("skip_images", "if defined"): lambda shape: [0] if shape.reads_one_face else [1, 2],
}

ALL_ADDRESSING = {**dict.fromkeys(ADDRESSING, MOVING), "skip_images": "if defined"}


def block_modes(block: BlockFormat, fields: Iterable[str] = BLOCK_MODES) -> dict[str, int]:
    """The values of some block parameters that describe a compressed format."""
    values = dict(zip(BLOCK_MODES, (block.size, block.width, block.height, 1), strict=True))
    return {field: values[field] for field in fields}


def store_for(subject: Subject, classes: ModeClasses, seed: str) -> Store | None:
    """Values for the modes that the API has. None if the subject is too small for one of the classes."""
    direction = subject.entry.family.direction
    width, height, depth = size_3d(subject.size)
    reads_one_face = direction == "pack" and subject.target.face is not None
    shape = _Shape(width, height, depth, len(subject.size), alike(subject.pixels), reads_one_face)
    return _store(shape, mode_fields(subject.api, direction), classes, seed)


@lru_cache(maxsize=16384)
def _store(shape: _Shape, fields: tuple[str, ...], classes: ModeClasses, seed: str) -> Store | None:
    draws = Draws(f"{shape.width} {shape.height} {shape.pixels} {classes} {seed}")
    wanted = dict(classes)
    values = _block_values(shape, wanted.pop(BLOCKS, None), draws)
    for mode, value in wanted.items():
        if isinstance(value, str):
            values[mode] = draws.pick(list(_VALUES[mode, value](shape)))
            if value == "below" and values[mode] < 1:
                return None
        elif isinstance(value, int):
            values[mode] = value
    are_both_moving = wanted.get("alignment") == wanted.get("row_length") == MOVING
    if are_both_moving and (pairs := _alignments_and_lengths(shape.pixels, shape.width)):
        values["alignment"], values["row_length"] = draws.pick(pairs)
    if shape.dimensions == 1 and values.keys() & {"alignment", "row_length"}:
        # With one row, the stride shows only through skipped rows.
        values.setdefault("skip_rows", shape.down)
    return INITIAL.updated(**{mode: value for mode, value in values.items() if mode in fields})


def _block_values(shape: _Shape, wanted: object, draws: Draws) -> dict[str, int]:
    """Values for the block parameters that are wanted. Plain pixels must ignore them, so any will do."""
    if isinstance(shape.pixels, BlockFormat):
        return block_modes(shape.pixels, wanted if isinstance(wanted, tuple) else BLOCK_MODES)
    if isinstance(wanted, tuple):
        return {mode: draws.pick((2, 4, 8)) for mode in wanted}
    return {}
