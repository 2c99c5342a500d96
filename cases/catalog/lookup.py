"""From the words that a user types to rows of the catalog. `layout`, `check` and case ids share them."""

import re
from collections.abc import Iterable
from typing import NoReturn

from cases.catalog.availability import Needs
from cases.catalog.entries import ENTRIES, Entry
from cases.catalog.internals import INTERNALS, Internal, Pixels
from cases.catalog.memories import MEMORIES, Memory
from cases.catalog.subject import pixels_token
from cases.catalog.targets import TARGETS, Target
from cases.catalog.tokens import GL
from reference import (
    PARAMETERS,
    PIXEL_FORMATS,
    InputError,
    Parameter,
    PixelFormat,
    choose,
    pixel_format,
)
from reference.blocks import ALL_BLOCK_FORMATS
from reference.errors import IllegalCall, hint
from reference.formats import FORMATS, TYPES, Type
from reference.spellings import advice, bare, format_names, gl_name, type_advice, type_name

_COMPONENT_COUNTS = {"1": "LUMINANCE", "2": "LUMINANCE_ALPHA", "3": "RGB", "4": "RGBA"}
"""GL 1.0 gave the internal format as a number of components."""
_TARGET_NAMES = {row.image_target: row for row in TARGETS.values()}
_FORMAT_EXAMPLES = "RGBA, RGB565 or BC7"


def _spelled(text: str, names: Iterable[str]) -> str:
    """The name that the text spells, or whose value it gives in decimal or hexadecimal. Empty if none."""
    if not re.fullmatch(r"0[xX][0-9a-fA-F]{1,8}|[1-9][0-9]{0,9}", text.strip()):
        return gl_name(text, names)
    return next((name for name in names if GL.get(name) == int(text, 0)), "")


def _refuse(kind: str, text: str, names: Iterable[str], examples: str) -> NoReturn:
    ending = hint(bare(text), names) or f"; give GL's name, such as {examples}"
    raise InputError(f"unknown {kind} {text!r}{ending}")


def _refuse_format(kind: str, text: str, names: Iterable[str]) -> NoReturn:
    if words := advice(text):
        raise InputError(f"{text.strip()} {words}")
    _refuse(kind, text, names, _FORMAT_EXAMPLES)


def sized_format(text: str) -> Internal | None:
    """The internal format that was given in place of a client format, as R32F often is."""
    name = "" if _spelled(text, FORMATS) else _spelled(text, INTERNALS)
    return INTERNALS.get(name)


def pixels_named(format_text: str, type_text: str | None = None, default_type: str = "") -> Pixels:
    """The pixels in memory. The type may be left out if the format implies it."""
    sized = sized_format(format_text)
    if sized and isinstance(sized.native, PixelFormat):
        # An internal format takes several types, so it only suggests one.
        return _pair(sized.native.format.name, type_text or sized.native.type.name)
    names = format_names(_spelled(format_text, [*FORMATS, *ALL_BLOCK_FORMATS]) or format_text)
    if not names:
        _refuse_format("format", format_text, [*FORMATS, *ALL_BLOCK_FORMATS, *INTERNALS])
    name = names[0]
    implied_type = names[1] if len(names) > 1 else ""
    if name in ALL_BLOCK_FORMATS:
        if type_text is not None:
            raise InputError(f"{name} is compressed and has no type; leave --type out")
        return ALL_BLOCK_FORMATS[name]
    if type_text is None:
        type_text = implied_type or default_type
        if not type_text:
            raise InputError(f"format {name} needs a --type, such as UNSIGNED_BYTE")
    pixels = _pair(name, type_text)
    if implied_type:
        meant = pixel_format(name, implied_type)
        if pixels.pixel_bytes != meant.pixel_bytes:
            raise InputError(f"{format_text} means {meant}, so its type cannot be {pixels.type.name}")
    return pixels


def type_named(text: str) -> Type:
    name = _spelled(text, TYPES) or type_name(text)
    if name:
        return TYPES[name]
    if words := type_advice(text):
        raise InputError(f"{text.strip()} cannot be the type. {words}")
    if format_names(text) or sized_format(text):
        raise InputError(f"{text.strip()} is a format, not a type: give it as --format")
    _refuse("type", text, TYPES, "UNSIGNED_BYTE or FLOAT")


def _pair(format_name: str, type_text: str) -> PixelFormat:
    return legal_pair(format_name, type_named(type_text).name)


