"""The ways of reading a texture back: by a query, a framebuffer or a shader, or in another context."""

from collections.abc import Callable

from cases.catalog.internals import Pixels
from cases.catalog.targets import CUBE_FACES
from cases.catalog.tokens import GL
from cases.layouts import control_layout
from cases.scripts.steps import Step
from cases.scripts.surfaces.attachments import TextureFramebuffer, bind_framebuffer
from cases.scripts.surfaces.control_formats import Reading
from cases.scripts.surfaces.parts import Reader
from cases.scripts.surfaces.sampling import ShaderReader
from cases.scripts.surfaces.sharing import Shared
from cases.scripts.surfaces.storage import Storage, format_and_type
from cases.scripts.surfaces.surface import Surface
from reference import BlockFormat, PixelFormat


class QueryReader(Reader):
    """Reads a texture back with GetTexImage, or a part of one with GetTextureSubImage."""

    def __init__(self, surface: Surface, storage: Storage) -> None:
        super().__init__()
        self._storage = storage
        self._extent = surface.extent
        self._level = surface.subject.level

    def read(self, pointer: int, pixels: Pixels, alignment: int) -> list[Step]:
        storage = self._storage
        if storage.size != self._extent:
            return [self._get_part(pointer, pixels, alignment)]
        if storage.target.name != "cube":
            return [self._get_image(storage.image_target, pointer, pixels)]
        image = control_layout(self._extent, pixels, alignment)
        return [
            self._get_image(GL[face], pointer + image.address(0, 0, z), pixels)
            for z, face in enumerate(CUBE_FACES)
        ]

    def _get_part(self, pointer: int, pixels: Pixels, alignment: int) -> Step:
        """Reads a 2D image out of larger storage."""
        assert isinstance(pixels, PixelFormat)
        storage = self._storage
        box = (*storage.with_face(storage.offset), *self._extent, 1)
        size = control_layout(self._extent, pixels, alignment).image_stride
        return "glGetTextureSubImage", (
            storage.texture,
            self._level,
            *box,
            *format_and_type(pixels),
            size,
            pointer,
        )

    def _get_image(self, target: int, pointer: int, pixels: Pixels) -> Step:
        if isinstance(pixels, BlockFormat):
            return "glGetCompressedTexImage", (target, self._level, pointer)
        return "glGetTexImage", (target, self._level, *format_and_type(pixels), pointer)


class SharedReader(Reader):
    """Runs another reader in the second context, which has its own modes and framebuffers."""

    def __init__(self, surface: Surface, storage: Shared, reader: Reader) -> None:
        super().__init__()
        self._storage = storage
        self._reader = reader
        self._before: list[Step] = []
        self._after: list[Step] = []
        if isinstance(reader, TextureFramebuffer):
            self._before = reader.attach_to(surface.resources.name("Framebuffers", "second_framebuffer"))
            self._after = [bind_framebuffer(0)]

    def read(self, pointer: int, pixels: Pixels, alignment: int) -> list[Step]:
        modes: Step = ("glPixelStorei", (GL["PACK_ALIGNMENT"], alignment))
        reads = self._reader.read(pointer, pixels, alignment)
        return self._storage.in_second_context([modes, *self._before, *reads, *self._after])


READERS: dict[Reading, Callable[[Surface, Storage], Reader]] = {
    "query": QueryReader,
    "attachment": TextureFramebuffer,
    "shader": ShaderReader,
}
