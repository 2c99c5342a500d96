"""A sparse arena on Windows, which counts every accessible page against the page file, touched or not."""

import sys

from conformance.judging.memory import windows as pages
from reference.arithmetic import round_up

assert sys.platform == "win32"

_BLOCK = 1 << 22


class SparseArena:
    """Gigabytes of accessible addresses, of which only the committed blocks have memory of their own.

    All other blocks are views of one shared block. Merely reserved, they would crash a driver that copies
    the gaps along with the rows, which is legal, or one that strays and should show wrong pixels.
    """

    def __init__(self, size: int) -> None:
        usable = round_up(size, _BLOCK)
        with_guards = usable + 2 * _BLOCK
        self._views: set[int] = set()
        self._reservations: set[int] = set()
        self._shared_block = pages.create_section(_BLOCK)
        # ctypes would silently truncate a size that does not fit.
        base = pages.find_unused(with_guards) if with_guards <= sys.maxsize else 0
        self.start = base + _BLOCK
        self.end = self.start + usable
        if not (self._shared_block and base and self._occupy()):
            self.close()
            raise MemoryError(f"the system refused {size} bytes of address space")

    def commit(self, address: int, size: int) -> None:
        """Make these bytes keep what is written to them. Raises MemoryError if the system refuses."""
        first_block = address - (address - self.start) % _BLOCK
        for block in range(first_block, address + size, _BLOCK):
            if block not in self._views:
                continue
            self._views.remove(block)
            pages.unmap_section(block)
            if not (self._reserve(block) and pages.allow_access(block, _BLOCK)):
                self.close()
                raise MemoryError(f"the system refused {_BLOCK} bytes of memory")

    def close(self) -> None:
        """Give the memory back, which leaves the arena empty. A second call does nothing."""
        while self._views:
            pages.unmap_section(self._views.pop())
        while self._reservations:
            pages.release(self._reservations.pop(), _BLOCK)
        if self._shared_block:
            pages.close_section(self._shared_block)
            self._shared_block = 0
        self.end = self.start

    def _occupy(self) -> bool:
        """Reserve a guard at either end, and fill the addresses between them with views."""
        if not (self._reserve(self.start - _BLOCK) and self._reserve(self.end)):
            return False
        for block in range(self.start, self.end, _BLOCK):
            if not pages.map_section(self._shared_block, block):
                return False
            self._views.add(block)
        return True

    def _reserve(self, block: int) -> bool:
        if not pages.reserve(_BLOCK, at=block):
            return False
        self._reservations.add(block)
        return True
