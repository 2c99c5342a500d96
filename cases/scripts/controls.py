"""The control transfers of a subject: from client memory, with every mode but ALIGNMENT at rest."""

from functools import cached_property
from typing import Protocol
from zlib import crc32

from cases.catalog.internals import Pixels
from cases.catalog.tokens import GL
from cases.geometry import Size
from cases.layouts import control_layout
from cases.scripts.steps import Step
from cases.scripts.surfaces.surface import Surface, Upload
from reference import pack

TIGHT = 1
"""The alignment of control transfers, at which both directions rest between cases."""
UNREAD = 0xCD
"""What scratch memory holds before a control read-back."""
_UNBIND: Step = ("glBindBuffer", (GL["PIXEL_PACK_BUFFER"], 0))


class Controls:
    """Fills a surface and reads it back, by transfers that no storage mode can disturb.

    Their data is given and observed tightly packed. Above `TIGHT`, it is padded only on its way.
    """

    def __init__(self, surface: Surface, put_format: Pixels, read_format: Pixels, alignment: int) -> None:
        self.alignment = alignment
        self._surface = surface
        self._put_format = put_format
        self._read_format = read_format
        self.fill = self._with_padding(surface.fill(), surface.extent, surface.fill_format)
        """Replaces the whole surface."""
        self.others = [
            Controls(one, one.read_format, one.read_format, alignment) for one in surface.other_images
        ]
        """Those of the other levels and faces that the call under test must leave alone."""

    @cached_property
    def put(self) -> Upload:
        """Uploads the region that the call under test does."""
        subject = self._surface.subject
        upload = self._surface.put(self._put_format, subject.origin, subject.size)
        return self._with_padding(upload, subject.size, self._put_format)

    @property
    def read_back(self) -> list[Step]:
        """Steps that observe the whole surface, in one piece or a row at a time."""
        return self._into_client_memory

    @cached_property
    def _into_client_memory(self) -> list[Step]:
        surface = self._surface
        image = control_layout(surface.extent, self._read_format, self.alignment)
        size = image.depth * image.image_stride
        pointer = surface.resources.scratch(size)
        if image.padding:
            reads = [("read", (pointer + row, image.row_bytes)) for row in image.row_addresses()]
        else:
            reads = [("read", (pointer, size))]
        return [
            ("fill", (pointer, UNREAD, size)),
            *surface.get(pointer, self._read_format, self.alignment),
            *reads,
        ]

    def _with_padding(self, upload: Upload, size: Size, pixels: Pixels) -> Upload:
        """An upload that takes tight data, and pads it to the alignment of these controls."""
        if self.alignment == TIGHT:
            return upload
        image = control_layout(size, pixels, self.alignment)

        def padded(data: bytes) -> list[Step]:
            # With constant padding, a driver that caches images by their first bytes would mix two up.
            filler = crc32(data, self.alignment).to_bytes(4)[:1]
            return upload(pack(data, image, filler * (image.depth * image.image_stride)))

        return padded


class ReadQueue(Protocol):
    """A buffer that gathers the results of many scripts, to be read with one wait."""

    def reserve(self, size: int) -> slice | None:
        """The next free bytes, or None if there is no room."""

    binding: Step
    """Binds it as the pack buffer."""


class QueuedControls(Controls):
    """Tightly packed controls whose read-backs go into a queue. Each observes its place there.

    They serve uploads only. A read-back under test is compared with a read into client memory.
    """

    def __init__(self, plain: Controls, queue: ReadQueue) -> None:
        # The parent's constructor is not called: working out the fill again would slow every subject.
        self.alignment = TIGHT
        self.fill = plain.fill
        self._surface = plain._surface
        self._put_format = plain._put_format
        self._read_format = plain._read_format
        self.others = [QueuedControls(one, queue) for one in plain.others]
        self._queue = queue
        self._size = control_layout(self._surface.extent, self._read_format).required_bytes

    @property
    def read_back(self) -> list[Step]:
        place = self._queue.reserve(self._size) if self._surface.reads_into_buffers else None
        if place is None:
            return self._into_client_memory
        reads = self._surface.get(place.start, self._read_format, TIGHT)
        return [self._queue.binding, *reads, _UNBIND, ("observe_later", (place,))]
