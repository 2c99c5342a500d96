"""The mistakes that depend on the driver: sizes beyond its limits, and formats that it does not take.

A driver is asked only about what the specification lets it refuse. If it refuses a call that it must
accept, that is no mistake of the application, and running the call's case shows the driver's bug.
"""

import re
from typing import NamedTuple, Protocol

from cases.catalog.availability import is_es
from cases.catalog.entries import BLOCK_UPLOAD, READ, UPLOAD
from cases.catalog.internals import INTERNALS
from cases.catalog.legal_pairings import pairing_requirement
from cases.catalog.pairings import es_read_format
from cases.catalog.subject import Subject
from cases.rules.transfers import subject_requirement, takes_target
from cases.usage.call import ApplicationCall, shape
from cases.usage.format_misuse import pairing_cure
from cases.usage.trial import FormatTrial, trial_of
from reference import BlockFormat, InputError, PixelFormat, Profile, pixel_format
from reference.errors import IllegalCall

LEAST_VERSIONS = {"gl-compat": (1, 1), "gl-core": (3, 2), "gles2": (2, 0), "gles3": (3, 0)}
_SIDE_LIMITS = {
    "TEXTURE_3D": "MAX_3D_TEXTURE_SIZE",
    "TEXTURE_RECTANGLE": "MAX_RECTANGLE_TEXTURE_SIZE",
    "TEXTURE_CUBE_MAP": "MAX_CUBE_MAP_TEXTURE_SIZE",
    "TEXTURE_CUBE_MAP_ARRAY": "MAX_CUBE_MAP_TEXTURE_SIZE",
}
LIMITS = frozenset((*_SIDE_LIMITS.values(), "MAX_TEXTURE_SIZE", "MAX_ARRAY_TEXTURE_LAYERS"))
_LEAST_LIMIT = 16
"""Every version of GL and ES allows an image of this size."""


class DriverAnswers(Protocol):
    """What a driver says about itself. Where it offers no context of the API, the answer is empty."""

    def profile(self, api: str) -> Profile | None: ...

    def limit(self, api: str, name: str) -> int | None: ...

    def error_for(self, trial: FormatTrial) -> str:
        """The name of the error that the trial raises."""


class NoDriver:
    """The `DriverAnswers` when there is no driver to ask."""

    def profile(self, api: str) -> None:
        return None

    def limit(self, api: str, name: str) -> None:
        return None

    def error_for(self, trial: FormatTrial) -> str:
        return ""


class Queried(NamedTuple):
    """What a traced application was told by the driver that it ran on, which need not be this one."""

    version: tuple[int, int] | None = None
    extensions: frozenset[str] = frozenset()
    limits: frozenset[tuple[str, int]] = frozenset()
    read_formats: frozenset[str] = frozenset()
    """The values of IMPLEMENTATION_COLOR_READ_FORMAT and IMPLEMENTATION_COLOR_READ_TYPE."""


NOTHING_QUERIED = Queried()


def check_on_driver(call: ApplicationCall, driver: DriverAnswers, queried: Queried = NOTHING_QUERIED) -> None:
    """Check the call against the driver's limits and formats.

    Raises `IllegalCall` if the driver refuses it. Raises a plain `InputError` if this driver refuses it, but
    the one that the application ran on did not.
    """
    # No texture level is beyond the limits, so they bind updates and read-backs too.
    if call.entry.family.surface == "texture" and not call.is_proxy:
        _check_limits(call, driver, queried)
    if call.entry.family in (UPLOAD, BLOCK_UPLOAD, READ):
        _check_formats(call, driver, queried)


def _needed_limits(call: ApplicationCall) -> dict[str, int]:
    """The least value of each limit that allows the call's image, by the limit's name."""
    sides = call.size
    needed = {}
    if "array" in call.target.name:
        sides = call.size[:-1]
        needed["MAX_ARRAY_TEXTURE_LAYERS"] = call.size[-1]
    longest = max(1, max(sides) - 2 * call.border)
    # The limit is for level 0, and halves with each level. No limit has more than 32 bits.
    needed[_SIDE_LIMITS.get(call.target.binding, "MAX_TEXTURE_SIZE")] = longest << min(call.level, 32)
    return {name: value for name, value in needed.items() if value > _LEAST_LIMIT}


def _check_limits(call: ApplicationCall, driver: DriverAnswers, queried: Queried) -> None:
    what = f"{shape(call.size)} at level {call.level}" if call.level else shape(call.size)
    for name, needed in _needed_limits(call).items():
        recorded = dict(queried.limits).get(name)
        present = driver.limit(call.api, name)
        limit = recorded or present
        if limit and needed > limit:
            cure = f"Keep within GL_{name}, which glGetIntegerv gives: split the image, or scale it down."
            if call.level >= limit.bit_length():
                cure = f"Use a level from 0 to {limit.bit_length() - 1}."
            where = "the recorded driver" if recorded else "this driver"
            message = f"{what} exceeds {name}, which is {limit:,} on {where}"
            raise IllegalCall(message, "INVALID_VALUE", "limits", cure=cure)
        if present and needed > present:
            raise InputError(f"{what} exceeds this driver's {name}, {present:,}, but not the recorded one's")


