"""The arena itself, on top of one platform's page functions."""

import sys
from mmap import PAGESIZE

if sys.platform == "win32":
    from conformance.judging.memory import windows as pages
else:
    from conformance.judging.memory import posix as pages


class GuardedArena:
    """Zeroed memory from `start` up to `end`, with an inaccessible page on either side.

    Pages cost no RAM until touched. Raises MemoryError if the system refuses.
    """

    def __init__(self, size: int) -> None:
        if size < 0:
            raise ValueError(f"an arena cannot have {size} bytes")
        usable = max(1, -(-size // PAGESIZE)) * PAGESIZE
        self._reserved = usable + 2 * PAGESIZE
        # ctypes would silently truncate a size that does not fit.
        self._base = pages.reserve(self._reserved) if self._reserved <= sys.maxsize else 0
        self.start = self._base + PAGESIZE
        self.end = self.start + usable
        if not self._base or not pages.allow_access(self.start, usable):
            self.close()
            raise MemoryError(f"the system refused {size} bytes of address space")

    def close(self) -> None:
        """Give the memory back. A second call does nothing."""
        if self._base:
            pages.release(self._base, self._reserved)
            self._base = 0
