"""Trying an application's formats on a driver with a tiny image, to see whether the driver takes them."""

from typing import NamedTuple

from cases.catalog.entries import READ
from cases.catalog.internals import INTERNALS, Internal, Pixels, unit_of
from cases.catalog.targets import CUBE_FACES, TARGETS, Target
from cases.catalog.tokens import GL
from cases.layouts import image_layout
from cases.scripts.steps import Resources, Step
from cases.usage.call import ApplicationCall
from reference import BlockFormat, PixelFormat
from reference.parameters import INITIAL

_CUBE_DEPTH = len(CUBE_FACES)
_ATTACHMENTS = {
    "depth": ("DEPTH_ATTACHMENT",),
    "stencil": ("STENCIL_ATTACHMENT",),
    "depth-stencil": ("DEPTH_ATTACHMENT", "STENCIL_ATTACHMENT"),
}


class FormatTrial(NamedTuple):
    """All that decides whether a driver accepts a call's formats.

    The target and the internal format go by name, so that a trial can be sent to a worker.
    """

    api: str
    target: str
    internal: str
    pixels: Pixels
    allocated_as: Pixels
    defines_image: bool
    is_read: bool
    is_renderbuffer: bool
    is_immutable: bool


class TrialSteps(NamedTuple):
    """The GL calls of a trial: those that prepare the image, and the one that is tried."""

    setup: list[Step]
    """An error here tells nothing about the application's call."""
    call: Step


def trial_of(call: ApplicationCall) -> FormatTrial:
    """The trial that stands for a call. Calls that differ only in size or modes share one."""
    is_read = call.entry.family is READ
    is_read_of_storage = is_read and call.allocated_as is None and not call.internal.is_unsized
    return FormatTrial(
        api=call.api,
        # All faces take the same formats.
        target="face0" if call.target.binding == "TEXTURE_CUBE_MAP" else call.target.name,
        internal=call.internal.name,
        pixels=call.pixels,
        allocated_as=call.allocated_as or call.internal.native,
        defines_image=call.entry.defines_storage,
        is_read=is_read,
        is_renderbuffer=is_read and ("renderbuffer" in call.surface or "window" in call.surface),
        is_immutable=call.immutable or is_read_of_storage,
    )


def trial_steps(trial: FormatTrial, resources: Resources) -> TrialSteps:
    image = _TinyImage(TARGETS[trial.target], INTERNALS[trial.internal], resources)
    if trial.defines_image:
        definition = image.allocate() if trial.is_immutable else image.define(trial.pixels)
        return TrialSteps([image.bind()], definition)
    if trial.is_renderbuffer and not image.internal.is_unsized:
        return TrialSteps(image.attach_renderbuffer(), image.read(trial.pixels))
    setup = [image.bind(), image.allocate() if trial.is_immutable else image.define(trial.allocated_as)]
    if trial.is_read:
        return TrialSteps(setup + image.attach_texture(), image.read(trial.pixels))
    return TrialSteps(setup, image.update(trial.pixels))


class _TinyImage:
    """An image of one block or one pixel. A volume has six of them, so that it can be a cube array."""

    def __init__(self, target: Target, internal: Internal, resources: Resources) -> None:
        self.internal, self._target, self._resources = internal, target, resources
        side = max(unit_of(internal.native))
        self._size = (side, side, _CUBE_DEPTH)[: target.dimensions]
        self._texture = resources.name("Textures", "texture")

    def bind(self) -> Step:
        return "glBindTexture", (GL[self._target.binding], self._texture)

    def allocate(self) -> Step:
        arguments = (GL[self._target.binding], 1, GL[self.internal.name], *self._size)
        return f"glTexStorage{len(self._size)}D", arguments

    def define(self, pixels: Pixels) -> Step:
        arguments = (GL[self._target.image_target], 0, GL[self.internal.name], *self._size, 0)
        if isinstance(pixels, BlockFormat):
            return f"glCompressedTexImage{len(self._size)}D", (*arguments, *self._blocks(pixels))
        return f"glTexImage{len(self._size)}D", (*arguments, *self._data(pixels))

    def update(self, pixels: Pixels) -> Step:
        origin = [0 for _ in self._size]
        arguments = (GL[self._target.image_target], 0, *origin, *self._size)
        if isinstance(pixels, BlockFormat):
            data = (GL[pixels.name], *self._blocks(pixels))
            return f"glCompressedTexSubImage{len(self._size)}D", (*arguments, *data)
        return f"glTexSubImage{len(self._size)}D", (*arguments, *self._data(pixels))

    def read(self, pixels: Pixels) -> Step:
        assert isinstance(pixels, PixelFormat)
        return "glReadPixels", (0, 0, 1, 1, *self._data(pixels))

    def attach_texture(self) -> list[Step]:
        return self._attach("glFramebufferTexture2D", GL["TEXTURE_2D"], self._texture, 0)

    def attach_renderbuffer(self) -> list[Step]:
        kind, name = GL["RENDERBUFFER"], self._resources.name("Renderbuffers", "renderbuffer")
        return [
            ("glBindRenderbuffer", (kind, name)),
            ("glRenderbufferStorage", (kind, GL[self.internal.name], *self._size)),
            *self._attach("glFramebufferRenderbuffer", kind, name),
        ]

    def _attach(self, function: str, *source: int) -> list[Step]:
        target, name = GL["FRAMEBUFFER"], self._resources.name("Framebuffers", "framebuffer")
        points = _ATTACHMENTS.get(self.internal.aspect, ("COLOR_ATTACHMENT0",))
        attachments = [(function, (target, GL[point], *source)) for point in points]
        return [("glBindFramebuffer", (target, name)), *attachments]

    def _data(self, pixels: PixelFormat) -> tuple[int, int, int]:
        memory = self._resources.scratch(self._bytes(pixels))
        return GL[pixels.format.name], GL[pixels.type.name], memory

    def _blocks(self, blocks: BlockFormat) -> tuple[int, int]:
        return self._bytes(blocks), self._resources.scratch(self._bytes(blocks))

    def _bytes(self, pixels: Pixels) -> int:
        return image_layout(self._size, pixels, INITIAL).required_bytes
