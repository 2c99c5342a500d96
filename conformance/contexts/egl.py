"""An EGL library and its displays."""

import ctypes
from collections.abc import Callable, Sequence
from ctypes import c_char_p, c_int, c_uint, c_void_p
from functools import cache
from pathlib import Path
from typing import Any

from conformance.contexts.calling import function_type
from conformance.contexts.context import ContextError
from conformance.contexts.selection import EGL_LIBRARY, selected

_NONE = 0x3038
_EXTENSIONS = 0x3055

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

# The result type, then the arguments.
_PROTOTYPES: dict[str, tuple[Any, ...]] = {
    "eglBindAPI": (c_uint, c_uint),
    "eglChooseConfig": (c_uint, c_void_p, c_void_p, c_void_p, c_int, c_void_p),
    "eglCreateContext": (c_void_p, c_void_p, c_void_p, c_void_p, c_void_p),
    "eglCreateImageKHR": (c_void_p, c_void_p, c_void_p, c_uint, c_void_p, c_void_p),
    "eglCreatePbufferSurface": (c_void_p, c_void_p, c_void_p, c_void_p),
    "eglDestroyContext": (c_uint, c_void_p, c_void_p),
    "eglDestroyImageKHR": (c_uint, c_void_p, c_void_p),
    "eglDestroySurface": (c_uint, c_void_p, c_void_p),
    "eglGetConfigAttrib": (c_uint, c_void_p, c_void_p, c_int, c_void_p),
    "eglGetCurrentContext": (c_void_p,),
    "eglGetDisplay": (c_void_p, c_void_p),
    "eglGetError": (c_int,),
    "eglGetPlatformDisplayEXT": (c_void_p, c_uint, c_void_p, c_void_p),
    "eglInitialize": (c_uint, c_void_p, c_void_p, c_void_p),
    "eglMakeCurrent": (c_uint, c_void_p, c_void_p, c_void_p, c_void_p),
    "eglQueryDevicesEXT": (c_uint, c_int, c_void_p, c_void_p),
    "eglQueryDeviceStringEXT": (c_char_p, c_void_p, c_int),
    "eglQueryString": (c_char_p, c_void_p, c_int),
}


def attribute_list(values: Sequence[int]) -> ctypes.Array[c_int]:
    return (c_int * (len(values) + 1))(*values, _NONE)


class Egl(dict[str, Callable[..., Any]]):
    """The functions of one EGL library, by name."""

    def __init__(self, library: str) -> None:
        try:
            self._library = ctypes.CDLL(library)
        except OSError as error:
            raise ContextError(f"cannot load EGL: {error}") from None
        if not hasattr(self._library, "eglGetProcAddress"):
            raise ContextError(f"{library} is not an EGL library: it has no eglGetProcAddress")
        self._path = Path(library)
        self._lookup = function_type(c_void_p, c_char_p)(("eglGetProcAddress", self._library))

    def __missing__(self, name: str) -> Callable[..., Any]:
        exported = getattr(self._library, name, None)
        address = ctypes.cast(exported, c_void_p).value if exported else self.address(name)
        if not address:
            raise ContextError(f"EGL has no {name}: no driver is installed, or it is too old")
        self[name] = function_type(*_PROTOTYPES[name])(address)
        return self[name]

    def address(self, name: str) -> int:
        return self._lookup(name.encode()) or 0

    def gl_address(self, name: str) -> int:
        """Before EGL 1.5, core functions may be had only from the ES library beside this one."""
        if address := self.address(name):
            return address
        es_name = self._path.name.replace("EGL", "GLESv2").replace(".so.1", ".so.2")
        try:
            library = ctypes.CDLL(str(self._path.with_name(es_name)))
            return ctypes.cast(library[name], c_void_p).value or 0
        except (OSError, AttributeError):
            return 0

    def require(self, extension: str) -> None:
        if extension not in self.extensions(None):
            raise ContextError(f"EGL has no {extension}")

    def extensions(self, display: int | None) -> list[str]:
        return (self["eglQueryString"](display, _EXTENSIONS) or b"").decode(errors="replace").split()

    def failure(self, what: str) -> ContextError:
        code = self["eglGetError"]()
        return ContextError(f"{what} ({_ERRORS[code]})" if code in _ERRORS else what)

    def display(self, platform: int, native: int | None = None, attributes: Sequence[int] = ()) -> int:
        """An initialised display. It is never terminated, because all its contexts share it."""
        return self._initialised(
            self["eglGetPlatformDisplayEXT"](platform, native, attribute_list(attributes))
        )

    def default_display(self) -> int:
        return self._initialised(self["eglGetDisplay"](None))

    def _initialised(self, display: int) -> int:
        if not display or not self["eglInitialize"](display, None, None):
            raise self.failure("EGL found no driver to start")
        return display


@cache
def load_egl(library: str) -> Egl:
    return Egl(library)


def chosen_egl() -> Egl:
    """The library that the user named, or the system's."""
    return load_egl(selected(EGL_LIBRARY) or "libEGL.so.1")
