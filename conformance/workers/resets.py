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
    """Delays calls to workers so that at most `MOST_RESETS` resets happen in `WINDOW_SECONDS`.

    It does nothing until the first reset. From then on, every running call counts as one that may come.
    """

    def __init__(self) -> None:
        self._changed = threading.Condition()
        self._times: deque[float] = deque(maxlen=MOST_RESETS)
        self._calls = 0
        self._is_cancelled = False

    @property
    def seconds_to_wait(self) -> float:
        """How long it is until another reset is allowed."""
        if len(self._times) < MOST_RESETS:
            return 0.0
        return max(0.0, self._times[0] + WINDOW_SECONDS - monotonic())

    @contextmanager
    def permit(self) -> Iterator[None]:
        """Wait until one more call may run, and count it as running in this block."""
        with self._changed:
            while self._must_wait():
                self._changed.wait(_POLL_SECONDS)
            self._calls += 1
        try:
            yield
        finally:
            with self._changed:
                self._calls -= 1
                self._changed.notify_all()

    def record(self) -> None:
        """Note that a reset has just happened."""
        with self._changed:
            self._times.append(monotonic())

    def cancel(self) -> None:
        """Let every waiting call go, because its worker has been aborted."""
        self._is_cancelled = True

    def _must_wait(self) -> bool:
        if self._is_cancelled or not self._times:
            return False
        recent = [time for time in self._times if monotonic() - time < WINDOW_SECONDS]
        return self._calls + len(recent) >= MOST_RESETS
