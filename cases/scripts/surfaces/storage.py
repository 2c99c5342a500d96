"""The texture that holds a subject's image: its allocation, and uploads into it."""

from functools import cache, partial
from operator import add, le
from typing import NamedTuple

from cases.catalog.internals import Pixels
from cases.catalog.subject import Subject
from cases.catalog.surfaces import SURFACE_OPTIONS, base_level, has_smaller_level
from cases.catalog.targets import CUBE_FACES, TARGETS, Target
from cases.catalog.tokens import GL
from cases.geometry import Size, origin_3d, size_3d, zeros_like
from cases.layouts import control_layout
from cases.scripts.steps import Precondition, Step
from cases.scripts.surfaces.surface import Surface, Upload, upload
from reference import BlockFormat, PixelFormat

_ALWAYS_FITS = 64
"""No driver has a limit on a size that is below this."""
_SIZE_LIMITS = {"3d": "MAX_3D_TEXTURE_SIZE", "rect": "MAX_RECTANGLE_TEXTURE_SIZE"}


@cache
def format_and_type(pixels: PixelFormat) -> tuple[int, int]:
    return GL[pixels.format.name], GL[pixels.type.name]


def plain_texture(name: int, internal: str, pixels: PixelFormat, size: Size) -> list[Step]:
    """Steps that make a 2D texture for the harness's own use, and leave it bound."""
    target = GL["TEXTURE_2D"]
    return [
        ("glBindTexture", (target, name)),
        ("glTexParameteri", (target, GL["TEXTURE_MIN_FILTER"], GL["NEAREST"])),
        ("glTexImage2D", (target, 0, GL[internal], *size, 0, *format_and_type(pixels), None)),
    ]


def at_most(limit: str, needed: int) -> list[Precondition]:
    """The precondition that a size is within one of the driver's limits, unless it is sure to be."""
    if needed <= _ALWAYS_FITS:
        return []
    return [Precondition(("get_integer", (GL[limit],)), partial(le, needed), f"exceeds {limit}")]


def as_upload(definition: Step) -> Upload:
    """The same TexImage call, with given data in place of its last argument."""
    command, arguments = definition
    return upload(command, *arguments[:-1])


@cache
def _texture_parameters(target: Target, last_level: int) -> list[Step]:
    values: dict[str, int] = {
        "TEXTURE_MIN_FILTER": GL["NEAREST_MIPMAP_NEAREST" if last_level else "NEAREST"],
        "TEXTURE_MAG_FILTER": GL["NEAREST"],
    }
    if last_level:
        values["TEXTURE_MAX_LEVEL"] = last_level
    return [("glTexParameteri", (GL[target.binding], GL[name], value)) for name, value in values.items()]


class _ImageInTexture(NamedTuple):
    """The target of a texture, the size of its level, and where in that level the image lies."""

    target: Target
    size: Size
    offset: Size


def _place_image(subject: Subject, extent: Size) -> _ImageInTexture:
    """The image is the whole level, unless an option puts it at the far end of a larger one."""
    rows = (SURFACE_OPTIONS[name] for name in subject.surface)
    row = next((one for one in rows if one.least_storage), None)
    if not row:
        return _ImageInTexture(subject.target, extent, offset=zeros_like(extent))
    target = TARGETS[row.storage_target] if row.storage_target else subject.target
    least = (max(extent), max(extent)) if target.is_cube else row.least_storage
    extent = size_3d(extent)[: len(least)]
    size = tuple(map(max, extent, least))
    offset = [whole - part for whole, part in zip(size, extent, strict=True)]
    # A region that crosses an edge of the image must cross that edge of the storage too.
    if subject.place in ("left", "around"):
        offset[0] = 0
    if subject.place in ("bottom", "around"):
        offset[1] = 0
    return _ImageInTexture(target, size, tuple(offset))


class Storage:
    """An ordinary, complete texture. Subclasses are the other kinds that a surface option can ask for."""

    def __init__(self, surface: Surface, texture: int | None = None) -> None:
        """With `texture`, it stands for an image of one that is already set up."""
        subject = self._subject = surface.subject
        self._extent = surface.extent
        self._fill_format = surface.fill_format
        self._profile = surface.profile
        self._resources = surface.resources
        self.target, self.size, self.offset = _place_image(subject, surface.extent)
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
        """Steps that make the texture, and leave it bound."""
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
        usual_limit = "MAX_CUBE_MAP_TEXTURE_SIZE" if target.is_cube else "MAX_TEXTURE_SIZE"
        limit = _SIZE_LIMITS.get(target.name, usual_limit)
        if "array" in target.name:
            return at_most(limit, max(base[:-1])) + at_most("MAX_ARRAY_TEXTURE_LAYERS", base[-1])
        return at_most(limit, max(base))

    def preconditions(self) -> list[Precondition]:
        return []

    def fill(self) -> Upload:
        """Replaces the whole image."""
        return self._write(self._fill_format, zeros_like(self._extent), self._extent)

    def put(self, pixels: Pixels, origin: Size, size: Size) -> Upload:
        """Uploads a region, as a control for the call under test."""
        return self._write(pixels, origin, size)

    def before_reading(self, alignment: int) -> list[Step]:
        """Steps that must come before each control read-back."""
        return []

    def with_face(self, origin: Size) -> Size:
        """An origin as x, y and z. For a face of a cube, z is the number of the face."""
        if self.target.face is None:
            return origin_3d(origin)
        return (*origin[:2], self.target.face)

    def level_size(self, level: int) -> Size:
        """The size of a level. For a whole cube it is that of one face."""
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
        return f"glTexImage{len(size)}D{self._suffix}", (*head, *format_and_type(pixels), None)

    def _write(self, pixels: Pixels, origin: Size, size: Size) -> Upload:
        level, dimensions = self._subject.level, len(self.size)
        origin = tuple(map(add, origin_3d(origin), self.offset))
        size = size_3d(size)[:dimensions]
        is_etc1 = isinstance(pixels, BlockFormat) and pixels.family == "ETC1"
        if is_etc1 and not self._subject.entry.takes_region:
            # ETC1 takes sub-images only under a further extension.
            return as_upload(self._definition(self.image_target, level, size))
        if self.target.name == "cube":
            return self._write_faces(pixels, origin, size)
        return self._sub_image(self.image_target, level, origin, size, pixels)

    def _write_faces(self, pixels: Pixels, origin: Size, size: Size) -> Upload:
        """Uploads to a whole cube, with a call for each face."""
        level = self._subject.level
        faces = [
            self._sub_image(GL[face], level, origin[:2], size[:2], pixels)
            for face in CUBE_FACES[origin[2] : origin[2] + size[2]]
        ]

        def face_by_face(data: bytes) -> list[Step]:
            stride = len(data) // len(faces)
            steps: list[Step] = []
            for z, write_face in enumerate(faces):
                steps += write_face(data[z * stride : (z + 1) * stride])
            return steps

        return face_by_face

    def _sub_image(self, target: int, level: int, origin: Size, size: Size, pixels: Pixels) -> Upload:
        head = (target, level, *origin, *size)
        if isinstance(pixels, BlockFormat):
            length = control_layout(size, pixels).required_bytes
            return upload(f"glCompressedTexSubImage{len(size)}D", *head, GL[pixels.name], length)
        return upload(f"glTexSubImage{len(size)}D{self._suffix}", *head, *format_and_type(pixels))
