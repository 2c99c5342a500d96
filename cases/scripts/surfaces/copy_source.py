"""The framebuffer from which a copy command takes its pixels."""

from cases.catalog.tokens import GL
from cases.geometry import size_2d
from cases.scripts.steps import Step
from cases.scripts.surfaces.attachments import attach_colour
from cases.scripts.surfaces.storage import format_and_type, plain_texture
from cases.scripts.surfaces.surface import Surface
from reference import PixelFormat


class CopySource:
    """A framebuffer with an RGBA8 texture of the size of the copy."""

    def __init__(self, destination: Surface) -> None:
        subject, resources = destination.subject, destination.resources
        assert isinstance(subject.pixels, PixelFormat)
        self._destination = destination
        self._pixels = subject.pixels
        self._size = size_2d(subject.size)
        self._texture = resources.name("Textures", "source")
        self._framebuffer = resources.name("Framebuffers", "source_framebuffer")
        self.setup = [
            *plain_texture(self._texture, "RGBA8", self._pixels, self._size),
            *attach_colour(self._framebuffer, self._texture),
        ]

    def holding(self, values: bytes) -> tuple[list[Step], list[Step]]:
        """Steps that put the values in the read framebuffer, and those that undo the binding."""
        destination, target = self._destination, GL["TEXTURE_2D"]
        binding = GL["READ_FRAMEBUFFER" if destination.framebuffer else "FRAMEBUFFER"]
        enter: list[Step] = [
            ("glBindTexture", (target, self._texture)),
            ("glTexSubImage2D", (target, 0, 0, 0, *self._size, *format_and_type(self._pixels), values)),
            ("glBindTexture", (GL[destination.subject.target.binding], destination.texture)),
            ("glBindFramebuffer", (binding, self._framebuffer)),
        ]
        return enter, [("glBindFramebuffer", (binding, destination.framebuffer))]
