"""Textures that are views, are incomplete, have a border, or have never been written to."""

from collections.abc import Iterator

from cases.case import Size
from cases.catalog.internals import Pixels
from cases.scripts.geometry import control_layout
from cases.scripts.steps import Precondition, Step
from cases.scripts.storage import Storage, at_most, texture_parameters
from cases.scripts.surface import Surface, Upload, upload
from cases.scripts.tokens import GL


class View(Storage):
    """Begins at the second level, and the second layer, of its parent.

    It is filled through the parent, so a driver that forgets those offsets cannot forget them twice.
    """

    def __init__(self, surface: Surface) -> None:
        super().__init__(surface)
        self._parent = self._resources.name("Textures", "parent")
        self._first_layer = int(self.target.name != "3d")
        self._parent_binding = GL["TEXTURE_2D_ARRAY" if self._first_layer else "TEXTURE_3D"]
        self._bind_parent: Step = ("glBindTexture", (self._parent_binding, self._parent))
        width, height, depth = (*self._level_size(-1), 1)[:3]
        self._parent_size = (width, height, depth + self._first_layer)

    def setup(self) -> list[Step]:
        internal, levels = GL[self._subject.internal.name], self._subject.level + 1
        layers = (1, self._parent_size[2] - 1) if self._first_layer else (0, 1)
        suffix = "" if not self._profile.is_es else "OES" if self._profile.has("OES_texture_view") else "EXT"
        return [
            self._bind_parent,
            ("glTexStorage3D", (self._parent_binding, levels + 1, internal, *self._parent_size)),
            (
                f"glTextureView{suffix}",
                (self.texture, self.binding, self._parent, internal, 1, levels, *layers),
            ),
            self.bind,
            *texture_parameters(self.target, self._subject.level),
        ]

    def limits(self) -> list[Precondition]:
        *sides, depth = self._parent_size
        if not self._first_layer:
            return at_most("MAX_3D_TEXTURE_SIZE", max(self._parent_size))
        return at_most("MAX_TEXTURE_SIZE", max(sides)) + at_most("MAX_ARRAY_TEXTURE_LAYERS", depth)

    def fill(self) -> Upload:
        origin, size = (0, 0, self._first_layer), (*self.size, 1)[:3]
        write = self._sub_image(
            self._parent_binding, self._subject.level + 1, origin, size, self._fill_format
        )
        return lambda data: [self._bind_parent, *write(data), self.bind]


class Incomplete(Storage):
    """A driver has to guess the shape of the whole texture from this one image."""

    def _allocation(self) -> list[Step]:
        return [self._definition(self.image_target, self._subject.level, self.size)]


class Bordered(Storage):
    """Only the texels inside the border are filled and read back: a driver may drop the others."""

    def _allocation(self) -> list[Step]:
        return [self._definition(self.image_target, 0, self._subject.size, 1)]

    def put(self, pixels: Pixels, origin: Size, size: Size) -> Upload:
        ((name, arguments),) = self._allocation()
        return upload(name, *arguments[:-1])


class Unwritten(Storage):
    """Every case starts from a level that has no data, or that does not exist if the call defines it.

    What the call leaves undefined is set to zero before it is read back.
    """

    def fill(self) -> Upload:
        subject = self._subject
        size = (0,) * len(self.size) if subject.entry.defines_storage else self.size
        step = self._definition(self.image_target, subject.level, size)
        return lambda _: [step]

    def put(self, pixels: Pixels, origin: Size, size: Size) -> Upload:
        write = super().put(pixels, origin, size)
        whole = [((0,) * len(self.size), self.size)]
        # Zeros go first, so that the control is not itself the first write.
        first = [self._definition(self.image_target, self._subject.level, self.size), *self._zeros(whole, 8)]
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


def _boxes_around(extent: Size, origin: Size, size: Size) -> Iterator[tuple[Size, Size]]:
    """The origins and sizes of boxes that cover all but one region."""
    for axis, (whole, start, length) in enumerate(zip(extent, origin, size, strict=True)):
        for first, last in ((0, start), (start + length, whole)):
            box = (*size[:axis], last - first, *extent[axis + 1 :])
            if min(box):
                yield (*origin[:axis], first, *[0] * (len(extent) - axis - 1)), box


_BY_OPTION = {
    "view": View,
    "incomplete": Incomplete,
    "border": Bordered,
    "unwritten": Unwritten,
    "null": Unwritten,
}


def storage_for(surface: Surface) -> Storage:
    options = surface.subject.surface
    return next((_BY_OPTION[name] for name in options if name in _BY_OPTION), Storage)(surface)
