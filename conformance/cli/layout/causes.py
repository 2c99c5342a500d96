"""The usual reasons why a buffer is not the size that GL expects. Each is recognised from the size alone."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import accumulate, combinations
from math import prod

from cases.usage.modes import SPACING_MODES, modes_for_stride
from conformance.cli.layout.query import Query
from conformance.cli.layout.size_cause import HEIGHT_MULTIPLES, ROW_MULTIPLES, Likelihood, SizeCause, round_up
from conformance.cli.layout.strides import why_no_modes
from conformance.cli.layout.video_causes import video_planes
from reference import PIXEL_FORMATS, BlockFormat, Layout, PixelFormat, Store, pixel_format
from reference.blocks import ALL_BLOCK_FORMATS
from reference.buffers import ends_with_last_row, whole_rows_bytes
from reference.parameters import ALIGNMENTS

_USUAL_FORMATS = ("RED", "RG", "RGB", "RGBA")
_USUAL_TYPES = ("UNSIGNED_BYTE", "UNSIGNED_SHORT", "FLOAT")
_NUMBERS = {
    1: "one byte",
    2: "two bytes",
    3: "three bytes",
    4: "four bytes",
    6: "six bytes",
    8: "eight bytes",
}
# By the alignment of a file's rows: the size of each header, and the kind of file that has it.
_BLOCK_HEADERS = {1: {128: "a DDS", 148: "a DDS (DX10)", 16: "an ASTC or PKM", 68: "a KTX"}}
_PIXEL_HEADERS = {1: {128: "a DDS", 148: "a DDS (DX10)", 18: "a TGA"}, 4: {54: "a BMP", 68: "a KTX"}}


def other_modes(query: Query, have: int) -> Iterator[SizeCause]:
    """Every way to reset spacing modes and choose another alignment, fewest changes first."""
    steps = [("alignment", value) for value in ALIGNMENTS if value != query.store.alignment]
    steps += [(mode, 0) for mode in SPACING_MODES if getattr(query.store, mode)]
    if query.stride is not None:
        steps = [step for step in steps if step[0] not in ("alignment", "row_length")]
    needed = query.layout().required_bytes
    for count in range(1, len(steps) + 1):
        for changes in (dict(chosen) for chosen in combinations(steps, count) if len(dict(chosen)) == count):
            layout = query.layout(**changes)
            if ends_with_last_row(layout, have):
                yield SizeCause("modes", Likelihood.LIKELY, "", changes)
            elif layout.required_bytes <= have < needed:
                yield SizeCause("modes", Likelihood.GUESS, "", changes)


def other_pixels(query: Query, have: int) -> Iterator[SizeCause]:
    """The data has more or fewer channels, or wider or narrower ones."""
    pixels = query.pixels
    if not isinstance(pixels, PixelFormat) or query.stride is not None or query.planar:
        return
    if pixels.type.name == "FLOAT" and have == 2 * query.tight().required_bytes:
        yield SizeCause(
            "type", Likelihood.LIKELY, "The data may be doubles. GL has none, so convert to float32."
        )
    by_size = _rival_pixels(pixels)
    for alignment, likelihood in ((1, Likelihood.LIKELY), (4, Likelihood.POSSIBLE)):
        for size, other in by_size.items():
            layout = replace(query, pixels=other, store=Store(alignment)).layout()
            if (size != pixels.pixel_bytes or pixels.is_bitmap) and have == whole_rows_bytes(layout):
                yield SizeCause("format", likelihood, _pixel_size_text(pixels, other, layout))
        bits = replace(query, pixels=pixel_format("COLOR_INDEX", "BITMAP"), store=Store(alignment)).layout()
        if pixels.pixel_bytes == 1 and not pixels.is_bitmap and have == whole_rows_bytes(bits):
            yield SizeCause("format", likelihood, "One bit a pixel: expand this monochrome bitmap to bytes.")


def _rival_pixels(pixels: PixelFormat) -> dict[int, PixelFormat]:
    """For each size of a pixel, the format that is most easily mistaken for this one."""
    ending = "_INTEGER" if pixels.format.aspect == "integer" else ""
    channels = [(name + ending, pixels.type.name) for name in _USUAL_FORMATS]
    types = [(pixels.format.name, name) for name in _USUAL_TYPES]
    # Bytes are so usual that any other type is the first suspect.
    pairs = channels + types if pixels.type.size == 1 else types + channels
    pairs += [(name, kind) for kind in _USUAL_TYPES for name in _USUAL_FORMATS]
    by_size: dict[int, PixelFormat] = {}
    for pair in pairs:
        if pair in PIXEL_FORMATS:
            by_size.setdefault(PIXEL_FORMATS[pair].pixel_bytes, PIXEL_FORMATS[pair])
    return by_size


def _pixel_size_text(asked: PixelFormat, other: PixelFormat, layout: Layout) -> str:
    size = other.pixel_bytes
    name = other.format.name if other.type is asked.type else str(other)
    text = f"{_NUMBERS.get(size, f'{size} bytes').capitalize()} a pixel: the data may be {name}"
    if size == 2 and asked.type.size == 1:
        text += ", or 16-bit, RGB565 or a 4:2:2 frame such as YUYV"
    elif size * asked.type.size == asked.pixel_bytes and asked.type.size > 1:
        text += ", unless you counted elements and not bytes"
    if layout.padding:
        return f"{text}, with rows padded to 4 bytes."
    return f"{text}, at ALIGNMENT 1." if layout.row_bytes % 4 else f"{text}."


def whole_rows(query: Query) -> int:
    """How many of the image's rows the buffer holds to their last pixel, counted through all images."""
    layout = query.layout()
    room = (query.have or 0) - layout.offset - layout.row_bytes
    if room < 0 or not layout.row_stride:
        return 0
    images = min(room // layout.image_stride, layout.depth - 1)
    rows_in_last = (room - images * layout.image_stride) // layout.row_stride + 1
    return images * layout.height + min(rows_in_last, layout.height)


def fewer_rows(query: Query, have: int) -> Iterator[SizeCause]:
    """The buffer ends with a row, but an earlier one than the last."""
    layout, rows = query.layout(), whole_rows(query)
    if not rows or have >= layout.required_bytes or isinstance(query.pixels, BlockFormat):
        return
    if have == query.store.row_length * layout.height * layout.depth:
        # A row length that was given in bytes always leaves a whole fraction of the rows.
        return
    images, rows_in_last = divmod(rows - 1, layout.height)
    end = layout._replace(depth=images + 1, height=rows_in_last + 1)
    if not ends_with_last_row(end, have):
        return
    text = f"That is exactly {rows:,} of the {layout.height * layout.depth:,} rows: check the height"
    if layout.depth > 1 and rows % layout.height == 0:
        text = f"That is exactly {images + 1:,} of the {layout.depth:,} images: check the depth"
    yield SizeCause("rows", Likelihood.LIKELY, f"{text}, and whether all the data has arrived.")


def padded_rows(query: Query, have: int) -> Iterator[SizeCause]:
    """Rows further apart than any alignment puts them, as decoders and cameras leave them."""
    current, tight = query.layout(), query.tight()
    if query.stride is not None or not current.row_stride:
        return
    # Both the offset and the span are a number of strides, whatever the stride is.
    rows_before_last = (current.required_bytes - current.row_bytes - current.row_start) // current.row_stride
    if not rows_before_last:
        return
    last_row = current.row_start + current.row_bytes
    for total, rows in ((have, rows_before_last + 1), (have - last_row, rows_before_last)):
        stride, remainder = divmod(total, rows)
        if remainder or stride <= tight.row_bytes:
            continue
        likelihood, text = _judge_stride(query, stride)
        changes = modes_for_stride(query.size, query.pixels, query.store, stride)
        is_far_fetched = changes is None or total != have or isinstance(query.pixels, BlockFormat)
        if likelihood is Likelihood.GUESS and is_far_fetched:
            continue
        if changes is None:
            text += f" But {why_no_modes(query.size, query.pixels, query.store, stride)}."
        yield SizeCause("stride", likelihood, text, changes)


def _judge_stride(query: Query, stride: int) -> tuple[Likelihood, str]:
    tight = query.tight()
    if stride == query.store.row_length and tight.pixel_bytes > 1:
        return Likelihood.LIKELY, "The row length was given in bytes, but it counts pixels."
    # Twice the row or more is as likely to be larger pixels.
    likelihood = Likelihood.LIKELY if stride < 2 * tight.row_bytes else Likelihood.POSSIBLE
    for multiple in ROW_MULTIPLES:
        if stride == round_up(tight.row_bytes, multiple):
            return likelihood, f"Rows are padded to a multiple of {multiple} bytes."
    for multiple in (2, 4, 8, *ROW_MULTIPLES, 1 << (tight.width - 1).bit_length()):
        if stride == round_up(tight.width, multiple) * tight.pixel_bytes:
            unit = "blocks" if isinstance(query.pixels, BlockFormat) else "pixels"
            return likelihood, f"Rows are padded to a multiple of {multiple} {unit}."
    is_round = stride % ROW_MULTIPLES[0] == 0 and stride < 1.5 * tight.row_bytes
    return (
        Likelihood.POSSIBLE if is_round else Likelihood.GUESS,
        f"Rows may be {stride:,} bytes apart; if you know the stride, give it as --stride.",
    )


def padded_height(query: Query, have: int) -> Iterator[SizeCause]:
    """Spare rows after the last, as when a decoder keeps 1080 rows in 1088."""
    current = query.layout()
    if len(query.size) != 2 or current.offset or isinstance(query.pixels, BlockFormat):
        return
    wider = [] if query.stride else [round_up(current.row_bytes, n) for n in ROW_MULTIPLES]
    for rows in dict.fromkeys(round_up(current.height, n) for n in HEIGHT_MULTIPLES):
        stride, remainder = divmod(have, rows)
        if remainder or rows == current.height:
            continue
        text = f"The buffer has {rows:,} rows, and those after the image do no harm."
        if stride == current.row_stride:
            is_slight = rows < 1.25 * current.height
            yield SizeCause("height", Likelihood.LIKELY if is_slight else Likelihood.POSSIBLE, text)
        elif stride in wider and (changes := modes_for_stride(query.size, query.pixels, query.store, stride)):
            yield SizeCause("stride", Likelihood.POSSIBLE, f"Rows are padded. {text}", changes)


def whole_file(query: Query, have: int) -> Iterator[SizeCause]:
    """More than the one image: its mipmaps, the other faces of a cube, or the header of its file."""
    by_alignment = _BLOCK_HEADERS if isinstance(query.pixels, BlockFormat) else _PIXEL_HEADERS
    is_square = len(query.size) == 2 and query.size[0] == query.size[1]
    for alignment, headers in by_alignment.items():
        base = replace(query, store=Store(alignment))
        sizes = (whole_rows_bytes(base.level(n).layout()) for n in range(query.most_levels))
        for levels, total in enumerate(accumulate(sizes), 1):
            for faces in (1, 6) if is_square else (1,):
                header = have - faces * total
                if (header and header not in headers) or (header, faces, levels) == (0, 1, 1):
                    continue
                is_usual = levels == query.most_levels or (levels, faces) == (1, 1)
                text = _file_text(headers.get(header, ""), header, levels, faces)
                yield SizeCause("file", Likelihood.LIKELY if is_usual else Likelihood.POSSIBLE, text)


def _file_text(kind_of_file: str, header: int, levels: int, faces: int) -> str:
    contents = f"a mipmap chain of {levels} levels" if levels > 1 else "the image"
    if faces > 1:
        contents += " for each of a cube's six faces"
    if header:
        contents = f"{kind_of_file} file's header of {header} bytes, then {contents}"
    ending = "; --mipmaps lists their sizes." if levels > 1 else "."
    return f"That is {contents}. Give each call the bytes of one image{ending}"


def other_blocks(query: Query, have: int) -> Iterator[SizeCause]:
    """Another compressed format, or a size that was worked out without rounding up to whole blocks."""
    block = query.pixels
    if not isinstance(block, BlockFormat):
        return
    texels = prod(query.size)
    width, height = (*query.size, 1)[:2]
    whole_blocks = (width // block.width) * (height // block.height) * prod(query.size[2:])
    if have in (texels * block.size // (block.width * block.height), whole_blocks * block.size):
        yield SizeCause("blocks", Likelihood.LIKELY, "The size was not rounded up to whole blocks.")
    for other in sorted(ALL_BLOCK_FORMATS.values(), key=lambda row: row.family != block.family):
        other_size = replace(query, pixels=other).tight().required_bytes
        if have == other_size and other_size != query.tight().required_bytes:
            blocks = f"{other.width}x{other.height} blocks of {other.size} bytes"
            yield SizeCause("format", Likelihood.LIKELY, f"That is the size with {blocks}, as in {other}.")
            break
    if have in (3 * texels, 4 * texels):
        text = f"{_NUMBERS[have // texels].capitalize()} a pixel: the data may be uncompressed."
        yield SizeCause("format", Likelihood.LIKELY, text)


# Among causes that are equally likely, the earlier is the commoner.
SIZE_CAUSES = (
    other_modes,
    other_pixels,
    video_planes,
    padded_rows,
    padded_height,
    whole_file,
    other_blocks,
    fewer_rows,
)
