"""What every place that holds an image in GL has in common."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from functools import cached_property

from cases.catalog.internals import Pixels, alike, holds_exactly
from cases.catalog.subject import Subject
from cases.geometry import Size
from cases.layouts import Region, region
from cases.scripts.steps import Resources, Step
from cases.scripts.surfaces.parts import SurfacePart
from reference import PixelFormat, Profile, pixel_format
from reference.transfer import as_array
from reference.values import convert, convert_extremes

Upload = Callable[[bytes], list[Step]]
"""Gives a new list of the steps that upload some data."""


class Surface(SurfacePart, ABC):
    """The GL side of a transfer, with the control transfers that fill it and read it back."""

    has_control = True
    """Whether another call can do the transfer under test, with plain modes, for comparison."""
    reads_into_buffers = True
    """Whether `get` also works with a pack buffer bound and an offset for its pointer."""
    error_ambiguity = ""
    """The AMBIGUOUS rule under which a driver may refuse transfers on this surface."""
    is_blank = False
    """Whether what the call under test does not write reads back as zeros, whatever `fill` was given."""
    is_empty = False
    """Whether the call under test is given no pixels to move."""
    offset: Size = (0, 0, 0)
    """Where the image lies in storage that is larger than it."""

    def __init__(self, subject: Subject, profile: Profile, resources: Resources) -> None:
        super().__init__()
        self.subject = subject
        self.profile = profile
        self.resources = resources
        self.extent, self.origin = subject.extent, subject.origin
        self.is_exact = holds_exactly(subject.internal, subject.pixels)
        """Whether the model can predict values, and not only addresses."""
        self.fill_format: Pixels = subject.pixels if self.is_exact else subject.internal.native
        self.read_format: Pixels = self.fill_format
        self.texture = 0
        self.framebuffer = 0
        self.other_images: Sequence[Surface] = ()
        """The levels and faces that are checked to be left alone."""

    @property
    def control_format(self) -> Pixels:
        """The client format of the controls: that of the case, but with a byte for each bit of a bitmap."""
        pixels = self.subject.pixels
        if isinstance(pixels, PixelFormat) and pixels.is_bitmap:
            return pixel_format(pixels.format.name, "UNSIGNED_BYTE")
        return pixels

    @cached_property
    def observed_format(self) -> Pixels:
        """The format in which the whole surface is read back."""
        is_pack = self.subject.entry.family.direction == "pack"
        return self.control_format if is_pack and self.has_control and not self.is_exact else self.read_format

    @property
    def result_format(self) -> Pixels:
        """The format of the bytes that a case compares."""
        return self.control_format if self.subject.entry.family.direction == "pack" else self.observed_format

    @property
    def region(self) -> Region:
        """The part of the transfer's image that lies inside the surface."""
        subject = self.subject
        # The extent of a stipple counts bytes, and that of its subject bits.
        extent = subject.extent if subject.entry.family.surface == "stipple" else self.extent
        inside = region(
            extent, self.origin, subject.size, alike(self.observed_format), alike(self.control_format)
        )
        return inside.emptied() if self.is_empty else inside

    @property
    def is_plain_copy(self) -> bool:
        """Whether the region is the whole surface, byte for byte."""
        is_whole = self.subject.place == "whole" and self.extent == self.subject.size
        return is_whole and self.has_control and not self._converts

    @cached_property
    def _converts(self) -> bool:
        """Whether the model converts between the client format and the one that is read back."""
        return self.is_exact and self.observed_format is not self.subject.pixels

    @abstractmethod
    def fill(self) -> Upload:
        """Replace the whole image with data in `fill_format`."""

    @abstractmethod
    def get(self, pointer: int, pixels: Pixels, alignment: int) -> list[Step]:
        """Read the whole image into client memory."""

    def use(self) -> list[Step]:
        """Steps that have the GPU work with the image, without a transfer. They may change its contents."""
        return []

    def put(self, pixels: Pixels, origin: Size, size: Size) -> Upload:
        """Upload a region from client memory. Only surfaces that have a control for uploads can."""
        raise NotImplementedError

    def observed(self, image: bytes) -> bytes:
        """What an exact read-back returns of the data that `fill` was given."""
        is_same = self.fill_format is self.observed_format or "extremes" not in self.subject.surface
        return image if is_same else self._converted(image, self.fill_format, self.observed_format)

    def painted(self, image: bytes, region: Region, values: bytes) -> bytes:
        """The image after an exact upload."""
        if self.is_empty:
            return image
        if region.visible is not None:
            values = as_array(values)[region.visible].tobytes()
        return self._written(image, region, values)

    def _written(self, image: bytes, region: Region, values: bytes) -> bytes:
        if self._converts:
            values = self._converted(values, self.subject.pixels, self.observed_format)
        return region.places.write(image, values)

    def values(self, image: bytes, region: Region) -> bytes:
        """The pixels that an exact read-back of the region returns."""
        values = b"" if self.is_empty else region.places.read(image)
        if self._converts:
            return self._converted(values, self.observed_format, self.subject.pixels)
        return values

    def _converted(self, values: bytes, source: Pixels, destination: Pixels) -> bytes:
        assert isinstance(source, PixelFormat)
        assert isinstance(destination, PixelFormat)
        if "extremes" in self.subject.surface:
            return convert_extremes(values, source, destination)
        return convert(values, source, destination)


def upload(command: str, *arguments: int) -> Upload:
    """An upload by one command, whose last argument is the data."""
    return lambda data: [(command, (*arguments, data))]


def followed_by(write: Upload, steps: list[Step]) -> Upload:
    """An upload with more steps after it."""
    if not steps:
        return write
    return lambda data: write(data) + steps
