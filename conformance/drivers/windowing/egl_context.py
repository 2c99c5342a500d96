"""A context on an EGL display, with a pbuffer or with no surface."""

from collections.abc import Callable, Iterator

from conformance.drivers.context import VERSIONS_TO_REQUEST, WINDOW_SIZE, ContextError
from conformance.drivers.windowing.egl import EglDisplay, attribute_list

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
    """The `Context` of the routes through EGL. Its default framebuffer is a pbuffer."""

    def __init__(
        self, route: str, display: EglDisplay, api: str, samples: int | None, share: int | None = None
    ) -> None:
        self.route = route
        self.remarks: tuple[str, ...] = ()
        self._egl, self._display = display.egl, display.handle
        self._api, self._samples = api, samples
        self._is_es = api.startswith("gles")
        may_be_surfaceless = "EGL_KHR_surfaceless_context" in self._egl.extensions(self._display)
        needs_surface = samples is not None or not may_be_surfaceless
        config = self._choose_config(needs_surface=needs_surface)
        self._handle: int | None = self._create(config, share)
        self._surface: int | None = None
        if needs_surface:
            self._add_pbuffer(config)

    def _choose_config(self, *, needs_surface: bool) -> int:
        renderable = _OPENGL_ES2_BIT if self._is_es else _OPENGL_BIT
        surface_type = _PBUFFER_BIT if needs_surface else 0
        wanted = [_RENDERABLE_TYPE, renderable, _SURFACE_TYPE, surface_type]
        if self._samples is None:
            configs = self._egl.configs(self._display, wanted)
            if not configs:
                raise self._egl.failure(f"the driver does not offer {self._api}")
            return configs[0]
        # To eglChooseConfig a size is only a minimum, so those that must be exact are checked afterwards.
        exact = {_RED_SIZE: 8, _GREEN_SIZE: 8, _BLUE_SIZE: 8, _ALPHA_SIZE: 8, _SAMPLES: self._samples}
        for config in self._egl.configs(self._display, [*wanted, _DEPTH_SIZE, 24, _STENCIL_SIZE, 8]):
            if all(self._egl.config_attribute(self._display, config, name) == exact[name] for name in exact):
                return config
        raise ContextError(f"the driver has no RGBA8 pbuffer with depth, stencil and {self._samples} samples")

    def _create(self, config: int, share: int | None) -> int:
        if self._bind_api():
            for attributes in self._attributes_to_try():
                request = attribute_list(attributes)
                if handle := self._egl["eglCreateContext"](self._display, config, share, request):
                    return int(handle)
        raise self._egl.failure(f"the driver does not offer {self._api}")

    def _attributes_to_try(self) -> Iterator[list[int]]:
        """Each version from the highest, first with notification of resets and then without."""
        # Robust buffer access is not asked for: it would change the driver's paths.
        reset_strategy = _RESET_STRATEGY_EXT if self._is_es else _RESET_STRATEGY
        for major, minor in VERSIONS_TO_REQUEST[self._api]:
            attributes = [_MAJOR_VERSION, major]
            # An EGL without EGL_KHR_create_context refuses any minor version, even 0.
            if minor:
                attributes += [_MINOR_VERSION, minor]
            if self._api == "gl-core":
                attributes += [_PROFILE_MASK, _CORE_PROFILE_BIT]
            yield [*attributes, reset_strategy, _LOSE_CONTEXT_ON_RESET]
            yield attributes

    def _add_pbuffer(self, config: int) -> None:
        size = attribute_list([_WIDTH, WINDOW_SIZE, _HEIGHT, WINDOW_SIZE])
        self._surface = self._egl["eglCreatePbufferSurface"](self._display, config, size)
        if not self._surface:
            failure = self._egl.failure("the driver cannot make a pbuffer")
            self.close()
            raise failure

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
        display = EglDisplay(self._egl, self._display)
        return EglContext(self.route, display, self._api, self._samples, share=self._handle)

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
