"""The ways in which a source or destination may differ from a freshly filled texture."""

from collections.abc import Callable
from typing import Literal, NamedTuple

from cases.catalog.availability import EVERYWHERE, Needs
from cases.catalog.entries import (
    BITMAP,
    BLOCK_QUERY,
    BLOCK_UPLOAD,
    COPY_TEXTURE,
    DRAW,
    QUERY,
    READ,
    UPLOAD,
    Family,
)
from cases.catalog.internals import Internal
from cases.catalog.subject import Subject
from cases.catalog.views import parent_format

WINDOW_SIDE = 64


class Formats(NamedTuple):
    """A class of internal formats."""

    words: str
    include: Callable[[Internal], bool]


_RENDERBUFFER_DEPTHS = ("DEPTH_COMPONENT16", "DEPTH_COMPONENT24", "DEPTH_COMPONENT32F")


def _is_renderable(row: Internal) -> bool:
    if row.is_unsized:
        return False
    return row.es_renderable is not None or row.name in _RENDERBUFFER_DEPTHS or row.aspect == "depth-stencil"


def _is_viewable(row: Internal) -> bool:
    if row.is_unsized or row.is_legacy or not row.is_usual:
        return False
    return not any(family in row.name for family in ("ETC2", "EAC", "ASTC"))


_ANY = Formats("any format", lambda _: True)
_RGBA8 = Formats("RGBA8 or RGBA", lambda row: row.name in ("RGBA8", "RGBA"))
_DEPTH_STENCIL = Formats("DEPTH24_STENCIL8", lambda row: row.name == "DEPTH24_STENCIL8")
_UNCOMPRESSED = Formats("an uncompressed format", lambda row: not row.is_encoded)
_COLOUR = Formats("a colour format", lambda row: row.aspect in ("colour", "integer"))
_BYTES = Formats(
    "an RGBA, RGB, luminance or alpha format of 8 bits",
    lambda row: row.name.replace("8", "") in ("RGBA", "RGB", "ALPHA", "LUMINANCE", "LUMINANCE_ALPHA"),
)
_RENDERABLE = Formats("a sized format that every driver renders to", _is_renderable)
_NORMALIZED = Formats(
    "an uncompressed colour or depth format of the core profile",
    lambda row: row.aspect in ("colour", "depth") and not (row.is_encoded or row.is_legacy),
)
_VIEWABLE = Formats("a sized format of the core profile, other than ETC2 and ASTC", _is_viewable)
_RECASTABLE = Formats("a format that shares a view class", lambda row: parent_format(row) is not None)
_SPECIFIC = Formats("a format other than a generic compressed one", lambda row: not row.is_generic)


class SurfaceOption(NamedTuple):
    """One way in which a source or destination is special, and the cases that can have it."""

    name: str
    """Its token in an id, and its name as a trait: lower-case letters only."""
    words: str
    """As a condition in the title of a finding."""
    families: tuple[Family, ...]
    decides: str
    """The properties of the surface that it fixes, separated by spaces.

    Two options that decide the same one exclude each other. "holder" is the object that holds the image, and
    "images" are the other levels and faces.
    """
    needs: Needs = EVERYWHERE
    formats: Formats = _ANY
    targets: str = "2d"
    """Kinds of target, separated by spaces."""
    command_takes: Literal["", "a region", "a whole new image", "no new image"] = ""
    storage_target: str = ""
    """The target of the texture, if it is not that of the transfer."""
    least_storage: tuple[int, ...] = ()
    """The image lies at the far end of storage of at least this size."""
    window_samples: int | None = None
    """If it needs a context with a default framebuffer: how many samples that has."""
    requires: str = ""
    """An option that it refines, and is illegal without."""


_RASTER = (READ, DRAW, BITMAP)
_TEXTURES = (UPLOAD, QUERY, BLOCK_UPLOAD, BLOCK_QUERY)
_WRITES = (UPLOAD, BLOCK_UPLOAD, COPY_TEXTURE)
_REGIONS = (UPLOAD, QUERY, *_RASTER)
_EVERY_TARGET = "1d 2d rect 1darray face 3d 2darray cubearray"
_GL3 = Needs("gl3.0", "es3.0")
_SHADERS = Needs("gl2.0", "")
_STORAGE = "holder extent"
"""What an option decides if it allocates the storage in a way of its own."""
_VIEWS = Needs("gl4.3|ARB_texture_view", "es3.1 OES_texture_view|EXT_texture_view")
_LEVELS = Needs("gl1.2", "es3.0")
_WITH_LEVELS = "1d 2d 1darray face 3d 2darray cubearray cube"


