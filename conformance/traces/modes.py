"""Following glPixelStore, and what the application has learned about its driver."""

import re
from functools import lru_cache

from cases.catalog.lookup import parameter_named
from cases.rules.transfers import mode_fields
from cases.usage.driver_checks import LEAST_VERSIONS, LIMITS
from cases.usage.modes import check_mode_value, missing_mode
from conformance.traces.dump import Arguments, constant
from conformance.traces.objects import ClientAttributes, TracedContext
from reference import PARAMETERS, InputError, Parameter, Profile
from reference.errors import IllegalCall

DEEPEST_STACK = 64
QUERIED_NAMES = ("GL_EXTENSIONS", "GL_VERSION", "GL_MAJOR_VERSION", "GL_MAX_", "GL_IMPLEMENTATION_COLOR_READ")
"""How the names begin whose values `learn` wants."""
_PIXEL_BUFFERS = ("PIXEL_PACK_BUFFER", "PIXEL_UNPACK_BUFFER")
_LATEST_DESKTOP_VERSION = (4, 6)
_MOST_EXTENSIONS = 2000


def learn(context: TracedContext, name: str, answer: str) -> None:
    """From glGetString, glGetStringi or glGetIntegerv."""
    known, name, answer = context.capabilities.queried, constant(name), answer.strip('&"')
    if name == "EXTENSIONS" and len(known.extensions) < _MOST_EXTENSIONS:
        known = known._replace(extensions=known.extensions.union(answer.split()))
    elif name == "VERSION" and (match := re.search(r"(\d+)\.(\d+)", answer)):
        known = known._replace(version=max(known.version or (0, 0), (int(match[1]), int(match[2]))))
    elif name == "MAJOR_VERSION" and context.api == "gles2" and answer == "3":
        known = known._replace(version=max(known.version or (0, 0), (3, 0)))
    elif name in LIMITS and answer.isdecimal() and name not in dict(known.limits):
        known = known._replace(limits=known.limits | {(name, int(answer))})
    elif name.startswith("IMPLEMENTATION_COLOR_READ"):
        known = known._replace(
            read_formats=known.read_formats | {constant(answer), answer.removeprefix("GL_")}
        )
    context.capabilities.queried = known


@lru_cache(maxsize=256)
def _parameter(text: str) -> Parameter:
    try:
        return parameter_named(text)
    except InputError:
        if re.search("PACK_.*_(APPLE|SGI[SX]|OML|IMG|NV|EXT)$", text):
            raise InputError(f"{text} is a vendor's mode, which the model lacks") from None
        cure = "Pass a storage mode, such as GL_UNPACK_ALIGNMENT."
        raise IllegalCall(f"{text} is no storage mode", "INVALID_ENUM", "unknown-name", cure=cure) from None


def pixel_store(context: TracedContext, arguments: Arguments) -> None:
    parameter, number = _parameter(arguments[0]), float(arguments[1])
    direction, extensions = parameter.direction, context.capabilities.queried.extensions
    mistake = missing_mode(parameter, _profile(context))
    if mistake and (extensions or parameter.field not in mode_fields(context.judging_api, direction)):
        raise mistake
    value = bool(number) if parameter.is_boolean else round(number)
    check_mode_value(parameter, value, parameter.name)
    context.stores[direction] = context.stores[direction].updated(**{parameter.field: value})
    context.history.note_setting(parameter.name, context.call_number)
    if mistake:
        # The application never asked for the extensions. Its driver may well have had one, so the mode stays.
        message = f"{mistake}, and the application did not check for an extension"
        raise IllegalCall(message, mistake.error, mistake.rule, cure=mistake.cure)


def _profile(context: TracedContext) -> Profile:
    """What the application can rely on, from what it asked for and what it was told."""
    queried = context.capabilities.queried
    if context.is_held_to_es2 or context.api == "gles1":
        return _cached_profile("gles2", LEAST_VERSIONS["gles2"], queried.extensions)
    least = LEAST_VERSIONS[context.api]
    assumed = least if context.api.startswith("gles") else _LATEST_DESKTOP_VERSION
    return _cached_profile(context.api, max(least, queried.version or assumed), queried.extensions)


_cached_profile = lru_cache(maxsize=64)(Profile)


def push_client_attrib(context: TracedContext, arguments: Arguments) -> None:
    if len(context.client_attribs) >= DEEPEST_STACK:
        return
    saved = None
    if re.search("PIXEL_STORE|ALL_ATTRIB", arguments[0]):
        saved = ClientAttributes(
            dict(context.stores), dict(context.buffers), dict(context.bound_by), context.history.copy()
        )
    context.client_attribs.append(saved)


def pop_client_attrib(context: TracedContext, _: Arguments) -> None:
    if not context.client_attribs or not (saved := context.client_attribs.pop()):
        return
    for row in PARAMETERS.values():
        if row.in_client_attrib:
            value = getattr(saved.stores[row.direction], row.field)
            context.stores[row.direction] = context.stores[row.direction].updated(**{row.field: value})
    context.history = saved.history
    for target in _PIXEL_BUFFERS:
        context.buffers.pop(target, None)
        if target in saved.buffers:
            context.buffers[target], context.bound_by[target] = saved.buffers[target], saved.bound_by[target]
