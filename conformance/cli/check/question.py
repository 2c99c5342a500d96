"""From the options of `check` to a call, with the defaults that a programmer would assume."""

import argparse
import re
from dataclasses import replace

from cases.catalog import lookup
from cases.catalog.entries import Entry
from cases.catalog.internals import INTERNALS, Internal, Pixels, unit_of
from cases.catalog.legal_pairings import pairing_requirement
from cases.catalog.targets import TARGETS
from cases.usage import enums
from cases.usage.call import ApplicationCall
from cases.usage.driver_checks import LEAST_VERSIONS
from cases.usage.misuse import check_call
from cases.usage.mode_history import ModeHistory
from cases.usage.modes import missing_mode
from cases.usage.suspicions import LENGTH_IN_BYTES, OTHER_DIRECTION, PADDED_ROWS, suspicions
from conformance.cli.check.answers import Answer, about_warning
from conformance.cli.layout.query import Query, given_modes, number, parse_query, pixels_asked
from reference import (
    APIS,
    PARAMETERS,
    BlockFormat,
    InputError,
    PixelFormat,
    Profile,
    Store,
    choose,
    pixel_format,
)
from reference.errors import IllegalCall
from reference.parameters import BY_FIELD, INITIAL, opposite
from reference.spellings import bare, format_names

_PREFERRED_APIS = ("gl-core", "gl-compat", "gles3", "gles2")
_CALL_OPTIONS = (
    *("size", "format", "type", "target", "stride", "have", "set", *Store._fields),
    *("internal", "buffer", "offset", "image_size", "mip_level", "inset", "immutable", "extension"),
)
_AS_IN_CODE = re.compile(r"GL_|gl\.|0x", re.IGNORECASE)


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


class Question:
    """The call that the options describe. Raises `InputError` if they describe none."""

    def __init__(self, arguments: argparse.Namespace) -> None:
        self._arguments = arguments
        self.entry = entry = lookup.entry_named(arguments.call)
        self.apis = (choose("API", arguments.only_api, APIS),) if arguments.only_api else _PREFERRED_APIS
        _refuse_unfit_options(arguments, entry)
        other_settings = [text for text in arguments.set if _is_for_other_direction(text, entry)]
        own_settings = [text for text in arguments.set if text not in other_settings]
        own = argparse.Namespace(**vars(arguments) | {"set": own_settings})
        self.query = _image_asked(own, entry, self.apis[0])
        self._other_modes = given_modes({}, other_settings)

    def call_in(self, api: str) -> ApplicationCall:
        """Raises `IllegalCall` if --internal names what is no internal format."""
        arguments, query = self._arguments, self.query
        return ApplicationCall(
            api=api,
            entry=self.entry,
            target=query.target,
            internal=_internal(api, self.entry, query.pixels, arguments),
            pixels=query.pixels,
            size=query.size,
            store=query.store,
            other_store=INITIAL.updated(**self._other_modes),
            origin=(*unit_of(query.pixels), 1) if arguments.inset else (0, 0, 0),
            level=number("--mip-level", arguments.mip_level or "0"),
            immutable=arguments.immutable,
            is_buffer=arguments.buffer,
            offset=number("--offset", arguments.offset or "0", largest=2**64),
            memory_size=query.have,
            size_argument=self._image_size(),
        )

    def _image_size(self) -> int | None:
        if self._arguments.image_size is not None:
            return number("--image-size", self._arguments.image_size)
        is_plain_memory = not self._arguments.buffer and not self.query.store.block_size
        return self.query.have if "imageSize" in self.entry.words and is_plain_memory else None

    def check(self, call: ApplicationCall) -> None:
        """Raises `IllegalCall` for what every driver must refuse, and for modes that --api gles2 lacks."""
        check_call(call)
        if self.apis != ("gles2",):
            return
        profile = Profile("gles2", LEAST_VERSIONS["gles2"], frozenset(self._arguments.extension))
        for field in call.store.changed():
            if mistake := missing_mode(BY_FIELD[call.direction, field], profile):
                cure = f"{mistake.cure} If your program does check, give the extension as --extension."
                raise IllegalCall(str(mistake), mistake.error, mistake.rule, cure=cure)

    def warnings(self, call: ApplicationCall) -> list[Answer]:
        """Raises `InputError` for modes of the other direction that would change nothing even if obeyed."""
        history, direction = ModeHistory(), call.direction
        for field in self.query.given_fields:
            if (direction, field) in BY_FIELD:
                history.note_setting(BY_FIELD[direction, field].name, 0)
        other_names = [BY_FIELD[opposite(direction), field].name for field in self._other_modes]
        for name in other_names:
            history.note_setting(name, 0)
        found = suspicions(call, history)
        if other_names and not any(one.kind == OTHER_DIRECTION for one in found):
            name = other_names[0]
            raise InputError(f"{name} has no effect on gl{self.entry.name}: {_mirrored(name)}")
        if self.query.stride is not None:
            # The modes that give a known stride are right, whatever they look like.
            found = [one for one in found if one.kind not in (LENGTH_IN_BYTES, PADDED_ROWS)]
        return [about_warning(one.kind, one.message, one.cure(call)) for one in found]

    def notes(self) -> list[str]:
        """How the options were understood, where that may be a surprise."""
        sized, pixels = lookup.sized_format(self._arguments.format or ""), self.query.pixels
        if not sized or sized.needs.gl is None or not isinstance(pixels, PixelFormat):
            return []
        return [
            f"{sized.name} is taken to describe the data. As the format, pass GL_{pixels.format.name}: "
            f"GL_{sized.name} there gives GL_INVALID_ENUM."
        ]