def _window(name: str, words: str, families: tuple[Family, ...], samples: int) -> SurfaceOption:
    return SurfaceOption(
        name,
        words,
        families,
        decides=f"{_STORAGE} level window",
        needs=_SHADERS,
        formats=_RGBA8,
        least_storage=(WINDOW_SIDE, WINDOW_SIDE),
        window_samples=samples,
    )


def _layered(name: str, words: str, needs: Needs, formats: Formats, target: str) -> SurfaceOption:
    size = (1, 1) if target.startswith("face") else (1, 1, 3)
    return SurfaceOption(
        name, words, _RASTER, _STORAGE, needs, formats, storage_target=target, least_storage=size
    )


def _large(name: str, words: str, width: int, height: int) -> SurfaceOption:
    return SurfaceOption(
        name,
        words,
        _REGIONS,
        "extent level images",
        formats=_UNCOMPRESSED,
        command_takes="a region",
        least_storage=(width, height),
    )


def _empty(name: str, words: str, targets: str) -> SurfaceOption:
    return SurfaceOption(
        name, words, _REGIONS, "size", formats=_RGBA8, targets=targets, command_takes="a region"
    )


def _redefined(name: str, words: str) -> SurfaceOption:
    return SurfaceOption(
        name,
        words,
        _WRITES,
        f"{_STORAGE} mutability size",
        targets=_EVERY_TARGET,
        command_takes="a whole new image",
    )


def _with_base_level(name: str, words: str) -> SurfaceOption:
    return SurfaceOption(name, words, _TEXTURES, "base", _LEVELS, targets=_WITH_LEVELS, requires="mipmapped")


