"""The steps that use a second context, or share a texture through an EGL image."""

from collections.abc import Callable
from functools import cached_property

from cases.catalog.tokens import GL
from conformance.drivers.context import Context, ContextError
from conformance.drivers.functions import Functions
from conformance.drivers.process.interface import Function


class ContextSteps:
    """A driver may refuse either kind of sharing. The steps whose names start with "has" tell if it did."""

    def __init__(self, gl: Functions, context: Context, open_context: Callable[[], Context]) -> None:
        self._gl, self._context, self._open_context = gl, context, open_context
        self._new_context: Context | None = None
        self._has_egl_image = False

    def by_name(self) -> dict[str, Function]:
        return {
            "enter_new_context": self._enter_new_context,
            "leave_new_context": self._leave_new_context,
            "has_shared_context": lambda: self._shared_context is not None,
            "enter_shared_context": self._enter_shared_context,
            "leave_shared_context": self._context.make_current,
            "attach_egl_image": self._attach_egl_image,
            "attach_immutable_egl_image": self._attach_immutable_egl_image,
            "has_egl_image": lambda: self._has_egl_image,
        }

    def _enter_new_context(self) -> None:
        self._new_context = self._open_context()

    def _leave_new_context(self) -> None:
        if self._new_context:
            self._new_context.close()
        self._context.make_current()

    @cached_property
    def _shared_context(self) -> Context | None:
        try:
            return self._context.open_shared()
        except ContextError:
            return None

    def _enter_shared_context(self) -> None:
        assert self._shared_context
        self._shared_context.make_current()

    def _attach_egl_image(self, source: int) -> None:
        command = self._gl["glEGLImageTargetTexture2DOES"]
        self._attach(source, lambda image: command(GL["TEXTURE_2D"], image))

    def _attach_immutable_egl_image(self, source: int) -> None:
        command = self._gl["glEGLImageTargetTexStorageEXT"]
        self._attach(source, lambda image: command(GL["TEXTURE_2D"], image, None))

    def _attach(self, source: int, attach: Callable[[int], object]) -> None:
        is_made = self._context.lend_image(source, attach)
        self._has_egl_image = is_made and not self._gl["glGetError"]()
