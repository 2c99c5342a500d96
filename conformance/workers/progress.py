"""Shared memory in which a worker names its running case and counts its work. It outlives a crash."""

import mmap

SIZE = 1024
# The memory starts with these counters, of eight bytes each. The id of the running case follows.
_ANNOUNCEMENTS, _GROWTH, _LINK_MICROSECONDS = range(3)
_ID_START = 3 * 8


class Progress:
    """One process's view of that memory. The worker writes it, and its parent reads it."""

    def __init__(self, descriptor: int) -> None:
        self._memory = mmap.mmap(descriptor, SIZE)
        self._counters = memoryview(self._memory)[:_ID_START].cast("q")

    def announce(self, case_id: str) -> None:
        """Name the case that starts now. An empty id means that none is running."""
        self._counters[_ANNOUNCEMENTS] += 1
        text = case_id.encode() + b"\n"
        self._memory[_ID_START : _ID_START + len(text)] = text

    @property
    def case_id(self) -> str:
        line, _, _ = self._memory[_ID_START:].partition(b"\n")
        return line.decode(errors="replace")

    @property
    def count(self) -> int:
        """The number of announcements. It stands still while a case hangs."""
        return self._counters[_ANNOUNCEMENTS]

    def add_growth(self, size: int) -> None:
        self._counters[_GROWTH] += size

    @property
    def growth(self) -> int:
        """The bytes of memory that the worker's cases have added to it."""
        return self._counters[_GROWTH]

    def add_link_delay(self, seconds: float) -> None:
        self._counters[_LINK_MICROSECONDS] += int(seconds * 1e6)

    @property
    def link_delay(self) -> float:
        """The seconds that the worker has waited for the link to a device, and not for its driver."""
        return self._counters[_LINK_MICROSECONDS] / 1e6

    def close(self) -> None:
        self._counters.release()
        self._memory.close()
