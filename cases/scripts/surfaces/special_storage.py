"""Textures that are incomplete, have a border, or have no data in the level under test."""

from collections.abc import Iterator

from cases.catalog.internals import Pixels
from cases.catalog.tokens import GL
from cases.geometry import Size, zeros_like
from cases.layouts import control_layout
from cases.scripts.steps import NameArray, Step
from cases.scripts.surfaces.sharing import EglImage, Shared, View
from cases.scripts.surfaces.storage import Storage, as_upload, format_and_type
from cases.scripts.surfaces.surface import Surface, Upload
from reference import pixel_format
from reference.arithmetic import divide_rounding_up
from reference.parameters import ALIGNMENTS


class Incomplete(Storage):
    """A texture that has only the image under test. A driver has to guess the shape of the rest."""

    def _allocation(self) -> list[Step]:
        return [self._definition(self.image_target, self._subject.level, self.size)]


class Bordered(Storage):
    """A texture with a border. Only the texels inside it are checked, since a driver may drop it."""

    def _allocation(self) -> list[Step]:
        return [self._bordered(target) for target in self._image_targets()]

    def _bordered(self, target: int) -> Step:
        size = self.target.grown(self.size, 2)
        return self._definition(target, 0, size, border=1)

    def put(self, pixels: Pixels, origin: Size, size: Size) -> Upload:
        if not self._subject.entry.defines_storage:
            return super().put(pixels, origin, size)
        return as_upload(self._bordered(self.image_target))


class Unwritten(Storage):
    """A texture whose level has no data when each case starts, or does not exist if the call defines it.

    What the call leaves undefined is set to zero before it is read back.
    """

    def fill(self) -> Upload:
        step = self._earlier_definition()
        return lambda _: [step]

    def _earlier_definition(self) -> Step:
        """The step that gives the level what it has before the call under test."""
        subject = self._subject
        size = zeros_like(self.size) if subject.entry.defines_storage else self.size
        return self._definition(self.image_target, subject.level, size)

    def put(self, pixels: Pixels, origin: Size, size: Size) -> Upload:
        write = super().put(pixels, origin, size)
        # Zeros go first, so that the control is not itself the first write.
        first = self._zeros([(zeros_like(self.size), self.size)], max(ALIGNMENTS))
        if not self._subject.immutable:
            first.insert(0, self._definition(self.image_target, self._subject.level, self.size))
        return lambda data: first + write(data)

    def before_reading(self, alignment: int) -> list[Step]:
        subject = self._subject
        written = zeros_like(self.size) if "null" in subject.surface else subject.size
        return self._zeros(list(_boxes_around(self.size, subject.origin, written)), alignment)

    def _zeros(self, boxes: list[tuple[Size, Size]], alignment: int) -> list[Step]:
        """Steps that write zeros to boxes, each an origin and a size, with data enough for an alignment."""
        steps = []
        for origin, size in boxes:
            image = control_layout(size, self._fill_format, alignment)
            steps += self._write(self._fill_format, origin, size)(bytes(image.depth * image.image_stride))
        return steps


class Recreated(Unwritten):
    """Unwritten immutable storage. It cannot be redefined, so each case deletes it and reuses the name."""

    def fill(self) -> Upload:
        steps: list[Step] = [("glDeleteTextures", (1, NameArray(self.texture))), *self.setup()]
        return lambda _: list(steps)


class Resized(Unwritten):
    """A smaller level, which the call replaces. A driver that keeps the storage has too little of it."""

    def _earlier_definition(self) -> Step:
        axes = self.target.mipmapped_dimensions or 2
        halved = [divide_rounding_up(side, 2) for side in self.size[:axes]]
        size = (*halved, *self.size[axes:])
        return self._definition(self.image_target, self._subject.level, size)


class Reformatted(Unwritten):
    """A level of the same size and another format, which the call replaces."""

    def _earlier_definition(self) -> Step:
        base = "RGB" if self._subject.internal.name.startswith("RGBA") else "RGBA"
        head = (self.image_target, self._subject.level, GL[base], *self.size, 0)
        pixels = pixel_format(base, "UNSIGNED_BYTE")
        return f"glTexImage{len(self.size)}D{self._suffix}", (*head, *format_and_type(pixels), None)


def _boxes_around(extent: Size, origin: Size, size: Size) -> Iterator[tuple[Size, Size]]:
    """The origins and sizes of boxes that cover all of an image but one region.

    Each axis gives a box before the region and one after it. They are as narrow as the region along the
    earlier axes, and span the image along the later ones.
    """
    for axis, (whole, start, length) in enumerate(zip(extent, origin, size, strict=True)):
        later_axes = extent[axis + 1 :]
        for first, end in ((0, start), (start + length, whole)):
            box_origin = (*origin[:axis], first, *zeros_like(later_axes))
            box_size = (*size[:axis], end - first, *later_axes)
            if min(box_size):
                yield box_origin, box_size


_BY_OPTION = {
    "view": View,
    "eglimage": EglImage,
    "shared": Shared,
    "incomplete": Incomplete,
    "border": Bordered,
    "unwritten": Unwritten,
    "resized": Resized,
    "reformatted": Reformatted,
    "null": Unwritten,
}


def storage_for(surface: Surface) -> Storage:
    """The kind of texture that the subject's options ask for."""
    options = surface.subject.surface
    if "unwritten" in options and surface.subject.immutable:
        return Recreated(surface)
    for name in options:
        if name in _BY_OPTION:
            return _BY_OPTION[name](surface)
    return Storage(surface)
