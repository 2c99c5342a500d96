"""Choosing the way to start workers."""

import os
import sys
from typing import Protocol

from conformance.judging.memory.heap import heap_checks
from conformance.workers.processes import Process


class Launcher(Protocol):
    """Starts worker processes, all with the same environment."""

    def launch(self, route: str) -> Process:
        """A new worker, which will open its contexts by this route."""

    def close(self) -> None: ...


def make_launcher(variables: dict[str, str]) -> Launcher:
    """The launcher that suits this system. Its workers get these variables on top of our own."""
    # Otherwise numpy starts a thread for each core, and a process with threads is not safe to fork.
    environment = {**os.environ, "OPENBLAS_NUM_THREADS": "1", **variables}
    environment |= heap_checks(environment)
    if sys.platform == "linux" and os.environ.get("PIXELSTORE_START") != "spawn":
        from conformance.workers.forking import ForkServer

        return ForkServer(environment)
    from conformance.workers.spawning import Spawner

    return Spawner(environment)
