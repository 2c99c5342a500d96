"""The texture that holds a subject's image: its allocation, and uploads into it."""

from functools import cache, partial
from operator import add, le

from cases.catalog.internals import Pixels
from cases.catalog.subject import CLIPPED_EDGES, Size, Subject
from cases.catalog.surfaces import SURFACE_OPTIONS, base_level, has_smaller_level
from cases.catalog.targets import CUBE_FACES, TARGETS, Target
from cases.catalog.tokens import GL
from cases.layouts import control_layout
from cases.scripts.steps import Precondition, Step
from cases.scripts.surfaces.surface import Surface, Upload, upload
from reference import BlockFormat, PixelFormat

_ALWAYS_FITS = 64
_SIZE_LIMITS = {"3d": "MAX_3D_TEXTURE_SIZE", "rect": "MAX_RECTANGLE_TEXTURE_SIZE"}


@cache
def pair(pixels: PixelFormat) -> tuple[int, int]:
    return GL[pixels.format.name], GL[pixels.type.name]


def plain_texture(name: int, internal: str, pixels: PixelFormat, size: Size) -> list[Step]:
    """Steps that make a 2D texture for the harness's own use, and leave it bound."""
    target = GL["TEXTURE_2D"]
    return [
        ("glBindTexture", (target, name)),
        ("glTexParameteri", (target, GL["TEXTURE_MIN_FILTER"], GL["NEAREST"])),
        ("glTexImage2D", (target, 0, GL[internal], *size, 0, *pair(pixels), None)),
    ]


def at_most(limit: str, needed: int) -> list[Precondition]:
    if needed <= _ALWAYS_FITS:
        return []
    return [Precondition(("get_integer", (GL[limit],)), partial(le, needed), f"exceeds {limit}")]


@cache
def _texture_parameters(target: Target, last_level: int) -> list[Step]:
    values = {
        "TEXTURE_MIN_FILTER": GL["NEAREST_MIPMAP_NEAREST" if last_level else "NEAREST"],
        "TEXTURE_MAG_FILTER": GL["NEAREST"],
        **({"TEXTURE_MAX_LEVEL": last_level} if last_level else {}),
    }
    return [("glTexParameteri", (GL[target.binding], GL[name], value)) for name, value in values.items()]


def _placement(subject: Subject, extent: Size) -> tuple[Target, Size, Size]:
    """The target of the texture, the size of its level, and where in that the image lies."""
    rows = (SURFACE_OPTIONS[name] for name in subject.surface)
    row = next((one for one in rows if one.least_storage), None)
    if not row:
        return subject.target, extent, (0,) * len(extent)
    target = TARGETS[row.storage_target] if row.storage_target else subject.target
    least = (max(extent),) * 2 if target.is_cube else row.least_storage
    extent = (*extent, 1)[: len(least)]
    size = tuple(map(max, extent, least))
    # At the far end, a region that crosses the right or top edge of the image crosses that of the storage.
    edges = CLIPPED_EDGES.get(subject.place, "")
    sides = zip(size, extent, "lb-", strict=False)
    return target, size, tuple(0 if edge in edges else whole - part for whole, part, edge in sides)


