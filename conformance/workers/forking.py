"""Linux: workers are forked from a spawned server that has imported everything but loaded no driver.

Every crash and every confirmation needs a fresh process, and this makes one several times cheaper.
"""

import contextlib
import ctypes
import gc
import json
import os
import pickle
import select
import signal
import socket
import subprocess
import sys
import threading
from functools import partial
from typing import NoReturn

from conformance.workers import progress
from conformance.workers.processes import Process, start_python

assert sys.platform == "linux"

_MESSAGE_BYTES = 1 << 16
_PR_SET_PDEATHSIG = 1


class ForkServer:
    def __init__(self, environment: dict[str, str]) -> None:
        self._environment = environment
        self._lock = threading.Lock()
        self._start()

    def _start(self) -> None:
        self._socket, theirs = socket.socketpair(type=socket.SOCK_SEQPACKET)
        with theirs:
            self._server = start_python(
                __name__, [], self._environment, stdin=theirs, stdout=subprocess.DEVNULL
            )

    def _ask(self, message: list[object], descriptors: list[int]) -> int:
        with self._lock:
            socket.send_fds(self._socket, [json.dumps(message).encode()], descriptors)
            answer = self._socket.recv(_MESSAGE_BYTES)
        if not answer:
            raise BrokenPipeError("the process that starts workers has died")
        return int(answer)

    def launch(self, route: str) -> Process:
        with self._lock:
            if self._server.poll() is not None:
                self._socket.close()
                self._start()
        (their_requests, requests), (replies, their_replies), (output, their_output) = (
            os.pipe(),
            os.pipe(),
            os.pipe(),
        )
        shared = os.memfd_create("progress")
        os.ftruncate(shared, progress.SIZE)
        theirs = [their_requests, their_replies, their_output]
        try:
            pid = self._ask(["fork", route], [*theirs, shared])
        finally:
            for descriptor in theirs:
                os.close(descriptor)
        streams = os.fdopen(requests, "wb"), os.fdopen(replies, "rb"), os.fdopen(output, "rb", 0)
        return Process(pid, *streams, shared, partial(_kill, pid), partial(self._reap, pid))

    def _reap(self, pid: int) -> int:
        try:
            return self._ask(["reap", pid], [])
        except OSError:
            return -signal.SIGKILL

    def close(self) -> None:
        self._socket.close()
        self._server.kill()
        self._server.wait()


def _kill(pid: int) -> None:
    with contextlib.suppress(ProcessLookupError):
        os.kill(pid, signal.SIGKILL)


def main() -> NoReturn:
    """The server. It ends when the parent's socket closes, and the kernel then ends its workers."""
    gc.disable()
    from conformance.drivers.opening import preload
    from conformance.workers.serving import warm_up

    preload()
    parent, server = socket.socket(fileno=0), os.getpid()
    # Whatever the server does while it is idle, no later worker has to repeat.
    warming_up = warm_up()
    with contextlib.suppress(OSError):
        while (received := socket.recv_fds(parent, _MESSAGE_BYTES, 4))[0]:
            (command, argument), descriptors = json.loads(received[0]), received[1]
            if command == "reap":
                answer = os.waitstatus_to_exitcode(os.waitpid(argument, 0)[1])
            elif (answer := os.fork()) == 0:
                parent.close()
                _become_worker(argument, server, *descriptors)
            for descriptor in descriptors:
                os.close(descriptor)
            parent.send(str(answer).encode())
            for _ in warming_up:
                if select.select([parent], [], [], 0)[0]:
                    break
    os._exit(0)


def _become_worker(
    route: str, server: int, requests: int, replies: int, output: int, shared: int
) -> NoReturn:
    from conformance.workers.serving import serve

    ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, signal.SIGKILL)
    if os.getppid() != server:
        os._exit(0)
    os.open(os.devnull, os.O_RDONLY)  # Takes the place of the socket as standard input.
    for stream in (1, 2):
        os.dup2(output, stream)
    serve(
        route,
        partial(pickle.load, os.fdopen(requests, "rb")),
        os.fdopen(replies, "wb"),
        progress.Progress(shared),
    )
