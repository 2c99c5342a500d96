"""The usual reasons why a buffer is not the size that GL expects. Each is recognised from the size alone."""

from collections.abc import Iterator
from dataclasses import replace
from enum import IntEnum
from itertools import accumulate, combinations
from math import prod
from typing import NamedTuple

from conformance.cli.layout.query import Query
from conformance.cli.layout.strides import Changes, modes_for_stride, why_no_modes
from reference import BLOCK_FORMATS, PIXEL_FORMATS, BlockFormat, Layout, PixelFormat, Store, pixel_format
from reference.parameters import ALIGNMENTS

_SPACING_MODES = ("row_length", "image_height", "skip_pixels", "skip_rows", "skip_images")
_ROW_MULTIPLES = (16, 32, 64, 128, 256, 512)
_HEIGHT_MULTIPLES = (16, 32, 64)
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
_BLOCK_HEADERS = {128: "a DDS", 148: "a DDS (DX10)", 16: "an ASTC or PKM", 68: "a KTX"}
_PIXEL_HEADERS = {128: "a DDS", 148: "a DDS (DX10)", 54: "a BMP", 18: "a TGA", 68: "a KTX"}


class Likelihood(IntEnum):
    LIKELY = 0
    POSSIBLE = 1
    GUESS = 2


class Cause(NamedTuple):
    kind: str
    likelihood: Likelihood
    text: str
    changes: Changes | None = None
    """The modes that deal with it, if any do."""


def is_exact(layout: Layout, have: int) -> bool:
    """Whether the buffer ends at the last pixel or with the last row."""
    return layout.required_bytes <= have and have in (layout.required_bytes, _to_end_of_last_row(layout))


def _to_end_of_last_row(layout: Layout) -> int:
    return layout.required_bytes - layout.row_bytes - layout.row_start + layout.row_stride


def _round_up(value: int, multiple: int) -> int:
    return value + -value % multiple


def other_modes(query: Query, have: int) -> Iterator[Cause]:
    """Every way to reset spacing modes and choose another alignment, fewest changes first."""
    steps = [("alignment", value) for value in ALIGNMENTS if value != query.store.alignment]
    steps += [(mode, 0) for mode in _SPACING_MODES if getattr(query.store, mode)]
    if query.stride is not None:
        steps = [step for step in steps if step[0] not in ("alignment", "row_length")]
    needed = query.layout().required_bytes
    for count in range(1, len(steps) + 1):
        for changes in (dict(chosen) for chosen in combinations(steps, count) if len(dict(chosen)) == count):
            layout = query.layout(**changes)
            if is_exact(layout, have):
                yield Cause("modes", Likelihood.LIKELY, "", changes)
            elif layout.required_bytes <= have < needed:
                yield Cause("modes", Likelihood.GUESS, "", changes)


def other_pixels(query: Query, have: int) -> Iterator[Cause]:
    """The data has more or fewer channels, or wider or narrower ones."""
    pixels = query.pixels
    if not isinstance(pixels, PixelFormat) or query.stride is not None:
        return
    ending = "_INTEGER" * (pixels.format.aspect == "integer")
    channels = [(name + ending, pixels.type.name) for name in _USUAL_FORMATS]
    types = [(pixels.format.name, name) for name in _USUAL_TYPES]
    # Bytes are so usual that any other type is the first suspect.
    pairs = channels + types if pixels.type.size == 1 else types + channels
    pairs += [(name, kind) for kind in _USUAL_TYPES for name in _USUAL_FORMATS]
    by_size = {row.pixel_bytes: row for row in map(PIXEL_FORMATS.get, reversed(pairs)) if row}
    for alignment, likelihood in ((1, Likelihood.LIKELY), (4, Likelihood.POSSIBLE)):
        for size, other in by_size.items():
            layout = replace(query, pixels=other, store=Store(alignment)).layout()
            if (size != pixels.pixel_bytes or pixels.is_bitmap) and have == _to_end_of_last_row(layout):
                yield Cause("format", likelihood, _pixel_size_text(pixels, other, layout))
        bits = replace(query, pixels=pixel_format("COLOR_INDEX", "BITMAP"), store=Store(alignment)).layout()
        if pixels.pixel_bytes == 1 and not pixels.is_bitmap and have == _to_end_of_last_row(bits):
            yield Cause("format", likelihood, "One bit a pixel: expand this monochrome bitmap to bytes.")


