"""What is worth knowing about a layout besides its figures."""

from collections.abc import Iterator

from cases.usage.mode_history import ModeHistory
from cases.usage.modes import mode_name, settings
from cases.usage.suspicions import LENGTH_IN_BYTES, spacing_suspicions
from conformance.cli.layout.api_notes import api_notes
from conformance.cli.layout.frames import frame_notes
from conformance.cli.layout.query import Query
from reference import BlockFormat, PixelFormat
from reference.addressing import skips_whole_blocks
from reference.parameters import INITIAL

_WIDEST_SHORT_ROW = 32
"""Ordinary padding can double a row of this many bytes."""


def notes(query: Query) -> list[str]:
    return [*_suspect_modes(query), *api_notes(query), *image_notes(query)]


def image_notes(query: Query) -> list[str]:
    """The notes that `check` does not give as warnings or mistakes."""
    return [*frame_notes(query), *_wide_stride(query), *_blocks(query), *_effects(query)]


def _suspect_modes(query: Query) -> Iterator[str]:
    for one in spacing_suspicions(query.as_call(), ModeHistory()):
        if one.kind == LENGTH_IN_BYTES and query.stride is not None:
            continue
        remedy = f", use {settings(dict(one.changes))}" if one.changes else ""
        yield f"{one.message}. {one.condition}{remedy}."


def _wide_stride(query: Query) -> Iterator[str]:
    """A hint for a stride that suggests samples of two bytes."""
    pixels = query.pixels
    if query.stride is None or query.planar or not isinstance(pixels, PixelFormat) or pixels.is_bitmap:
        return
    row_bytes = query.tight().row_bytes
    if pixels.pixel_bytes == 1 and row_bytes > _WIDEST_SHORT_ROW and query.stride >= 2 * row_bytes:
        yield (
            "the stride is at least twice the row. If this is video of 10 to 16 bits, "
            "each sample has two bytes: ask about R16."
        )


def _blocks(query: Query) -> Iterator[str]:
    block = query.pixels
    if not isinstance(block, BlockFormat):
        return
    yield f"imageSize must be exactly {query.tight().required_bytes:,}; any other gives INVALID_VALUE."
    if block.least_blocks > 1:
        width, height = block.least_blocks * block.width, block.least_blocks * block.height
        yield f"an image counts as at least {width}x{height}, and its sides must be powers of two."
    if block.family == "PVRTC":
        yield "the blocks are not stored row by row, so only the total is of use."
        return
    yield "rows are rows of blocks. The modes count only on desktop GL, once the block modes are set."
    if not skips_whole_blocks(len(query.size), query.store):
        yield "a skip ends inside a block, so an upload gives INVALID_OPERATION."


def _effects(query: Query) -> Iterator[str]:
    """What the modes do besides moving rows, and which of them do nothing."""
    layout = query.layout()
    if layout.swap_size > 1:
        yield f"the bytes of each {layout.swap_size}-byte element are reversed."
    for field in query.store.changed():
        enables_others = isinstance(query.pixels, BlockFormat) and field.startswith("block_")
        has_no_effect = query.layout(**{field: getattr(INITIAL, field)}) == layout
        if field != "alignment" and not enables_others and has_no_effect:
            yield f"{mode_name(field)} changes nothing here."
