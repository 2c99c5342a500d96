"""Textures as surfaces."""

from functools import cache
from typing import Protocol

import numpy as np

from cases.case import Size, Subject
from cases.catalog.internals import Pixels
from cases.catalog.surfaces import EMPTY_OPTIONS
from cases.catalog.targets import CUBE_FACES
from cases.scripts.attachments import TextureFramebuffer
from cases.scripts.control_formats import Reading, control_formats
from cases.scripts.geometry import control_layout
from cases.scripts.sampling import ShaderReader
from cases.scripts.special_storage import Unwritten, storage_for
from cases.scripts.steps import Resources, Step
from cases.scripts.storage import Storage, pair
from cases.scripts.surface import Surface, Upload
from cases.scripts.tokens import GL
from reference import BlockFormat, PixelFormat, Profile

_INDEX_MAP_SIZE = 256


class Reader(Protocol):
    def read(self, pointer: int, pixels: Pixels, alignment: int) -> list[Step]:
        """Steps that read the whole image back."""


class QueryReader:
    """Reads a texture back with GetTexImage, or a part of one with GetTextureSubImage."""

    def __init__(self, surface: Surface, storage: Storage) -> None:
        self._storage, self._extent, self._level = storage, surface.extent, surface.subject.level

    def read(self, pointer: int, pixels: Pixels, alignment: int) -> list[Step]:
        storage = self._storage
        if storage.size == self._extent and storage.target.name != "cube":
            return [self._get_image(storage.image_target, pointer, pixels)]
        image = control_layout(self._extent, pixels, alignment)
        if storage.size != self._extent:
            assert isinstance(pixels, PixelFormat)
            box = (*(*storage.offset, storage.target.face or 0)[:3], *self._extent, 1)
            size = image.image_stride
            return [
                ("glGetTextureSubImage", (storage.texture, self._level, *box, *pair(pixels), size, pointer))
            ]
        return [
            self._get_image(GL[face], pointer + image.address(0, 0, z), pixels)
            for z, face in enumerate(CUBE_FACES)
        ]

    def _get_image(self, target: int, pointer: int, pixels: Pixels) -> Step:
        if isinstance(pixels, BlockFormat):
            return "glGetCompressedTexImage", (target, self._level, pointer)
        return "glGetTexImage", (target, self._level, *pair(pixels), pointer)


class Texture(Surface):
    def __init__(self, subject: Subject, profile: Profile, resources: Resources, reading: Reading) -> None:
        super().__init__(subject, profile, resources)
        self.fill_format, self.read_format, self.is_exact = control_formats(subject, profile, reading)
        if "border" in subject.surface:
            self.extent, self.origin = tuple(side - 2 for side in subject.size), (-1,) * len(subject.size)
        if not EMPTY_OPTIONS.isdisjoint(subject.surface):
            self.is_empty, self.is_exact, self.has_control = True, True, False
        self.storage = storage = storage_for(self)
        self.texture, self.offset = storage.texture, storage.offset
        self.is_blank = isinstance(storage, Unwritten)
        self.limits += storage.limits()
        self.setup += storage.setup()
        if (
            isinstance(subject.pixels, PixelFormat)
            and subject.pixels.format.aspect == "index"
            and self.has_control
        ):
            self.setup += _index_map_steps()
        self._reader = self._make_reader(reading)

    def _make_reader(self, reading: Reading) -> Reader:
        if reading != "attachment":
            return (QueryReader if reading == "query" else ShaderReader)(self, self.storage)
        framebuffer = TextureFramebuffer(self, self.storage)
        self.framebuffer = framebuffer.name
        return framebuffer

    @property
    def queued_format(self) -> Pixels:
        """Equal blocks hold equal texels, and the driver need not compile a decoder to show it."""
        subject = self.subject
        is_encoded = isinstance(self.fill_format, BlockFormat) and subject.entry.family.direction == "unpack"
        is_plain = isinstance(self._reader, QueryReader) and not subject.surface
        return self.fill_format if is_encoded and is_plain else self.observed_format

    def fill(self) -> Upload:
        return self.storage.fill()

    def put(self, pixels: Pixels, origin: Size, size: Size) -> Upload:
        return self.storage.put(pixels, origin, size)

    def get(self, pointer: int, pixels: Pixels, alignment: int) -> list[Step]:
        return self.storage.before_reading(alignment) + self._reader.read(pointer, pixels, alignment)


@cache
def _index_map_steps() -> list[Step]:
    """Pixel maps that give every colour index its own colour, and neighbouring indices distant ones."""
    indices = np.arange(_INDEX_MAP_SIZE)
    return [
        (
            "glPixelMapusv",
            (
                GL[f"PIXEL_MAP_I_TO_{channel}"],
                indices.size,
                (indices * step % 256 * 257).astype("u2").tobytes(),
            ),
        )
        for channel, step in zip("RGBA", (101, 159, 75, 203), strict=True)
    ]
