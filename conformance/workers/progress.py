"""Shared memory in which a worker names its running case and counts its work. It outlives a crash."""

import mmap

SIZE = 1024
RESET_STATUS, INNOCENT_RESET_STATUS, SUSPECTED_RESET_STATUS = 86, 87, 88
"""The exit statuses of a worker that has to leave because its context is gone."""
_COUNTERS_BYTES = 24


class Progress:
    def __init__(self, descriptor: int) -> None:
        self._memory = mmap.mmap(descriptor, SIZE)
        self._counters = memoryview(self._memory)[:_COUNTERS_BYTES].cast("q")

    def announce(self, case_id: str) -> None:
        self._counters[0] += 1
        text = case_id.encode() + b"\n"
        self._memory[_COUNTERS_BYTES : _COUNTERS_BYTES + len(text)] = text

    @property
    def count(self) -> int:
        return self._counters[0]

    def add_growth(self, size: int) -> None:
        self._counters[1] += size

    @property
    def growth(self) -> int:
        """The bytes of memory that the worker's cases have added to it."""
        return self._counters[1]

    def add_link_delay(self, seconds: float) -> None:
        self._counters[2] += int(seconds * 1e6)

    @property
    def link_delay(self) -> float:
        """The seconds that the worker has waited for the link to a device, and not for its driver."""
        return self._counters[2] / 1e6

    @property
    def case_id(self) -> str:
        return self._memory[_COUNTERS_BYTES:].split(b"\n")[0].decode(errors="replace")

    def close(self) -> None:
        self._counters.release()
        self._memory.close()