SURFACE_OPTIONS = {
    row.name: row
    for row in (
        _window("window", "the window's framebuffer", _RASTER, samples=0),
        _window("multisampled", "a multisampled window", (READ,), samples=4),
        _window("windowdepth", "the window's depth and stencil buffers", (READ, DRAW), samples=0)._replace(
            needs=Needs("compat gl3.0"), formats=_DEPTH_STENCIL
        ),
        SurfaceOption("renderbuffer", "a renderbuffer", _RASTER, "holder level", _GL3, _RENDERABLE),
        SurfaceOption(
            "flipped",
            "FRAMEBUFFER_FLIP_Y_MESA",
            _RASTER,
            "orientation",
            Needs("gl4.3 MESA_framebuffer_flip_y", "es3.1 MESA_framebuffer_flip_y"),
            _RENDERABLE,
            requires="renderbuffer",
        ),
        SurfaceOption(
            "resolving",
            "multisampled rendering to a texture",
            (READ,),
            "holder level",
            Needs(None, "EXT_multisampled_render_to_texture"),
            _RGBA8,
        ),
        SurfaceOption("secondbuffer", "a read buffer other than the first", (READ,), _STORAGE, _GL3, _COLOUR),
        _layered("slice", "a slice of a 3D texture attached", Needs("gl3.0", "es3.0"), _COLOUR, "3d"),
        _layered("layer", "a layer of an array texture attached", _GL3, _RENDERABLE, "2darray"),
        _layered("face", "a cube face attached", Needs("gl3.0", ""), _COLOUR, "face3"),
        _large("wide", "a surface 8192 pixels wide", width=8192, height=1),
        _large("widest", "a surface 16384 pixels wide", width=16384, height=1),
        _large("tall", "a surface 8192 pixels tall", width=1, height=8192),
        SurfaceOption("split", "different read and draw framebuffers", _RASTER, "binding", _GL3),
        SurfaceOption(
            "besidewindow",
            "the window as the other framebuffer",
            _RASTER,
            "binding window",
            _GL3,
            window_samples=0,
        ),
        SurfaceOption(
            "view",
            "a texture view",
            (*_TEXTURES, READ, DRAW),
            f"{_STORAGE} mutability images",
            _VIEWS,
            _VIEWABLE,
            _WITH_LEVELS,
            "no new image",
        ),
        SurfaceOption(
            "recast",
            "a parent of another format",
            (*_TEXTURES, READ, DRAW),
            "format",
            _VIEWS,
            _RECASTABLE,
            _WITH_LEVELS,
            "no new image",
            requires="view",
        ),
        SurfaceOption(
            "eglimage",
            "storage from an EGL image",
            (UPLOAD, QUERY, READ),
            f"{_STORAGE} level images",
            Needs("EXT_EGL_image_storage", "OES_EGL_image"),
            _RGBA8,
        ),
        SurfaceOption(
            "shared",
            "a texture that a second context uses",
            (*_TEXTURES, READ),
            f"{_STORAGE} images",
            targets=f"{_EVERY_TARGET} cube",
        ),
        SurfaceOption(
            "unwritten",
            "storage that was never written",
            _WRITES,
            f"{_STORAGE} size",
            targets=_EVERY_TARGET,
        ),
        _redefined("resized", "a level that had another size"),
        _redefined("reformatted", "a level that had another format"),
        SurfaceOption(
            "incomplete",
            "a texture with no other level or face",
            (*_TEXTURES, COPY_TEXTURE),
            f"{_STORAGE} mutability images",
            Needs(),
            targets="2d face 3d 2darray",
        ),
        SurfaceOption(
            "border",
            "a texture border",
            (UPLOAD,),
            f"{_STORAGE} level mutability size images",
            Needs("compat gl2.0"),
            _BYTES,
            _EVERY_TARGET.replace("rect ", ""),
        ),
        SurfaceOption(
            "null",
            "a NULL pointer",
            (UPLOAD,),
            f"{_STORAGE} size",
            formats=_RGBA8,
            targets=_EVERY_TARGET,
            command_takes="a whole new image",
        ),
        _empty("nowidth", "a width of zero", _EVERY_TARGET),
        _empty("noheight", "a height of zero", _EVERY_TARGET.removeprefix("1d ")),
        _empty("nodepth", "a depth of zero", "3d 2darray cubearray"),
        SurfaceOption(
            "extremes",
            "components of 0 and 1, which any conversion must keep",
            (UPLOAD, QUERY, READ),
            f"{_STORAGE} size",
            formats=_NORMALIZED,
            targets="2d 3d 2darray",
        ),
        SurfaceOption(
            "mipmapped",
            "data in the other levels and faces",
            (*_TEXTURES, COPY_TEXTURE),
            "images",
            _LEVELS,
            _SPECIFIC,
            _WITH_LEVELS,
        ),
        _with_base_level("belowbase", "a base level above the image"),
        _with_base_level("atbase", "the image at a base level above 0"),
    )
}
EMPTY_OPTIONS = frozenset(("null", "nowidth", "noheight", "nodepth"))
"""Those under which the call moves no pixel."""
UNWRITTEN_OPTIONS = frozenset(("unwritten", "resized", "reformatted"))
"""Those under which the texels are undefined until the call has written them."""

# Options that a driver handles in one place, so that a fault may need both.
_COMBINATIONS = (
    ("window", "split"),
    ("multisampled", "split"),
    ("renderbuffer", "wide"),
    ("renderbuffer", "besidewindow"),
    ("unwritten", "mipmapped"),
    ("resized", "mipmapped"),
    ("reformatted", "mipmapped"),
)
SURFACE_CHOICES: tuple[tuple[str, ...], ...] = (
    *((row.requires, name) if row.requires else (name,) for name, row in SURFACE_OPTIONS.items()),
    *_COMBINATIONS,
)
"""The values of `Subject.surface` that are worth planning, besides that with no option."""


def without_option(options: tuple[str, ...], name: str) -> tuple[str, ...]:
    """The options less one, and less those that require it."""
    return tuple(one for one in options if name not in (one, SURFACE_OPTIONS[one].requires))


def has_smaller_level(subject: Subject) -> bool:
    """Whether the texture can have a level after that of the image."""
    return max(subject.extent[: subject.target.mipmapped_dimensions]) > 1


def base_level(subject: Subject) -> int:
    """TEXTURE_BASE_LEVEL during the call under test."""
    if "belowbase" in subject.surface:
        return subject.level + 1
    return subject.level if "atbase" in subject.surface else 0


def window_samples(options: tuple[str, ...]) -> int | None:
    """The samples of the default framebuffer that these options need, or None if they need none."""
    wanted = (SURFACE_OPTIONS[name].window_samples for name in options)
    return max((samples for samples in wanted if samples is not None), default=None)
