"""Textures whose storage is not theirs alone: views, EGL images, and those that a second context uses."""

from math import prod

from cases.catalog.targets import TARGETS
from cases.catalog.tokens import GL
from cases.catalog.views import parent_format
from cases.geometry import size_3d, zeros_like
from cases.layouts import control_layout
from cases.scripts.steps import WAIT_FOR_IDLE_GPU, Precondition, Step
from cases.scripts.surfaces.storage import Storage, at_most, plain_texture
from cases.scripts.surfaces.surface import Surface, Upload
from reference import PixelFormat
from reference.parameters import ALIGNMENTS

_PARENT_TARGETS = {1: "1darray", 2: "2darray", 3: "3d"}
"""By the number of dimensions that shrink from level to level."""


class View(Storage):
    """A texture view, which begins at the second level and the second layer of its parent.

    Where the two have one format, it is filled through the parent, so a driver that forgets those offsets
    cannot forget them twice.
    """

    def __init__(self, surface: Surface) -> None:
        super().__init__(surface)
        self._parent = self._resources.name("Textures", "parent")
        self._parent_internal = self._subject.internal
        if "recast" in self._subject.surface:
            self._parent_internal = parent_format(self._subject.internal) or self._parent_internal
        axes = self.target.mipmapped_dimensions
        self._parent_target = TARGETS[_PARENT_TARGETS[axes]]
        self._bind_parent: Step = ("glBindTexture", (GL[self._parent_target.binding], self._parent))
        self._parent_size = self.level_size(-1)[:axes]
        self._first_layer, self._layers = 0, 1
        if self._parent_target.name != "3d":
            self._first_layer = 1
            self._layers = 6 if self.target.kind == "face" else prod(self.size[axes:])
            self._parent_size += (self._first_layer + self._layers,)

    def setup(self) -> list[Step]:
        levels = self._subject.level + 1
        storage = (GL[self._parent_target.binding], levels + 1, GL[self._parent_internal.name])
        view = (self.texture, self.binding, self._parent, GL[self._subject.internal.name])
        return [
            self._bind_parent,
            (f"glTexStorage{len(self._parent_size)}D", (*storage, *self._parent_size)),
            (self._view_command(), (*view, 1, levels, self._first_layer, self._layers)),
            self.bind,
            *self._parameters(),
        ]

    def _view_command(self) -> str:
        if not self._profile.is_es:
            return "glTextureView"
        return "glTextureViewOES" if self._profile.has("OES_texture_view") else "glTextureViewEXT"

    def limits(self) -> list[Precondition]:
        if self._parent_target.name == "3d":
            return at_most("MAX_3D_TEXTURE_SIZE", max(self._parent_size))
        *sides, layers = self._parent_size
        limits = at_most("MAX_TEXTURE_SIZE", max(sides)) + at_most("MAX_ARRAY_TEXTURE_LAYERS", layers)
        return limits + super().limits() if self.target.is_cube else limits

    def fill(self) -> Upload:
        if self._parent_internal is not self._subject.internal:
            return super().fill()
        size = size_3d(self.size)[: len(self._parent_size)]
        layer = self._first_layer + (self.target.face or 0)
        origin = (*zeros_like(size[:-1]), layer)
        binding, level = GL[self._parent_target.binding], self._subject.level + 1
        write = self._sub_image(binding, level, origin, size, self._fill_format)
        return lambda data: [self._bind_parent, *write(data), self.bind]


class EglImage(Storage):
    """A texture whose storage is an EGL image of another.

    TexImage detaches that, so a fill attaches it again.
    """

    def __init__(self, surface: Surface) -> None:
        super().__init__(surface)
        self._source = self._resources.name("Textures", "image_source")

    def _allocation(self) -> list[Step]:
        pixels = self._defining_format
        assert isinstance(pixels, PixelFormat)
        # Desktop GL has only the command that makes the texture immutable.
        is_mutable = self._profile.is_es and not self._subject.immutable
        return [
            *plain_texture(self._source, self._subject.internal.name, pixels, self.size),
            self.bind,
            ("attach_egl_image" if is_mutable else "attach_immutable_egl_image", (self._source,)),
        ]

    def preconditions(self) -> list[Precondition]:
        return [Precondition(("has_egl_image", ()), bool, "needs an EGL image of a texture")]

    def fill(self) -> Upload:
        write = super().fill()
        if not self._subject.entry.defines_storage:
            return write
        return lambda data: self._allocation() + write(data)


class Shared(Storage):
    """A texture that a second context fills, and keeps bound."""

    def limits(self) -> list[Precondition]:
        sharing = Precondition(("has_shared_context", ()), bool, "needs a second context that shares objects")
        return [*super().limits(), sharing]

    def teardown(self) -> list[Step]:
        return self.in_second_context([("glBindTexture", (self.binding, 0))])

    def fill(self) -> Upload:
        write = super().fill()
        return lambda data: self.in_second_context([self._alignment_for(data), *write(data)])

    def _alignment_for(self, data: bytes) -> Step:
        """Sets the controls' alignment in the second context, which has its own modes.

        The length of the padded data tells which alignment that is.
        """
        for alignment in ALIGNMENTS:
            image = control_layout(self.size, self._fill_format, alignment)
            if image.depth * image.image_stride == len(data):
                return "glPixelStorei", (GL["UNPACK_ALIGNMENT"], alignment)
        raise AssertionError("the data has the size of no control transfer")

    def in_second_context(self, steps: list[Step]) -> list[Step]:
        """The steps, run in the second context.

        A context is sure to see another's changes once they are finished and it has bound the texture anew.
        """
        enter: list[Step] = [WAIT_FOR_IDLE_GPU, ("enter_shared_context", ()), self.bind]
        return [*enter, *steps, WAIT_FOR_IDLE_GPU, ("leave_shared_context", ()), self.bind]
