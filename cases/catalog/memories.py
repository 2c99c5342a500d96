"""The kinds of memory that a transfer can use. Simpler ones come first."""

from dataclasses import dataclass
from typing import Literal

from cases.catalog.availability import EVERYWHERE, Needs


@dataclass(frozen=True, eq=False)
class Memory:
    """Where the pixels of a transfer lie: in client memory or a pixel buffer, and with how much room."""

    name: str
    is_buffer: bool
    fit: Literal["ample", "start", "end", "short"] = "ample"
    """Canaries on both sides; no room before the pointer; none after the last pixel; or a byte too few."""
    twin: str = ""
    """The kind that must pass first, so that a fault shows as wrong bytes and not as a crash."""
    argument: str = ""
    """The size argument that it sets wrongly on purpose."""
    is_mapped: bool = False
    extra_offset: int = 0
    """How much further into an ample buffer the image lies."""
    usage: str = ""
    """The hint of a buffer, if it is not that of a stream in the transfer's direction."""

    @property
    def needs(self) -> Needs:
        if self.is_mapped:
            return Needs("gl4.4|ARB_buffer_storage")
        return Needs("gl2.1|ARB_pixel_buffer_object", "es3.0") if self.is_buffer else EVERYWHERE


MEMORIES = {
    row.name: row
    for row in (
        Memory("client", is_buffer=False),
        Memory("buffer", is_buffer=True),
        Memory("client-end", is_buffer=False, fit="end", twin="client"),
        Memory("client-start", is_buffer=False, fit="start", twin="client"),
        Memory("buffer-exact", is_buffer=True, fit="end", twin="buffer"),
        Memory("buffer-short", is_buffer=True, fit="short", twin="buffer-exact"),
        Memory("buffer-mapped", is_buffer=True, is_mapped=True),
        Memory("buffer-start", is_buffer=True, fit="start", twin="buffer"),
        Memory("buffer-far", is_buffer=True, twin="buffer", extra_offset=1 << 20),
        Memory("buffer-static", is_buffer=True, twin="buffer", usage="STATIC_COPY"),
        Memory("bufsize-short", is_buffer=False, twin="client-end", argument="bufSize"),
        Memory("bufsize-negative", is_buffer=False, twin="client", argument="bufSize"),
        Memory("buffer-bufsize-short", is_buffer=True, twin="buffer", argument="bufSize"),
        Memory("imagesize-wrong", is_buffer=False, twin="client", argument="imageSize"),
    )
}
CLIENT, BUFFER = MEMORIES["client"], MEMORIES["buffer"]
