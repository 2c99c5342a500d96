"""Who a context says it is."""

import re
from collections.abc import Mapping
from dataclasses import dataclass

from conformance.drivers.context import Context, ContextError
from conformance.drivers.current_process import current_process
from conformance.drivers.process.c_types import CType, prototype
from conformance.drivers.process.interface import Calls, Function, Variable

_VENDOR, _RENDERER, _VERSION, _EXTENSIONS = 0x1F00, 0x1F01, 0x1F02, 0x1F03
_NUM_EXTENSIONS = 0x821D
_MOST_EXTENSIONS = 10_000
# A lost context reports an error for ever.
_MOST_PENDING_ERRORS = 16


@dataclass(frozen=True)
class Identity:
    """The strings of a context, and what they say."""

    vendor: str
    renderer: str
    version_string: str
    version: tuple[int, int]
    extensions: tuple[str, ...]
    remarks: tuple[str, ...] = ()
    """What failed on the way to the context."""


def current_renderer(context: Context) -> str:
    """The GL_RENDERER of a context that is current, or an empty string."""
    process = current_process()
    address = context.address("glGetString")
    if not address:
        return ""
    get_string = process.bind(address, prototype(CType.POINTER, CType.UINT))
    return process.read_texts([get_string(_RENDERER)])[0]


def _strings(functions: Mapping[str, Function], calls: Calls) -> list[str]:
    process = current_process()
    return process.read_texts(process.run(functions, calls))


def describe(functions: Mapping[str, Function]) -> Identity:
    """The identity of the current context. No GL error is left behind."""
    vendor, renderer, version_string = _strings(
        functions, [("glGetString", (name,)) for name in (_VENDOR, _RENDERER, _VERSION)]
    )
    number = re.search(r"(\d+)\.(\d+)", version_string)
    if number is None:
        raise ContextError(f"the driver reports no usable GL_VERSION: {version_string!r}")
    version = int(number[1]), int(number[2])
    names = _extension_names(functions, version)
    extensions = tuple(sorted({name for name in names if name.startswith("GL_")}))
    for _ in range(_MOST_PENDING_ERRORS):
        if not functions["glGetError"]():
            break
    return Identity(vendor, renderer, version_string, version, extensions)


def _extension_names(functions: Mapping[str, Function], version: tuple[int, int]) -> list[str]:
    if version < (3, 0):
        (names,) = _strings(functions, [("glGetString", (_EXTENSIONS,))])
        return names.split()
    count = Variable(current_process(), CType.INT)
    functions["glGetIntegerv"](_NUM_EXTENSIONS, count.address)
    indices = range(min(count.get(), _MOST_EXTENSIONS))
    return _strings(functions, [("glGetStringi", (_EXTENSIONS, index)) for index in indices])
