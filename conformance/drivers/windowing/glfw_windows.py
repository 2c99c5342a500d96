"""Contexts that belong to hidden GLFW windows."""

import os
import sys
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import cache
from importlib import import_module
from importlib.util import find_spec
from pathlib import Path
from typing import Any, NamedTuple

from conformance.drivers.context import VERSIONS_TO_REQUEST, WINDOW_SIZE, ContextError
from conformance.drivers.windowing.window_check import check_window


def _bundled_library() -> Path | None:
    """The GLFW library that came with the Python package, if there is one for this system."""
    package = find_spec("glfw")
    if package is None or package.origin is None:
        return None
    wayland = os.environ.get("WAYLAND_DISPLAY") and not os.environ.get("DISPLAY")
    variant = os.environ.get("PYGLFW_LIBRARY_VARIANT") or ("wayland" if wayland else "x11")
    name = "libglfw.3.dylib" if sys.platform == "darwin" else f"{variant}/libglfw.so"
    path = Path(package.origin).parent / name
    return path if path.exists() else None


@cache
def load_glfw() -> Any:
    # Left to itself, the package starts a Python process for every libglfw it can find.
    if library := _bundled_library():
        os.environ.setdefault("PYGLFW_LIBRARY", str(library))
    try:
        glfw: Any = import_module("glfw")
    except ImportError as error:
        raise ContextError(f"cannot load GLFW: {error}") from None
    glfw.ERROR_REPORTING = "ignore"
    return glfw


def preload() -> None:
    """Load GLFW if it is there. That is safe before a fork: it opens nothing until it is initialised."""
    with suppress(ContextError):
        load_glfw()


def _failure(what: str) -> ContextError:
    _, description = load_glfw().get_error()
    return ContextError(f"{what} ({description.decode(errors='replace')})" if description else what)


def initialise(*, headless: bool) -> None:
    """Start GLFW on the user's display, or on its null platform. Raises ContextError."""
    glfw = load_glfw()
    if not hasattr(glfw, "get_platform"):
        raise ContextError("GLFW 3.4 or later is needed")
    glfw.init_hint(glfw.PLATFORM, glfw.PLATFORM_NULL if headless else glfw.ANY_PLATFORM)
    glfw.init_hint(glfw.COCOA_MENUBAR, glfw.FALSE)
    if not glfw.init():
        raise _failure("GLFW cannot start")
    if (glfw.get_platform() == glfw.PLATFORM_NULL) != headless:
        # The platform is chosen once per start, and a headless start must not hide a display.
        raise ContextError("GLFW is already running on another platform in this process")


class _WindowRequest(NamedTuple):
    """What one attempt at a window asks for."""

    api: str
    version: tuple[int, int]
    samples: int | None
    creation_api: int
    """The window system's own, EGL or OSMesa, as GLFW numbers them."""
    reports_resets: bool


def _requests_to_try(api: str, samples: int | None, creation_apis: list[int]) -> Iterator[_WindowRequest]:
    for creation_api in creation_apis:
        for version in VERSIONS_TO_REQUEST[api]:
            yield _WindowRequest(api, version, samples, creation_api, reports_resets=True)
            yield _WindowRequest(api, version, samples, creation_api, reports_resets=False)


def _create_window(request: _WindowRequest, share: Any) -> Any:
    """A hidden window, or None if the driver refuses the request."""
    glfw = load_glfw()
    api, samples = request.api, request.samples
    major, minor = request.version
    glfw.default_window_hints()
    glfw.window_hint(glfw.VISIBLE, glfw.FALSE)
    glfw.window_hint(glfw.CONTEXT_CREATION_API, request.creation_api)
    glfw.window_hint(glfw.CLIENT_API, glfw.OPENGL_ES_API if api.startswith("gles") else glfw.OPENGL_API)
    glfw.window_hint(glfw.CONTEXT_VERSION_MAJOR, major)
    glfw.window_hint(glfw.CONTEXT_VERSION_MINOR, minor)
    if api == "gl-core":
        glfw.window_hint(glfw.OPENGL_PROFILE, glfw.OPENGL_CORE_PROFILE)
        glfw.window_hint(glfw.OPENGL_FORWARD_COMPAT, sys.platform == "darwin")
    if request.reports_resets:
        glfw.window_hint(glfw.CONTEXT_ROBUSTNESS, glfw.LOSE_CONTEXT_ON_RESET)
    glfw.window_hint(glfw.SAMPLES, samples or 0)
    # On Wayland, only a transparent window may have alpha.
    is_wayland = glfw.get_platform() == glfw.PLATFORM_WAYLAND
    glfw.window_hint(glfw.TRANSPARENT_FRAMEBUFFER, is_wayland and samples is not None)
    # A title bar has a least width, and a high-density screen would scale the framebuffer.
    glfw.window_hint(glfw.DECORATED, glfw.FALSE)
    glfw.window_hint(glfw.SCALE_FRAMEBUFFER, glfw.FALSE)
    return glfw.create_window(WINDOW_SIZE, WINDOW_SIZE, "pixelstore", None, share)


class GlfwContext:
    """The `Context` of the routes through GLFW. The first of the `creation_apis` that works is used."""

    def __init__(
        self, route: str, api: str, samples: int | None, creation_apis: list[int], share: Any = None
    ) -> None:
        self.route = route
        self.remarks: tuple[str, ...] = ()
        self._glfw = load_glfw()
        self._api = api
        attempts = (_create_window(one, share) for one in _requests_to_try(api, samples, creation_apis))
        self._window = next(filter(None, attempts), None)
        if self._window is None:
            raise _failure(f"the driver does not offer {api}")
        if samples is not None:
            try:
                self.make_current()
                check_window(self, api, samples, self._glfw.get_framebuffer_size(self._window))
            except ContextError:
                self.close()
                raise

    def make_current(self) -> None:
        self._glfw.get_error()
        self._glfw.make_context_current(self._window)
        if not self._glfw.get_current_context():
            raise _failure("cannot make the context current")

    def address(self, function_name: str) -> int:
        return self._glfw.get_proc_address(function_name) or 0

    def open_shared(self) -> "GlfwContext":
        # Contexts of two window systems cannot share, and GLFW does not check that.
        own = self._glfw.get_window_attrib(self._window, self._glfw.CONTEXT_CREATION_API)
        return GlfwContext(self.route, self._api, None, [own], self._window)

    def lend_image(self, texture: int, use: Callable[[int], object]) -> bool:
        """Always False: GLFW's contexts are mostly those of GLX, WGL or CGL, which have no EGL images."""
        return False

    def close(self) -> None:
        if self._window is not None:
            self._glfw.destroy_window(self._window)
            self._window = None
