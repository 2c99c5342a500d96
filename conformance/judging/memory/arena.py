"""Memory between two inaccessible pages, built on the page functions of one platform."""

import sys
from mmap import PAGESIZE

from conformance.drivers.remote.c_library import AgentPages
from reference.arithmetic import round_up

if sys.platform == "win32":
    from conformance.judging.memory import windows as own_pages
else:
    from conformance.judging.memory import posix as own_pages


class GuardedArena:
    """Zeroed memory from `start` up to `end`, with an inaccessible page on either side.

    Pages cost no RAM until touched. Raises MemoryError if the system refuses.
    """

    def __init__(self, size: int, agent_pages: AgentPages | None = None) -> None:
        """It lies in this process, unless given an agent's pages."""
        if size < 0:
            raise ValueError(f"an arena cannot have {size} bytes")
        self._pages = pages = agent_pages or own_pages
        page_size = agent_pages.page_size if agent_pages else PAGESIZE
        usable = max(page_size, round_up(size, page_size))
        self._reserved = usable + 2 * page_size
        # ctypes would silently truncate a size that does not fit.
        self._base = pages.reserve(self._reserved) if self._reserved <= sys.maxsize else 0
        self.start = self._base + page_size
        self.end = self.start + usable
        if not self._base or not pages.allow_access(self.start, usable):
            self.close()
            raise MemoryError(f"the system refused {size} bytes of address space")

    def commit(self, address: int, size: int) -> None:
        """Does nothing: a page gets its memory when it is first touched."""

    def close(self) -> None:
        """Give the memory back. A second call does nothing."""
        if self._base:
            self._pages.release(self._base, self._reserved)
            self._base = 0
