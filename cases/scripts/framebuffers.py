"""Textures that are read, or drawn to, through a framebuffer."""

from functools import partial
from operator import eq

import numpy as np

from cases.case import Size, Subject
from cases.catalog.entries import READ
from cases.catalog.internals import Pixels
from cases.catalog.pairings import es_read_format
from cases.scripts.geometry import Region, control_layout
from cases.scripts.steps import Precondition, Resources, Step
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
_INDEX_MAP_SIZE = 256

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
        if subject.internal.aspect in _ATTACHMENTS:
            self.setup += [("glDrawBuffer", (GL["NONE"],)), ("glReadBuffer", (GL["NONE"],))]
        self.preconditions.append(COMPLETE)
        if profile.is_es:
            self.read_format = es_read_format(subject.internal)
            if subject.entry.family is READ:
                self.is_exact = subject.pixels is self.fill_format
                self._require_readable()
            else:
                self.is_exact = subject.pixels is self.fill_format is self.read_format

    def _require_readable(self) -> None:
        pixels = self.subject.pixels
        assert isinstance(pixels, PixelFormat)
        normalized = self.subject.internal.aspect == "colour" and pixels is _RGBA_BYTES
        bgra = pixels.format.name == "BGRA" and self.profile.has("EXT_read_format_bgra")
        if not (pixels is self.read_format or normalized or bgra):
            for what, wanted in zip(("FORMAT", "TYPE"), pair(pixels), strict=True):
                query = ("get_integer", (GL[f"IMPLEMENTATION_COLOR_READ_{what}"],))
                self.preconditions.append(
                    Precondition(query, partial(eq, wanted), "not the driver's chosen read format")
                )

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


def index_map_steps() -> list[Step]:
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
