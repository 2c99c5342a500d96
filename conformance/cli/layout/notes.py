"""What is worth knowing about a layout besides its figures."""

from collections.abc import Iterator

from conformance.cli.layout.causes import is_exact
from conformance.cli.layout.query import Query
from conformance.cli.layout.strides import mode_name, modes_for_stride, settings
from reference import BlockFormat, PixelFormat, Store
from reference.addressing import enabled_block_dimensions, skips_whole_blocks

_WIDEST_USUAL_PADDING = 256


def notes(query: Query) -> list[str]:
    return [*_overlaps(query), *_row_length_in_bytes(query), *_long_skips(query), *_effects(query)]


def _overlaps(query: Query) -> Iterator[str]:
    layout = query.layout()
    if layout.height > 1 and layout.row_stride < layout.row_bytes:
        yield "rows overlap, because they are longer than the row stride."
    if layout.depth > 1 and layout.image_stride < layout.height * layout.row_stride:
        yield "images overlap, because IMAGE_HEIGHT is below the height."


def _row_length_in_bytes(query: Query) -> Iterator[str]:
    length, tight = query.store.row_length, query.tight()
    if not isinstance(query.pixels, PixelFormat) or query.stride is not None or tight.pixel_bytes == 1:
        return
    if query.have is not None and is_exact(query.layout(), query.have):
        return
    padding = length - tight.row_bytes
    if length and 0 <= padding < min(tight.row_bytes, max(_WIDEST_USUAL_PADDING, tight.row_bytes // 4)):
        changes = modes_for_stride(query.size, query.pixels, query.store, length)
        if changes and length % tight.pixel_bytes == 0:
            changes["row_length"] = length // tight.pixel_bytes
        remedy = f"use {settings(changes)}" if changes else f"see --stride {length}"
        yield (
            f"ROW_LENGTH {length} looks like a stride in bytes, but it counts pixels. "
            f"If rows are {length:,} bytes apart, {remedy}."
        )


def _long_skips(query: Query) -> Iterator[str]:
    store, size = query.store, query.size
    if isinstance(query.pixels, BlockFormat) and not enabled_block_dimensions(store):
        return
    skips = [("skip_pixels", "row_length", size[0], "row, into the next")]
    if len(size) == 3:
        skips.append(("skip_rows", "image_height", size[1], "image, into the next"))
    for skip, length, selected, where in skips:
        skipped, whole = getattr(store, skip), getattr(store, length) or selected
        if skipped and skipped + selected > whole:
            yield (
                f"{mode_name(skip)} runs past the end of the {where}: {skipped} + {selected} is more than "
                f"{whole}. Set {mode_name(length)} to that of the whole source. WebGL 2 refuses this."
            )


def _effects(query: Query) -> Iterator[str]:
    layout = query.layout()
    if layout.swap_size > 1:
        yield f"the bytes of each {layout.swap_size}-byte element are reversed."
    is_compressed = isinstance(query.pixels, BlockFormat)
    if is_compressed:
        yield f"imageSize must be exactly {query.tight().required_bytes:,}; any other gives INVALID_VALUE."
        yield "rows are rows of blocks. The modes count only on desktop GL, once the block modes are set."
        if not skips_whole_blocks(len(query.size), query.store):
            yield "a skip ends inside a block, so an upload gives INVALID_OPERATION."
    for field in query.store.changed():
        enables_others = is_compressed and field.startswith("block_")
        has_no_effect = query.layout(**{field: getattr(Store(), field)}) == layout
        if field != "alignment" and not enables_others and has_no_effect:
            yield f"{mode_name(field)} changes nothing here."
