"""Who a context says it is."""

import ctypes
import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

from conformance.contexts.calling import function_type
from conformance.contexts.context import Context, ContextError

_VENDOR, _RENDERER, _VERSION, _EXTENSIONS = 0x1F00, 0x1F01, 0x1F02, 0x1F03
_NUM_EXTENSIONS = 0x821D
# A lost context reports an error for ever.
_MOST_PENDING_ERRORS = 16


@dataclass(frozen=True)
class Identity:
    vendor: str
    renderer: str
    version_string: str
    version: tuple[int, int]
    extensions: tuple[str, ...]
    remarks: tuple[str, ...] = ()


def _text(address: int) -> str:
    return ctypes.string_at(address).decode(errors="replace") if address else ""


def current_renderer(context: Context) -> str:
    address = context.address("glGetString")
    return _text(function_type(ctypes.c_size_t, ctypes.c_uint)(address)(_RENDERER)) if address else ""


def describe(functions: Mapping[str, Callable[..., Any]]) -> Identity:
    """Ask the current context. No GL error is left behind."""
    get_string = functions["glGetString"]
    version_string = _text(get_string(_VERSION))
    number = re.search(r"(\d+)\.(\d+)", version_string)
    if number is None:
        raise ContextError(f"the driver reports no usable GL_VERSION: {version_string!r}")
    version = int(number[1]), int(number[2])
    if version >= (3, 0):
        count = ctypes.c_int()
        functions["glGetIntegerv"](_NUM_EXTENSIONS, ctypes.addressof(count))
        names = [_text(functions["glGetStringi"](_EXTENSIONS, index)) for index in range(count.value)]
    else:
        names = _text(get_string(_EXTENSIONS)).split()
    extensions = tuple(sorted({name for name in names if name.startswith("GL_")}))
    vendor, renderer = _text(get_string(_VENDOR)), _text(get_string(_RENDERER))
    for _ in range(_MOST_PENDING_ERRORS):
        if not functions["glGetError"]():
            break
    return Identity(vendor, renderer, version_string, version, extensions)
