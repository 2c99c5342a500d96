"""From the options of `check` to a call, with the defaults that a programmer would assume."""

import argparse
from dataclasses import replace

from cases import names
from cases.catalog.entries import Entry
from cases.catalog.internals import INTERNALS, Internal, Pixels
from cases.catalog.legal_pairings import pairing_requirement
from cases.catalog.targets import TARGETS
from cases.usage.call import Call
from conformance.cli.layout.query import Query, number, parse_query
from reference import PARAMETERS, BlockFormat, InputError, PixelFormat, Store, pixel_format

_CALL_OPTIONS = (
    *("size", "format", "type", "target", "stride", "have", "set", *Store._fields),
    *("internal", "buffer", "offset", "image_size", "mip_level", "inset", "immutable"),
)


def is_case_id(text: str) -> bool:
    return text.count(".") > 1


def refuse_stray_options(arguments: argparse.Namespace) -> None:
    """An option that would be ignored could make a pass misleading."""
    if bool(arguments.call) == bool(arguments.trace):
        raise InputError("check takes either a function, such as glTexImage2D, or --trace FILE")
    stray = [] if arguments.trace else ["write_caselist"]
    if arguments.trace or is_case_id(arguments.call):
        stray += _CALL_OPTIONS
    if arguments.call and is_case_id(arguments.call):
        stray.append("only_api")
    for name in stray:
        if getattr(arguments, name):
            flag = name.removeprefix("only_").replace("_", "-")
            raise InputError(f"--{flag} does not go with {arguments.call or '--trace'}")


def image_asked(arguments: argparse.Namespace, entry: Entry) -> Query:
    if arguments.size is None and entry.family.surface != "stipple":
        raise InputError(f"gl{entry.name} needs a --size, such as 640x480")
    sized = argparse.Namespace(**vars(arguments) | {"size": arguments.size or "32x32"})
    query = parse_query(sized, _pixels(arguments, entry))
    if isinstance(query.pixels, BlockFormat) != entry.family.compressed:
        raise InputError(
            f"gl{entry.name} takes a compressed --format, such as BC7"
            if entry.family.compressed
            else f"gl{entry.name} takes no blocks: use its Compressed form, or give this as --internal"
        )
    for setting in arguments.set:
        name = setting.partition("=")[0]
        parameter = names.parameter_named(name)
        if parameter.direction != entry.family.direction and "PACK" in name.upper():
            raise InputError(f"{parameter.name} has no effect on gl{entry.name}: {_mirrored(parameter.name)}")
    if arguments.target is None and query.target.kind not in entry.targets.split():
        fitting = [row for row in TARGETS.values() if row.kind in entry.targets.split()]
        target = next((row for row in fitting if row.dimensions == len(query.size)), None)
        if target is None:
            raise InputError(f"--size for gl{entry.name} is {'WxHxD'[: 2 * fitting[0].dimensions - 1]}")
        query = replace(query, target=target)
    return query


def _mirrored(name: str) -> str:
    other = name.removeprefix("UN") if name.startswith("UN") else f"UN{name}"
    return f"it obeys {other}" if other in PARAMETERS else "it belongs to read-backs"


def _pixels(arguments: argparse.Namespace, entry: Entry) -> Pixels:
    if entry.only and not arguments.format:
        return pixel_format(*entry.only.split()[1:])
    given = arguments.format or arguments.internal
    if entry.family.compressed and not given:
        raise InputError(f"gl{entry.name} needs a --format, such as BC7")
    if not arguments.format and arguments.internal:
        native = names.internal_named(arguments.internal).native
        given = native.name if entry.family.compressed and isinstance(native, BlockFormat) else None
        if isinstance(native, PixelFormat):
            return names.pixels_named(native.format.name, arguments.type or native.type.name)
    # A packed type says how many channels there are.
    default = "RGB" if arguments.type and _has_three_fields(arguments.type) else "RGBA"
    return names.pixels_named(given or default, arguments.type, "UNSIGNED_BYTE")


def _has_three_fields(type_text: str) -> bool:
    return len(names.type_named(type_text).fields) == 3


def call_in(api: str, entry: Entry, query: Query, arguments: argparse.Namespace) -> Call:
    if arguments.inset and not entry.takes_region:
        raise InputError(f"gl{entry.name} takes no region, so leave --inset out")
    if arguments.offset and not arguments.buffer:
        raise InputError("--offset needs --buffer")
    if arguments.image_size and "imageSize" not in entry.words:
        raise InputError(f"gl{entry.name} has no imageSize")
    image_size = None if arguments.image_size is None else number("--image-size", arguments.image_size)
    if image_size is None and "imageSize" in entry.words and not (arguments.buffer or query.store.block_size):
        image_size = query.have
    block = query.pixels if isinstance(query.pixels, BlockFormat) else None
    corner = (block.width, block.height, 1) if block else (1, 1, 1)
    return Call(
        api,
        entry,
        query.target,
        _internal(api, entry, query.pixels, arguments),
        query.pixels,
        query.size,
        query.store,
        origin=corner if arguments.inset else (0, 0, 0),
        level=number("--mip-level", arguments.mip_level or "0"),
        immutable=arguments.immutable,
        is_buffer=arguments.buffer,
        offset=number("--offset", arguments.offset or "0"),
        memory_size=query.have,
        size_argument=image_size,
    )


def _internal(api: str, entry: Entry, pixels: Pixels, arguments: argparse.Namespace) -> Internal:
    if arguments.internal:
        return names.internal_named(arguments.internal)
    if entry.only:
        return INTERNALS[entry.only.split()[0]]
    likely = [names.usual_internal(pixels)]
    if entry.family.surface == "framebuffer" and likely[0].aspect == "colour":
        # Whatever is read or drawn, the framebuffer usually has four channels.
        is_float = isinstance(pixels, PixelFormat) and pixels.type.encoding == "float"
        likely[:0] = [INTERNALS["RGBA32F"]] if is_float else [INTERNALS["RGBA8"], INTERNALS["RGBA"]]
    given = arguments.format or ""
    if names.sized_format(given) or "SRGB" in given.upper():
        named = names.internal_named(given)
        # BGRA8 is what people call the bytes, far more often than ES's internal format of that name.
        likely[:0] = [named] if named.needs.gl is not None else []
    if isinstance(pixels, PixelFormat) and pixels.format.name in INTERNALS:
        likely.append(INTERNALS[pixels.format.name])
    return next(
        (row for row in likely if pairing_requirement(api, entry, row, pixels) is not None), likely[0]
    )
