"""The usual reasons why a buffer is not the size that GL expects. Each is recognised from the size alone."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import combinations
from math import prod

from cases.usage.call import width_and_height
from cases.usage.modes import SPACING_MODES, Changes, modes_for_stride
from conformance.cli.layout.file_causes import whole_file
from conformance.cli.layout.query import Query
from conformance.cli.layout.size_cause import HEIGHT_MULTIPLES, ROW_MULTIPLES, Likelihood, SizeCause
from conformance.cli.layout.strides import why_no_modes
from conformance.cli.layout.video_causes import video_planes
from reference import PIXEL_FORMATS, BlockFormat, Layout, PixelFormat, Store, pixel_format
from reference.arithmetic import round_up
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


def other_modes(query: Query, have: int) -> Iterator[SizeCause]:
    """The data was laid out with another alignment, or without a length or skip."""
    needed = query.layout().required_bytes
    for changes in _mode_changes(query):
        layout = query.layout(**changes)
        if ends_with_last_row(layout, have):
            yield SizeCause("modes", Likelihood.LIKELY, "", changes)
        elif layout.required_bytes <= have < needed:
            yield SizeCause("modes", Likelihood.GUESS, "", changes)


def _mode_changes(query: Query) -> Iterator[Changes]:
    """Every way to reset spacing modes and choose another alignment, fewest changes first."""
    steps = [("alignment", value) for value in ALIGNMENTS if value != query.store.alignment]
    steps += [(mode, 0) for mode in SPACING_MODES if getattr(query.store, mode)]
    if query.stride is not None:
        steps = [(mode, value) for mode, value in steps if mode not in ("alignment", "row_length")]
    for count in range(1, len(steps) + 1):
        for chosen in combinations(steps, count):
            changes = dict(chosen)
            # There are fewer changes than steps if two alignments were chosen.
            if len(changes) == count:
                yield changes


def other_pixels(query: Query, have: int) -> Iterator[SizeCause]:
    """The data has more or fewer channels, or wider or narrower ones."""
    pixels = query.pixels
    if not isinstance(pixels, PixelFormat) or query.stride is not None or query.planar:
        return
    if pixels.type.name == "FLOAT" and have == 2 * query.tight().required_bytes:
        yield SizeCause(
            "type", Likelihood.LIKELY, "The data may be doubles. GL has none, so convert to float32."
        )
    by_size = _similar_pixels(pixels)
    for alignment, likelihood in ((1, Likelihood.LIKELY), (4, Likelihood.POSSIBLE)):
        for size, other in by_size.items():
            layout = replace(query, pixels=other, store=Store(alignment)).layout()
            if (size != pixels.pixel_bytes or pixels.is_bitmap) and have == whole_rows_bytes(layout):
                yield SizeCause("format", likelihood, _pixel_size_text(pixels, other, layout))
        bits = replace(query, pixels=pixel_format("COLOR_INDEX", "BITMAP"), store=Store(alignment)).layout()
        if pixels.pixel_bytes == 1 and not pixels.is_bitmap and have == whole_rows_bytes(bits):
            yield SizeCause("format", likelihood, "One bit a pixel: expand this monochrome bitmap to bytes.")


def _similar_pixels(pixels: PixelFormat) -> dict[int, PixelFormat]:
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
    last_image, last_row = divmod(rows - 1, layout.height)
    end = layout._replace(depth=last_image + 1, height=last_row + 1)
    if not ends_with_last_row(end, have):
        return
    text = f"That is exactly {rows:,} of the {layout.height * layout.depth:,} rows: check the height"
    if layout.depth > 1 and rows % layout.height == 0:
        text = f"That is exactly {last_image + 1:,} of the {layout.depth:,} images: check the depth"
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
    # The buffer may end with the padding of its last row, or with that row's last pixel.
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
    """How likely it is that the rows have this stride, and what would have given it to them."""
    tight = query.tight()
    if stride == query.store.row_length and tight.pixel_bytes > 1:
        return Likelihood.LIKELY, "The row length was given in bytes, but it counts pixels."
    # Twice the row or more is as likely to be larger pixels.
    likelihood = Likelihood.LIKELY if stride < 2 * tight.row_bytes else Likelihood.POSSIBLE
    for multiple in ROW_MULTIPLES:
        if stride == round_up(tight.row_bytes, multiple):
            return likelihood, f"Rows are padded to a multiple of {multiple} bytes."
    next_power_of_two = 1 << (tight.width - 1).bit_length()
    for multiple in (2, 4, 8, *ROW_MULTIPLES, next_power_of_two):
        if stride == round_up(tight.width, multiple) * tight.pixel_bytes:
            unit = "blocks" if isinstance(query.pixels, BlockFormat) else "pixels"
            return likelihood, f"Rows are padded to a multiple of {multiple} {unit}."
    is_round = stride % ROW_MULTIPLES[0] == 0 and stride < 1.5 * tight.row_bytes
    text = f"Rows may be {stride:,} bytes apart; if you know the stride, give it as --stride."
    return Likelihood.POSSIBLE if is_round else Likelihood.GUESS, text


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


def other_blocks(query: Query, have: int) -> Iterator[SizeCause]:
    """Another compressed format, or a size that was worked out without rounding up to whole blocks."""
    block = query.pixels
    if not isinstance(block, BlockFormat):
        return
    texels = prod(query.size)
    width, height = width_and_height(query.size)
    not_rounded = texels * block.size // (block.width * block.height)
    rounded_down = (width // block.width) * (height // block.height) * prod(query.size[2:]) * block.size
    if have in (not_rounded, rounded_down):
        yield SizeCause("blocks", Likelihood.LIKELY, "The size was not rounded up to whole blocks.")
    own_family_first = sorted(ALL_BLOCK_FORMATS.values(), key=lambda row: row.family != block.family)
    for other in own_family_first:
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
