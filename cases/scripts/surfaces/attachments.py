"""Framebuffers that hold a subject's image in a texture or a renderbuffer."""

from functools import partial
from operator import add, eq

from cases.catalog.internals import Pixels
from cases.catalog.tokens import GL
from cases.layouts import control_layout
from cases.scripts.steps import Precondition, Step
from cases.scripts.surfaces.parts import Reader
from cases.scripts.surfaces.storage import Storage, at_most, format_and_type, plain_texture
from cases.scripts.surfaces.surface import Surface, Upload, followed_by
from reference import PixelFormat, pixel_format

_BUFFERS = {"depth": ("DEPTH",), "stencil": ("STENCIL",), "depth-stencil": ("DEPTH", "STENCIL")}
"""The buffers that hold each aspect other than colour."""
_READ_AND_DRAW = GL["FRAMEBUFFER"]
_FEWEST_SAMPLES = 2


def completeness(binding: str) -> Precondition:
    """The precondition that the framebuffer at a binding is complete."""
    return Precondition(
        ("glCheckFramebufferStatus", (GL[binding],)),
        partial(eq, GL["FRAMEBUFFER_COMPLETE"]),
        "the driver cannot use this format in a framebuffer",
    )


COMPLETE = completeness("FRAMEBUFFER")


def bind_framebuffer(framebuffer: int, binding: str = "FRAMEBUFFER") -> Step:
    return "glBindFramebuffer", (GL[binding], framebuffer)


def attach_colour(framebuffer: int, texture: int) -> list[Step]:
    """Steps that bind a framebuffer, and attach a 2D texture as its colour buffer."""
    return [
        bind_framebuffer(framebuffer),
        ("glFramebufferTexture2D", (_READ_AND_DRAW, GL["COLOR_ATTACHMENT0"], GL["TEXTURE_2D"], texture, 0)),
    ]


def spare_framebuffer(surface: Surface, storage: Storage, name: int, size: tuple[int, ...]) -> list[Step]:
    """Steps that attach a colour texture which no transfer should touch."""
    texture = surface.resources.name("Textures", "untouched")
    rgba = pixel_format("RGBA", "UNSIGNED_BYTE")
    return [*plain_texture(texture, "RGBA8", rgba, size), *attach_colour(name, texture), storage.bind]


class Framebuffer(Reader):
    """Holds the image where ReadPixels finds it."""

    name = 0

    def __init__(self, surface: Surface, storage: Storage) -> None:
        super().__init__()
        self._surface, self._storage = surface, storage
        self._after_fill: list[Step] = []
        """Steps that bring the texture's image here."""

    def fill(self) -> Upload:
        return followed_by(self._storage.fill(), self._after_fill)

    def read(self, pointer: int, pixels: Pixels, alignment: int) -> list[Step]:
        assert isinstance(pixels, PixelFormat)
        box = (*self._storage.offset[:2], *self._surface.extent[:2])
        return [("glReadPixels", (*box, *format_and_type(pixels), pointer))]


class TextureFramebuffer(Framebuffer):
    """A framebuffer object to which the texture itself is attached."""

    _colour_point = "COLOR_ATTACHMENT0"

    def __init__(self, surface: Surface, storage: Storage) -> None:
        super().__init__(surface, storage)
        self.name = surface.resources.name("Framebuffers", "framebuffer")
        buffers = _BUFFERS.get(surface.subject.internal.aspect, ())
        self._points = [GL[f"{name}_ATTACHMENT"] for name in buffers] or [GL[self._colour_point]]
        self._no_colour: list[Step] = []
        if buffers and not surface.profile.is_es:
            self._no_colour = [("glDrawBuffer", (GL["NONE"],)), ("glReadBuffer", (GL["NONE"],))]
        self.setup += self.attach_to(self.name)
        self.preconditions.append(COMPLETE)

    def attach_to(self, framebuffer: int) -> list[Step]:
        """Steps that bind a framebuffer and attach the image to it."""
        return [bind_framebuffer(framebuffer), *self._attach(layer=0), *self._no_colour]

    def _attach(self, layer: int) -> list[Step]:
        storage, level = self._storage, self._surface.subject.level
        image: tuple[int, ...]
        if len(storage.size) == 2:
            command = "glFramebufferTexture2D"
            image = (storage.image_target, storage.texture, level)
        elif self._surface.profile.has("gl|es3.0"):
            command = "glFramebufferTextureLayer"
            image = (storage.texture, level, storage.offset[2] + layer)
        else:
            command = "glFramebufferTexture3DOES"
            image = (storage.image_target, storage.texture, level, storage.offset[2] + layer)
        return [(command, (_READ_AND_DRAW, point, *image)) for point in self._points]

    def read(self, pointer: int, pixels: Pixels, alignment: int) -> list[Step]:
        extent = self._surface.extent
        if len(extent) == 2:
            return super().read(pointer, pixels, alignment)
        image = control_layout(extent, pixels, alignment)
        steps: list[Step] = []
        for layer in range(image.depth):
            steps += self._attach(layer)
            steps += super().read(pointer + image.address(0, 0, layer), pixels, alignment)
        return steps


class SecondBuffer(TextureFramebuffer):
    """The image is in the second colour attachment, beside another in the first."""

    _colour_point = "COLOR_ATTACHMENT1"

    def __init__(self, surface: Surface, storage: Storage) -> None:
        super().__init__(surface, storage)
        self.setup += spare_framebuffer(surface, storage, self.name, storage.size)
        self.setup.append(("glReadBuffer", (GL[self._colour_point],)))


class Resolving(TextureFramebuffer):
    """A framebuffer with samples of its own, which the driver loads from the texture and resolves into it."""

    def _attach(self, layer: int) -> list[Step]:
        image = (self._storage.image_target, self._storage.texture, 0)
        return [
            ("glFramebufferTexture2DMultisampleEXT", (_READ_AND_DRAW, *self._points, *image, _FEWEST_SAMPLES))
        ]


class Renderbuffer(TextureFramebuffer):
    """A framebuffer with a renderbuffer, which is filled by a blit from the texture."""

    def __init__(self, surface: Surface, storage: Storage) -> None:
        super().__init__(surface, storage)
        internal, kind = surface.subject.internal, GL["RENDERBUFFER"]
        with_texture = self.name
        self.name = surface.resources.name("Framebuffers", "rendered")
        renderbuffer = surface.resources.name("Renderbuffers", "renderbuffer")
        self.limits += at_most("MAX_RENDERBUFFER_SIZE", max(storage.size))
        self.setup += [
            ("glBindRenderbuffer", (kind, renderbuffer)),
            ("glRenderbufferStorage", (kind, GL[internal.name], *storage.size)),
            bind_framebuffer(self.name),
            *(
                ("glFramebufferRenderbuffer", (_READ_AND_DRAW, point, kind, renderbuffer))
                for point in self._points
            ),
            *self._no_colour,
        ]
        if "flipped" in surface.subject.surface:
            self.setup.append(("glFramebufferParameteri", (_READ_AND_DRAW, GL["FRAMEBUFFER_FLIP_Y_MESA"], 1)))
        box = (*storage.offset, *map(add, storage.offset, surface.extent))
        self._after_fill = [
            bind_framebuffer(self.name),
            bind_framebuffer(with_texture, "READ_FRAMEBUFFER"),
            *(
                ("glBlitFramebuffer", (*box, *box, GL[f"{name}_BUFFER_BIT"], GL["NEAREST"]))
                for name in _BUFFERS.get(internal.aspect, ("COLOR",))
            ),
            bind_framebuffer(self.name),
        ]