def _pixel_size_text(asked: PixelFormat, other: PixelFormat, layout: Layout) -> str:
    size = other.pixel_bytes
    name = other.format.name if other.type is asked.type else str(other)
    text = f"{_NUMBERS.get(size, f'{size} bytes').capitalize()} a pixel: the data is probably {name}"
    if size == 2 and asked.type.size == 1:
        text += ", or 16-bit, RGB565 or a 4:2:2 frame such as YUYV"
    elif size * asked.type.size == asked.pixel_bytes and asked.type.size > 1:
        text += ", unless you counted elements and not bytes"
    if layout.padding:
        return f"{text}, with rows padded to 4 bytes."
    return f"{text}, at ALIGNMENT 1." if layout.row_bytes % 4 else f"{text}."


def video_planes(query: Query, have: int) -> Iterator[Cause]:
    """A whole 4:2:0 frame: the luma plane, then two chroma planes of half the width and height."""
    pixels = query.pixels
    if len(query.size) != 2 or not isinstance(pixels, PixelFormat) or pixels.is_bitmap or min(query.size) < 2:
        return
    width, height = query.size
    is_plane = len(pixels.format.components) == 1
    sample = pixels.pixel_bytes if is_plane else 1
    chroma = f"{-(-width // 2)}x{-(-height // 2)}"
    planes = f"{width}x{height}, then two of {chroma} (I420) or one of {chroma} RG (NV12)"
    known = query.store.row_length if is_plane else 0
    lengths = [known] if known else [width, *(_round_up(width, n) for n in _ROW_MULTIPLES)]
    for rows in dict.fromkeys((height, *(_round_up(height, n) for n in _HEIGHT_MULTIPLES))):
        for length in dict.fromkeys(lengths):
            if have != sample * (length * rows + 2 * -(-length // 2) * -(-rows // 2)):
                continue
            is_plain = (length, rows) == (known or width, height)
            padded = "" if is_plain else f" padded to {length}x{rows}"
            changes = {"alignment": 1} | ({} if length == (known or width) else {"row_length": length})
            yield Cause(
                "planes",
                Likelihood.LIKELY
                if length * rows < 1.25 * width * height or is_plain
                else Likelihood.POSSIBLE,
                f"1.5 times the image{padded}{'' if is_plane else ' at one byte a pixel'}: probably a 4:2:0 "
                f"frame. Upload the planes one by one, at alignment 1: {planes}.",
                changes if is_plane else None,
            )


def padded_rows(query: Query, have: int) -> Iterator[Cause]:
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
        yield Cause("stride", likelihood, text, changes)


def _judge_stride(query: Query, stride: int) -> tuple[Likelihood, str]:
    tight = query.tight()
    if stride == query.store.row_length and tight.pixel_bytes > 1:
        return Likelihood.LIKELY, "The row length was given in bytes, but it counts pixels."
    # Twice the row or more is as likely to be larger pixels.
    likelihood = Likelihood.LIKELY if stride < 2 * tight.row_bytes else Likelihood.POSSIBLE
    for multiple in _ROW_MULTIPLES:
        if stride == _round_up(tight.row_bytes, multiple):
            return likelihood, f"Rows are padded to a multiple of {multiple} bytes."
    for multiple in (2, 4, 8, *_ROW_MULTIPLES, 1 << (tight.width - 1).bit_length()):
        if stride == _round_up(tight.width, multiple) * tight.pixel_bytes:
            unit = "blocks" if isinstance(query.pixels, BlockFormat) else "pixels"
            return likelihood, f"Rows are padded to a multiple of {multiple} {unit}."
    is_round = stride % _ROW_MULTIPLES[0] == 0 and stride < 1.5 * tight.row_bytes
    return (
        Likelihood.POSSIBLE if is_round else Likelihood.GUESS,
        f"Rows may be {stride:,} bytes apart; if you know the stride, give it as --stride.",
    )


def padded_height(query: Query, have: int) -> Iterator[Cause]:
    """Spare rows after the last, as when a decoder keeps 1080 rows in 1088."""
    current = query.layout()
    if len(query.size) != 2 or current.offset or isinstance(query.pixels, BlockFormat):
        return
    wider = [] if query.stride else [_round_up(current.row_bytes, n) for n in _ROW_MULTIPLES]
    for rows in dict.fromkeys(_round_up(current.height, n) for n in _HEIGHT_MULTIPLES):
        stride, remainder = divmod(have, rows)
        if remainder or rows == current.height:
            continue
        text = f"The buffer has {rows:,} rows, and those after the image do no harm."
        if stride == current.row_stride:
            is_slight = rows < 1.25 * current.height
            yield Cause("height", Likelihood.LIKELY if is_slight else Likelihood.POSSIBLE, text)
        elif stride in wider and (changes := modes_for_stride(query.size, query.pixels, query.store, stride)):
            yield Cause("stride", Likelihood.POSSIBLE, f"Rows are padded. {text}", changes)


def whole_file(query: Query, have: int) -> Iterator[Cause]:
    """More than the one image: its mipmaps, the other faces of a cube, or the header of its file."""
    headers = _BLOCK_HEADERS if isinstance(query.pixels, BlockFormat) else _PIXEL_HEADERS
    is_square = len(query.size) == 2 and query.size[0] == query.size[1]
    for alignment in (1, 4):
        base = replace(query, store=Store(alignment))
        sizes = (_to_end_of_last_row(base.level(n).layout()) for n in range(query.most_levels))
        for levels, total in enumerate(accumulate(sizes), 1):
            for faces in (1, 6) if is_square else (1,):
                header = have - faces * total
                if (header and header not in headers) or (header, faces, levels) == (0, 1, 1):
                    continue
                parts = [f"{headers[header]} file's header of {header} bytes"] if header else []
                image = f"a mipmap chain of {levels} levels" if levels > 1 else "the image"
                parts.append(image + " for each of a cube's six faces" * (faces > 1))
                is_usual = levels == query.most_levels or (levels, faces) == (1, 1)
                yield Cause(
                    "file",
                    Likelihood.LIKELY if is_usual else Likelihood.POSSIBLE,
                    f"That is {', then '.join(parts)}. Give each call the bytes of one image"
                    + ("; --mipmaps lists their sizes." if levels > 1 else "."),
                )


def other_blocks(query: Query, have: int) -> Iterator[Cause]:
    """Another compressed format, or a size that was worked out without rounding up to whole blocks."""
    block = query.pixels
    if not isinstance(block, BlockFormat):
        return
    texels, (width, height) = prod(query.size), (*query.size, 1)[:2]
    whole_blocks = (width // block.width) * (height // block.height) * prod(query.size[2:])
    if have in (texels * block.size // (block.width * block.height), whole_blocks * block.size):
        yield Cause("blocks", Likelihood.LIKELY, "The size was not rounded up to whole blocks.")
    for other in sorted(BLOCK_FORMATS.values(), key=lambda row: row.family != block.family):
        if have == replace(query, pixels=other).tight().required_bytes != query.tight().required_bytes:
            shape = f"{other.width}x{other.height} blocks of {other.size} bytes"
            yield Cause("format", Likelihood.LIKELY, f"That is the size with {shape}, as in {other}.")
            break
    if have in (3 * texels, 4 * texels):
        text = f"{_NUMBERS[have // texels].capitalize()} a pixel: the data is probably not compressed."
        yield Cause("format", Likelihood.LIKELY, text)


# Among causes that are equally likely, the earlier is the commoner.
CAUSES = (other_modes, other_pixels, video_planes, padded_rows, padded_height, whole_file, other_blocks)
