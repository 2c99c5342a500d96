"""A context on an EGL display, with a pbuffer or with no surface."""

from collections.abc import Callable
from itertools import product

from conformance.drivers.context import VERSIONS_TO_REQUEST, WINDOW_SIZE, ContextError
from conformance.drivers.windowing.egl import Egl, attribute_list

_ALPHA_SIZE, _BLUE_SIZE, _GREEN_SIZE, _RED_SIZE = 0x3021, 0x3022, 0x3023, 0x3024
_DEPTH_SIZE, _STENCIL_SIZE, _SAMPLES = 0x3025, 0x3026, 0x3031
_SURFACE_TYPE, _PBUFFER_BIT = 0x3033, 0x1
_HEIGHT, _WIDTH = 0x3056, 0x3057
_RENDERABLE_TYPE = 0x3040
_MAJOR_VERSION, _MINOR_VERSION = 0x3098, 0x30FB
_PROFILE_MASK, _CORE_PROFILE_BIT = 0x30FD, 0x1
_RESET_STRATEGY, _RESET_STRATEGY_EXT, _LOSE_CONTEXT_ON_RESET = 0x31BD, 0x3138, 0x31BF
_OPENGL_API, _OPENGL_BIT = 0x30A2, 0x8
_OPENGL_ES_API, _OPENGL_ES2_BIT = 0x30A0, 0x4
_GL_TEXTURE_2D = 0x30B1


class EglContext:
    def __init__(
        self, route: str, egl: Egl, display: int, api: str, samples: int | None, share: int | None = None
    ) -> None:
        self.route = route
        self.remarks: tuple[str, ...] = ()
        self._egl = egl
        self._display = display
        self._api, self._samples = api, samples
        self._is_es = api.startswith("gles")
        needs_surface = samples is not None or "EGL_KHR_surfaceless_context" not in egl.extensions(display)
        config = self._choose_config(api, samples, needs_surface)
        self._handle: int | None = self._create(api, config, share)
        self._surface: int | None = None
        if needs_surface:
            size = attribute_list([_WIDTH, WINDOW_SIZE, _HEIGHT, WINDOW_SIZE])
            self._surface = egl["eglCreatePbufferSurface"](display, config, size)
            if not self._surface:
                failure = egl.failure("the driver cannot make a pbuffer")
                self.close()
                raise failure

    def _choose_config(self, api: str, samples: int | None, needs_surface: bool) -> int:
        renderable = _OPENGL_ES2_BIT if self._is_es else _OPENGL_BIT
        wanted = [_RENDERABLE_TYPE, renderable, _SURFACE_TYPE, _PBUFFER_BIT * needs_surface]
        exact: dict[int, int] = {}
        if samples is not None:
            wanted += [_DEPTH_SIZE, 24, _STENCIL_SIZE, 8]
            exact = dict.fromkeys((_RED_SIZE, _GREEN_SIZE, _BLUE_SIZE, _ALPHA_SIZE), 8) | {_SAMPLES: samples}
        # To eglChooseConfig, a size is only a minimum.
        for config in self._egl.configs(self._display, wanted):
            if all(self._egl.config_attribute(self._display, config, name) == exact[name] for name in exact):
                return config
        if samples is None:
            raise self._egl.failure(f"the driver does not offer {api}")
        raise ContextError(f"the driver has no RGBA8 pbuffer with depth, stencil and {samples} samples")

    def _create(self, api: str, config: int, share: int | None) -> int:
        profile = [_PROFILE_MASK, _CORE_PROFILE_BIT] if api == "gl-core" else []
        # Robust buffer access is not asked for: it would change the driver's paths.
        resets = [_RESET_STRATEGY_EXT if self._is_es else _RESET_STRATEGY, _LOSE_CONTEXT_ON_RESET]
        if self._bind_api():
            for (major, minor), optional in product(VERSIONS_TO_REQUEST[api], (resets, [])):
                # An EGL without EGL_KHR_create_context refuses any minor version, even 0.
                version = [_MAJOR_VERSION, major, *([_MINOR_VERSION, minor] if minor else [])]
                request = attribute_list([*version, *profile, *optional])
                if handle := self._egl["eglCreateContext"](self._display, config, share, request):
                    return int(handle)
        raise self._egl.failure(f"the driver does not offer {api}")

    def _bind_api(self) -> bool:
        return bool(self._egl["eglBindAPI"](_OPENGL_ES_API if self._is_es else _OPENGL_API))

    def make_current(self) -> None:
        self._bind_api()
        surface, handle = self._surface, self._handle
        if not handle or not self._egl["eglMakeCurrent"](self._display, surface, surface, handle):
            raise self._egl.failure("cannot make the context current")

    def address(self, function_name: str) -> int:
        return self._egl.gl_address(function_name)

    def open_shared(self) -> "EglContext":
        return EglContext(self.route, self._egl, self._display, self._api, self._samples, self._handle)

    def lend_image(self, texture: int, use: Callable[[int], object]) -> bool:
        if "EGL_KHR_gl_texture_2D_image" not in self._egl.extensions(self._display):
            return False
        no_attributes = attribute_list([])
        image = self._egl["eglCreateImageKHR"](
            self._display, self._handle, _GL_TEXTURE_2D, texture, no_attributes
        )
        if not image:
            return False
        use(image)
        self._egl["eglDestroyImageKHR"](self._display, image)
        return True

    def close(self) -> None:
        if self._handle is None:
            return
        if self._egl["eglGetCurrentContext"]() == self._handle:
            self._egl["eglMakeCurrent"](self._display, None, None, None)
        self._egl["eglDestroyContext"](self._display, self._handle)
        if self._surface:
            self._egl["eglDestroySurface"](self._display, self._surface)
        self._handle = None