def format_requirement(call: ApplicationCall) -> str | None:
    """The requirement that a context must meet to be sure to accept the call's formats.

    It is in the notation of `Profile.has`. None means that every driver is free to refuse them.
    """
    api, internal, pixels = call.api, call.internal, call.pixels
    pairing = pairing_requirement(api, call.entry, internal, pixels)
    if pairing is None or not takes_target(api, call.entry, call.target, internal):
        return None
    if call.entry.family is READ:
        is_required = not is_es(api) or pixels is _required_read_format(call)
        is_always_renderable = internal.es_renderable == "" or internal.aspect not in ("colour", "integer")
        if not (is_required and is_always_renderable) or _has_unusual_size(call):
            return None
    elif is_es(api) and internal.is_unsized and (call.immutable or call.allocated_as not in (None, pixels)):
        return None
    one_pixel = (1,) * call.target.dimensions
    return subject_requirement(Subject(api, call.entry, call.target, internal, pixels, one_pixel))


def _has_unusual_size(call: ApplicationCall) -> bool:
    """Whether an unsized format of ES was defined with another type than its own."""
    return (
        is_es(call.api) and call.internal.is_unsized and call.allocated_as not in (None, call.internal.native)
    )


def _required_read_format(call: ApplicationCall) -> PixelFormat | None:
    """The format and type in which ES must be able to read the image. None for depth or stencil."""
    internal, allocated_as = call.internal, call.allocated_as
    if internal.aspect not in ("colour", "integer"):
        return None
    if internal.is_unsized and allocated_as and allocated_as.type.encoding == "float":
        return pixel_format("RGBA", "FLOAT")
    return es_read_format(internal)


def _check_formats(call: ApplicationCall, driver: DriverAnswers, queried: Queried) -> None:
    requirement = format_requirement(call)
    if call.internal.name not in INTERNALS or _was_offered(call, requirement, queried):
        return
    profile = driver.profile(call.api)
    if profile is None:
        return
    if call.api == "gles2":
        profile = Profile(call.api, LEAST_VERSIONS["gles2"], profile.extensions)
    lack = None if requirement is None else profile.lacks(requirement)
    if lack == "":
        # The driver meets the requirement, so it must accept the formats.
        return
    if lack and call.api == "gles2":
        # A trial would prove nothing: a request for ES 2 usually gets ES 3, which accepts more.
        raise _refusal(call, "INVALID_ENUM", lack)
    if error := driver.error_for(trial_of(call)):
        raise _refusal(call, error, lack)


def _was_offered(call: ApplicationCall, requirement: str | None, queried: Queried) -> bool:
    """Whether the application's own driver may have taken the formats, by what the trace shows of it."""
    pixels = call.pixels
    if call.entry.family is READ and is_es(call.api) and isinstance(pixels, PixelFormat):
        # The window's format is not known. It may be RGB565, which drivers read as it is.
        may_be_the_windows = "window" in call.surface and bool(pixels.type.fields)
        if may_be_the_windows or {pixels.format.name, pixels.type.name} <= queried.read_formats:
            return True
    if requirement is None:
        return False
    version = LEAST_VERSIONS[call.api]
    if queried.version and call.api != "gles2":
        version = max(version, queried.version)
    return Profile(call.api, version, queried.extensions).has(requirement)


def requirement_words(clause: str) -> str:
    """A clause of a requirement in words, such as "ES 3.2 or KHR_robustness"."""
    return re.sub(r"\b(gl|es)(?=\d)", lambda match: f"{match[1].upper()} ", clause).replace("|", " or ")


def _refusal(call: ApplicationCall, error: str, lack: str | None) -> IllegalCall:
    """The mistake of using formats that the driver refuses. `lack` is the requirement that it does not
    meet.
    """
    internal = call.internal.name
    if error == "INVALID_FRAMEBUFFER_OPERATION":
        cure = "Attach a format that can be rendered to, such as GL_RGBA8, and call glCheckFramebufferStatus."
        return IllegalCall(
            f"this driver cannot use {internal} in a framebuffer", error, "framebuffer", cure=cure
        )
    if call.entry.family is READ:
        cure = "Draw the values into a colour buffer with a shader, and read that."
        if required := _required_read_format(call):
            cure = (
                f"Read GL_{required.format.name} with GL_{required.type.name}, which ES always allows here."
            )
        message = f"this driver does not read {internal} as {call.pixels}"
        return IllegalCall(message, error, "read-formats", cure=cure)
    formats = internal if isinstance(call.pixels, BlockFormat) else f"{call.pixels} for {internal}"
    message = f"this driver does not take {formats} on {call.target.binding} in {call.api}"
    if lack:
        cure = f"Check for {requirement_words(lack)} first, and use another format without it."
        return IllegalCall(message, error, "commands", cure=cure)
    return IllegalCall(message, error, "formats", cure=_upload_cure(call))


def _upload_cure(call: ApplicationCall) -> str:
    pairing = pairing_requirement(call.api, call.entry, call.internal, call.pixels)
    if pairing is None:
        return pairing_cure(call)
    if call.allocated_as and call.allocated_as is not call.pixels:
        return f"Upload {call.allocated_as}, as the call that defined the texture did."
    return "Use GL_TEXTURE_2D or GL_TEXTURE_2D_ARRAY, or another format."
