"""Windows and macOS: each worker is a new interpreter."""

import contextlib
import os
import pickle
import subprocess
import sys
import tempfile
import threading
from pathlib import Path
from queue import SimpleQueue
from typing import Any, BinaryIO, NoReturn

from conformance.workers import progress
from conformance.workers.crash_reports import true_status
from conformance.workers.exits import exit_at_once
from conformance.workers.processes import Process, start_python


class Spawner:
    """The `Launcher` that starts an interpreter for each worker."""

    def __init__(self, environment: dict[str, str]) -> None:
        self._environment = environment
        self._folder = tempfile.TemporaryDirectory(prefix="pixelstore-", ignore_cleanup_errors=True)

    def launch(self, route: str) -> Process:
        shared, path = tempfile.mkstemp(dir=self._folder.name)
        os.write(shared, bytes(progress.SIZE))
        pipes = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
        child = start_python(__name__, [route, path], self._environment, **pipes)
        assert child.stdin
        assert child.stdout
        assert child.stderr
        return Process(
            pid=child.pid,
            requests=child.stdin,
            replies=child.stdout,
            output=child.stderr,
            progress_descriptor=shared,
            kill=child.kill,
            reap=lambda: true_status(child.wait()),
        )

    def close(self) -> None:
        self._folder.cleanup()


def _relay(source: BinaryIO, requests: "SimpleQueue[Any]") -> NoReturn:
    """Pass the calls on. As a thread, it notices that the parent is gone even if the driver hangs."""
    with contextlib.suppress(EOFError, OSError, pickle.UnpicklingError):
        while True:
            requests.put(pickle.load(source))
    exit_at_once(0)


def main() -> NoReturn:
    """The worker. Its arguments are the route and the file behind its `Progress`."""
    # Whatever the driver prints must stay out of the replies.
    replies = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)
    # On Windows, a DLL that loads can touch descriptor 0 and so wait for a thread that reads from it.
    source = os.fdopen(os.dup(0), "rb")
    with Path(os.devnull).open("rb") as nothing:
        os.dup2(nothing.fileno(), 0)
    # Imported only now, so that the parent, which imports this module too, does without it.
    from conformance.workers.serving import serve

    route, path = sys.argv[1:]
    requests: SimpleQueue[Any] = SimpleQueue()
    threading.Thread(target=_relay, args=(source, requests), daemon=True).start()
    with Path(path).open("r+b") as shared:
        serve(route, requests.get, replies, progress.Progress(shared.fileno()))
