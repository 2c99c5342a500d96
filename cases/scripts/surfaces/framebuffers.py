"""The surfaces of ReadPixels and the raster commands."""

from functools import partial
from operator import add, eq

from cases.catalog.entries import READ
from cases.catalog.internals import Pixels
from cases.catalog.legal_pairings import ES_READ_EXTENSIONS
from cases.catalog.pairings import es_read_format
from cases.catalog.subject import Subject
from cases.catalog.tokens import GL
from cases.geometry import Size
from cases.layouts import Region
from cases.scripts.steps import GET_ERROR, Precondition, Resources, Step
from cases.scripts.surfaces.attachments import (
    COMPLETE,
    Framebuffer,
    Renderbuffer,
    Resolving,
    SecondBuffer,
    TextureFramebuffer,
    bind_framebuffer,
    completeness,
    spare_framebuffer,
)
from cases.scripts.surfaces.control_formats import Reading
from cases.scripts.surfaces.parts import Reader
from cases.scripts.surfaces.sampling import RGBA_BYTES, TextureDrawing
from cases.scripts.surfaces.storage import Storage, format_and_type
from cases.scripts.surfaces.surface import Surface, Upload, followed_by, upload
from cases.scripts.surfaces.textures import Texture
from reference import PixelFormat, Profile
from reference.transfer import as_array

_OTHER_SIZE = (7, 5)
"""The size of the framebuffer at the other binding. A driver that clips or flips by it goes wrong."""
_PASS_DEPTH_TEST: list[Step] = [("glEnable", (GL["DEPTH_TEST"],)), ("glDepthFunc", (GL["ALWAYS"],))]
_END_DEPTH_TEST: Step = ("glDisable", (GL["DEPTH_TEST"],))


class DefaultFramebuffer(Framebuffer):
    """The default framebuffer. It is filled by drawing the texture, which has its size."""

    def __init__(self, surface: Surface, storage: Storage) -> None:
        super().__init__(surface, storage)
        drawing = TextureDrawing(surface, storage, (0, 0), storage.size, as_words=False)
        self.setup += [bind_framebuffer(0), *drawing.setup]
        self.teardown += drawing.teardown
        self._after_fill = [bind_framebuffer(0), *drawing.steps(storage.offset, surface.extent)]


class DefaultDepthStencil(Framebuffer):
    """The depth and stencil buffers of the default framebuffer. DrawPixels fills them."""

    def __init__(self, surface: Surface, storage: Storage) -> None:
        super().__init__(surface, storage)
        self.setup += [bind_framebuffer(0), *_PASS_DEPTH_TEST]
        self.teardown.append(_END_DEPTH_TEST)

    def fill(self) -> Upload:
        surface = self._surface
        assert isinstance(surface.fill_format, PixelFormat)
        draw = upload("glDrawPixels", *surface.extent, *format_and_type(surface.fill_format))
        corner: Step = ("glWindowPos2i", surface.offset)
        return lambda data: [bind_framebuffer(0), corner, *draw(data), _raster_position(surface)]


def _raster_position(surface: Surface) -> Step:
    return "glWindowPos2i", tuple(map(add, surface.origin, surface.offset))


_BY_OPTION: dict[str, type[Framebuffer]] = {
    "window": DefaultFramebuffer,
    "multisampled": DefaultFramebuffer,
    "windowdepth": DefaultDepthStencil,
    "renderbuffer": Renderbuffer,
    "resolving": Resolving,
    "secondbuffer": SecondBuffer,
}