def _refuse_unfit_options(arguments: argparse.Namespace, entry: Entry) -> None:
    if arguments.size is None and entry.family.surface != "stipple":
        raise InputError(f"gl{entry.name} needs a --size, such as 640x480")
    if arguments.inset and not entry.takes_region:
        raise InputError(f"gl{entry.name} takes no region, so leave --inset out")
    if arguments.offset and not arguments.buffer:
        raise InputError("--offset needs --buffer")
    if arguments.image_size and "imageSize" not in entry.words:
        raise InputError(f"gl{entry.name} has no imageSize")
    if arguments.extension and (arguments.only_api or "").lower() != "gles2":
        raise InputError("--extension needs --api gles2")


def _is_for_other_direction(setting: str, entry: Entry) -> bool:
    name = setting.partition("=")[0]
    return "PACK" in name.upper() and lookup.parameter_named(name).direction != entry.family.direction


def _mirrored(name: str) -> str:
    other = name.removeprefix("UN") if name.startswith("UN") else f"UN{name}"
    return f"it obeys {other}" if other in PARAMETERS else "it belongs to read-backs"


def _image_asked(arguments: argparse.Namespace, entry: Entry, api: str) -> Query:
    sized = argparse.Namespace(**vars(arguments) | {"size": arguments.size or "32x32"})
    query = parse_query(sized, _pixels(arguments, entry, api))
    if entry.family.compressed and not isinstance(query.pixels, BlockFormat):
        raise InputError(f"gl{entry.name} takes a compressed --format, such as BC7")
    if isinstance(query.pixels, BlockFormat) and not entry.family.compressed:
        raise InputError(
            f"gl{entry.name} takes no blocks: use its Compressed form, or give this as --internal"
        )
    kinds = entry.targets.split()
    if arguments.target is None and query.target.kind not in kinds:
        fitting = [row for row in TARGETS.values() if row.kind in kinds]
        target = next((row for row in fitting if row.dimensions == len(query.size)), None)
        if target is None:
            raise InputError(f"--size for gl{entry.name} is {'WxHxD'[: 2 * fitting[0].dimensions - 1]}")
        return replace(query, target=target)
    if arguments.target and _AS_IN_CODE.match(arguments.target):
        # GL_TEXTURE_CUBE_MAP stays what it is, though "cube" with two numbers means any face.
        return replace(query, target=lookup.target_named(arguments.target))
    return query


def _pixels(arguments: argparse.Namespace, entry: Entry, api: str) -> Pixels:
    given = arguments.format
    if given and arguments.type and _AS_IN_CODE.match(given) and lookup.sized_format(given):
        # Both arguments were copied from a program, so the format is no description of the data.
        return enums.pixels_of(
            api, lookup.constant_named(given), f"GL_{lookup.type_named(arguments.type).name}"
        )
    if bare(arguments.type or "") == "DOUBLE" and _AS_IN_CODE.match(arguments.type):
        return enums.pixels_of(api, "GL_RGBA", "GL_DOUBLE")
    if not given and entry.only:
        return pixel_format(*entry.only.split()[1:])
    if not given and arguments.internal:
        return _pixels_for_internal(arguments, entry)
    if not given and entry.family.compressed:
        raise InputError(f"gl{entry.name} needs a --format, such as BC7")
    return pixels_asked(given or _default_format(arguments.type), arguments.type, "UNSIGNED_BYTE")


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
    """A packed type says how many channels there are."""
    return "RGB" if type_text and len(lookup.type_named(type_text).fields) == 3 else "RGBA"


def _internal_named(api: str, text: str) -> Internal:
    """GL's own names and numbers mean themselves, legal or not. Other words describe a format."""
    if constant := lookup.constant_named(text):
        return enums.internal_of(api, constant)
    if text.strip() in ("1", "2", "3", "4"):
        return enums.internal_of(api, text.strip())
    if text.strip().upper().startswith("GL_") and format_names(text):
        raise InputError(f"GL has no constant {text.strip()}; give its name for the format, such as GL_RGBA8")
    return lookup.internal_named(text)


def _internal(api: str, entry: Entry, pixels: Pixels, arguments: argparse.Namespace) -> Internal:
    if arguments.internal:
        return _internal_named(api, arguments.internal)
    if entry.only:
        return INTERNALS[entry.only.split()[0]]
    likely = _likely_internals(entry, pixels, arguments.format or "")
    for internal in likely:
        if pairing_requirement(api, entry, internal, pixels) is not None:
            return internal
    # The mistake is then reported for a format that the API has, if there is one.
    return next((row for row in likely if row.needs.on(api) is not None), likely[0])


def _likely_internals(entry: Entry, pixels: Pixels, format_text: str) -> list[Internal]:
    """The internal formats that a programmer may mean, likeliest first."""
    likely = []
    if not isinstance(pixels, PixelFormat):
        return [lookup.usual_internal(pixels)]
    if lookup.sized_format(format_text) or "SRGB" in format_text.upper():
        named = lookup.internal_named(format_text)
        # BGRA8 is what people call the bytes, far more often than ES's internal format of that name.
        if named.needs.gl is not None:
            likely.append(named)
    usual = lookup.usual_internal(pixels)
    if entry.family.surface == "framebuffer" and usual.aspect == "colour":
        # Whatever is read or drawn, the framebuffer usually has four channels.
        four_channels = ["RGBA32F"] if pixels.type.encoding == "float" else ["RGBA8", "RGBA"]
        likely += [INTERNALS[name] for name in four_channels]
    likely.append(usual)
    if pixels.format.name in INTERNALS:
        likely.append(INTERNALS[pixels.format.name])
    return likely
