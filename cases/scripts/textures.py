"""Textures as surfaces."""

from functools import cache, partial
from operator import le

import numpy as np

from cases.case import Size, Subject
from cases.catalog.internals import Pixels, converts_exactly
from cases.catalog.targets import CUBE_FACES
from cases.scripts.geometry import control_layout
from cases.scripts.steps import Precondition, Resources, Step
from cases.scripts.surface import Surface, Upload, upload
from cases.scripts.tokens import GL
from reference import BlockFormat, PixelFormat, Profile, pixel_format

_UPLOADS = {dimensions: f"glTexSubImage{dimensions}D" for dimensions in (1, 2, 3)}
_BLOCK_UPLOADS = {dimensions: f"glCompressedTexSubImage{dimensions}D" for dimensions in (1, 2, 3)}
_INDEX_MAP_SIZE = 256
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


def _sub_image(target: int, level: int, origin: Size, size: Size, pixels: Pixels) -> Upload:
    if isinstance(pixels, BlockFormat):
        length = control_layout(size, pixels).required_bytes
        return upload(_BLOCK_UPLOADS[len(size)], target, level, *origin, *size, GL[pixels.name], length)
    return upload(_UPLOADS[len(size)], target, level, *origin, *size, *pair(pixels))


class Texture(Surface):
    """A texture that desktop GL reads back with GetTexImage."""

    def __init__(self, subject: Subject, profile: Profile, resources: Resources) -> None:
        super().__init__(subject, profile, resources)
        if profile.is_es:
            # An unsized format takes its precision from the type, so all uploads must use one type.
            self.fill_format = subject.pixels if self._type_is_fixed() else subject.internal.native
        else:
            self._choose_desktop_formats()
        self.texture = resources.name("Textures", "texture")
        self.binding = GL[subject.target.binding]
        self.image_target = GL[subject.target.image_target]
        self.setup += [("glBindTexture", (self.binding, self.texture)), *self._parameters(), *self._storage()]
        self._check_size()

    def _choose_desktop_formats(self) -> None:
        subject, pixels = self.subject, self.subject.pixels
        if not isinstance(pixels, PixelFormat):
            return
        aspect, is_upload = pixels.format.aspect, subject.entry.family.direction == "unpack"
        if isinstance(self.fill_format, BlockFormat):
            # An encoder may spell the same texels in different blocks, so the texels are compared.
            self.read_format = pixel_format("RGBA", "UNSIGNED_BYTE")
        elif is_upload and subject.internal.aspect == "depth-stencil" and aspect != "depth-stencil":
            if subject.entry.family.surface == "texture":
                # An upload of depth alone leaves the stencil undefined.
                self.read_format = pixel_format("DEPTH_COMPONENT", "UNSIGNED_INT")
        elif not self.is_exact:
            self.is_exact = converts_exactly(subject.internal, pixels)
        if aspect == "index" and self.has_control:
            self.setup += _index_map_steps()

    def _type_is_fixed(self) -> bool:
        return self.subject.internal.is_unsized and self.subject.entry.family.direction == "unpack"

    def _parameters(self) -> list[Step]:
        level = self.subject.level
        values = {
            "TEXTURE_MIN_FILTER": GL["NEAREST_MIPMAP_NEAREST" if level else "NEAREST"],
            "TEXTURE_MAG_FILTER": GL["NEAREST"],
        }
        steps: list[Step] = [
            ("glTexParameteri", (self.binding, GL[name], value)) for name, value in values.items()
        ]
        return steps + [("glTexParameteri", (self.binding, GL["TEXTURE_MAX_LEVEL"], level))] * bool(level)

    def _level_size(self, level: int) -> Size:
        shift, halved = self.subject.level - level, self.subject.target.mipmapped_dimensions
        size = tuple(length << shift if axis < halved else length for axis, length in enumerate(self.extent))
        return size[:2] if self.subject.target.name == "cube" else size

    def _check_size(self) -> None:
        largest = max(self._level_size(0))
        if largest > _ALWAYS_FITS:
            target = self.subject.target
            limit = (
                "MAX_CUBE_MAP_TEXTURE_SIZE"
                if target.is_cube
                else _SIZE_LIMITS.get(target.name, "MAX_TEXTURE_SIZE")
            )
            limits = {limit: largest}
            if "array" in target.name:
                limits["MAX_ARRAY_TEXTURE_LAYERS"] = self.extent[-1]
            for name, needed in limits.items():
                self.limits.append(
                    Precondition(("get_integer", (GL[name],)), partial(le, needed), f"exceeds {name}")
                )

    def _storage(self) -> list[Step]:
        subject, pixels = self.subject, self.fill_format
        internal = GL[subject.internal.name]
        if subject.entry.defines_storage and not subject.internal.is_encoded and not subject.entry.only:
            # A driver may choose the storage by the type too, and the call under test must not change it.
            pixels = self.control_format
        if subject.immutable:
            size = self._level_size(0)
            return [(f"glTexStorage{len(size)}D", (self.binding, subject.level + 1, internal, *size))]
        faces = (
            [GL[face] for face in CUBE_FACES]
            if subject.target.binding == "TEXTURE_CUBE_MAP"
            else [self.binding]
        )
        steps: list[Step] = []
        for level in range(subject.level + 1):
            size = self._level_size(level)
            if isinstance(pixels, BlockFormat):
                length = control_layout(size, pixels).required_bytes
                name, tail = f"glCompressedTexImage{len(size)}D", (length, bytes(length))
                steps += [(name, (face, level, internal, *size, 0, *tail)) for face in faces]
            else:
                steps += [
                    (f"glTexImage{len(size)}D", (face, level, internal, *size, 0, *pair(pixels), None))
                    for face in faces
                ]
        return steps

    def fill(self) -> Upload:
        return self._upload(self.fill_format, (0,) * len(self.extent), self.extent)

    def put(self, pixels: Pixels, origin: Size, size: Size) -> Upload:
        return self._upload(pixels, origin, size)

    def _upload(self, pixels: Pixels, origin: Size, size: Size) -> Upload:
        level = self.subject.level
        if (
            isinstance(pixels, BlockFormat)
            and pixels.family == "ETC1"
            and not self.subject.entry.takes_region
        ):
            # ETC1 takes sub-images only under a further extension.
            length = control_layout(size, pixels).required_bytes
            return upload(
                "glCompressedTexImage2D", self.image_target, level, GL[pixels.name], *size, 0, length
            )
        if self.subject.target.name != "cube":
            return _sub_image(self.image_target, level, origin, size, pixels)
        faces = [
            _sub_image(GL[face], level, origin[:2], size[:2], pixels)
            for face in CUBE_FACES[origin[2] : origin[2] + size[2]]
        ]

        def face_by_face(data: bytes) -> list[Step]:
            stride = len(data) // len(faces)
            return [face(data[z * stride : (z + 1) * stride])[0] for z, face in enumerate(faces)]

        return face_by_face

    def get(self, pointer: int, pixels: Pixels, alignment: int) -> list[Step]:
        if self.subject.target.name != "cube":
            return [self._get_image(self.image_target, pointer, pixels)]
        image = control_layout(self.extent, pixels, alignment)
        return [
            self._get_image(GL[face], pointer + image.address(0, 0, z), pixels)
            for z, face in enumerate(CUBE_FACES)
        ]

    def _get_image(self, target: int, pointer: int, pixels: Pixels) -> Step:
        if isinstance(pixels, BlockFormat):
            return "glGetCompressedTexImage", (target, self.subject.level, pointer)
        return "glGetTexImage", (target, self.subject.level, *pair(pixels), pointer)


@cache
def _index_map_steps() -> list[Step]:
    """Pixel maps that give every colour index its own colour, and neighbouring indices distant ones."""
    indices = np.arange(_INDEX_MAP_SIZE)
    return [
        (
            "glPixelMapusv",
            (
                GL[f"PIXEL_MAP_I_TO_{channel}"],
                indices.size,
                (indices * step % 256 * 257).astype("u2").tobytes(),
            ),
        )
        for channel, step in zip("RGBA", (101, 159, 75, 203), strict=True)
    ]
