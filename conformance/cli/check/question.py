"""From the options of `check` to a call, with the defaults that a programmer would assume."""

import argparse
from dataclasses import replace

from cases.catalog import lookup
from cases.catalog.entries import Entry
from cases.catalog.internals import unit_of
from cases.catalog.targets import TARGETS
from cases.usage.call import ApplicationCall
from cases.usage.driver_checks import LEAST_VERSIONS
from cases.usage.misuse import check_call
from cases.usage.mode_history import ModeHistory
from cases.usage.modes import missing_mode
from cases.usage.suspicions import LENGTH_IN_BYTES, OTHER_DIRECTION, PADDED_ROWS, suspicions
from conformance.cli.check.answers import Answer, about_warning
from conformance.cli.check.formats import internal_meant, is_as_in_code, pixels_meant
from conformance.cli.layout.query import Query, given_modes, number, parse_query, size_pattern
from reference import (
    APIS,
    PARAMETERS,
    BlockFormat,
    InputError,
    PixelFormat,
    Profile,
    Store,
    choose,
)
from reference.errors import IllegalCall
from reference.parameters import BY_FIELD, INITIAL, opposite

_PREFERRED_APIS = ("gl-core", "gl-compat", "gles3", "gles2")
_STIPPLE_SIZE = "32x32"
_CALL_OPTIONS = (
    *("size", "format", "type", "target", "stride", "have", "set", *Store._fields),
    *("internal", "buffer", "offset", "image_size", "mip_level", "inset", "immutable", "extension"),
)


def is_case_id(text: str) -> bool:
    return text.count(".") > 1


def refuse_stray_options(arguments: argparse.Namespace) -> None:
    """Raise `InputError` for an option that would be ignored, since that could make a pass misleading."""
    if bool(arguments.call) == bool(arguments.trace):
        raise InputError("check takes either a function, such as glTexImage2D, or --trace FILE")
    if arguments.trace:
        stray = [*_CALL_OPTIONS]
    elif is_case_id(arguments.call):
        stray = ["write_caselist", *_CALL_OPTIONS, "only_api"]
    else:
        stray = ["write_caselist"]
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
        self.query = _image_asked(_with_options(arguments, set=own_settings), entry, self.apis[0])
        self._other_modes = given_modes({}, other_settings)

    @property
    def offset(self) -> int:
        return number("--offset", self._arguments.offset or "0", largest=2**64)

    def call_in(self, api: str) -> ApplicationCall:
        """The call in one API. Raises `IllegalCall` if --internal names no internal format."""
        arguments, query = self._arguments, self.query
        return ApplicationCall(
            api=api,
            entry=self.entry,
            target=query.target,
            internal=internal_meant(arguments, self.entry, api, query.pixels),
            pixels=query.pixels,
            size=query.size,
            store=query.store,
            other_store=INITIAL.updated(**self._other_modes),
            origin=(*unit_of(query.pixels), 1) if arguments.inset else (0, 0, 0),
            level=number("--mip-level", arguments.mip_level or "0"),
            immutable=arguments.immutable,
            is_buffer=arguments.buffer,
            offset=self.offset,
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
        """The warnings about a call.

        Raises `InputError` for a mode of the other direction that would change nothing even if it were
        obeyed.
        """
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
            raise InputError(f"{name} has no effect on gl{self.entry.name}: {_why_no_effect(name)}")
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
    """Whether a --set names a PACK_ mode for an upload, or an UNPACK_ mode for a read-back."""
    name = setting.partition("=")[0]
    return "PACK" in name.upper() and lookup.parameter_named(name).direction != entry.family.direction


def _why_no_effect(name: str) -> str:
    other = name.removeprefix("UN") if name.startswith("UN") else f"UN{name}"
    return f"it obeys {other}" if other in PARAMETERS else "it belongs to read-backs"


def _with_options(arguments: argparse.Namespace, **changes: object) -> argparse.Namespace:
    return argparse.Namespace(**vars(arguments) | changes)


def _image_asked(arguments: argparse.Namespace, entry: Entry, api: str) -> Query:
    """The image that the options describe, with a target that the command takes."""
    sized = _with_options(arguments, size=arguments.size or _STIPPLE_SIZE)
    query = parse_query(sized, pixels_meant(arguments, entry, api))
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
            raise InputError(f"--size for gl{entry.name} is {size_pattern(fitting[0])}")
        return replace(query, target=target)
    if arguments.target and is_as_in_code(arguments.target):
        # GL_TEXTURE_CUBE_MAP stays what it is, though "cube" with two numbers means any face.
        return replace(query, target=lookup.target_named(arguments.target))
    return query
