"""Choosing the way to start workers."""

import os
import sys
from typing import Protocol

from conformance.judging.memory.heap import heap_checks
from conformance.workers.processes import Process


class Launcher(Protocol):
    def launch(self, route: str) -> Process: ...

    def close(self) -> None: ...


def make_launcher(variables: dict[str, str]) -> Launcher:
    environment = {**os.environ, "OPENBLAS_NUM_THREADS": "1", **variables}
    environment |= heap_checks(environment)
    if sys.platform == "linux" and os.environ.get("PIXELSTORE_START") != "spawn":
        from conformance.workers.forking import ForkServer

        return ForkServer(environment)
    from conformance.workers.spawning import Spawner

    return Spawner(environment)
