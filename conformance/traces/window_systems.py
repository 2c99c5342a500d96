"""Which context each thread has current, through EGL, GLX, WGL or CGL."""

import re
from typing import NamedTuple

from conformance.traces.dump import items
from conformance.traces.objects import Capabilities, TracedContext


class _Creation(NamedTuple):
    """Where a function that creates a context has the context to share with, and the attributes."""

    share: int | None = None
    attributes: int | None = None


_CREATIONS = {
    "eglCreateContext": _Creation(2, 3),
    "glXCreateContext": _Creation(2),
    "glXCreateNewContext": _Creation(3),
    "glXCreateContextWithConfigSGIX": _Creation(3),
    "glXCreateContextAttribsARB": _Creation(2, 4),
    "wglCreateContext": _Creation(),
    "wglCreateLayerContext": _Creation(),
    "wglCreateContextAttribsARB": _Creation(1, 2),
    "CGLCreateContext": _Creation(1),
}
# These take the context last.
_MAKE_CURRENT = (
    *("eglMakeCurrent", "glXMakeCurrent", "glXMakeContextCurrent", "glXMakeCurrentReadSGI"),
    *("wglMakeCurrent", "wglMakeContextCurrentARB", "wglMakeContextCurrentEXT", "CGLSetCurrentContext"),
)
_DESTROY = ("eglDestroyContext", "glXDestroyContext", "wglDeleteContext", "CGLDestroyContext")
_OTHERS = ("eglBindAPI", "eglReleaseThread", "wglShareLists", "CGLChoosePixelFormat")
FUNCTIONS = frozenset((*_CREATIONS, *_MAKE_CURRENT, *_DESTROY, *_OTHERS))

_FAILURES = ("EGL_FALSE", "False", "FALSE", "NULL")


class WindowSystem:
    """The application's contexts, and the one that each thread has current."""

    def __init__(self, *, holds_to_es2: bool) -> None:
        """With `holds_to_es2`, every ES context is judged as one of plain ES 2."""
        self._holds_to_es2 = holds_to_es2
        self.has_made_current = False
        self.current: dict[str, TracedContext] = {}
        """By thread."""
        self._contexts: dict[str, TracedContext] = {}
        self._desktop_threads: set[str] = set()
        self._core_pixel_formats: set[str] = set()
        self._desktop_capabilities, self._es_capabilities = Capabilities(), Capabilities()

    def follow(self, thread: str, function: str, arguments: list[str], result: str) -> None:
        if result in _FAILURES or result.startswith("kCGLBad"):
            return
        if function in _CREATIONS:
            self._create(thread, function, arguments, result)
        elif function in _MAKE_CURRENT and arguments[-1] != "NULL":
            self._make_current(thread, function, arguments)
        elif function in (*_MAKE_CURRENT, "eglReleaseThread"):
            self.current.pop(thread, None)
        elif function in _DESTROY:
            self._contexts.pop(arguments[-1], None)
        elif function == "wglShareLists" and self._contexts.keys() >= set(arguments):
            self._contexts[arguments[1]].shared = self._contexts[arguments[0]].shared
        elif function == "eglBindAPI":
            _include(self._desktop_threads, thread, wanted=arguments[0] == "EGL_OPENGL_API")
        elif function == "CGLChoosePixelFormat":
            _include(self._core_pixel_formats, arguments[1].lstrip("&"), wanted="_Core" in arguments[0])

    def _make_current(self, thread: str, function: str, arguments: list[str]) -> None:
        handle = arguments[-1]
        if handle not in self._contexts:
            # A context that was made out of apitrace's sight is most likely an old-style one.
            self._add(handle, "gl-compat").shared.has_unseen_images = True
        context = self.current[thread] = self._contexts[handle]
        is_surfaceless = function == "eglMakeCurrent" and arguments[1] == "NULL"
        context.has_window = not is_surfaceless
        self.has_made_current = True

    def _add(self, handle: str, api: str) -> TracedContext:
        if api.startswith("gles"):
            context = TracedContext(api, self._es_capabilities, is_held_to_es2=self._holds_to_es2)
        else:
            context = TracedContext(api, self._desktop_capabilities)
        self._contexts[handle] = context
        return context

    def _create(self, thread: str, function: str, arguments: list[str], result: str) -> None:
        positions = _CREATIONS[function]
        if function.startswith("CGL"):
            api = "gl-core" if arguments[0] in self._core_pixel_formats else "gl-compat"
            result = arguments[2].lstrip("&")
        else:
            is_es = function.startswith("egl") and thread not in self._desktop_threads
            attributes = [] if positions.attributes is None else items(arguments[positions.attributes])
            api = _requested_api(attributes, is_es=is_es)
        partner = None if positions.share is None else self._contexts.get(arguments[positions.share])
        context = self._add(result, api)
        if partner:
            context.shared = partner.shared


def _include(members: set[str], member: str, *, wanted: bool) -> None:
    if wanted:
        members.add(member)
    else:
        members.discard(member)


def _requested_api(attributes: list[str], *, is_es: bool) -> str:
    """The API that the attributes of a new context ask for."""

    def value(pattern: str) -> str:
        pairs = zip(attributes[::2], attributes[1::2], strict=False)
        return next((given for name, given in pairs if re.search(pattern, name)), "")

    version = int(value("(MAJOR|CLIENT)_VERSION") or 1), int(value("MINOR_VERSION") or 0)
    profile = value("PROFILE_MASK")
    # apitrace writes a bit of the mask by its name, or as a number: 4 is ES, and 2 is compatibility.
    if is_es or re.search("_ES2?_PROFILE|^(0x)?4$", profile):
        return f"gles{min(version[0], 3)}"
    is_compatible = re.search("COMPATIBILITY|^(0x)?2$", profile)
    return "gl-core" if version >= (3, 2) and not is_compatible else "gl-compat"
