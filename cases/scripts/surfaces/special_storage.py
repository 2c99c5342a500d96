"""Textures that are incomplete, have a border, or have no data in the level under test."""

from collections.abc import Iterator

from cases.catalog.internals import Pixels
from cases.catalog.subject import Size
from cases.catalog.tokens import GL
from cases.layouts import control_layout
from cases.scripts.steps import NameArray, Step
from cases.scripts.surfaces.sharing import EglImage, Shared, View
from cases.scripts.surfaces.storage import Storage, pair
from cases.scripts.surfaces.surface import Surface, Upload, upload
from reference import pixel_format


class Incomplete(Storage):
    """A driver has to guess the shape of the whole texture from this one image."""

    def _allocation(self) -> list[Step]:
        return [self._definition(self.image_target, self._subject.level, self.size)]


class Bordered(Storage):
    """Only the texels inside the border are filled and read back: a driver may drop the others."""

    def _allocation(self) -> list[Step]:
        return [self._bordered(target) for target in self._image_targets()]

    def _bordered(self, target: int) -> Step:
        size = self.target.grown(self.size, 2)
        return self._definition(target, 0, size, border=1)

    def put(self, pixels: Pixels, origin: Size, size: Size) -> Upload:
        if not self._subject.entry.defines_storage:
            return super().put(pixels, origin, size)
        name, arguments = self._bordered(self.image_target)
        return upload(name, *arguments[:-1])


class Unwritten(Storage):
    """Every case starts from a level that has no data, or that does not exist if the call defines it.

    What the call leaves undefined is set to zero before it is read back.
    """

    def fill(self) -> Upload:
        step = self._earlier_definition()
        return lambda _: [step]

    def _earlier_definition(self) -> Step:
        subject = self._subject
        size = (0,) * len(self.size) if subject.entry.defines_storage else self.size
        return self._definition(self.image_target, subject.level, size)

    def put(self, pixels: Pixels, origin: Size, size: Size) -> Upload:
        write = super().put(pixels, origin, size)
        # Zeros go first, so that the control is not itself the first write.
        first = self._zeros([((0,) * len(self.size), self.size)], 8)
        if not self._subject.immutable:
            first.insert(0, self._definition(self.image_target, self._subject.level, self.size))
        return lambda data: first + write(data)

    def before_reading(self, alignment: int) -> list[Step]:
        subject = self._subject
        written = (0,) * len(self.size) if "null" in subject.surface else subject.size
        return self._zeros(list(_boxes_around(self.size, subject.origin, written)), alignment)

    def _zeros(self, boxes: list[tuple[Size, Size]], alignment: int) -> list[Step]:
        steps = []
        for origin, size in boxes:
            image = control_layout(size, self._fill_format, alignment)
            steps += self._write(self._fill_format, origin, size)(bytes(image.depth * image.image_stride))
        return steps


class Recreated(Unwritten):
    """Immutable storage is never unwritten again, so each case deletes the texture and reuses its name."""

    def fill(self) -> Upload:
        steps: list[Step] = [("glDeleteTextures", (1, NameArray(self.texture))), *self.setup()]
        return lambda _: list(steps)


class Resized(Unwritten):
    """The call replaces a smaller level, so a driver that keeps the storage has too little of it."""

    def _earlier_definition(self) -> Step:
        axes = self.target.mipmapped_dimensions or 2
        size = (*(-(-side // 2) for side in self.size[:axes]), *self.size[axes:])
        return self._definition(self.image_target, self._subject.level, size)


class Reformatted(Unwritten):
    """The call replaces a level of the same size and another format."""

    def _earlier_definition(self) -> Step:
        base = "RGB" if self._subject.internal.name.startswith("RGBA") else "RGBA"
        head = (self.image_target, self._subject.level, GL[base], *self.size, 0)
        pixels = pixel_format(base, "UNSIGNED_BYTE")
        return f"glTexImage{len(self.size)}D{self._suffix}", (*head, *pair(pixels), None)


def _boxes_around(extent: Size, origin: Size, size: Size) -> Iterator[tuple[Size, Size]]:
    """The origins and sizes of boxes that cover all but one region."""
    for axis, (whole, start, length) in enumerate(zip(extent, origin, size, strict=True)):
        for first, last in ((0, start), (start + length, whole)):
            box = (*size[:axis], last - first, *extent[axis + 1 :])
            if min(box):
                yield (*origin[:axis], first, *[0] * (len(extent) - axis - 1)), box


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
    options = surface.subject.surface
    if "unwritten" in options and surface.subject.immutable:
        return Recreated(surface)
    return next((_BY_OPTION[name] for name in options if name in _BY_OPTION), Storage)(surface)
