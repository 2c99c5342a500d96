"""The steps by which a texture is shared: with a second context, or through an EGL image."""

from collections.abc import Callable, Mapping
from functools import cached_property
from typing import Any

from cases.catalog.tokens import GL
from conformance.drivers.context import Context, ContextError


class Sharing:
    """A driver may refuse either kind of sharing. The steps that return a truth value tell if it did."""

    def __init__(self, context: Context, gl: Mapping[str, Callable[..., Any]]) -> None:
        self._context, self._gl = context, gl
        self._has_egl_image = False

    def steps(self) -> dict[str, Callable[..., Any]]:
        return {
            "has_shared_context": lambda: self._shared_context is not None,
            "enter_shared_context": self._enter_shared_context,
            "leave_shared_context": self._context.make_current,
            "attach_egl_image": self._attach_egl_image,
            "attach_immutable_egl_image": self._attach_immutable_egl_image,
            "has_egl_image": lambda: self._has_egl_image,
        }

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
        self._has_egl_image = self._context.lend_image(source, attach) and not self._gl["glGetError"]()
