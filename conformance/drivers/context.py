"""What every route to a driver provides."""

from collections.abc import Callable
from typing import Protocol

# Some drivers give exactly the version asked for, so ask from the top. A request for 1.0 is the
# exception: it yields the newest compatibility context everywhere.
VERSIONS_TO_REQUEST: dict[str, tuple[tuple[int, int], ...]] = {
    "gl-compat": ((1, 0),),
    "gl-core": ((4, 6), (4, 5), (4, 4), (4, 3), (4, 2), (4, 1), (4, 0), (3, 3), (3, 2)),
    "gles2": ((2, 0),),
    "gles3": ((3, 2), (3, 1), (3, 0)),
}

WINDOW_SIZE = 64
"""The width and height of a default framebuffer."""


class ContextError(Exception):
    """The route does not work here, or its driver does not offer the API."""


class Context(Protocol):
    """A GL context. It has a default framebuffer to rely on only if it was opened with `samples`."""

    route: str
    remarks: tuple[str, ...]
    """What failed on the way to it."""

    def make_current(self) -> None:
        """Send this thread's GL calls to this context."""

    def address(self, function_name: str) -> int:
        """Where a function is, or 0. The context must be current; the answer may be a stub."""

    def open_shared(self) -> "Context":
        """A second context that shares this one's objects. This one stays current."""

    def lend_image(self, texture: int, use: Callable[[int], object]) -> bool:
        """Calls `use` with an EGL image of a 2D texture. False if no such image can be made."""

    def close(self) -> None:
        """Destroy the context. Others stay usable, and a second call does nothing."""