def legal_pair(format_name: str, type_name: str) -> PixelFormat:
    """The pixels of a format and a type. Raises `IllegalCall` if the two do not go together."""
    try:
        return pixel_format(format_name, type_name)
    except InputError as error:
        is_invalid_enum = type_name == "BITMAP" or format_name == "DEPTH_STENCIL"
        fitting = TYPES[type_name].formats
        if fitting:
            cure = f"With this type, pass GL_{fitting[0]} as the format."
        else:
            usual_type = next(name for own, name in PIXEL_FORMATS if own == format_name)
            cure = f"With this format, pass a type such as GL_{usual_type}."
        code = "INVALID_ENUM" if is_invalid_enum else "INVALID_OPERATION"
        raise IllegalCall(str(error), code, "formats", cure=cure) from None


def constant_named(text: str) -> str:
    """GL_ and the name, if the text is GL's name or value for a format, type or internal format."""
    name = _spelled(text, [*INTERNALS, *ALL_BLOCK_FORMATS, *FORMATS, *TYPES])
    return f"GL_{name}" if name else ""


def internal_named(text: str) -> Internal:
    """The internal format of that name, or the usual one for the client format of that name."""
    if name := _spelled(_COMPONENT_COUNTS.get(text.strip(), text), INTERNALS):
        return INTERNALS[name]
    if not format_names(text):
        _refuse_format("internal format", text, [row.token for row in INTERNALS.values()])
    internal = usual_internal(pixels_named(text, default_type="UNSIGNED_BYTE"))
    if internal.name not in INTERNALS:
        raise InputError(f"no case has the internal format {internal.name}")
    if "SRGB" in text.upper() and "SRGB" not in internal.name:
        return INTERNALS["SRGB8" if internal.name == "RGB8" else "SRGB8_ALPHA8"]
    return internal


def usual_internal(pixels: Pixels) -> Internal:
    """The internal format that a programmer would choose for these pixels."""
    if not isinstance(pixels, PixelFormat):
        return INTERNALS.get(pixels.name) or Internal(pixels.name, pixels, Needs(None, pixels.requires))

    def likeness(row: Internal) -> tuple[bool, ...]:
        """What the row shares with the pixels, the most important first."""
        native = row.native
        if not isinstance(native, PixelFormat):
            return ()
        return (
            native.format.aspect == pixels.format.aspect.replace("index", "colour"),
            sorted(native.format.components) == sorted(pixels.format.components),
            native.type.encoding == pixels.type.encoding,
            native.type.fields == pixels.type.fields,
            native.pixel_bytes == pixels.pixel_bytes,
        )

    return max(INTERNALS.values(), key=likeness)


def entry_named(text: str) -> Entry:
    name = re.sub("^gl(?!_)", "", bare(text), flags=re.IGNORECASE)
    # A vendor's name for a command that the catalog knows only by its core name.
    plain = re.sub("(ARB|EXT|OES|KHR|NV)$", "", name)
    known = gl_name(name, ENTRIES) or gl_name(plain, ENTRIES)
    return ENTRIES[known or choose("entry point", name, ENTRIES)]


def target_named(text: str) -> Target:
    name = _spelled(text, _TARGET_NAMES) or gl_name(f"TEXTURE_{text}", _TARGET_NAMES)
    return _TARGET_NAMES[name] if name else TARGETS[choose("target", text, TARGETS)]


def memory_named(text: str) -> Memory:
    name = re.sub(r"^pbo\b", "buffer", text, flags=re.IGNORECASE)
    return MEMORIES[choose("kind of memory", name, MEMORIES)]


def parameter_named(text: str) -> Parameter:
    """A name with no direction, such as ROW_LENGTH, is taken as the unpack one."""
    name = _spelled(text, PARAMETERS) or gl_name(f"UNPACK_{bare(text)}", PARAMETERS)
    if not name:
        _refuse("parameter", text, PARAMETERS, "UNPACK_ROW_LENGTH")
    return PARAMETERS[name]


def pixels_in_id(token: str) -> Pixels:
    """The pixels that a part of an id names: FORMAT-TYPE, or one word that implies both."""
    format_text, dash, type_text = token.partition("-")
    try:
        return pixels_named(format_text, type_text if dash else None, default_type="UNSIGNED_BYTE")
    except InputError:
        ending = hint(token, ["blocks", *map(pixels_token, PIXEL_FORMATS.values())])
        if ending:
            raise InputError(f"unknown format and type {token!r}{ending}") from None
        raise
