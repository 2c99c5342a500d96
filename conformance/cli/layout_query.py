"""The question put to `pixelstore layout`, parsed and checked."""

import argparse
import re
from dataclasses import dataclass

from reference import (
    BLOCK_FORMATS,
    PARAMETERS,
    BlockFormat,
    InputError,
    Layout,
    PixelFormat,
    Store,
    compressed_layout,
    layout,
    pixel_format,
)
from reference.errors import choose_gl_name
from reference.formats import FORMATS

LARGEST_GLINT = 2**31 - 1
_LARGEST_BUFFER = 2**128
_TRUTH = {"true": 1, "gl_true": 1, "false": 0, "gl_false": 0}


@dataclass(frozen=True)
class Query:
    size: tuple[int, ...]
    pixels: PixelFormat | BlockFormat
    store: Store
    have: int | None

    def layout(self, **changes: int) -> Layout:
        """The layout asked about, or the one with some modes changed."""
        store = self.store.updated(**changes)
        if isinstance(self.pixels, BlockFormat):
            return compressed_layout(self.size, self.pixels, store)
        return layout(self.size, self.pixels, store)


def parse_query(arguments: argparse.Namespace) -> Query:
    have = None if arguments.have is None else _number("--have", arguments.have, _LARGEST_BUFFER)
    return Query(_size(arguments.size), _pixels(arguments.format, arguments.type), _store(arguments), have)


def _number(what: str, text: str, largest: int = LARGEST_GLINT) -> int:
    # Thousands separators are allowed, so that the command's own output can be pasted back.
    if not re.fullmatch(r"-?[0-9]{1,40}([,_][0-9]{3}){0,13}", text.strip()):
        raise InputError(f"{what} takes a whole number, not {text!r}")
    value = int(text.replace(",", ""))
    if not 0 <= value <= largest:
        nearest = min(max(value, 0), largest)
        raise InputError(f"{what} cannot be {value}; the nearest valid choice is {nearest}")
    return value


def _size(text: str) -> tuple[int, ...]:
    parts = re.split("[xX×]", text)
    if len(parts) > 3 or not all(part.strip().isdecimal() for part in parts):
        raise InputError(f"--size is W, WxH or WxHxD in whole pixels, such as 640x480, not {text!r}")
    return tuple(_number("--size", part) for part in parts)


def _pixels(format_text: str, type_text: str | None) -> PixelFormat | BlockFormat:
    name = choose_gl_name("format", format_text, [*FORMATS, *BLOCK_FORMATS])
    if name in BLOCK_FORMATS:
        if type_text is not None:
            raise InputError(f"{name} is compressed and has no type; leave --type out")
        return BLOCK_FORMATS[name]
    if type_text is None:
        raise InputError(f"format {name} needs a --type, such as UNSIGNED_BYTE")
    return pixel_format(name, type_text)


def _store(arguments: argparse.Namespace) -> Store:
    given = [
        ("--" + field.replace("_", "-"), field, getattr(arguments, field))
        for field in Store._fields
        if getattr(arguments, field) is not None
    ]
    for setting in arguments.set:
        name, equals, text = setting.partition("=")
        if not equals:
            raise InputError(f"--set takes NAME=VALUE, such as UNPACK_ALIGNMENT=1, not {setting!r}")
        parameter = PARAMETERS[choose_gl_name("parameter", name, PARAMETERS)]
        given.append((parameter.name, parameter.field, text))
    modes: dict[str, int] = {}
    for what, field, text in given:
        value = _mode_value(what, field, text)
        if modes.setdefault(field, value) != value:
            raise InputError(f"{what} is given as both {modes[field]} and {value}")
    return Store().updated(**modes)


def _mode_value(what: str, field: str, text: str) -> int:
    if not isinstance(getattr(Store(), field), bool):
        # The model has the better message for a wrong alignment.
        is_negative_alignment = field == "alignment" and re.fullmatch(r"-[0-9]{1,9}", text)
        return int(text) if is_negative_alignment else _number(what, text)
    word = text.strip().lower()
    return bool(_TRUTH[word] if word in _TRUTH else _number(what, text))
