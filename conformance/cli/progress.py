"""Showing that a run is alive, in whichever stage it is."""

import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import suppress
from time import monotonic
from typing import Self

from conformance.engine.session import Session

_SECONDS_BETWEEN_LINES = 5
_SECONDS_BETWEEN_UPDATES = 0.2


class ProgressLine:
    """One line that is rewritten on a terminal, and now and then a new line in a log."""

    def __init__(self, session: Session) -> None:
        self._session = session
        self.describe: Callable[[], str] = lambda: "starting"
        self._is_done = threading.Event()
        self._thread = threading.Thread(target=self._show, daemon=True)

    def __enter__(self) -> Self:
        self._thread.start()
        return self

    def __exit__(self, *_: object) -> None:
        self._is_done.set()
        self._thread.join()

    def _show(self) -> None:
        # An OSError means that the reader of the output has left. The main thread will meet that too.
        with suppress(OSError):
            if sys.stdout.isatty():
                self._rewrite_one_line()
            else:
                for line in self._lines(_SECONDS_BETWEEN_LINES):
                    print(f"{line}\n", end="", flush=True)

    def _rewrite_one_line(self) -> None:
        width = 0
        for line in self._lines(_SECONDS_BETWEEN_UPDATES):
            print(f"\r{line.ljust(width)}", end="", flush=True)
            width = len(line)
        if width:
            print(f"\r{' ' * width}\r", end="", flush=True)

    def _lines(self, interval: float) -> Iterator[str]:
        """The state of the run after each interval, until it is done."""
        start = monotonic()
        while not self._is_done.wait(interval):
            line = f"  {monotonic() - start:3.0f} s  {self.describe()}"
            if pause := self._session.pool.resets.seconds_to_wait:
                line += f"; pausing {pause:.0f} s after GPU resets"
            yield line
