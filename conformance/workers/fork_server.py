"""The process from which workers are forked on Linux. Its standard input is a socket to `ForkServer`."""

import contextlib
import ctypes
import json
import os
import pickle
import signal
import socket
import sys
from functools import partial
from importlib import import_module
from typing import NoReturn

from cases.scripts.data.patterns import pool, value_mask_for
from conformance.drivers.opening import preload
from conformance.judging.queue import queue_prefill
from conformance.workers.fork_protocol import FORK, MESSAGE_BYTES, WorkerDescriptors
from conformance.workers.progress import Progress
from conformance.workers.serving import serve
from reference.formats import PIXEL_FORMATS

assert sys.platform == "linux"

_PR_SET_PDEATHSIG = 1
_STDIN, _STDOUT, _STDERR = range(3)


def main() -> NoReturn:
    """Serve until the parent's socket closes. The kernel then ends the workers."""
    preload()
    _fill_caches()
    parent = socket.socket(fileno=_STDIN)
    with contextlib.suppress(OSError):
        while True:
            message, descriptors, _, _ = socket.recv_fds(
                parent, MESSAGE_BYTES, len(WorkerDescriptors._fields)
            )
            if not message:
                break
            command, argument = json.loads(message)
            if command == FORK:
                answer = _fork(argument, WorkerDescriptors(*descriptors), parent)
            else:
                answer = _reap(argument)
            parent.send(str(answer).encode())
    os._exit(0)


def _fill_caches() -> None:
    """Make the test data once, which would otherwise take each worker as long as opening its context."""
    queue_prefill()
    # Some functions of numpy import this on their first call.
    import_module("numpy.ma")
    for pixels in PIXEL_FORMATS.values():
        pool(value_mask_for(pixels), prefill=False, swap_size=pixels.type.size)
        pool(value_mask_for(pixels), prefill=True)


def _fork(route: str, descriptors: WorkerDescriptors, parent: socket.socket) -> int:
    """Start a worker, and give its pid."""
    server = os.getpid()
    pid = os.fork()
    if pid == 0:
        parent.close()
        _become_worker(route, server, descriptors)
    for descriptor in descriptors:
        os.close(descriptor)
    return pid


def _reap(pid: int) -> int:
    """Wait for a worker to end, and give its exit status."""
    try:
        _, wait_status = os.waitpid(pid, 0)
    except ChildProcessError:
        # It was the worker of an earlier server, and was killed when that died.
        return -signal.SIGKILL
    return os.waitstatus_to_exitcode(wait_status)


def _become_worker(route: str, server: int, descriptors: WorkerDescriptors) -> NoReturn:
    ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, signal.SIGKILL)
    if os.getppid() != server:
        # The server died before the signal was asked for.
        os._exit(0)
    os.open(os.devnull, os.O_RDONLY)  # Takes the place of the socket as standard input.
    os.dup2(descriptors.output, _STDOUT)
    os.dup2(descriptors.output, _STDERR)
    next_call = partial(pickle.load, os.fdopen(descriptors.requests, "rb"))
    serve(route, next_call, os.fdopen(descriptors.replies, "wb"), Progress(descriptors.progress))
