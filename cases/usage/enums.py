"""GL's constants exactly as a call gives them. Nothing here guesses what was meant.

Each function raises `IllegalCall` for a constant that cannot stand in its place, and a plain `InputError`
for one that an extension outside the catalog may allow.
"""

import re
from collections.abc import Iterable
from functools import lru_cache
from typing import NoReturn

from cases.catalog import lookup
from cases.catalog.availability import is_es
from cases.catalog.internals import INTERNALS, Internal
from cases.catalog.targets import TARGETS, Target
from reference import PIXEL_FORMATS, BlockFormat, InputError, PixelFormat
from reference.blocks import PVRTC_FORMATS
from reference.errors import IllegalCall
from reference.formats import FORMATS, TYPES

_INTERNALS = INTERNALS | {name: lookup.usual_internal(block) for name, block in PVRTC_FORMATS.items()}
_TARGETS = {row.image_target: row for row in TARGETS.values()}
# GL 1.0 gave the internal format as a number of components. apitrace writes the 1 as GL_ONE.
_COMPONENT_COUNTS = {"ONE": "1", "1": "1", "2": "2", "3": "3", "4": "4"}
_VENDOR = re.compile("_(ARB|EXT|OES|KHR|NV|AMD|ATI|APPLE|ANGLE|IMG|MESA|SGI[SX]?|3DFX|OML|QCOM|INTEL)$")
_INTERNALS_WITHOUT_VENDOR = re.compile("_SNORM$|_S3TC$|^COMPRESSED_S?(RGB|LUMINANCE)|^STENCIL_INDEX")
_EXTENSION_VALUES = range(0x8000, 0xA000)


def _find(text: str, choices: Iterable[str]) -> str:
    """The choice that names the same constant, perhaps with another vendor's suffix; or an empty string."""
    name = text.removeprefix("GL_")
    if name in choices:
        return name
    plain = _VENDOR.sub("", name)
    return next((choice for choice in choices if _VENDOR.sub("", choice) == plain), "")


def is_known(text: str) -> bool:
    """Whether the catalog has the constant as a format, a type, an internal format or a target."""
    return any(_find(text, table) for table in (FORMATS, TYPES, _INTERNALS, _TARGETS))


def _may_belong_to_an_extension(text: str) -> bool:
    if text.isdecimal():
        return int(text) in _EXTENSION_VALUES
    return bool(_VENDOR.search(text)) and not is_known(text)


def _refuse(text: str, role: str, error: str, cure: str) -> NoReturn:
    """Raise the error for a constant that the catalog does not have in this role."""
    if _may_belong_to_an_extension(text):
        raise InputError(f"no case has the {role} {text}")
    raise IllegalCall(f"{text} is no {role}", error, "commands", cure=cure)


@lru_cache(maxsize=256)
def pixels_of(api: str, format_text: str, type_text: str) -> PixelFormat:
    """The pixel format that the `format` and `type` arguments give."""
    format_name, type_name = _find(format_text, FORMATS), _find(type_text, TYPES)
    if not format_name:
        _refuse(format_text, "pixel format", "INVALID_ENUM", _format_cure(format_text))
    if not type_name:
        cure = "Pass a pixel type, such as GL_UNSIGNED_BYTE or GL_FLOAT."
        if type_text == "GL_DOUBLE":
            cure = "Convert the data to floats, and pass GL_FLOAT."
        _refuse(type_text, "pixel type", "INVALID_ENUM", cure)
    if (format_name, type_name) not in PIXEL_FORMATS and _is_pair_of_an_extension(
        api, format_name, type_name
    ):
        raise InputError(f"no case has {format_text} with {type_text}")
    return lookup.legal_pair(format_name, type_name)


def _is_pair_of_an_extension(api: str, format_name: str, type_name: str) -> bool:
    """Whether an extension outside the catalog allows this format with this type."""
    if is_es(api):
        return (format_name, type_name) == ("RGB", "UNSIGNED_INT_2_10_10_10_REV")
    return format_name == "ABGR_EXT" and len(TYPES[type_name].fields) == 4


def _format_cure(text: str) -> str:
    if _find(text, TYPES):
        return "Pass the format first, and then the type."
    name = _find(text, _INTERNALS)
    if not name:
        return "Pass a pixel format, such as GL_RGBA."
    native = _INTERNALS[name].native
    if isinstance(native, BlockFormat):
        return "Upload compressed data with glCompressedTexImage or glCompressedTexSubImage."
    return f"Pass GL_{native.format.name} as the format. {text} is an internal format."


@lru_cache(maxsize=256)
def internal_of(api: str, text: str) -> Internal:
    """The internal format that the `internalformat` argument gives."""
    if name := _find(text, _INTERNALS):
        return _INTERNALS[name]
    plain = text.removeprefix("GL_")
    if plain in _COMPONENT_COUNTS and api == "gl-compat":
        return lookup.internal_named(_COMPONENT_COUNTS[plain])
    if _INTERNALS_WITHOUT_VENDOR.search(plain):
        raise InputError(f"no case has the internal format {text}")
    cure = "Pass an internal format, such as GL_RGBA8."
    if format_name := _find(text, FORMATS):
        pixels = next(row for row in PIXEL_FORMATS.values() if row.format.name == format_name)
        usual = lookup.usual_internal(pixels)
        cure = f"Pass GL_{usual.name} or the like as the internal format, and {text} only as the format."
    _refuse(text, "internal format", "INVALID_VALUE", cure)


@lru_cache(maxsize=256)
def blocks_of(text: str) -> BlockFormat:
    """The format of a compressed upload."""
    name = _find(text, _INTERNALS)
    if name and isinstance(native := _INTERNALS[name].native, BlockFormat):
        return native
    cure = "Pass the format of the data's blocks, such as GL_COMPRESSED_RGBA_BPTC_UNORM."
    _refuse(text, "specific compressed format", "INVALID_ENUM", cure)


@lru_cache(maxsize=64)
def target_of(text: str) -> Target:
    """The target that the `target` argument gives. A proxy gives the target for which it stands."""
    if _find(text, ["PROXY_TEXTURE_CUBE_MAP"]):
        return TARGETS["face0"]
    if name := _find(text.replace("PROXY_", ""), _TARGETS):
        return _TARGETS[name]
    cure = "Pass a target that has images in memory, such as GL_TEXTURE_2D."
    raise IllegalCall(f"{text} is no target for a transfer", "INVALID_ENUM", "commands", cure=cure)
