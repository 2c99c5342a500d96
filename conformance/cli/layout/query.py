"""The image that `layout` or `check` is asked about, parsed and checked."""

import argparse
import re
from dataclasses import dataclass, replace

from cases.catalog.internals import Pixels
from cases.catalog.targets import TARGETS, Target
from cases.names import parameter_named, target_named
from cases.scripts.geometry import image_layout
from cases.usage.call import mipmap_size
from cases.usage.misuse import check_mode_value
from conformance.cli.layout.strides import LARGEST_GLINT, modes_for_stride, why_no_modes
from reference import BlockFormat, InputError, Layout, Store
from reference.parameters import BY_FIELD

_LARGEST_BUFFER = 2**128
_TRUTH = {"true": 1, "gl_true": 1, "false": 0, "gl_false": 0}


@dataclass(frozen=True)
class Query:
    size: tuple[int, ...]
    pixels: Pixels
    store: Store
    target: Target
    have: int | None = None
    stride: int | None = None
    """If it was given, `store` has the modes for it."""
    levels: int = 0
    """How many mipmap levels to list."""

    def layout(self, **changes: int) -> Layout:
        """The layout asked about, or the one with some modes changed."""
        return image_layout(self.size, self.pixels, self.store.updated(**changes))

    def tight(self) -> Layout:
        return image_layout(self.size, self.pixels, Store(alignment=1))

    @property
    def most_levels(self) -> int:
        return max([1, *self.size[: self.target.mipmapped_dimensions]]).bit_length()

    def level(self, number: int) -> "Query":
        return replace(self, size=mipmap_size(self.size, self.target, number))


def parse_query(arguments: argparse.Namespace, pixels: Pixels, mipmaps: str | None = None) -> Query:
    size, modes = _size(arguments.size), _modes(arguments)
    have = None if arguments.have is None else number("--have", arguments.have, _LARGEST_BUFFER)
    query = Query(size, pixels, Store().updated(**modes), _target(arguments.target, size, pixels), have)
    query.layout()
    if arguments.stride is not None:
        query = _with_stride(query, arguments.stride, modes)
    if mipmaps is not None:
        levels = query.most_levels if mipmaps == "all" else number("--mipmaps", mipmaps, query.most_levels)
        query = replace(query, levels=levels)
    return query


def _target(text: str | None, size: tuple[int, ...], pixels: Pixels) -> Target:
    if text is None:
        return TARGETS["2darray" if len(size) == 3 and isinstance(pixels, BlockFormat) else f"{len(size)}d"]
    target = target_named(text)
    if target.name == "cube" and len(size) == 2:
        return TARGETS["face0"]
    if target.dimensions != len(size):
        raise InputError(f"--size for target {target.name} is {'WxHxD'[: 2 * target.dimensions - 1]}")
    return target


def _with_stride(query: Query, text: str, given: dict[str, int]) -> Query:
    if re.fullmatch(r"-[0-9]+", text.strip()):
        raise InputError(
            "GL has no negative stride: start at the row with the lowest address, "
            f"use --stride {text.strip()[1:]}, and flip the texture coordinates"
        )
    stride = number("--stride", text, _LARGEST_BUFFER)
    changes = modes_for_stride(query.size, query.pixels, query.store, stride, fixed=given)
    if changes is None:
        raise InputError(why_no_modes(query.size, query.pixels, query.store, stride))
    return replace(query, store=query.store.updated(**changes), stride=stride)


def number(what: str, text: str, largest: int = LARGEST_GLINT) -> int:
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
    return tuple(number("--size", part) for part in parts)


def _modes(arguments: argparse.Namespace) -> dict[str, int]:
    given = [
        ("--" + field.replace("_", "-"), field, getattr(arguments, field))
        for field in Store._fields
        if getattr(arguments, field) is not None
    ]
    for setting in arguments.set:
        name, equals, text = setting.partition("=")
        if not equals:
            raise InputError(f"--set takes NAME=VALUE, such as UNPACK_ALIGNMENT=1, not {setting!r}")
        parameter = parameter_named(name)
        given.append((parameter.name, parameter.field, text))
    modes: dict[str, int] = {}
    for what, field, text in given:
        value = _mode_value(what, field, text)
        if modes.setdefault(field, value) != value:
            raise InputError(f"{what} is given as both {modes[field]} and {value}")
    return modes


def _mode_value(what: str, field: str, text: str) -> int:
    if not isinstance(getattr(Store(), field), bool):
        value = int(text) if re.fullmatch(r"-[0-9]{1,10}", text) else number(what, text)
        check_mode_value(BY_FIELD["pack", field], value, what)
        return value
    word = text.strip().lower()
    return bool(_TRUTH[word] if word in _TRUTH else number(what, text))