class Attachment(Texture):
    """An image in a framebuffer. Controls run with that bound for reading and drawing alike."""

    def __init__(self, subject: Subject, profile: Profile, resources: Resources, reading: Reading) -> None:
        super().__init__(subject, profile, resources, reading)
        self._bind_for_controls: list[Step] = []
        """Steps that bind the framebuffers as a control needs them."""
        self._bind_for_test: list[Step] = []
        """Steps that bind them as the call under test does."""
        if reading == "shader":
            self._bind_for_test = [bind_framebuffer(self.framebuffer)]
        if "split" in subject.surface or "besidewindow" in subject.surface:
            self._bind_apart()
        self.setup += self._bind_for_test
        if profile.is_es:
            self._require_readable()

    def _make_reader(self, reading: Reading) -> Reader:
        kinds = (_BY_OPTION[name] for name in self.subject.surface if name in _BY_OPTION)
        kind = next(kinds, TextureFramebuffer)
        self._holder = kind(self, self.storage)
        self.include(self._holder)
        self.framebuffer = self._holder.name
        return self._holder if reading == "attachment" else super()._make_reader(reading)

    def _bind_apart(self) -> None:
        """Give the binding that the call under test does not use another framebuffer, or the window."""
        if self.subject.entry.family is READ:
            own, idle = "READ_FRAMEBUFFER", "DRAW_FRAMEBUFFER"
        else:
            own, idle = "DRAW_FRAMEBUFFER", "READ_FRAMEBUFFER"
        other = 0
        if "split" in self.subject.surface:
            other = self.resources.name("Framebuffers", "other_framebuffer")
            self.setup += spare_framebuffer(self, self.storage, other, _OTHER_SIZE)
        self._bind_for_controls = [bind_framebuffer(self.framebuffer)]
        self._bind_for_test = [bind_framebuffer(self.framebuffer, own), bind_framebuffer(other, idle)]
        self.preconditions = [completeness(own) if one is COMPLETE else one for one in self.preconditions]

    def _require_readable(self) -> None:
        """Skip the subject unless its format is one of the few that ES reads in, or the driver's choice."""
        internal, pixels = self.subject.internal, self.subject.pixels
        assert isinstance(pixels, PixelFormat)
        if internal.aspect in ("colour", "integer"):
            required = es_read_format(internal)
            is_normalized = internal.aspect == "colour" and required.type.encoding == "unsigned"
            if pixels is required or (is_normalized and pixels is RGBA_BYTES):
                return
        if pixels in ES_READ_EXTENSIONS and self.profile.has(ES_READ_EXTENSIONS[pixels]):
            self.error_ambiguity = "optional-read-format"
            if self.observed_format is pixels:
                self._require_acceptance(pixels)
            return
        for what, wanted in zip(("FORMAT", "TYPE"), format_and_type(pixels), strict=True):
            query = ("get_integer", (GL[f"IMPLEMENTATION_COLOR_READ_{what}"],))
            self.preconditions.append(
                Precondition(query, partial(eq, wanted), "not the driver's chosen read format")
            )

    def _require_acceptance(self, pixels: PixelFormat) -> None:
        """Skip the subject if the driver refuses an optional format.

        The controls read in that format too, and a refusal there would count as a failure.
        """
        trial = (
            "glReadPixels",
            (0, 0, 1, 1, *format_and_type(pixels), self.resources.scratch(pixels.pixel_bytes)),
        )
        self.preconditions += [
            Precondition(trial, lambda *_: True, ""),
            Precondition(GET_ERROR, partial(eq, 0), "the driver refuses this optional read format"),
        ]

    def fill(self) -> Upload:
        return followed_by(self._holder.fill(), self._bind_for_test)

    def get(self, pointer: int, pixels: Pixels, alignment: int) -> list[Step]:
        return self._bind_for_controls + super().get(pointer, pixels, alignment) + self._bind_for_test


class DrawTarget(Attachment):
    """A framebuffer that the raster commands draw to."""

    def __init__(self, subject: Subject, profile: Profile, resources: Resources, reading: Reading) -> None:
        super().__init__(subject, profile, resources, reading)
        self.setup += [("glDisable", (GL["DITHER"],)), _raster_position(self)]
        if isinstance(subject.pixels, PixelFormat) and "D" in subject.pixels.format.components:
            self.setup += _PASS_DEPTH_TEST
            self.teardown.append(_END_DEPTH_TEST)

    def put(self, pixels: Pixels, origin: Size, size: Size) -> Upload:
        assert isinstance(pixels, PixelFormat)
        return upload("glDrawPixels", *size, *format_and_type(pixels))


class BitmapDrawTarget(DrawTarget):
    """A framebuffer for glBitmap, which paints the pixels whose bit is set in the raster colour: white."""

    has_control = False

    def __init__(self, subject: Subject, profile: Profile, resources: Resources, reading: Reading) -> None:
        super().__init__(subject, profile, resources, reading)
        self.is_exact = True

    def _written(self, image: bytes, region: Region, values: bytes) -> bytes:
        result = as_array(image).copy()
        bytes_of_each_pixel = region.layout.addresses().reshape(len(values), -1)
        result[bytes_of_each_pixel[as_array(values) == 1]] = 0xFF
        return result.tobytes()
