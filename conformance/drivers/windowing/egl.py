"""An EGL library and its displays."""

import struct
from collections.abc import Sequence
from contextlib import suppress
from functools import cache
from pathlib import PurePath
from typing import NamedTuple

from conformance.drivers.context import ContextError
from conformance.drivers.current_process import current_process
from conformance.drivers.process.c_types import CType, prototype
from conformance.drivers.process.interface import Function, LoadError, Variable
from conformance.drivers.selection import EGL_LIBRARY, selected

_NONE = 0x3038
_EXTENSIONS = 0x3055
_MOST_HANDLES = 1024

_ERRORS = {
    0x3001: "EGL_NOT_INITIALIZED",
    0x3002: "EGL_BAD_ACCESS",
    0x3003: "EGL_BAD_ALLOC",
    0x3004: "EGL_BAD_ATTRIBUTE",
    0x3005: "EGL_BAD_CONFIG",
    0x3006: "EGL_BAD_CONTEXT",
    0x3008: "EGL_BAD_DISPLAY",
    0x3009: "EGL_BAD_MATCH",
    0x300C: "EGL_BAD_PARAMETER",
    0x300E: "EGL_CONTEXT_LOST",
}

_INT, _UINT, _POINTER = CType.INT, CType.UINT, CType.POINTER
# The result type, then the arguments.
_PROTOTYPES = {
    "eglBindAPI": prototype(_UINT, _UINT),
    "eglChooseConfig": prototype(_UINT, _POINTER, _POINTER, _POINTER, _INT, _POINTER),
    "eglCreateContext": prototype(_POINTER, _POINTER, _POINTER, _POINTER, _POINTER),
    "eglCreateImageKHR": prototype(_POINTER, _POINTER, _POINTER, _UINT, _POINTER, _POINTER),
    "eglCreatePbufferSurface": prototype(_POINTER, _POINTER, _POINTER, _POINTER),
    "eglDestroyContext": prototype(_UINT, _POINTER, _POINTER),
    "eglDestroyImageKHR": prototype(_UINT, _POINTER, _POINTER),
    "eglDestroySurface": prototype(_UINT, _POINTER, _POINTER),
    "eglGetConfigAttrib": prototype(_UINT, _POINTER, _POINTER, _INT, _POINTER),
    "eglGetCurrentContext": prototype(_POINTER),
    "eglGetDisplay": prototype(_POINTER, _POINTER),
    "eglGetError": prototype(_INT),
    "eglGetPlatformDisplayEXT": prototype(_POINTER, _UINT, _POINTER, _POINTER),
    "eglInitialize": prototype(_UINT, _POINTER, _POINTER, _POINTER),
    "eglMakeCurrent": prototype(_UINT, _POINTER, _POINTER, _POINTER, _POINTER),
    "eglQueryDevicesEXT": prototype(_UINT, _INT, _POINTER, _POINTER),
    "eglQueryDeviceStringEXT": prototype(_POINTER, _POINTER, _INT),
    "eglQueryString": prototype(_POINTER, _POINTER, _INT),
}


def attribute_list(values: Sequence[int]) -> bytes:
    """Names and values in turn, as an array that ends with EGL_NONE."""
    return struct.pack(f"={len(values) + 1}i", *values, _NONE)


class EglDisplay(NamedTuple):
    """An initialised display. It is never terminated, because all its contexts share it."""

    egl: "Egl"
    handle: int


class Egl(dict[str, Function]):
    """The functions of one EGL library, by name."""

    def __init__(self, library: str) -> None:
        self._process = process = current_process()
        self._path = library
        try:
            self._exported = process.load(library)
        except LoadError as error:
            raise ContextError(f"cannot load EGL: {error}") from None
        lookup = self._exported("eglGetProcAddress")
        if not lookup:
            raise ContextError(f"{library} is not an EGL library: it has no eglGetProcAddress")
        self._lookup = process.bind(lookup, prototype(_POINTER, _POINTER))
        self._integer = Variable(process, _INT)
        self._handles = Variable(process, _POINTER, _MOST_HANDLES)
        self._extensions: dict[int | None, list[str]] = {}

    def __missing__(self, name: str) -> Function:
        address = self._exported(name) or self.address(name)
        if not address:
            raise ContextError(f"EGL has no {name}: no driver is installed, or it is too old")
        self[name] = self._process.bind(address, _PROTOTYPES[name])
        return self[name]

    def address(self, name: str) -> int:
        return int(self._lookup(name.encode()))

    def gl_address(self, name: str) -> int:
        """The address of a GL function, or 0.

        Before EGL 1.5, core functions may be had only from the ES library beside this one.
        """
        if address := self.address(name):
            return address
        # The path may be that of another system, so pathlib must not rewrite it.
        file_name = PurePath(self._path).name
        es_name = file_name.replace("EGL", "GLESv2").replace(".so.1", ".so.2")
        with suppress(LoadError):
            address_in_es = self._process.load(self._path.removesuffix(file_name) + es_name)
            return address_in_es(name)
        return 0

    def text(self, function: str, *arguments: int | None) -> str:
        """Call a function that returns a string."""
        return self._process.read_texts([self[function](*arguments)])[0]

    def configs(self, display: int, attributes: Sequence[int]) -> list[int]:
        self._integer.set(0)
        self["eglChooseConfig"](
            display, attribute_list(attributes), self._handles.address, _MOST_HANDLES, self._integer.address
        )
        return self._listed_handles()

    def devices(self) -> list[int]:
        self._integer.set(0)
        self["eglQueryDevicesEXT"](_MOST_HANDLES, self._handles.address, self._integer.address)
        return self._listed_handles()

    def _listed_handles(self) -> list[int]:
        count = min(max(self._integer.get(), 0), _MOST_HANDLES)
        return list(filter(None, self._handles.elements(count)))

    def config_attribute(self, display: int, config: int, name: int) -> int:
        self._integer.set(0)
        self["eglGetConfigAttrib"](display, config, name, self._integer.address)
        return int(self._integer.get())

    def require(self, extension: str) -> None:
        if extension not in self.extensions(None):
            raise ContextError(f"EGL has no {extension}")

    def extensions(self, display: int | None) -> list[str]:
        """Those of a display or, for None, of the library itself."""
        if display not in self._extensions:
            self._extensions[display] = self.text("eglQueryString", display, _EXTENSIONS).split()
        return self._extensions[display]

    def failure(self, what: str) -> ContextError:
        """An error to raise, with the name of EGL's last error."""
        code = self["eglGetError"]()
        return ContextError(f"{what} ({_ERRORS[code]})" if code in _ERRORS else what)

    def display(self, platform: int, native: int | None = None, attributes: Sequence[int] = ()) -> EglDisplay:
        handle = self["eglGetPlatformDisplayEXT"](platform, native, attribute_list(attributes))
        return self._initialised(handle)

    def default_display(self) -> EglDisplay:
        return self._initialised(self["eglGetDisplay"](None))

    def _initialised(self, handle: int) -> EglDisplay:
        if not handle or not self["eglInitialize"](handle, None, None):
            raise self.failure("EGL found no driver to start")
        return EglDisplay(self, handle)


@cache
def load_egl(library: str) -> Egl:
    return Egl(library)


def chosen_egl() -> Egl:
    """The library that the user named, or the system's."""
    return load_egl(selected(EGL_LIBRARY) or current_process().egl_library)
