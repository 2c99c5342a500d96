"""Wrong layouts that drivers are known to compute, or easily might. A diagnosis tries each."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import NamedTuple

from reference.addressing import Layout, compressed_layout, layout, three_dimensions
from reference.arithmetic import round_up
from reference.blocks import BlockFormat
from reference.formats import PixelFormat
from reference.parameters import INITIAL, Store

_SKIPS = ("skip_pixels", "skip_rows", "skip_images")
COUNTS = ("row_length", "image_height", *_SKIPS)
_SWITCHES = ("swap_bytes", "lsb_first", "invert", "reverse_rows")
_NAMES = {"invert": "INVERT_MESA", "reverse_rows": "REVERSE_ROW_ORDER_ANGLE"}


class Situation(NamedTuple):
    """What a driver has to go on when it computes a layout."""

    size: tuple[int, ...]
    pixels: PixelFormat | BlockFormat
    store: Store
    opposite: Store
    """The modes of the other direction."""
    visible_width: int
    """What is left of the width after clipping to the framebuffer."""

    def layout(self, size: tuple[int, ...] = (), /, **modes: int) -> Layout:
        """The right layout, or what it would be with another size or other modes."""
        store = self.store.updated(**modes)
        if isinstance(self.pixels, BlockFormat):
            return compressed_layout(size or self.size, self.pixels, store)
        return layout(size or self.size, self.pixels, store)


class Mistake(NamedTuple):
    """One wrong way of computing a layout."""

    key: str
    """Its name in stored results and known issues, which no rewording changes."""
    text: str
    fields: tuple[str, ...]
    """The modes that it is about; none if it is about whichever are set."""
    layout: Callable[[Situation], Layout]
    applies_ignored_modes: bool = False
    """Whether it can show in a call that must ignore the modes."""


def _ignoring(fields: tuple[str, ...], given: Situation) -> Layout:
    return given.layout(**{field: getattr(INITIAL, field) for field in fields})


def _from_opposite(fields: tuple[str, ...], given: Situation) -> Layout:
    return given.layout(**{field: getattr(given.opposite, field) for field in fields})


def _off_by(field: str, error: int, given: Situation) -> Layout:
    """The layout with `error` added to one mode, if that mode is set."""
    value = getattr(given.store, field)
    if not value:
        return given.layout()
    block = given.pixels
    if isinstance(block, BlockFormat):
        # Compressed transfers skip whole blocks.
        error *= {"skip_pixels": block.width, "skip_rows": block.height}.get(field, 1)
    return given.layout(**{field: max(0, value + error)})


def _scaling_alignment(factor: float, given: Situation) -> Layout:
    return given.layout(alignment=min(8, max(1, int(given.store.alignment * factor))))


def _with_strides(given: Situation, row_stride: int, image_stride: int | None = None) -> Layout:
    """The right layout with other strides, which the skips follow."""
    right = given.layout()
    images, bytes_of_rows = divmod(right.offset - right.row_start, right.image_stride)
    if len(given.size) < 3 or not given.store.skip_images:
        images, bytes_of_rows = 0, right.offset - right.row_start
    elif isinstance(given.pixels, PixelFormat):
        images, bytes_of_rows = given.store.skip_images, given.store.skip_rows * right.row_stride
    rows = bytes_of_rows // right.row_stride
    if image_stride is None:
        image_stride = right.image_stride // right.row_stride * row_stride
    offset = images * image_stride + rows * row_stride + right.row_start
    return right._replace(row_stride=row_stride, image_stride=image_stride, offset=offset, padding=0)


def _row_length_in_bytes(given: Situation) -> Layout:
    length = given.store.row_length
    return _with_strides(given, round_up(length, given.store.alignment)) if length else given.layout()


def _row_length_in_unpadded_bytes(given: Situation) -> Layout:
    return _with_strides(given, given.store.row_length) if given.store.row_length else given.layout()


def _skip_pixels_in_bytes(given: Situation) -> Layout:
    unskipped = given.layout(skip_pixels=0)
    return unskipped._replace(offset=unskipped.offset + given.store.skip_pixels)


def _image_rounded_once(given: Situation) -> Layout:
    unpadded = given.layout(alignment=1).image_stride
    return _with_strides(given, given.layout().row_stride, round_up(unpadded, given.store.alignment))


def _blocks_rounded_down(given: Situation) -> Layout:
    block = given.pixels.width if isinstance(given.pixels, BlockFormat) else 1
    return given.layout(row_length=given.store.row_length // block * block)


def _stride_in_whole_pixels(given: Situation) -> Layout:
    right = given.layout()
    return right._replace(row_stride=right.row_stride // right.pixel_bytes * right.pixel_bytes, padding=0)


def _stride_in_whole_words(given: Situation) -> Layout:
    right = given.layout()
    excess = right.row_stride % 4
    return right._replace(row_stride=right.row_stride - excess, padding=0) if excess else right


def _as_three_dimensional(given: Situation) -> Layout:
    return given.layout(three_dimensions(given.size))


def _skipped_images_applied(given: Situation) -> Layout:
    if len(given.size) == 3:
        return given.layout()
    return given.layout(three_dimensions(given.size), image_height=0)


def _rows_as_images(given: Situation) -> Layout:
    width, height, _ = three_dimensions(given.size)
    layered = given.layout((width, 1, height), skip_images=0)
    return given.layout()._replace(row_stride=layered.image_stride, padding=0)


def _rows_contiguous(given: Situation) -> Layout:
    tight = given.layout(alignment=1, row_length=0, skip_pixels=0)
    return given.layout()._replace(row_stride=tight.row_bytes, padding=0)


def _images_contiguous(given: Situation) -> Layout:
    return given.layout()._replace(image_stride=given.layout(image_height=0).image_stride)


def _skipped_rows_subtracted(given: Situation) -> Layout:
    right = given.layout()
    if not right.inverted:
        return right
    return right._replace(offset=right.offset - 2 * given.store.skip_rows * right.row_stride)


def _clipped_stride(given: Situation) -> Layout:
    return given.layout(row_length=given.store.row_length or given.visible_width)


def _blocks_enabled(fields: tuple[str, ...], given: Situation) -> Layout:
    """As if the block parameters were set, with only `fields` of the other modes."""
    block = given.pixels
    if not isinstance(block, BlockFormat):
        return given.layout()
    right = given.layout()
    unset = {field: 0 for field in COUNTS if field not in fields}
    enabled = given.layout(
        **unset, block_width=block.width, block_height=block.height, block_depth=1, block_size=block.size
    )
    return enabled if fields == COUNTS or not right.offset else right


def _block_dimensions_independent(given: Situation) -> Layout:
    block, store = given.pixels, given.store
    if not isinstance(block, BlockFormat) or not store.block_size:
        return given.layout()
    enables = {
        "block_width": ("row_length", "skip_pixels"),
        "block_height": ("image_height", "skip_rows"),
        "block_depth": ("skip_images",),
    }
    unset: dict[str, int] = {}
    for dimension, fields in enables.items():
        if not getattr(store, dimension):
            unset |= dict.fromkeys(fields, 0)
    return given.layout(**unset, block_width=block.width, block_height=block.height, block_depth=1)


def _of_one_mode(field: str) -> Iterator[Mistake]:
    """The mistakes that a driver can make with any one mode."""
    name = _NAMES.get(field, field.upper())
    fields = (field,)
    yield Mistake(f"{field}-ignored", f"{name} is ignored", fields, partial(_ignoring, fields))
    yield Mistake(
        f"{field}-from-opposite",
        f"{name} is taken from the {{opposite}} state",
        fields,
        partial(_from_opposite, fields),
    )
    if field in COUNTS:
        yield Mistake(f"{field}-one-high", f"{name} is one too high", fields, partial(_off_by, field, 1))
        yield Mistake(f"{field}-one-low", f"{name} is one too low", fields, partial(_off_by, field, -1))


_ALIGNMENT, _ROW_LENGTH = ("alignment",), ("row_length",)
_ROWS = (
    # Wherever this one makes rows of 2-byte pixels fail, "row_length-one-low" fits too.
    Mistake(
        "stride-in-whole-words",
        "the row stride is rounded down to a multiple of 4",
        _ALIGNMENT,
        _stride_in_whole_words,
    ),
    *(row for field in ("alignment", *COUNTS, *_SWITCHES) for row in _of_one_mode(field)),
    Mistake(
        "rows-never-padded",
        "ALIGNMENT is ignored: rows are never padded",
        _ALIGNMENT,
        lambda given: given.layout(alignment=1),
    ),
    Mistake(
        "stride-rounded-down",
        "the row stride is rounded down to whole pixels",
        _ALIGNMENT,
        _stride_in_whole_pixels,
    ),
    Mistake("alignment-doubled", "ALIGNMENT is doubled", _ALIGNMENT, partial(_scaling_alignment, 2)),
    Mistake("alignment-halved", "ALIGNMENT is halved", _ALIGNMENT, partial(_scaling_alignment, 0.5)),
    Mistake("row_length-in-bytes", "ROW_LENGTH is taken as bytes", _ROW_LENGTH, _row_length_in_bytes),
    Mistake(
        "row_length-as-stride",
        "ROW_LENGTH is taken as the stride in bytes",
        _ROW_LENGTH,
        _row_length_in_unpadded_bytes,
    ),
    Mistake(
        "row_length-rounded-down",
        "ROW_LENGTH is rounded down to whole blocks",
        _ROW_LENGTH,
        _blocks_rounded_down,
    ),
    Mistake("skip_pixels-in-bytes", "SKIP_PIXELS is taken as bytes", ("skip_pixels",), _skip_pixels_in_bytes),
    Mistake(
        "skip_rows-subtracted",
        "SKIP_ROWS is subtracted when rows are reversed",
        ("skip_rows",),
        _skipped_rows_subtracted,
    ),
    Mistake(
        "taken-as-3d",
        "SKIP_IMAGES is applied to a transfer that has no images",
        ("skip_images",),
        _as_three_dimensional,
    ),
    Mistake(
        "skip_images-in-2d",
        "SKIP_IMAGES alone is applied to a transfer that has no images",
        ("skip_images",),
        _skipped_images_applied,
    ),
    Mistake(
        "rows-as-images",
        "IMAGE_HEIGHT spaces the rows, as if each were an image",
        ("image_height",),
        _rows_as_images,
    ),
    Mistake(
        "images-contiguous", "IMAGE_HEIGHT moves only the first image", ("image_height",), _images_contiguous
    ),
    Mistake(
        "image-rounded-once",
        "the image stride is rounded once, not row by row",
        _ALIGNMENT,
        _image_rounded_once,
    ),
    Mistake("clipped-stride", "the row stride comes from the clipped width", _ROW_LENGTH, _clipped_stride),
    Mistake("rows-contiguous", "each row is taken to follow the last directly", (), _rows_contiguous),
    Mistake(
        "2d-skips-ignored",
        "SKIP_PIXELS and SKIP_ROWS are ignored",
        (),
        partial(_ignoring, ("skip_pixels", "skip_rows")),
    ),
    Mistake("skips-ignored", "all skips are ignored", (), partial(_ignoring, _SKIPS)),
    Mistake(
        "row_length-and-skips-ignored",
        "ROW_LENGTH and the skips are ignored",
        (),
        partial(_ignoring, ("row_length", *_SKIPS)),
    ),
    Mistake("lengths-and-skips-ignored", "all lengths and skips are ignored", (), partial(_ignoring, COUNTS)),
    Mistake("modes-ignored", "every mode is ignored", (), partial(_ignoring, Store._fields)),
    Mistake(
        "addresses-from-opposite",
        "addresses come from the {opposite} state",
        (),
        partial(_from_opposite, ("alignment", *COUNTS)),
    ),
    Mistake(
        "modes-from-opposite",
        "every mode comes from the {opposite} state",
        (),
        partial(_from_opposite, ("alignment", *COUNTS, "swap_bytes", "lsb_first")),
    ),
    Mistake(
        "block-dimensions-independent",
        "a block dimension enables its modes even if an earlier one is zero",
        (),
        _block_dimensions_independent,
    ),
    Mistake(
        "modes-applied",
        "the modes are applied where they must be ignored",
        (),
        partial(_blocks_enabled, COUNTS),
        applies_ignored_modes=True,
    ),
    *(
        Mistake(
            f"{field}-applied",
            f"{field.upper()} is applied where it must be ignored",
            (field,),
            partial(_blocks_enabled, (field,)),
            applies_ignored_modes=True,
        )
        for field in COUNTS
    ),
)
MISTAKES = {row.key: row for row in _ROWS}
"""Simpler ones first. In a text, {opposite} stands for the other direction."""
