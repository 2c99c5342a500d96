"""Following glPixelStore, and the stack that saves and restores the modes."""

import re
from functools import lru_cache

from cases.catalog.lookup import parameter_named
from cases.rules.transfers import mode_fields
from cases.usage.driver_checks import LEAST_VERSIONS
from cases.usage.modes import check_mode_value, missing_mode
from conformance.traces.dump import Arguments
from conformance.traces.objects import ClientAttributes, TracedContext
from reference import PARAMETERS, InputError, Parameter, Profile
from reference.errors import IllegalCall

DEEPEST_STACK = 64
_PIXEL_BUFFERS = ("PIXEL_PACK_BUFFER", "PIXEL_UNPACK_BUFFER")
_LATEST_DESKTOP_VERSION = (4, 6)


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
    """Set a mode. Raises `IllegalCall` if the context lacks the mode, or GL refuses the value."""
    parameter, number = _parameter(arguments[0]), float(arguments[1])
    direction, extensions = parameter.direction, context.capabilities.queried.extensions
    mistake = missing_mode(parameter, _profile(context))
    # If the application never listed the extensions, its driver may have had one that adds the mode.
    may_have_worked = not extensions and parameter.field in mode_fields(context.judging_api, direction)
    if mistake and not may_have_worked:
        raise mistake
    value = bool(number) if parameter.is_boolean else round(number)
    check_mode_value(parameter, value, parameter.name)
    context.stores[direction] = context.stores[direction].updated(**{parameter.field: value})
    context.history.note_setting(parameter.name, context.call_number)
    if mistake:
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
    saved = context.client_attribs.pop() if context.client_attribs else None
    if saved is None:
        return
    for row in PARAMETERS.values():
        if row.in_client_attrib:
            value = getattr(saved.stores[row.direction], row.field)
            context.stores[row.direction] = context.stores[row.direction].updated(**{row.field: value})
    context.history = saved.history
    for target in _PIXEL_BUFFERS:
        context.buffers.pop(target, None)
        if target in saved.buffers:
            context.buffers[target] = saved.buffers[target]
            context.bound_by[target] = saved.bound_by[target]
