"""Following glPixelStore, and what the application has learned about the modes that it may use."""

import re
from functools import lru_cache

from cases.legality import mode_fields
from cases.names import parameter_named
from cases.usage.misuse import check_mode_value
from conformance.traces.objects import Context
from reference import PARAMETERS, InputError, Parameter, Profile
from reference.errors import IllegalCall

_PIXEL_BUFFERS = ("PIXEL_PACK_BUFFER", "PIXEL_UNPACK_BUFFER")
_ES_VERSIONS = {"gles1": (1, 1), "gles2": (2, 0), "gles3": (3, 0)}
_LATEST_DESKTOP_VERSION = (4, 6)
_RELEVANT_EXTENSIONS = frozenset(
    f"GL_{term}" for row in PARAMETERS.values() for term in re.split("[ |]", row.requires)
)
# It stands for every other extension, so that an empty set means that the application never asked.
_ANY_EXTENSION = "any"
DEEPEST_STACK = 64


def learn(context: Context, name: str, answer: str) -> None:
    """From glGetString, glGetStringi or glGetIntegerv."""
    known = context.capabilities
    if name == "GL_EXTENSIONS":
        known.extensions |= {_ANY_EXTENSION, *_RELEVANT_EXTENSIONS.intersection(answer.strip('"').split())}
    elif name == "GL_VERSION" and (match := re.search(r"(\d+)\.(\d+)", answer)):
        known.version = max(known.version or (0, 0), (int(match[1]), int(match[2])))
    elif name == "GL_MAJOR_VERSION" and context.api == "gles2" and answer == "&3":
        known.version = max(known.version or (0, 0), (3, 0))


@lru_cache(maxsize=256)
def _parameter(text: str) -> Parameter:
    try:
        return parameter_named(text)
    except InputError:
        if re.search("PACK_.*_(APPLE|SGI[SX]|OML|IMG|NV|EXT)$", text):
            raise InputError(f"{text} is a vendor's mode, which the model lacks") from None
        raise IllegalCall(f"{text} is no storage mode", "INVALID_ENUM", "unknown-name") from None


def pixel_store(context: Context, arguments: list[str]) -> None:
    parameter, number = _parameter(arguments[0]), float(arguments[1])
    direction, known = parameter.direction, context.capabilities
    lack = _lack(parameter.name, context.api, known.version, known.extensions)
    if lack and (known.extensions or parameter.field not in mode_fields(context.apis[-1], direction)):
        raise IllegalCall(lack, "INVALID_ENUM", "unknown-name")
    value = bool(number) if parameter.is_boolean else round(number)
    check_mode_value(parameter, value, parameter.name)
    context.stores[direction] = context.stores[direction].updated(**{parameter.field: value})
    if lack:
        # The driver that was traced may well have taken it, so the mode stays set.
        message = f"{lack} without an extension, and the application did not check for one"
        raise IllegalCall(message, "INVALID_ENUM", "unknown-name")


@lru_cache(maxsize=256)
def _lack(name: str, api: str, reported: tuple[int, int] | None, extensions: frozenset[str]) -> str:
    """That a context has no such mode, in words; or an empty string."""
    is_es = api.startswith("gles")
    least = _ES_VERSIONS.get(api, (1, 0))
    major, minor = max(least, reported or (least if is_es else _LATEST_DESKTOP_VERSION))
    is_offered = Profile("gles3" if is_es else api, (major, minor), extensions).has(PARAMETERS[name].requires)
    return "" if is_offered else f"OpenGL{' ES' * is_es} {major}.{minor} has no {name}"


def push_client_attrib(context: Context, arguments: list[str]) -> None:
    has_modes = re.search("PIXEL_STORE|ALL_ATTRIB", arguments[0])
    if len(context.client_attribs) < DEEPEST_STACK:
        context.client_attribs.append((dict(context.stores), dict(context.buffers)) if has_modes else None)


def pop_client_attrib(context: Context, _: list[str]) -> None:
    if not context.client_attribs or not (saved := context.client_attribs.pop()):
        return
    stores, buffers = saved
    for row in PARAMETERS.values():
        if row.in_client_attrib:
            value = getattr(stores[row.direction], row.field)
            context.stores[row.direction] = context.stores[row.direction].updated(**{row.field: value})
    for target in _PIXEL_BUFFERS:
        context.buffers.pop(target, None)
        if target in buffers:
            context.buffers[target] = buffers[target]
