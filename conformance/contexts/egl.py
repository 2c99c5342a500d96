"""The part of EGL that makes a context with no surface."""

import ctypes
from collections.abc import Callable, Sequence
from ctypes import byref, c_char_p, c_int, c_uint, c_void_p
from functools import cache
from typing import Any

from conformance.contexts.calling import function_type
from conformance.contexts.context import VERSIONS_TO_REQUEST, ContextError

_NONE = 0x3038
_SURFACE_TYPE = 0x3033
_RENDERABLE_TYPE = 0x3040
_CONTEXT_MAJOR_VERSION = 0x3098
_CONTEXT_MINOR_VERSION = 0x30FB
_CONTEXT_PROFILE_MASK = 0x30FD
_CORE_PROFILE_BIT = 0x1
_OPENGL_API, _OPENGL_BIT = 0x30A2, 0x8
_OPENGL_ES_API, _OPENGL_ES2_BIT = 0x30A0, 0x4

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
    "eglDestroyContext": (c_uint, c_void_p, c_void_p),
    "eglGetCurrentContext": (c_void_p,),
    "eglGetError": (c_int,),
    "eglGetPlatformDisplayEXT": (c_void_p, c_uint, c_void_p, c_void_p),
    "eglInitialize": (c_uint, c_void_p, c_void_p, c_void_p),
    "eglMakeCurrent": (c_uint, c_void_p, c_void_p, c_void_p, c_void_p),
    "eglQueryDevicesEXT": (c_uint, c_int, c_void_p, c_void_p),
    "eglQueryDeviceStringEXT": (c_char_p, c_void_p, c_int),
}


def _attribute_list(values: Sequence[int]) -> ctypes.Array[c_int]:
    return (c_int * (len(values) + 1))(*values, _NONE)


class Egl(dict[str, Callable[..., Any]]):
    """The functions of one EGL library, by name."""

    def __init__(self, library: str) -> None:
        try:
            self._library = ctypes.CDLL(library)
        except OSError as error:
            raise ContextError(f"cannot load EGL: {error}") from None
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

    def failure(self, what: str) -> ContextError:
        code = self["eglGetError"]()
        return ContextError(f"{what} ({_ERRORS[code]})" if code in _ERRORS else what)

    def display(self, platform: int, native: int | None = None, attributes: Sequence[int] = ()) -> int:
        """An initialised display. It is never terminated, because all its contexts share it."""
        display: int = self["eglGetPlatformDisplayEXT"](platform, native, _attribute_list(attributes))
        if not display or not self["eglInitialize"](display, None, None):
            raise self.failure("EGL found no driver to start")
        return display


@cache
def system_egl() -> Egl:
    return Egl("libEGL.so.1")


class EglContext:
    def __init__(self, route: str, egl: Egl, display: int, api: str) -> None:
        self.route = route
        self._egl = egl
        self._display = display
        self._client_api = _OPENGL_ES_API if api.startswith("gles") else _OPENGL_API
        self._handle: int | None = self._create(api)

    def _create(self, api: str) -> int:
        egl = self._egl
        renderable = _OPENGL_BIT if self._client_api == _OPENGL_API else _OPENGL_ES2_BIT
        wanted = _attribute_list([_RENDERABLE_TYPE, renderable, _SURFACE_TYPE, 0])
        config, count = c_void_p(), c_int()
        egl["eglChooseConfig"](self._display, wanted, byref(config), 1, byref(count))
        if count.value and egl["eglBindAPI"](self._client_api):
            profile = [_CONTEXT_PROFILE_MASK, _CORE_PROFILE_BIT] if api == "gl-core" else []
            for major, minor in VERSIONS_TO_REQUEST[api]:
                request = [_CONTEXT_MAJOR_VERSION, major, _CONTEXT_MINOR_VERSION, minor, *profile]
                handle: int = egl["eglCreateContext"](self._display, config, None, _attribute_list(request))
                if handle:
                    return handle
        raise egl.failure(f"the driver does not offer {api}")

    def make_current(self) -> None:
        self._egl["eglBindAPI"](self._client_api)
        if not self._handle or not self._egl["eglMakeCurrent"](self._display, None, None, self._handle):
            raise self._egl.failure("cannot make the context current")

    def address(self, function_name: str) -> int:
        return self._egl.address(function_name)

    def close(self) -> None:
        if self._handle is None:
            return
        if self._egl["eglGetCurrentContext"]() == self._handle:
            self._egl["eglMakeCurrent"](self._display, None, None, None)
        self._egl["eglDestroyContext"](self._display, self._handle)
        self._handle = None
