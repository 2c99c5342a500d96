"""Framebuffers that hold a subject's image in a texture or a renderbuffer."""

from functools import partial
from operator import add, eq

from cases.catalog.internals import Pixels
from cases.catalog.tokens import GL
from cases.layouts import control_layout
from cases.scripts.steps import Precondition, Step
from cases.scripts.surfaces.storage import Storage, at_most, pair, plain_texture
from cases.scripts.surfaces.surface import Surface, Upload
from reference import PixelFormat, pixel_format

_BUFFERS = {"depth": ("DEPTH",), "stencil": ("STENCIL",), "depth-stencil": ("DEPTH", "STENCIL")}
_BOTH = GL["FRAMEBUFFER"]
_FEWEST_SAMPLES = 2


def completeness(binding: str) -> Precondition:
    return Precondition(
        ("glCheckFramebufferStatus", (GL[binding],)),
        partial(eq, GL["FRAMEBUFFER_COMPLETE"]),
        "the driver cannot use this format in a framebuffer",
    )


COMPLETE = completeness("FRAMEBUFFER")


def bind_framebuffer(framebuffer: int, binding: str = "FRAMEBUFFER") -> Step:
    return "glBindFramebuffer", (GL[binding], framebuffer)


def attach_colour(framebuffer: int, texture: int) -> list[Step]:
    return [
        bind_framebuffer(framebuffer),
        ("glFramebufferTexture2D", (_BOTH, GL["COLOR_ATTACHMENT0"], GL["TEXTURE_2D"], texture, 0)),
    ]


def spare_framebuffer(surface: Surface, storage: Storage, name: int, size: tuple[int, ...]) -> list[Step]:
    """Steps that attach a colour texture which no transfer should touch."""
    texture = surface.resources.name("Textures", "untouched")
    rgba = pixel_format("RGBA", "UNSIGNED_BYTE")
    return [*plain_texture(texture, "RGBA8", rgba, size), *attach_colour(name, texture), storage.bind]


class Framebuffer:
    """Holds the image where ReadPixels finds it. Making one adds to the set-up of the surface."""

    name = 0

    def __init__(self, surface: Surface, storage: Storage) -> None:
        self._surface, self._storage = surface, storage
        self._after_fill: list[Step] = []
        """Steps that bring the texture's image here."""

    def fill(self) -> Upload:
        write = self._storage.fill()
        return (lambda data: write(data) + self._after_fill) if self._after_fill else write

    def read(self, pointer: int, pixels: Pixels, alignment: int) -> list[Step]:
        assert isinstance(pixels, PixelFormat)
        box = (*self._storage.offset[:2], *self._surface.extent[:2])
        return [("glReadPixels", (*box, *pair(pixels), pointer))]


class TextureFramebuffer(Framebuffer):
    _colour_point = "COLOR_ATTACHMENT0"

    def __init__(self, surface: Surface, storage: Storage) -> None:
        super().__init__(surface, storage)
        self.name = surface.resources.name("Framebuffers", "framebuffer")
        buffers = _BUFFERS.get(surface.subject.internal.aspect, ())
        self._points = [GL[f"{name}_ATTACHMENT"] for name in buffers] or [GL[self._colour_point]]
        self._no_colour: list[Step] = []
        if buffers and not surface.profile.is_es:
            self._no_colour = [("glDrawBuffer", (GL["NONE"],)), ("glReadBuffer", (GL["NONE"],))]
        surface.setup += self.attach_to(self.name)
        surface.preconditions.append(COMPLETE)

    def attach_to(self, framebuffer: int) -> list[Step]:
        """Steps that bind a framebuffer and attach the image to it."""
        return [bind_framebuffer(framebuffer), *self._attach(0), *self._no_colour]

    def _attach(self, layer: int) -> list[Step]:
        storage, level = self._storage, self._surface.subject.level
        name, image = "glFramebufferTexture2D", (storage.image_target, storage.texture, level)
        if len(storage.size) == 2:
            return [(name, (_BOTH, point, *image)) for point in self._points]
        layer += storage.offset[2]
        if not self._surface.profile.has("gl|es3.0"):
            return [("glFramebufferTexture3DOES", (_BOTH, point, *image, layer)) for point in self._points]
        return [("glFramebufferTextureLayer", (_BOTH, point, *image[1:], layer)) for point in self._points]

    def read(self, pointer: int, pixels: Pixels, alignment: int) -> list[Step]:
        extent = self._surface.extent
        if len(extent) == 2:
            return super().read(pointer, pixels, alignment)
        image = control_layout(extent, pixels, alignment)
        steps: list[Step] = []
        for layer in range(image.depth):
            steps += self._attach(layer) + super().read(
                pointer + image.address(0, 0, layer), pixels, alignment
            )
        return steps


class SecondBuffer(TextureFramebuffer):
    """The image is in the second colour attachment, beside another in the first."""

    _colour_point = "COLOR_ATTACHMENT1"

    def __init__(self, surface: Surface, storage: Storage) -> None:
        super().__init__(surface, storage)
        surface.setup += spare_framebuffer(surface, storage, self.name, storage.size)
        surface.setup.append(("glReadBuffer", (GL[self._colour_point],)))


class Resolving(TextureFramebuffer):
    """It has samples of its own, which the driver loads from the texture and resolves into it."""

    def _attach(self, layer: int) -> list[Step]:
        image = (self._storage.image_target, self._storage.texture, 0)
        return [("glFramebufferTexture2DMultisampleEXT", (_BOTH, *self._points, *image, _FEWEST_SAMPLES))]


class Renderbuffer(TextureFramebuffer):
    """It is filled by a blit from the texture."""

    def __init__(self, surface: Surface, storage: Storage) -> None:
        super().__init__(surface, storage)
        internal, kind = surface.subject.internal, GL["RENDERBUFFER"]
        staging, self.name = self.name, surface.resources.name("Framebuffers", "rendered")
        renderbuffer = surface.resources.name("Renderbuffers", "renderbuffer")
        surface.limits += at_most("MAX_RENDERBUFFER_SIZE", max(storage.size))
        surface.setup += [
            ("glBindRenderbuffer", (kind, renderbuffer)),
            ("glRenderbufferStorage", (kind, GL[internal.name], *storage.size)),
            bind_framebuffer(self.name),
            *(("glFramebufferRenderbuffer", (_BOTH, point, kind, renderbuffer)) for point in self._points),
            *self._no_colour,
        ]
        if "flipped" in surface.subject.surface:
            surface.setup.append(("glFramebufferParameteri", (_BOTH, GL["FRAMEBUFFER_FLIP_Y_MESA"], 1)))
        box = (*storage.offset, *map(add, storage.offset, surface.extent))
        self._after_fill = [
            bind_framebuffer(self.name),
            bind_framebuffer(staging, "READ_FRAMEBUFFER"),
            *(
                ("glBlitFramebuffer", (*box, *box, GL[f"{name}_BUFFER_BIT"], GL["NEAREST"]))
                for name in _BUFFERS.get(internal.aspect, ("COLOR",))
            ),
            bind_framebuffer(self.name),
        ]
