"""The GL commands under test. Within a family, simpler ones come first."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal

from cases.catalog.availability import EVERYWHERE, FRAMEBUFFERS, Needs
from reference.parameters import Direction

SurfaceKind = Literal["texture", "framebuffer", "stipple", "pixel map", "buffer"]


@dataclass(frozen=True, eq=False)
class Family:
    """Commands that drivers tend to implement with one piece of code."""

    name: str
    direction: Direction
    surface: SurfaceKind = "texture"
    compressed: bool = False
    obeys_modes: bool = True
    uses_buffers: bool = True
    copies: bool = False
    """Its pixels come from the read framebuffer, not from memory."""


@dataclass(frozen=True, eq=False)
class Entry:
    """An entry point: one GL command, named without its gl."""

    name: str
    family: Family
    targets: str
    """Kinds of target, separated by spaces."""
    arguments: str
    """The C signature, in the vocabulary of `scripts.command`."""
    needs: Needs
    only: str = ""
    """If it is tested with one format only: the internal format, format and type, separated by spaces."""
    takes_sized_formats: bool = True
    is_alias: bool = False
    """Another name for an earlier row. It gets few cases, as drivers share the code."""

    @cached_property
    def words(self) -> frozenset[str]:
        """The words of `arguments`."""
        return frozenset(self.arguments.split())

    @cached_property
    def takes_region(self) -> bool:
        """Whether it can work on a part of an image."""
        return bool(self.words & {"origin", "origin3"}) or self.family.surface == "framebuffer"

    @cached_property
    def defines_storage(self) -> bool:
        """Whether it gives the image a new format and size, as glTexImage2D does."""
        return "internal" in self.words and "origin" not in self.words

    @property
    def is_listable(self) -> bool:
        """Whether a display list records the image that it takes."""
        family = self.family
        return family.direction == "unpack" and family.uses_buffers and "texture" not in self.words


UPLOAD = Family("texture uploads", "unpack")
QUERY = Family("texture read-backs", "pack")
READ = Family("ReadPixels", "pack", "framebuffer")
DRAW = Family("DrawPixels", "unpack", "framebuffer")
BITMAP = Family("Bitmap", "unpack", "framebuffer")
BLOCK_UPLOAD = Family("compressed uploads", "unpack", compressed=True)
BLOCK_QUERY = Family("compressed read-backs", "pack", compressed=True)
SET_STIPPLE = Family("PolygonStipple", "unpack", "stipple")
GET_STIPPLE = Family("GetPolygonStipple", "pack", "stipple")
SET_MAP = Family("PixelMap", "unpack", "pixel map", obeys_modes=False)
GET_MAP = Family("GetPixelMap", "pack", "pixel map", obeys_modes=False)
COPY_TEXTURE = Family("texture copies", "unpack", obeys_modes=False, uses_buffers=False, copies=True)
COPY_PIXELS = Family(
    "CopyPixels", "unpack", "framebuffer", obeys_modes=False, uses_buffers=False, copies=True
)
CLEAR_TEXTURE = Family("texture clears", "unpack", obeys_modes=False, uses_buffers=False)
CLEAR_BUFFER = Family("buffer clears", "unpack", "buffer", obeys_modes=False, uses_buffers=False)

_PLANES = "2d rect 1darray face"
_VOLUMES = "3d 2darray cubearray"
_BOUND_TARGETS = f"1d {_PLANES} {_VOLUMES}"
_DSA_TARGETS = f"1d 2d rect 1darray {_VOLUMES} cube"

_GL = Needs()
_GL_3D = Needs("gl1.2", "es3.0")
_DSA = Needs("gl4.5|ARB_direct_state_access")
_SUB_IMAGE = Needs("gl4.5|ARB_get_texture_sub_image")
_ROBUST = "ARB_robustness"
_LEGACY = Needs("compat")
_LEGACY_ROBUST = Needs("compat " + _ROBUST)
_RASTER = Needs(f"compat gl1.4 {FRAMEBUFFERS}")
_FRAMEBUFFERS = Needs(FRAMEBUFFERS, "")
_CLEAR = Needs("gl4.4|ARB_clear_texture")

_IMAGE = "target level internal size border format type pointer"
_REGION = "level origin size format type pointer"
_BLOCK_IMAGE = "target level internal size 0 imageSize pointer"
_BLOCK_REGION = "level origin size internal imageSize pointer"
_RGBA = "RGBA8 RGBA UNSIGNED_BYTE"
_RGBA16 = "RGBA16 RGBA UNSIGNED_SHORT"
_BITS = "RGBA8 COLOR_INDEX BITMAP"
PIXEL_MAP_SUFFIXES = {"FLOAT": "fv", "UNSIGNED_INT": "uiv", "UNSIGNED_SHORT": "usv"}


def _pixel_maps(pattern: str, family: Family, arguments: str, needs: Needs) -> list[Entry]:
    """A command for each type. Its suffix goes into the braces of `pattern`."""
    return [
        Entry(pattern.format(suffix), family, "1d", arguments, needs, only=f"R32F RED {type_name}")
        for type_name, suffix in PIXEL_MAP_SUFFIXES.items()
    ]


_ROWS = (
    Entry("TexImage2D", UPLOAD, _PLANES, _IMAGE, EVERYWHERE),
    Entry("TexImage1D", UPLOAD, "1d", _IMAGE, _GL),
    Entry("TexImage3D", UPLOAD, _VOLUMES, _IMAGE, _GL_3D),
    Entry("TexSubImage2D", UPLOAD, _PLANES, "target " + _REGION, EVERYWHERE),
    Entry("TexSubImage1D", UPLOAD, "1d", "target " + _REGION, _GL),
    Entry("TexSubImage3D", UPLOAD, _VOLUMES, "target " + _REGION, _GL_3D),
    Entry("TextureSubImage2D", UPLOAD, "2d rect 1darray", "texture " + _REGION, _DSA),
    Entry("TextureSubImage1D", UPLOAD, "1d", "texture " + _REGION, _DSA),
    Entry("TextureSubImage3D", UPLOAD, _VOLUMES + " cube", "texture " + _REGION, _DSA),
    Entry("GetTexImage", QUERY, _BOUND_TARGETS, "target level format type pointer", _GL),
    Entry(
        "GetnTexImageARB", QUERY, _BOUND_TARGETS, "target level format type bufSize pointer", Needs(_ROBUST)
    ),
    Entry("GetTextureImage", QUERY, _DSA_TARGETS, "texture level format type bufSize pointer", _DSA),
    Entry(
        "GetTextureSubImage",
        QUERY,
        _DSA_TARGETS,
        "texture level origin3 size3 format type bufSize pointer",
        _SUB_IMAGE,
    ),
    Entry("ReadPixels", READ, "2d", "origin size format type pointer", _FRAMEBUFFERS),
    Entry(
        "ReadnPixels",
        READ,
        "2d",
        "origin size format type bufSize pointer",
        Needs(f"{FRAMEBUFFERS} gl4.5|{_ROBUST}|KHR_robustness", "es3.2|KHR_robustness|EXT_robustness"),
    ),
    Entry("CompressedTexImage2D", BLOCK_UPLOAD, "2d face", _BLOCK_IMAGE, Needs("gl1.3", "")),
    Entry("CompressedTexImage1D", BLOCK_UPLOAD, "1d", _BLOCK_IMAGE, Needs("gl1.3")),
    Entry("CompressedTexImage3D", BLOCK_UPLOAD, _VOLUMES, _BLOCK_IMAGE, Needs("gl1.3", "es3.0")),
    Entry("CompressedTexSubImage2D", BLOCK_UPLOAD, "2d face", "target " + _BLOCK_REGION, Needs("gl1.3", "")),
    Entry("CompressedTexSubImage1D", BLOCK_UPLOAD, "1d", "target " + _BLOCK_REGION, Needs("gl1.3")),
    Entry(
        "CompressedTexSubImage3D", BLOCK_UPLOAD, _VOLUMES, "target " + _BLOCK_REGION, Needs("gl1.3", "es3.0")
    ),
    Entry("CompressedTextureSubImage2D", BLOCK_UPLOAD, "2d", "texture " + _BLOCK_REGION, _DSA),
    Entry("CompressedTextureSubImage1D", BLOCK_UPLOAD, "1d", "texture " + _BLOCK_REGION, _DSA),
    Entry("CompressedTextureSubImage3D", BLOCK_UPLOAD, _VOLUMES + " cube", "texture " + _BLOCK_REGION, _DSA),
    Entry(
        "GetCompressedTexImage", BLOCK_QUERY, f"1d 2d face {_VOLUMES}", "target level pointer", Needs("gl1.3")
    ),
    Entry(
        "GetnCompressedTexImageARB",
        BLOCK_QUERY,
        f"2d face {_VOLUMES}",
        "target level bufSize pointer",
        Needs(_ROBUST),
    ),
    Entry(
        "GetCompressedTextureImage", BLOCK_QUERY, f"2d {_VOLUMES} cube", "texture level bufSize pointer", _DSA
    ),
    Entry(
        "GetCompressedTextureSubImage",
        BLOCK_QUERY,
        f"2d {_VOLUMES} cube",
        "texture level origin3 size3 bufSize pointer",
        _SUB_IMAGE,
    ),
    Entry("DrawPixels", DRAW, "2d", "size format type pointer", _RASTER),
    Entry("Bitmap", BITMAP, "2d", "size 0 0 0 0 pointer", _RASTER, only=_BITS),
    Entry("PolygonStipple", SET_STIPPLE, "2d", "pointer", _LEGACY, only=_BITS),
    Entry("GetPolygonStipple", GET_STIPPLE, "2d", "pointer", _LEGACY, only=_BITS),
    Entry("GetnPolygonStippleARB", GET_STIPPLE, "2d", "bufSize pointer", _LEGACY_ROBUST, only=_BITS),
    *_pixel_maps("PixelMap{}", SET_MAP, "PIXEL_MAP_R_TO_R size pointer", _LEGACY),
    *_pixel_maps("GetPixelMap{}", GET_MAP, "PIXEL_MAP_R_TO_R pointer", _LEGACY),
    *_pixel_maps("GetnPixelMap{}ARB", GET_MAP, "PIXEL_MAP_R_TO_R bufSize pointer", _LEGACY_ROBUST),
    Entry(
        "CopyTexImage2D",
        COPY_TEXTURE,
        "2d rect face",
        "target level internal 0 0 size 0",
        Needs(FRAMEBUFFERS, "es3.0"),
        only=_RGBA,
    ),
    Entry(
        "CopyTexImage1D",
        COPY_TEXTURE,
        "1d",
        "target level internal 0 0 size 0",
        Needs(FRAMEBUFFERS),
        only=_RGBA,
    ),
    Entry(
        "CopyTexSubImage2D",
        COPY_TEXTURE,
        _PLANES,
        "target level origin 0 0 size",
        Needs(FRAMEBUFFERS, "es3.0"),
        only=_RGBA,
    ),
    Entry(
        "CopyTexSubImage1D",
        COPY_TEXTURE,
        "1d",
        "target level origin 0 0 size",
        Needs(FRAMEBUFFERS),
        only=_RGBA,
    ),
    Entry(
        "CopyTexSubImage3D",
        COPY_TEXTURE,
        _VOLUMES,
        "target level origin 0 0 size2",
        Needs(FRAMEBUFFERS, "es3.0"),
        only=_RGBA,
    ),
    Entry("CopyPixels", COPY_PIXELS, "2d", "0 0 size COLOR", Needs("compat gl3.0"), only=_RGBA),
    Entry(
        "ClearTexImage",
        CLEAR_TEXTURE,
        "2d",
        "texture level format type pointer",
        _CLEAR,
        only=_RGBA16,
    ),
    Entry(
        "ClearTexSubImage",
        CLEAR_TEXTURE,
        "2d 3d",
        "texture level origin3 size3 format type pointer",
        _CLEAR,
        only=_RGBA16,
    ),
    Entry(
        "ClearBufferData",
        CLEAR_BUFFER,
        "1d",
        "ARRAY_BUFFER internal format type pointer",
        Needs("gl4.3|ARB_clear_buffer_object"),
        only=_RGBA16,
    ),
)


_ARB_COMPRESSION = Needs("compat ARB_texture_compression")
# For each command, the suffixes of its other names, and what each needs from desktop GL and from ES.
_SUFFIXED = {
    "TexImage3D": {"EXT": Needs("compat EXT_texture3D")},
    "TexSubImage3D": {"EXT": Needs("compat EXT_texture3D")},
    "TexSubImage2D": {"EXT": Needs("compat EXT_subtexture")},
    "ReadnPixels": {
        "ARB": Needs(f"{FRAMEBUFFERS} {_ROBUST}"),
        "EXT": Needs(None, "EXT_robustness"),
        "KHR": Needs(None, "KHR_robustness"),
    },
    "CompressedTexImage2D": {"ARB": _ARB_COMPRESSION},
    "CompressedTexSubImage2D": {"ARB": _ARB_COMPRESSION},
    "GetCompressedTexImage": {"ARB": _ARB_COMPRESSION},
}
_OES_3D = ("TexImage3D", "TexSubImage3D")
_WITH_DIRECT_ACCESS = re.compile(r"(Get)?(Compressed)?Tex(Sub)?Image(\dD)?")


def _extension_names(row: Entry) -> Iterator[Entry]:
    """The second names that extensions give a command."""

    def alias(name: str, needs: Needs, first_argument: str = "") -> Entry:
        arguments = f"{first_argument} {row.arguments}".strip()
        return replace(row, name=name, needs=needs, arguments=arguments, is_alias=True)

    for suffix, needs in _SUFFIXED.get(row.name, {}).items():
        yield alias(row.name + suffix, needs)
    if row.name in _OES_3D:
        oes = alias(row.name + "OES", Needs(None, "OES_texture_3D"))
        yield replace(oes, targets="3d", takes_sized_formats=False)
    if _WITH_DIRECT_ACCESS.fullmatch(row.name) and not (row.family.compressed and row.targets == "1d"):
        needs = Needs(f"compat EXT_direct_state_access {row.needs.gl}")
        yield alias(row.name.replace("Tex", "Texture") + "EXT", needs, first_argument="texture")
        yield alias(row.name.replace("Tex", "MultiTex") + "EXT", needs, first_argument="TEXTURE0")


def _with_core_name(row: Entry) -> list[Entry]:
    """The row, and for a command of ARB_robustness also the name under which GL 4.5 adopted it."""
    if not row.name.endswith("ARB"):
        return [row]
    needs = Needs((row.needs.gl or "").replace(_ROBUST, "gl4.5"))
    return [row, replace(row, name=row.name.removesuffix("ARB"), needs=needs, is_alias=True)]


ENTRIES = {entry.name: entry for row in _ROWS for entry in _with_core_name(row)}
ENTRIES |= {entry.name: entry for row in _ROWS for entry in _extension_names(row)}
