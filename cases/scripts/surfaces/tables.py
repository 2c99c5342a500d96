"""Surfaces that are not textures: the polygon stipple, a pixel map and a buffer."""

import numpy as np

from cases.catalog.entries import PIXEL_MAP_SUFFIXES
from cases.catalog.internals import Pixels
from cases.catalog.subject import Subject
from cases.catalog.tokens import GL
from cases.geometry import Size
from cases.layouts import Region
from cases.scripts.steps import Resources, Step
from cases.scripts.surfaces.surface import Surface, Upload, upload
from reference import PixelFormat, Profile, pixel_format
from reference.transfer import as_array


class Stipple(Surface):
    """The polygon stipple. With every mode at rest, it is 32 rows of four bytes."""

    has_control = False

    def __init__(self, subject: Subject, profile: Profile, resources: Resources) -> None:
        super().__init__(subject, profile, resources)
        self.is_exact = True
        self.extent = (4, 32)
        self.fill_format = self.read_format = pixel_format("RED", "UNSIGNED_BYTE")

    def fill(self) -> Upload:
        return upload("glPolygonStipple")

    def get(self, pointer: int, pixels: Pixels, alignment: int) -> list[Step]:
        return [("glGetPolygonStipple", (pointer,))]

    def painted(self, image: bytes, region: Region, values: bytes) -> bytes:
        return np.packbits(as_array(values)).tobytes()

    def values(self, image: bytes, region: Region) -> bytes:
        return np.unpackbits(as_array(image)).tobytes()


class PixelMap(Surface):
    """The red-to-red map, which changes no transfer while MAP_COLOR is off."""

    def __init__(self, subject: Subject, profile: Profile, resources: Resources) -> None:
        super().__init__(subject, profile, resources)
        # A driver keeps these at a precision of its own choosing.
        self.is_exact = False

    def fill(self) -> Upload:
        return self.put(self.fill_format, (0,), self.extent)

    def put(self, pixels: Pixels, origin: Size, size: Size) -> Upload:
        return upload(f"glPixelMap{_suffix(pixels)}", GL["PIXEL_MAP_R_TO_R"], *size)

    def get(self, pointer: int, pixels: Pixels, alignment: int) -> list[Step]:
        return [(f"glGetPixelMap{_suffix(pixels)}", (GL["PIXEL_MAP_R_TO_R"], pointer))]


def _suffix(pixels: Pixels) -> str:
    assert isinstance(pixels, PixelFormat)
    return PIXEL_MAP_SUFFIXES[pixels.type.name]


class ArrayBuffer(Surface):
    """A buffer of one pixel, for the commands that clear a buffer."""

    reads_into_buffers = False
    has_control = False

    def __init__(self, subject: Subject, profile: Profile, resources: Resources) -> None:
        super().__init__(subject, profile, resources)
        self.setup.append(("glBindBuffer", (GL["ARRAY_BUFFER"], resources.name("Buffers", "cleared"))))

    def fill(self) -> Upload:
        return lambda data: [("glBufferData", (GL["ARRAY_BUFFER"], len(data), data, GL["STATIC_DRAW"]))]

    def get(self, pointer: int, pixels: Pixels, alignment: int) -> list[Step]:
        assert isinstance(pixels, PixelFormat)
        return [("glGetBufferSubData", (GL["ARRAY_BUFFER"], 0, pixels.pixel_bytes, pointer))]
