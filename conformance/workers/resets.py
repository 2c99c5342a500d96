"""Keeping GPU resets rare. Windows stops with a system error after five in a minute."""

import threading
from collections import deque
from collections.abc import Iterator
from contextlib import contextmanager
from time import monotonic

MOST_RESETS = 3
WINDOW_SECONDS = 60.0
_POLL_SECONDS = 0.1


class ResetLimit:
    """Once a reset has been seen, any call may cause another, and is let through only if that is allowed."""

    def __init__(self) -> None:
        self._changed = threading.Condition()
        self._times: deque[float] = deque(maxlen=MOST_RESETS)
        self._calls = 0
        self._is_cancelled = False

    @property
    def seconds_to_wait(self) -> float:
        is_full = len(self._times) == MOST_RESETS
        return max(0.0, self._times[0] + WINDOW_SECONDS - monotonic()) if is_full else 0.0

    @contextmanager
    def permit(self) -> Iterator[None]:
        with self._changed:
            while self._times and self._calls + self._recent() >= MOST_RESETS and not self._is_cancelled:
                self._changed.wait(_POLL_SECONDS)
            self._calls += 1
        try:
            yield
        finally:
            with self._changed:
                self._calls -= 1
                self._changed.notify_all()

    def record(self) -> None:
        with self._changed:
            self._times.append(monotonic())

    def cancel(self) -> None:
        """Let every waiting call go, because its worker has been aborted."""
        self._is_cancelled = True

    def _recent(self) -> int:
        return sum(monotonic() - time < WINDOW_SECONDS for time in self._times)
