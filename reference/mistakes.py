"""Wrong layouts that drivers are known to compute, or easily might. A diagnosis tries each."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import NamedTuple

from reference.addressing import Layout, compressed_layout, layout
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
        store = self.store.updated(**modes)
        if isinstance(self.pixels, BlockFormat):
            return compressed_layout(size or self.size, self.pixels, store)
        return layout(size or self.size, self.pixels, store)


class Mistake(NamedTuple):
    text: str
    fields: tuple[str, ...]
    """The modes that it is about; none if it is about whichever are set."""
    layout: Callable[[Situation], Layout]


def _ignoring(fields: tuple[str, ...], given: Situation) -> Layout:
    return given.layout(**{field: getattr(INITIAL, field) for field in fields})


def _borrowing(fields: tuple[str, ...], given: Situation) -> Layout:
    return given.layout(**{field: getattr(given.opposite, field) for field in fields})


def _off_by(field: str, error: int, given: Situation) -> Layout:
    value, block = getattr(given.store, field), given.pixels
    if isinstance(block, BlockFormat):
        # Compressed transfers skip whole blocks.
        error *= {"skip_pixels": block.width, "skip_rows": block.height}.get(field, 1)
    return given.layout(**{field: value and max(0, value + error)})


def _scaling_alignment(factor: float, given: Situation) -> Layout:
    return given.layout(alignment=min(8, max(1, int(given.store.alignment * factor))))


def _with_strides(given: Situation, row_stride: int, image_stride: int | None = None) -> Layout:
    """The right layout with other strides, which the skips follow."""
    right = given.layout()
    images, within = divmod(right.offset - right.row_start, right.image_stride)
    if len(given.size) < 3 or not given.store.skip_images:
        images, within = 0, right.offset - right.row_start
    elif isinstance(given.pixels, PixelFormat):
        images, within = given.store.skip_images, given.store.skip_rows * right.row_stride
    if image_stride is None:
        image_stride = right.image_stride // right.row_stride * row_stride
    offset = images * image_stride + within // right.row_stride * row_stride + right.row_start
    return right._replace(row_stride=row_stride, image_stride=image_stride, offset=offset, padding=0)


def _row_length_in_bytes(given: Situation) -> Layout:
    length = given.store.row_length
    return _with_strides(given, length + -length % given.store.alignment) if length else given.layout()


def _row_length_in_unpadded_bytes(given: Situation) -> Layout:
    return _with_strides(given, given.store.row_length) if given.store.row_length else given.layout()


def _skip_pixels_in_bytes(given: Situation) -> Layout:
    unskipped = given.layout(skip_pixels=0)
    return unskipped._replace(offset=unskipped.offset + given.store.skip_pixels)


def _image_rounded_once(given: Situation) -> Layout:
    unpadded = given.layout(alignment=1).image_stride
    return _with_strides(given, given.layout().row_stride, unpadded + -unpadded % given.store.alignment)


def _blocks_rounded_down(given: Situation) -> Layout:
    block = given.pixels.width if isinstance(given.pixels, BlockFormat) else 1
    return given.layout(row_length=given.store.row_length // block * block)


def _stride_in_whole_pixels(given: Situation) -> Layout:
    right = given.layout()
    return right._replace(row_stride=right.row_stride // right.pixel_bytes * right.pixel_bytes, padding=0)


def _as_three_dimensional(given: Situation) -> Layout:
    return given.layout((*given.size, 1, 1)[:3])


def _skipped_images_applied(given: Situation) -> Layout:
    return given.layout(
        (*given.size, 1, 1)[:3], image_height=given.store.image_height * (len(given.size) == 3)
    )


def _rows_as_images(given: Situation) -> Layout:
    layered = given.layout((given.size[0], 1, (*given.size, 1)[1]), skip_images=0)
    return given.layout()._replace(row_stride=layered.image_stride, padding=0)


def _rows_contiguous(given: Situation) -> Layout:
    return given.layout()._replace(
        row_stride=given.layout(alignment=1, row_length=0, skip_pixels=0).row_bytes, padding=0
    )


def _images_contiguous(given: Situation) -> Layout:
    return given.layout()._replace(image_stride=given.layout(image_height=0).image_stride)


def _skipped_rows_subtracted(given: Situation) -> Layout:
    right = given.layout()
    return right._replace(offset=right.offset - 2 * right.inverted * given.store.skip_rows * right.row_stride)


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
    unset = {
        field: 0 for dimension, fields in enables.items() if not getattr(store, dimension) for field in fields
    }
    return given.layout(**unset, block_width=block.width, block_height=block.height, block_depth=1)


def _mistakes() -> Iterator[Mistake]:
    fields: tuple[str, ...]
    for field in ("alignment", *COUNTS, *_SWITCHES):
        name, fields = _NAMES.get(field, field.upper()), (field,)
        yield Mistake(f"{name} is ignored", fields, partial(_ignoring, fields))
        yield Mistake(f"{name} is taken from the {{opposite}} state", fields, partial(_borrowing, fields))
        for error, word in ((1, "high"), (-1, "low")) if field in COUNTS else ():
            yield Mistake(f"{name} is one too {word}", fields, partial(_off_by, field, error))
    yield Mistake(
        "ALIGNMENT is ignored: rows are never padded", ("alignment",), lambda given: given.layout(alignment=1)
    )
    yield Mistake("the row stride is rounded down to whole pixels", ("alignment",), _stride_in_whole_pixels)
    yield Mistake("ALIGNMENT is doubled", ("alignment",), partial(_scaling_alignment, 2))
    yield Mistake("ALIGNMENT is halved", ("alignment",), partial(_scaling_alignment, 0.5))
    yield Mistake("ROW_LENGTH is taken as bytes", ("row_length",), _row_length_in_bytes)
    yield Mistake(
        "ROW_LENGTH is taken as the stride in bytes", ("row_length",), _row_length_in_unpadded_bytes
    )
    yield Mistake("ROW_LENGTH is rounded down to whole blocks", ("row_length",), _blocks_rounded_down)
    yield Mistake("SKIP_PIXELS is taken as bytes", ("skip_pixels",), _skip_pixels_in_bytes)
    yield Mistake("SKIP_ROWS is subtracted when rows are reversed", ("skip_rows",), _skipped_rows_subtracted)
    yield Mistake(
        "SKIP_IMAGES is applied to a transfer that has no images", ("skip_images",), _as_three_dimensional
    )
    yield Mistake(
        "SKIP_IMAGES alone is applied to a transfer that has no images",
        ("skip_images",),
        _skipped_images_applied,
    )
    yield Mistake(
        "IMAGE_HEIGHT spaces the rows, as if each were an image", ("image_height",), _rows_as_images
    )
    yield Mistake("IMAGE_HEIGHT moves only the first image", ("image_height",), _images_contiguous)
    yield Mistake("the image stride is rounded once, not row by row", ("alignment",), _image_rounded_once)
    yield Mistake("the row stride comes from the clipped width", ("row_length",), _clipped_stride)
    yield Mistake("each row is taken to follow the last directly", (), _rows_contiguous)
    for fields, names in (
        (_SKIPS[:2], "SKIP_PIXELS and SKIP_ROWS"),
        (_SKIPS, "all skips"),
        (("row_length", *_SKIPS), "ROW_LENGTH and the skips"),
        (COUNTS, "all lengths and skips"),
    ):
        yield Mistake(f"{names} are ignored", (), partial(_ignoring, fields))
    yield Mistake("every mode is ignored", (), partial(_ignoring, Store._fields))
    yield Mistake("addresses come from the {opposite} state", (), partial(_borrowing, ("alignment", *COUNTS)))
    yield Mistake(
        "every mode comes from the {opposite} state",
        (),
        partial(_borrowing, ("alignment", *COUNTS, *_SWITCHES[:2])),
    )
    yield Mistake(
        "a block dimension enables its modes even if an earlier one is zero",
        (),
        _block_dimensions_independent,
    )
    yield Mistake("the modes are applied where they must be ignored", (), partial(_blocks_enabled, COUNTS))
    for field in COUNTS:
        yield Mistake(
            f"{field.upper()} is applied where it must be ignored",
            (field,),
            partial(_blocks_enabled, (field,)),
        )


MISTAKES = {mistake.text: mistake for mistake in _mistakes()}
"""Simpler ones first. In a text, {opposite} stands for the other direction."""
