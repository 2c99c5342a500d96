"""Showing that a run is alive, in whichever stage it is."""

import sys
import threading
from collections.abc import Callable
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
        is_terminal, start, width = sys.stdout.isatty(), monotonic(), 0
        try:
            while not self._is_done.wait(_SECONDS_BETWEEN_UPDATES if is_terminal else _SECONDS_BETWEEN_LINES):
                line = f"  {monotonic() - start:3.0f} s  {self.describe()}"
                if pause := self._session.pool.resets.seconds_to_wait:
                    line += f"; pausing {pause:.0f} s after GPU resets"
                print("\r" + line.ljust(width) if is_terminal else line + "\n", end="", flush=True)
                width = len(line) * is_terminal
            print(f"\r{' ' * width}\r" * bool(width), end="", flush=True)
        except OSError:
            # Whoever read the output has left. The main thread will meet that too.
            return
