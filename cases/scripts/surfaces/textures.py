"""Textures as surfaces."""

from functools import cache

import numpy as np

from cases.catalog.internals import Pixels
from cases.catalog.subject import Subject
from cases.catalog.surfaces import EMPTY_OPTIONS, base_level
from cases.catalog.targets import TARGETS
from cases.catalog.tokens import GL
from cases.geometry import Size
from cases.scripts.steps import Resources, Step
from cases.scripts.surfaces.attachments import TextureFramebuffer, bind_framebuffer
from cases.scripts.surfaces.control_formats import Reading, control_formats
from cases.scripts.surfaces.parts import Reader
from cases.scripts.surfaces.readers import READERS, SharedReader
from cases.scripts.surfaces.sampling import ShaderReader
from cases.scripts.surfaces.sharing import Shared
from cases.scripts.surfaces.special_storage import Recreated, Unwritten, storage_for
from cases.scripts.surfaces.storage import Storage
from cases.scripts.surfaces.surface import Surface, Upload, followed_by
from reference import PixelFormat, Profile

_INDEX_MAP_SIZE = 256
_INDEX_MAP_FACTORS = {"R": 101, "G": 159, "B": 75, "A": 203}
"""They are odd, so multiplying by one shuffles the indices."""


class Texture(Surface):
    """One image of a texture: its storage, and a reader for the controls."""

    def __init__(self, subject: Subject, profile: Profile, resources: Resources, reading: Reading) -> None:
        super().__init__(subject, profile, resources)
        self.fill_format, self.read_format, self.is_exact = control_formats(subject, profile, reading)
        if "border" in subject.surface and subject.entry.defines_storage:
            # The call's image includes the border, and the surface does not.
            self.extent = subject.target.grown(subject.size, -2)
            self.origin = subject.target.grown(subject.origin, -1)
        if not EMPTY_OPTIONS.isdisjoint(subject.surface):
            self.is_empty = True
            self.is_exact = True
            self.has_control = False

        self.storage = storage = storage_for(self)
        self.texture, self.offset = storage.texture, storage.offset
        self.is_blank = isinstance(storage, Unwritten)
        self.limits += storage.limits()
        self.setup += storage.setup()
        self.preconditions += storage.preconditions()
        self.teardown += storage.teardown()
        has_indices = isinstance(subject.pixels, PixelFormat) and subject.pixels.format.aspect == "index"
        if has_indices and self.has_control:
            self.setup += _index_map_steps()

        self._base_level = base_level(subject)
        # A framebuffer or a shader reaches no level below the base level.
        self._lowers_base = bool(self._base_level) and reading != "query"
        if self._lowers_base:
            self.setup.append(storage.set_base_level(0))
        if "mipmapped" in subject.surface:
            self._add_other_images(reading)

        self._reader = self._make_reader(reading)
        # The harness may make framebuffers in a second context only in ES, which binds any unused name.
        reading_in_second_context = "attachment" if profile.is_es else "query"
        if isinstance(storage, Shared) and reading == reading_in_second_context:
            self._reader = SharedReader(self, storage, self._reader)
            self.reads_into_buffers = False

    def _add_other_images(self, reading: Reading) -> None:
        subjects = _other_subjects(self.subject, self.storage)
        self.other_images = [OtherImage(subject, self, reading) for subject in subjects]
        # They are read in the same way as this image, whose preconditions and teardown serve for all.
        for image in self.other_images:
            self.limits += image.limits
            self.setup += image.setup

    def _make_reader(self, reading: Reading) -> Reader:
        """Make the reader, and add its set-up to that of the surface."""
        reader = READERS[reading](self, self.storage)
        self.include(reader)
        if isinstance(reader, TextureFramebuffer):
            self.framebuffer = reader.name
        return reader

    def fill(self) -> Upload:
        write = self.storage.fill()
        if isinstance(self.storage, Recreated) and isinstance(self._reader, TextureFramebuffer):
            # Deleting the texture has detached it.
            return followed_by(write, self._reader.attach_to(self.framebuffer))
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
        self.fill_format = owner.fill_format
        self.read_format = owner.read_format
        self.is_exact = owner.is_exact
        self._storage = Storage(self, owner.texture)
        self._reader = READERS[reading](self, self._storage)
        self.include(self._reader)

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
            # The size of a whole cube's level leaves out the number of faces.
            others.append(whole._replace(level=level, size=size + whole.size[len(size) :]))
    if subject.target.kind == "face":
        faces = (one for one in TARGETS.values() if one.kind == "face" and one is not subject.target)
        others += [whole._replace(target=face) for face in faces]
    return others


@cache
def _index_map_steps() -> list[Step]:
    """Pixel maps that give every colour index its own colour, and neighbouring indices distant ones."""
    indices = np.arange(_INDEX_MAP_SIZE)
    steps: list[Step] = []
    for channel, factor in _INDEX_MAP_FACTORS.items():
        byte_values = indices * factor % 256
        # Both bytes of each entry are the same, so that it is exact in eight bits.
        entries = (byte_values * 0x0101).astype("u2").tobytes()
        steps.append(("glPixelMapusv", (GL[f"PIXEL_MAP_I_TO_{channel}"], indices.size, entries)))
    return steps
