"""How a class of size becomes a size."""

from functools import cache

from cases.catalog.entries import CLEAR_BUFFER, CLEAR_TEXTURE, Entry
from cases.catalog.internals import alike, unit_of
from cases.catalog.pairings import Pairing
from cases.catalog.targets import Target
from cases.geometry import Size
from cases.plan.draws import Draws
from reference import BlockFormat, PixelFormat, Store, layout
from reference.arithmetic import round_up

BLOCK_FITS = {
    "whole blocks": "",
    "a partial column": "width",
    "a partial row": "height",
    "a partial column and row": "width height",
}
"""The classes of size of a compressed image, each with the sides that end inside a block."""

_STIPPLE = (32, 32, 1)
_ONE_PIXEL = (1, 1, 1)
_DEPTH = 3


def size_for(wanted: Size | str | None, entry: Entry, pairing: Pairing, draws: Draws) -> Size | None:
    """Three sides for a class of size, or None if the command or the format cannot have that class."""
    if fixed := _fixed_size(entry):
        return None if wanted else fixed
    if not wanted:
        return _size_at_rest(pairing, draws)
    if isinstance(wanted, tuple):
        return wanted
    block = pairing.internal.native
    return _in_blocks(block, draws, BLOCK_FITS[wanted]) if isinstance(block, BlockFormat) else None


def _fixed_size(entry: Entry) -> Size | None:
    if entry.family.surface == "stipple":
        return _STIPPLE
    return _ONE_PIXEL if entry.family in (CLEAR_TEXTURE, CLEAR_BUFFER) else None


def _size_at_rest(pairing: Pairing, draws: Draws) -> Size:
    """A small size at which every mode shows."""
    pixels = pairing.pixels
    if isinstance(pixels, BlockFormat):
        return _in_blocks(pixels, draws, partial_sides="")
    if pairing.internal.is_encoded:
        # Only whole blocks of an encoder's output are compared.
        return draws.pick((11, 17)), draws.pick((5, 12)), _DEPTH
    return draws.pick(_widths_with_padding(alike(pixels))), draws.pick((3, 5, 6)), _DEPTH


def _in_blocks(block: BlockFormat, draws: Draws, partial_sides: str) -> Size:
    columns = draws.pick((3, 5)) if block.width == 4 else 3
    width, height = columns * block.width, 3 * block.height
    if "width" in partial_sides:
        width -= draws.pick((1, 2, 3))
    if "height" in partial_sides:
        height -= draws.pick((1, 2, 3))
    return width, height, _DEPTH


@cache
def _widths_with_padding(pixels: PixelFormat) -> tuple[int, ...]:
    """The small widths at which the alignments give the most different strides."""
    widths = range(9, 26) if pixels.is_bitmap else (3, 5, 6, 7, 9, 10, 11)

    def strides(width: int) -> int:
        return len({layout((width, 1), pixels, Store(alignment)).row_stride for alignment in (1, 4, 8)})

    most = max(map(strides, widths))
    return tuple(width for width in widths if strides(width) == most)


def fitted(size: Size, entry: Entry, target: Target, pairing: Pairing, place: str) -> Size:
    """The nearest size that the command and the target allow."""
    width, height, depth = size
    if target.is_cube and place == "whole":
        height = width
        depth = depth if entry.takes_region else 6
    elif target.is_cube and isinstance(pairing.pixels, PixelFormat):
        # A face is square, so a region inside it cannot end with the texture on both sides.
        across, down = unit_of(pairing.internal.native)
        width, height = round_up(width, across), round_up(height, down)
    if entry.family.copies:
        depth = 1
    return (width, height, depth)[: target.dimensions]
