"""Timing a case by the time that its worker was given, so that a busy machine makes no hang."""

import sys
from contextlib import suppress
from pathlib import Path
from time import monotonic
from typing import NamedTuple

_LONGEST_STEP = 0.5
"""Seconds between two readings. A longer gap means that the whole machine stood still."""
_FIRST_LOOK = 0.1
"""Seconds. Most cases end sooner, and are not worth a look at each of the driver's threads."""


class _Times(NamedTuple):
    """Seconds, summed over the threads of a process."""

    running: float
    waiting_for_processor: float


class Stopwatch:
    """Measures the time that a process was given. It must be read several times a second.

    It leaves out the time in which the machine was paused and, on Linux, the time in which the process
    waited for a processor. Time spent asleep or waiting for the GPU counts.
    """

    def __init__(self, pid: int) -> None:
        self.pid = pid
        self._last_reading = monotonic()
        self._elapsed = 0.0
        self._times_at_start: _Times | None = None

    def has_passed(self, seconds: float) -> bool:
        now = monotonic()
        self._elapsed += min(now - self._last_reading, _LONGEST_STEP)
        self._last_reading = now
        if self._elapsed < _FIRST_LOOK:
            return False
        self._times_at_start = self._times_at_start or _scheduler_times(self.pid)
        if self._elapsed <= seconds:
            return False
        times = _scheduler_times(self.pid)
        running = times.running - self._times_at_start.running
        waiting = times.waiting_for_processor - self._times_at_start.waiting_for_processor
        # Many threads that spin can wait for each other for longer than the clock has run.
        return running > seconds or self._elapsed - waiting > seconds


def _scheduler_times(pid: int) -> _Times:
    """How long the process has run and waited so far. Zeros where the system does not tell."""
    if sys.platform != "linux":
        return _Times(0, 0)
    running = waiting = 0
    # A thread, or the whole process, may end at any moment.
    with suppress(OSError):
        for thread in Path(f"/proc/{pid}/task").iterdir():
            with suppress(OSError, ValueError):
                ran, waited, _ = map(int, (thread / "schedstat").read_text().split())
                running += ran
                waiting += waited
    return _Times(running / 1e9, waiting / 1e9)
