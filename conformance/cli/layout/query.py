"""The image that `layout` or `check` is asked about, parsed and checked."""

import argparse
import re
from dataclasses import dataclass, replace

from cases.catalog.entries import ENTRIES
from cases.catalog.internals import Pixels
from cases.catalog.lookup import parameter_named, pixels_named, target_named, type_named, usual_internal
from cases.catalog.targets import TARGETS, Target
from cases.layouts import image_layout
from cases.usage.call import TIGHT, ApplicationCall, mipmap_levels, mipmap_size
from cases.usage.modes import LARGEST_GLINT, Changes, check_mode_value, modes_for_stride
from conformance.cli.layout.strides import why_no_modes
from reference import APIS, BlockFormat, InputError, Layout, Store, choose
from reference.parameters import BY_FIELD, INITIAL
from reference.planes import PlanarFormat
from reference.spellings import planar_format_named

_LARGEST_BUFFER = 2**128
_TRUTH = {"true": True, "gl_true": True, "false": False, "gl_false": False}


@dataclass(frozen=True)
class Query:
    """An image, the modes that lay it out, and what the user knows of its memory."""

    size: tuple[int, ...]
    pixels: Pixels
    store: Store
    target: Target
    have: int | None = None
    """The size of the user's buffer in bytes."""
    stride: int | None = None
    """The row stride in bytes, if it was given. `store` then has the modes for it."""
    levels: int = 0
    """How many mipmap levels to list."""
    given_fields: tuple[str, ...] = ()
    """The modes that the user set, even if only to their initial values."""
    planar: PlanarFormat | None = None
    """The format of a video frame, if one was named. The rest of the query is then about its first plane."""
    api: str = ""

    def layout(self, **changes: int) -> Layout:
        """The layout asked about, or the one with some modes changed."""
        return image_layout(self.size, self.pixels, self.store.updated(**changes))

    def tight(self) -> Layout:
        return image_layout(self.size, self.pixels, TIGHT)

    @property
    def most_levels(self) -> int:
        return mipmap_levels(self.size, self.target)

    def level(self, number: int) -> "Query":
        return replace(self, size=mipmap_size(self.size, self.target, number))

    def as_call(self) -> ApplicationCall:
        """An upload of the image, for the rules that `layout` shares with `check`."""
        entry = ENTRIES["CompressedTexImage2D" if isinstance(self.pixels, BlockFormat) else "TexImage2D"]
        internal = usual_internal(self.pixels)
        return ApplicationCall(
            api="gl-compat",
            entry=entry,
            target=self.target,
            internal=internal,
            pixels=self.pixels,
            size=self.size,
            store=self.store,
            memory_size=self.have,
        )


def layout_query(arguments: argparse.Namespace) -> Query:
    """The query that the options of `layout` describe."""
    query = parse_query(arguments, pixels_asked(arguments.format, arguments.type))
    if arguments.mipmaps == "all":
        query = replace(query, levels=query.most_levels)
    elif arguments.mipmaps is not None:
        query = replace(query, levels=number("--mipmaps", arguments.mipmaps, query.most_levels))
    return replace(query, api=choose("API", arguments.api, APIS) if arguments.api else "")


def pixels_asked(format_text: str, type_text: str | None, default_type: str = "") -> Pixels:
    """The pixels that --format and --type describe. For a video frame, those of its first plane."""
    planar = planar_format_named(format_text)
    if planar is None:
        return pixels_named(format_text, type_text, default_type)
    pixels = planar.planes[0].pixels
    if type_text is not None and type_named(type_text) is not pixels.type:
        raise InputError(f"the samples of {format_text} are {pixels.type.name}, so leave --type out")
    return pixels


def parse_query(arguments: argparse.Namespace, pixels: Pixels) -> Query:
    """The query that the options shared by `layout` and `check` describe."""
    size = _size(arguments.size)
    modes = given_modes({field: getattr(arguments, field) for field in Store._fields}, arguments.set)
    query = Query(
        size,
        pixels,
        INITIAL.updated(**modes),
        _target(arguments.target, size, pixels),
        have=None if arguments.have is None else number("--have", arguments.have, _LARGEST_BUFFER),
        given_fields=tuple(modes),
        planar=planar_format_named(arguments.format or ""),
    )
    if query.planar and len(size) != 2:
        raise InputError("--size for a video frame is WxH")
    # This raises an error if the block modes are not those of the format.
    query.layout()
    return query if arguments.stride is None else _with_stride(query, arguments.stride, modes)


def _target(text: str | None, size: tuple[int, ...], pixels: Pixels) -> Target:
    if text is None and len(size) == 3 and isinstance(pixels, BlockFormat):
        return TARGETS["2darray"]
    if text is None:
        return TARGETS[f"{len(size)}d"]
    target = target_named(text)
    if target.name == "cube" and len(size) == 2:
        return TARGETS["face0"]
    if target.dimensions != len(size):
        raise InputError(f"--size for target {target.name} is {size_pattern(target)}")
    return target


def size_pattern(target: Target) -> str:
    """The form that --size has for a target."""
    return {1: "W", 2: "WxH", 3: "WxHxD"}[target.dimensions]


def _with_stride(query: Query, text: str, given: dict[str, int]) -> Query:
    """The query with the modes that give --stride. Modes that the user gave are kept."""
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
    """The whole number that an option gives, from 0 to `largest`. `what` names the option in errors."""
    if re.fullmatch(r"0[xX][0-9a-fA-F]{1,16}", text.strip()):
        text = str(int(text, 16))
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


def given_modes(options: dict[str, str | None], settings: list[str]) -> Changes:
    """The modes that the user set, from the option for each field of `Store` and from each --set."""
    given = [
        (f"--{field.replace('_', '-')}", field, text) for field, text in options.items() if text is not None
    ]
    for setting in settings:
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
    if isinstance(getattr(INITIAL, field), bool):
        word = text.strip().lower()
        return _TRUTH[word] if word in _TRUTH else bool(number(what, text))
    # A negative value is read too, so that it is refused with GL's own error.
    value = int(text) if re.fullmatch(r"-[0-9]{1,10}", text) else number(what, text)
    check_mode_value(BY_FIELD["pack", field], value, what)
    return value
