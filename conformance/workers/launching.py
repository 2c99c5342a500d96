"""Choosing the way to start workers."""

import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Protocol

from conformance.judging.memory.heap import heap_checks
from conformance.workers.processes import Process


class Launcher(Protocol):
    variables: dict[str, str]
    """For each worker, besides the environment with which the launcher was made."""

    def launch(self, route: str) -> Process: ...

    def close(self) -> None: ...


_started_early: list[Launcher] = []


def make_launcher(variables: dict[str, str]) -> Launcher:
    if _started_early:
        launcher = _started_early.pop()
        launcher.variables = variables
        return launcher
    environment = {**os.environ, "OPENBLAS_NUM_THREADS": "1", **variables}
    environment |= heap_checks(environment)
    if sys.platform == "linux" and os.environ.get("PIXELSTORE_START") != "spawn":
        from conformance.workers.forking import ForkServer

        return ForkServer(environment)
    from conformance.workers.spawning import Spawner

    return Spawner(environment)


@contextmanager
def early_launcher() -> Iterator[None]:
    """Start the next launcher before the driver is known, so that it imports while the caller does."""
    _started_early.append(make_launcher({}))
    try:
        yield
    finally:
        while _started_early:
            _started_early.pop().close()
