"""Textures that are read, or drawn to, through a framebuffer."""

from functools import partial
from operator import eq

from cases.case import Size, Subject
from cases.catalog.entries import READ
from cases.catalog.internals import Pixels, converts_exactly
from cases.catalog.legal_pairings import ES_READ_EXTENSIONS
from cases.catalog.pairings import es_read_format
from cases.scripts.geometry import Region, control_layout
from cases.scripts.steps import GET_ERROR, Precondition, Resources, Step
from cases.scripts.surface import Upload, upload
from cases.scripts.textures import Texture, pair
from cases.scripts.tokens import GL
from reference import PixelFormat, Profile, pixel_format
from reference.transfer import as_array

_ATTACHMENTS = {
    "depth": ("DEPTH_ATTACHMENT",),
    "stencil": ("STENCIL_ATTACHMENT",),
    "depth-stencil": ("DEPTH_ATTACHMENT", "STENCIL_ATTACHMENT"),
}
_RGBA_BYTES = pixel_format("RGBA", "UNSIGNED_BYTE")

COMPLETE = Precondition(
    ("glCheckFramebufferStatus", (GL["FRAMEBUFFER"],)),
    partial(eq, GL["FRAMEBUFFER_COMPLETE"]),
    "the driver cannot use this format in a framebuffer",
)


def attach_colour(framebuffer: int, texture: int) -> list[Step]:
    return [
        ("glBindFramebuffer", (GL["FRAMEBUFFER"], framebuffer)),
        (
            "glFramebufferTexture2D",
            (GL["FRAMEBUFFER"], GL["COLOR_ATTACHMENT0"], GL["TEXTURE_2D"], texture, 0),
        ),
    ]


class Attachment(Texture):
    """A texture that is read back with ReadPixels."""

    def __init__(self, subject: Subject, profile: Profile, resources: Resources) -> None:
        super().__init__(subject, profile, resources)
        self.framebuffer = resources.name("Framebuffers", "framebuffer")
        self.setup += [("glBindFramebuffer", (GL["FRAMEBUFFER"], self.framebuffer)), *self._attach(0)]
        if subject.internal.aspect in _ATTACHMENTS and not profile.is_es:
            self.setup += [("glDrawBuffer", (GL["NONE"],)), ("glReadBuffer", (GL["NONE"],))]
        self.preconditions.append(COMPLETE)
        if profile.is_es:
            self._choose_es_formats()
        elif subject.internal.is_legacy or subject.internal.is_srgb:
            # Versions of the specification differ on what such a buffer reads as.
            self.is_exact = False

    def _choose_es_formats(self) -> None:
        subject, pixels = self.subject, self.subject.pixels
        self.read_format = es_read_format(subject.internal)
        if subject.entry.family is not READ:
            self.is_exact = pixels is self.fill_format is self.read_format
            return
        assert isinstance(pixels, PixelFormat)
        is_colour = subject.internal.aspect in ("colour", "integer")
        native = subject.internal.native
        assert isinstance(native, PixelFormat)
        is_normalized = subject.internal.aspect == "colour" and native.type.encoding == "unsigned"
        is_required = is_colour and (pixels is self.read_format or (is_normalized and pixels is _RGBA_BYTES))
        if pixels is self.fill_format and not subject.internal.lossy:
            self.is_exact, self.read_format = True, pixels
        else:
            self.is_exact = (
                is_colour
                and self.read_format is self.fill_format
                and converts_exactly(subject.internal, pixels)
            )
        if is_required:
            return
        if pixels in ES_READ_EXTENSIONS and self.profile.has(ES_READ_EXTENSIONS[pixels]):
            self.doubt_about_error = "optional-read-format"
            if self.observed_format is pixels:
                self._require_acceptance(pixels)
            return
        for what, wanted in zip(("FORMAT", "TYPE"), pair(pixels), strict=True):
            query = ("get_integer", (GL[f"IMPLEMENTATION_COLOR_READ_{what}"],))
            self.preconditions.append(
                Precondition(query, partial(eq, wanted), "not the driver's chosen read format")
            )

    def _require_acceptance(self, pixels: PixelFormat) -> None:
        """The controls read in this optional format too, and a refusal there would count as a failure."""
        trial = ("glReadPixels", (0, 0, 1, 1, *pair(pixels), self.resources.scratch(pixels.pixel_bytes)))
        self.preconditions += [
            Precondition(trial, lambda *_: True, ""),
            Precondition(GET_ERROR, partial(eq, 0), "the driver refuses this optional read format"),
        ]

    def _attach(self, layer: int) -> list[Step]:
        points = [GL[name] for name in _ATTACHMENTS.get(self.subject.internal.aspect, ("COLOR_ATTACHMENT0",))]
        level, binding = self.subject.level, GL["FRAMEBUFFER"]
        if len(self.extent) == 3:
            return [
                ("glFramebufferTextureLayer", (binding, point, self.texture, level, layer))
                for point in points
            ]
        return [
            ("glFramebufferTexture2D", (binding, point, self.image_target, self.texture, level))
            for point in points
        ]

    def get(self, pointer: int, pixels: Pixels, alignment: int) -> list[Step]:
        assert isinstance(pixels, PixelFormat)
        arguments = (0, 0, *self.extent[:2], *pair(pixels))
        if len(self.extent) == 2:
            return [("glReadPixels", (*arguments, pointer))]
        image = control_layout(self.extent, pixels, alignment)
        steps: list[Step] = []
        for layer in range(image.depth):
            steps += [
                *self._attach(layer),
                ("glReadPixels", (*arguments, pointer + image.address(0, 0, layer))),
            ]
        return steps


class Canvas(Attachment):
    """A framebuffer that the raster commands draw to."""

    def __init__(self, subject: Subject, profile: Profile, resources: Resources) -> None:
        super().__init__(subject, profile, resources)
        self.setup += [("glDisable", (GL["DITHER"],)), ("glWindowPos2i", subject.origin)]
        if isinstance(subject.pixels, PixelFormat) and "D" in subject.pixels.format.components:
            self.setup += [("glEnable", (GL["DEPTH_TEST"],)), ("glDepthFunc", (GL["ALWAYS"],))]
            self.teardown.append(("glDisable", (GL["DEPTH_TEST"],)))

    def put(self, pixels: Pixels, origin: Size, size: Size) -> Upload:
        assert isinstance(pixels, PixelFormat)
        return upload("glDrawPixels", *size, *pair(pixels))


class BitmapCanvas(Canvas):
    """Bitmap paints the pixels whose bit is set in the raster colour, which is white."""

    has_control = False

    def __init__(self, subject: Subject, profile: Profile, resources: Resources) -> None:
        super().__init__(subject, profile, resources)
        self.is_exact = True

    def painted(self, image: bytes, region: Region, values: bytes) -> bytes:
        result = as_array(image).copy()
        result[region.layout.addresses().reshape(len(values), -1)[as_array(values) == 1]] = 0xFF
        return result.tobytes()
