"""The formats that the options of `check` mean, with the defaults that a programmer would assume."""

import argparse
import re

from cases.catalog import lookup
from cases.catalog.entries import Entry
from cases.catalog.internals import INTERNALS, Internal, Pixels
from cases.catalog.legal_pairings import pairing_requirement
from cases.usage import enums
from conformance.cli.layout.query import pixels_asked
from reference import InputError, PixelFormat, pixel_format
from reference.spellings import bare, format_names

_AS_IN_CODE = re.compile(r"GL_|gl\.|0x", re.IGNORECASE)


def is_as_in_code(text: str) -> bool:
    """Whether a constant is spelt as a program has it, so that it must be taken literally."""
    return bool(_AS_IN_CODE.match(text))


def pixels_meant(arguments: argparse.Namespace, entry: Entry, api: str) -> Pixels:
    """The format of the data in memory. Raises `IllegalCall` for constants that GL would refuse."""
    format_text, type_text = arguments.format, arguments.type
    if format_text and type_text and is_as_in_code(format_text) and lookup.sized_format(format_text):
        # Both arguments were copied from a program, so the format is no description of the data.
        type_constant = f"GL_{lookup.type_named(type_text).name}"
        return enums.pixels_of(api, lookup.constant_named(format_text), type_constant)
    if type_text and bare(type_text) == "DOUBLE" and is_as_in_code(type_text):
        return enums.pixels_of(api, "GL_RGBA", "GL_DOUBLE")
    if format_text:
        return pixels_asked(format_text, type_text, "UNSIGNED_BYTE")
    if entry.only:
        _, format_name, type_name = entry.only.split()
        return pixel_format(format_name, type_name)
    if arguments.internal:
        return _pixels_for_internal(arguments, entry)
    if entry.family.compressed:
        raise InputError(f"gl{entry.name} needs a --format, such as BC7")
    return pixels_asked(_default_format(type_text), type_text, "UNSIGNED_BYTE")


def _pixels_for_internal(arguments: argparse.Namespace, entry: Entry) -> Pixels:
    native = _internal_named("gl-compat", arguments.internal).native
    if isinstance(native, PixelFormat) and entry.family.compressed:
        return enums.blocks_of(lookup.constant_named(arguments.internal) or arguments.internal)
    if isinstance(native, PixelFormat):
        return lookup.pixels_named(native.format.name, arguments.type or native.type.name)
    if entry.family.compressed:
        return native
    return lookup.pixels_named(_default_format(arguments.type), arguments.type, "UNSIGNED_BYTE")


def _default_format(type_text: str | None) -> str:
    """RGBA, unless a packed type has three channels."""
    return "RGB" if type_text and len(lookup.type_named(type_text).fields) == 3 else "RGBA"


def internal_meant(arguments: argparse.Namespace, entry: Entry, api: str, pixels: Pixels) -> Internal:
    """The format of the texture or framebuffer. Raises `IllegalCall` if --internal names none."""
    if arguments.internal:
        return _internal_named(api, arguments.internal)
    if entry.only:
        return INTERNALS[entry.only.split()[0]]
    likely = _likely_internals(entry, pixels, arguments.format or "")
    for internal in likely:
        if pairing_requirement(api, entry, internal, pixels) is not None:
            return internal
    # The call is a mistake. Report it for a format that the API has, if there is one.
    return next((row for row in likely if row.needs.on(api) is not None), likely[0])


def _internal_named(api: str, text: str) -> Internal:
    """GL's own names and numbers mean themselves, legal or not. Other words describe a format."""
    if constant := lookup.constant_named(text):
        return enums.internal_of(api, constant)
    word = text.strip()
    if word in ("1", "2", "3", "4"):
        return enums.internal_of(api, word)
    if word.upper().startswith("GL_") and format_names(text):
        raise InputError(f"GL has no constant {word}; give its name for the format, such as GL_RGBA8")
    return lookup.internal_named(text)


def _likely_internals(entry: Entry, pixels: Pixels, format_text: str) -> list[Internal]:
    """The internal formats that a programmer may mean, likeliest first."""
    usual = lookup.usual_internal(pixels)
    if not isinstance(pixels, PixelFormat):
        return [usual]
    likely = []
    if lookup.sized_format(format_text) or "SRGB" in format_text.upper():
        named = lookup.internal_named(format_text)
        # BGRA8 is what people call the bytes, far more often than ES's internal format of that name.
        if named.needs.gl is not None:
            likely.append(named)
    if entry.family.surface == "framebuffer" and usual.aspect == "colour":
        # Whatever is read or drawn, the framebuffer usually has four channels.
        four_channels = ["RGBA32F"] if pixels.type.encoding == "float" else ["RGBA8", "RGBA"]
        likely += [INTERNALS[name] for name in four_channels]
    likely.append(usual)
    if pixels.format.name in INTERNALS:
        likely.append(INTERNALS[pixels.format.name])
    return likely