class Storage:
    def __init__(self, surface: Surface, texture: int | None = None) -> None:
        """With `texture`, it stands for an image of one that is already set up."""
        self._subject, self._extent, self._fill_format = surface.subject, surface.extent, surface.fill_format
        self._profile, self._resources = surface.profile, surface.resources
        subject = surface.subject
        self.target, self.size, self.offset = _placement(subject, surface.extent)
        self.texture = surface.resources.name("Textures", "texture") if texture is None else texture
        self.binding, self.image_target = GL[self.target.binding], GL[self.target.image_target]
        self.bind: Step = ("glBindTexture", (self.binding, self.texture))
        self.last_level = subject.level
        if "mipmapped" in subject.surface and has_smaller_level(subject):
            self.last_level += 1
        # A driver may choose the storage by the type too, and the call under test must not change it.
        redefines = subject.entry.defines_storage and not (subject.internal.is_encoded or subject.entry.only)
        self._defining_format = surface.control_format if redefines else surface.fill_format
        self._suffix = "OES" if len(self.size) == 3 and not self._profile.has("gl|es3.0") else ""

    def setup(self) -> list[Step]:
        """Leaves the texture bound."""
        return [self.bind, *self._parameters(), *self._allocation()]

    def teardown(self) -> list[Step]:
        return []

    def set_base_level(self, level: int) -> Step:
        return "glTexParameteri", (self.binding, GL["TEXTURE_BASE_LEVEL"], level)

    def _parameters(self) -> list[Step]:
        steps = _texture_parameters(self.target, self.last_level)
        base = base_level(self._subject)
        return [*steps, self.set_base_level(base)] if base else steps

    def limits(self) -> list[Precondition]:
        target, base = self.target, self.level_size(0)
        limit = _SIZE_LIMITS.get(
            target.name, "MAX_CUBE_MAP_TEXTURE_SIZE" if target.is_cube else "MAX_TEXTURE_SIZE"
        )
        if "array" in target.name:
            return at_most(limit, max(base[:-1])) + at_most("MAX_ARRAY_TEXTURE_LAYERS", base[-1])
        return at_most(limit, max(base))

    def preconditions(self) -> list[Precondition]:
        return []

    def fill(self) -> Upload:
        return self._write(self._fill_format, (0,) * len(self._extent), self._extent)

    def put(self, pixels: Pixels, origin: Size, size: Size) -> Upload:
        return self._write(pixels, origin, size)

    def before_reading(self, alignment: int) -> list[Step]:
        return []

    def level_size(self, level: int) -> Size:
        """That of one face, for a whole cube."""
        size, axes = self.size, self.target.mipmapped_dimensions
        if level != self._subject.level:
            scale = 2.0 ** (self._subject.level - level)
            sides = [max(1, int(side * scale)) for side in size[:axes]]
            size = (*sides, *size[axes:])
        return size[:2] if self.target.name == "cube" else size

    def _allocation(self) -> list[Step]:
        subject = self._subject
        if subject.immutable:
            size, internal = self.level_size(0), GL[subject.internal.name]
            return [(f"glTexStorage{len(size)}D", (self.binding, self.last_level + 1, internal, *size))]
        return [
            self._definition(face, level, self.level_size(level))
            for level in range(self.last_level + 1)
            for face in self._image_targets()
        ]

    def _image_targets(self) -> list[int]:
        is_cube = self.target.binding == "TEXTURE_CUBE_MAP"
        return [GL[face] for face in CUBE_FACES] if is_cube else [self.binding]

    def _definition(self, target: int, level: int, size: Size, border: int = 0) -> Step:
        """Allocates one image. Only a compressed one is given data."""
        pixels = self._defining_format
        head = (target, level, GL[self._subject.internal.name], *size, border)
        if isinstance(pixels, BlockFormat):
            length = control_layout(size, pixels).required_bytes
            return f"glCompressedTexImage{len(size)}D", (*head, length, bytes(length))
        return f"glTexImage{len(size)}D{self._suffix}", (*head, *pair(pixels), None)

    def _write(self, pixels: Pixels, origin: Size, size: Size) -> Upload:
        level, dimensions = self._subject.level, len(self.size)
        origin, size = tuple(map(add, (*origin, 0), self.offset)), (*size, 1)[:dimensions]
        if (
            isinstance(pixels, BlockFormat)
            and pixels.family == "ETC1"
            and not self._subject.entry.takes_region
        ):
            # ETC1 takes sub-images only under a further extension.
            name, arguments = self._definition(self.image_target, level, size)
            return upload(name, *arguments[:-1])
        if self.target.name != "cube":
            return self._sub_image(self.image_target, level, origin, size, pixels)
        faces = [
            self._sub_image(GL[face], level, origin[:2], size[:2], pixels)
            for face in CUBE_FACES[origin[2] : origin[2] + size[2]]
        ]

        def face_by_face(data: bytes) -> list[Step]:
            stride = len(data) // len(faces)
            return [face(data[z * stride : (z + 1) * stride])[0] for z, face in enumerate(faces)]

        return face_by_face

    def _sub_image(self, target: int, level: int, origin: Size, size: Size, pixels: Pixels) -> Upload:
        head = (target, level, *origin, *size)
        if isinstance(pixels, BlockFormat):
            length = control_layout(size, pixels).required_bytes
            return upload(f"glCompressedTexSubImage{len(size)}D", *head, GL[pixels.name], length)
        return upload(f"glTexSubImage{len(size)}D{self._suffix}", *head, *pair(pixels))
