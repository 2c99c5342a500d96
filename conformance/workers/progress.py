"""Shared memory in which a worker names the case that it is running. It outlives a crash."""

import mmap

SIZE = 1024
RESET_STATUS, INNOCENT_RESET_STATUS, SUSPECTED_RESET_STATUS = 86, 87, 88
"""The exit statuses of a worker that has to leave because its context is gone."""
_COUNTER_BYTES = 8


class Progress:
    def __init__(self, descriptor: int) -> None:
        self._memory = mmap.mmap(descriptor, SIZE)
        self._counter = memoryview(self._memory)[:_COUNTER_BYTES].cast("Q")

    def announce(self, case_id: str) -> None:
        self._counter[0] += 1
        text = case_id.encode() + b"\n"
        self._memory[_COUNTER_BYTES : _COUNTER_BYTES + len(text)] = text

    @property
    def count(self) -> int:
        return self._counter[0]

    @property
    def case_id(self) -> str:
        return self._memory[_COUNTER_BYTES:].split(b"\n")[0].decode(errors="replace")

    def close(self) -> None:
        self._counter.release()
        self._memory.close()
