"""The planes of a video frame: where each lies, and how to upload it."""

from collections.abc import Iterator
from typing import NamedTuple

from cases.catalog.lookup import usual_internal
from conformance.cli.layout.query import Query
from reference.planes import PlanarFormat, Plane


class PlacedPlane(NamedTuple):
    """One plane of a frame, and where it lies in the frame's memory."""

    plane: Plane
    size: tuple[int, int]
    row_stride: int
    offset: int

    @property
    def end(self) -> int:
        return self.offset + self.row_stride * self.size[1]


def placed_planes(frame: PlanarFormat, size: tuple[int, ...], length: int = 0) -> list[PlacedPlane]:
    """The planes one after another. `length` is that of a row of the first plane, in pixels."""
    width, height = size
    placed: list[PlacedPlane] = []
    for plane in frame.planes:
        own_length, _ = plane.size(length or width, height)
        offset = placed[-1].end if placed else 0
        row_stride = own_length * plane.pixels.pixel_bytes
        placed.append(PlacedPlane(plane, plane.size(width, height), row_stride, offset))
    return placed


def planes_of(query: Query) -> list[PlacedPlane]:
    """The planes of the query's frame. Empty unless it names a planar format."""
    if query.planar is None:
        return []
    length = query.store.row_length
    if query.stride:
        length = query.stride // query.tight().pixel_bytes
    return placed_planes(query.planar, query.size, length)


def frame_notes(query: Query) -> Iterator[str]:
    frame = query.planar
    if frame is None:
        return
    internals = " and ".join(dict.fromkeys(usual_internal(plane.pixels).name for plane in frame.planes))
    samples = "16-bit samples" if frame.bits > 8 else "8-bit samples"
    yield f"the frame has planes of {samples}: upload each by itself, as {internals}."
    if 8 < frame.bits < 16 and not frame.uses_high_bits:
        yield f"only the low {frame.bits} bits count: multiply by 65535/{2**frame.bits - 1} in the shader."
    if frame.is_big_endian:
        yield "the samples are big-endian: set SWAP_BYTES, or in ES swap the bytes yourself."
    if any(one.row_stride % query.store.alignment for one in planes_of(query)):
        yield "some planes have rows that are no multiple of the alignment: set ALIGNMENT 1."
