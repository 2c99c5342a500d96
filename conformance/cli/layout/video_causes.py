"""Recognising a whole video frame from the size of its buffer."""

from collections.abc import Iterator
from itertools import product

from cases.usage.call import shape
from conformance.cli.layout.frames import placed_planes
from conformance.cli.layout.query import Query
from conformance.cli.layout.size_cause import HEIGHT_MULTIPLES, ROW_MULTIPLES, Likelihood, SizeCause
from reference import PixelFormat
from reference.arithmetic import round_up
from reference.planes import PlanarFormat, frame_format


def video_planes(query: Query, have: int) -> Iterator[SizeCause]:
    """A whole video frame: the luma plane, and then the chroma."""
    pixels = query.pixels
    if len(query.size) != 2 or not isinstance(pixels, PixelFormat) or pixels.is_bitmap or min(query.size) < 2:
        return
    if query.planar:
        yield from _frame_causes(query, have, query.planar, "whole frame")
        return
    if len(pixels.format.components) > 1:
        yield from _frame_causes(query, have, frame_format("420"), "4:2:0 frame of 8-bit samples")
        return
    if pixels.type.size <= 2:
        for subsampling in ("420", "422", "444"):
            frame = frame_format(subsampling, 8 * pixels.type.size)
            yield from _frame_causes(query, have, frame, f"{':'.join(subsampling)} frame")
    if pixels.type.size == 1:
        yield from _frame_causes(query, have, frame_format("420", 16), "4:2:0 frame of 10 to 16 bits (R16)")


def _frame_causes(query: Query, have: int, frame: PlanarFormat, name: str) -> Iterator[SizeCause]:
    """The ways in which the buffer can be such a frame, perhaps with its rows or its height padded."""
    width, height = query.size
    is_first_plane = query.tight().pixel_bytes == frame.planes[0].pixels.pixel_bytes
    own_length = query.store.row_length if is_first_plane else 0
    lengths = [own_length] if own_length else [width, *(round_up(width, n) for n in ROW_MULTIPLES)]
    heights = [height, *(round_up(height, n) for n in HEIGHT_MULTIPLES)]
    usual_length = lengths[0]
    for rows, length in product(dict.fromkeys(heights), dict.fromkeys(lengths)):
        is_padded = length != usual_length or rows != height
        is_far_fetched = is_padded and length * rows >= 1.25 * width * height
        if is_far_fetched or have != placed_planes(frame, (length, rows))[-1].end:
            continue
        changes = {"alignment": 1}
        if length != usual_length:
            changes["row_length"] = length
        padded = f", padded to {length}x{rows}" if is_padded else ""
        text = f"That is the size of a {name}{padded}. {_how_to_upload(query, frame)}"
        yield SizeCause("planes", Likelihood.LIKELY, text, changes if is_first_plane else None)


def _how_to_upload(query: Query, frame: PlanarFormat) -> str:
    sizes = [shape(one.size) for one in placed_planes(frame, query.size)]
    if query.planar:
        planes = ", ".join(sizes)
    elif sizes[0] == sizes[1]:
        planes = f"three planes of {sizes[0]}"
    else:
        planes = f"{sizes[0]}, then two of {sizes[1]}, or one of RG as in NV12"
    return f"Upload the planes one by one, at alignment 1: {planes}."
