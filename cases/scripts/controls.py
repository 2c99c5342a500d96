"""The control transfers of a subject: from client memory, with every mode but ALIGNMENT at rest."""

from functools import cached_property
from zlib import crc32

from cases.case import Size
from cases.catalog.internals import Pixels
from cases.scripts.geometry import control_layout
from cases.scripts.steps import Step
from cases.scripts.surface import Surface, Upload
from reference import pack

TIGHT = 1
"""The alignment of control transfers, at which both directions rest between cases."""
UNREAD = 0xCD
"""What scratch memory holds before a control read-back."""


class Controls:
    """Their data is tightly packed, whatever the alignment at which it travels."""

    def __init__(self, surface: Surface, put_format: Pixels, read_format: Pixels, alignment: int) -> None:
        self._surface, self.alignment = surface, alignment
        self._put_format, self._read_format = put_format, read_format
        self.fill = self._padding(surface.fill(), surface.extent, surface.fill_format)
        """Replaces the whole surface."""

    @cached_property
    def put(self) -> Upload:
        """Uploads the region that the call under test does."""
        subject = self._surface.subject
        upload = self._surface.put(self._put_format, subject.origin, subject.size)
        return self._padding(upload, subject.size, self._put_format)

    @cached_property
    def read_back(self) -> list[Step]:
        """Steps that observe the whole surface, in one piece or a row at a time."""
        surface = self._surface
        image = control_layout(surface.extent, self._read_format, self.alignment)
        size = image.depth * image.image_stride
        pointer = surface.resources.scratch(size)
        rows = [(row, image.row_bytes) for row in image.row_addresses()] if image.padding else [(0, size)]
        return [
            ("fill", (pointer, UNREAD, size)),
            *surface.get(pointer, self._read_format, self.alignment),
            *[("read", (pointer + start, length)) for start, length in rows],
        ]

    def _padding(self, upload: Upload, size: Size, pixels: Pixels) -> Upload:
        if self.alignment == TIGHT:
            return upload
        image = control_layout(size, pixels, self.alignment)

        def padded(data: bytes) -> list[Step]:
            # With constant padding, a driver that caches images by their first bytes would mix two up.
            filler = crc32(data, self.alignment).to_bytes(4)[:1]
            return upload(pack(data, image, filler * (image.depth * image.image_stride)))

        return padded
