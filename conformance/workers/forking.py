"""Linux: workers are forked from a spawned server that has imported everything but loaded no driver.

Every crash and every confirmation needs a fresh process, and this makes one several times cheaper.
This is the parent's side, and `fork_server.py` is the server's.
"""

import contextlib
import json
import os
import signal
import socket
import subprocess
import sys
import threading
from collections.abc import Sequence
from functools import partial

from conformance.workers import progress
from conformance.workers.fork_protocol import FORK, MESSAGE_BYTES, REAP, WorkerDescriptors
from conformance.workers.processes import Process, start_python

assert sys.platform == "linux"


class ForkServer:
    """The `Launcher` that asks the server for workers. Any thread may use it."""

    def __init__(self, environment: dict[str, str]) -> None:
        self._environment = environment
        self._lock = threading.Lock()
        self._start()

    def launch(self, route: str) -> Process:
        self._restart_if_dead()
        their_requests, requests = os.pipe()
        replies, their_replies = os.pipe()
        output, their_output = os.pipe()
        shared = os.memfd_create("progress")
        os.ftruncate(shared, progress.SIZE)
        try:
            pid = self._ask(
                FORK, route, WorkerDescriptors(their_requests, their_replies, their_output, shared)
            )
        finally:
            for descriptor in (their_requests, their_replies, their_output):
                os.close(descriptor)
        return Process(
            pid=pid,
            requests=os.fdopen(requests, "wb"),
            replies=os.fdopen(replies, "rb"),
            output=os.fdopen(output, "rb", buffering=0),
            progress_descriptor=shared,
            kill=partial(_kill, pid),
            reap=partial(self._reap, pid),
        )

    def close(self) -> None:
        self._socket.close()
        self._server.kill()
        self._server.wait()

    def _start(self) -> None:
        self._socket, theirs = socket.socketpair(type=socket.SOCK_SEQPACKET)
        with theirs:
            self._server = start_python(
                "conformance.workers.fork_server",
                [],
                self._environment,
                stdin=theirs,
                stdout=subprocess.DEVNULL,
            )

    def _restart_if_dead(self) -> None:
        with self._lock:
            if self._server.poll() is not None:
                self._socket.close()
                self._start()

    def _ask(self, command: str, argument: str | int, descriptors: Sequence[int] = ()) -> int:
        with self._lock:
            socket.send_fds(self._socket, [json.dumps([command, argument]).encode()], descriptors)
            answer = self._socket.recv(MESSAGE_BYTES)
        if not answer:
            raise BrokenPipeError("the process that starts workers has died")
        return int(answer)

    def _reap(self, pid: int) -> int:
        try:
            return self._ask(REAP, pid)
        except OSError:
            # The server has died, and the kernel has then killed its workers.
            return -signal.SIGKILL


def _kill(pid: int) -> None:
    with contextlib.suppress(ProcessLookupError):
        os.kill(pid, signal.SIGKILL)
