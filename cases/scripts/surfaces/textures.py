"""Textures as surfaces."""

from collections.abc import Callable
from functools import cache
from typing import Protocol

import numpy as np

from cases.catalog.internals import Pixels
from cases.catalog.subject import Size, Subject
from cases.catalog.surfaces import EMPTY_OPTIONS, base_level
from cases.catalog.targets import CUBE_FACES, TARGETS
from cases.catalog.tokens import GL
from cases.layouts import control_layout
from cases.scripts.steps import Resources, Step
from cases.scripts.surfaces.attachments import TextureFramebuffer, bind_framebuffer
from cases.scripts.surfaces.control_formats import Reading, control_formats
from cases.scripts.surfaces.sampling import ShaderReader
from cases.scripts.surfaces.sharing import Shared
from cases.scripts.surfaces.special_storage import Recreated, Unwritten, storage_for
from cases.scripts.surfaces.storage import Storage, pair
from cases.scripts.surfaces.surface import Surface, Upload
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


_READERS: dict[Reading, Callable[[Surface, Storage], Reader]] = {
    "query": QueryReader,
    "attachment": TextureFramebuffer,
    "shader": ShaderReader,
}


class SharedReader:
    """Reads a texture back in the second context, which has its own modes and framebuffers."""

    def __init__(self, surface: Surface, storage: Shared, reader: Reader) -> None:
        self._storage, self._reader = storage, reader
        self._before: list[Step] = []
        self._after: list[Step] = []
        if isinstance(reader, TextureFramebuffer):
            self._before = reader.attach_to(surface.resources.name("Framebuffers", "second_framebuffer"))
            self._after = [bind_framebuffer(0)]

    def read(self, pointer: int, pixels: Pixels, alignment: int) -> list[Step]:
        modes: Step = ("glPixelStorei", (GL["PACK_ALIGNMENT"], alignment))
        reads = self._reader.read(pointer, pixels, alignment)
        return self._storage.in_second_context([modes, *self._before, *reads, *self._after])


class Texture(Surface):
    def __init__(self, subject: Subject, profile: Profile, resources: Resources, reading: Reading) -> None:
        super().__init__(subject, profile, resources)
        self.fill_format, self.read_format, self.is_exact = control_formats(subject, profile, reading)
        if "border" in subject.surface and subject.entry.defines_storage:
            self.extent = subject.target.grown(subject.size, -2)
            self.origin = subject.target.grown(subject.origin, -1)
        if not EMPTY_OPTIONS.isdisjoint(subject.surface):
            self.is_empty, self.is_exact, self.has_control = True, True, False
        self.storage = storage = storage_for(self)
        self.texture, self.offset = storage.texture, storage.offset
        self.is_blank = isinstance(storage, Unwritten)
        self.limits += storage.limits()
        self.setup += storage.setup()
        self.preconditions += storage.preconditions()
        self.teardown += storage.teardown()
        if (
            isinstance(subject.pixels, PixelFormat)
            and subject.pixels.format.aspect == "index"
            and self.has_control
        ):
            self.setup += _index_map_steps()
        self._base_level = base_level(subject)
        # A framebuffer or a shader reaches no level below the base level.
        self._lowers_base = bool(self._base_level) and reading != "query"
        if self._lowers_base:
            self.setup.append(storage.set_base_level(0))
        if "mipmapped" in subject.surface:
            self.other_images = [OtherImage(one, self, reading) for one in _other_subjects(subject, storage)]
        self._reader = self._make_reader(reading)
        # The harness may make framebuffers in a second context only in ES, which binds any unused name.
        if isinstance(storage, Shared) and reading == ("attachment" if profile.is_es else "query"):
            self._reader = SharedReader(self, storage, self._reader)
            self.reads_into_buffers = False

    def _make_reader(self, reading: Reading) -> Reader:
        reader = _READERS[reading](self, self.storage)
        if isinstance(reader, TextureFramebuffer):
            self.framebuffer = reader.name
        return reader

    def fill(self) -> Upload:
        write = self.storage.fill()
        if isinstance(self.storage, Recreated) and isinstance(self._reader, TextureFramebuffer):
            attach = self._reader.attach_to(self.framebuffer)
            return lambda data: write(data) + attach
        if not self._lowers_base:
            return write
        return lambda data: [self.storage.set_base_level(self._base_level), *write(data)]

    def use(self) -> list[Step]:
        if isinstance(self._reader, ShaderReader):
            return self.with_all_levels(self._reader.draw())
        if isinstance(self._reader, TextureFramebuffer) and self.subject.internal.aspect == "colour":
            return self.with_all_levels([("glClear", (GL["COLOR_BUFFER_BIT"],))])
        return []

    def put(self, pixels: Pixels, origin: Size, size: Size) -> Upload:
        return self.storage.put(pixels, origin, size)

    def get(self, pointer: int, pixels: Pixels, alignment: int) -> list[Step]:
        reads = self._reader.read(pointer, pixels, alignment)
        return self.storage.before_reading(alignment) + self.with_all_levels(reads)

    def with_all_levels(self, reads: list[Step]) -> list[Step]:
        """The steps of a read-back, with the base level at 0 meanwhile if they need that."""
        if not self._lowers_base:
            return reads
        return [self.storage.set_base_level(0), *reads, self.storage.set_base_level(self._base_level)]


class OtherImage(Surface):
    """Another level or face of a texture, which the call under test must leave alone."""

    def __init__(self, subject: Subject, owner: Texture, reading: Reading) -> None:
        super().__init__(subject, owner.profile, owner.resources)
        self._owner = owner
        self.fill_format, self.read_format, self.is_exact = (
            owner.fill_format,
            owner.read_format,
            owner.is_exact,
        )
        self._storage = Storage(self, owner.texture)
        self._reader = _READERS[reading](self, self._storage)
        owner.limits += self.limits
        owner.setup += self.setup

    def fill(self) -> Upload:
        return self._storage.fill()

    def get(self, pointer: int, pixels: Pixels, alignment: int) -> list[Step]:
        reads = self._reader.read(pointer, pixels, alignment)
        if isinstance(self._reader, TextureFramebuffer):
            reads = [bind_framebuffer(self._reader.name), *reads, bind_framebuffer(self._owner.framebuffer)]
        return self._owner.with_all_levels(reads)


def _other_subjects(subject: Subject, storage: Storage) -> list[Subject]:
    """The other levels of the image's face, and the other faces of its level."""
    whole = subject._replace(size=subject.extent, place="whole", surface=())
    others = []
    for level in range(storage.last_level + 1):
        size = storage.level_size(level)
        if level != subject.level:
            others.append(whole._replace(level=level, size=size + whole.size[len(size) :]))
    if subject.target.kind == "face":
        faces = (one for one in TARGETS.values() if one.kind == "face" and one is not subject.target)
        others += [whole._replace(target=face) for face in faces]
    return others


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
