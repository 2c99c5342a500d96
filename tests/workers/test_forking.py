"""The fork server can die, and be replaced, while workers are in use."""

import os
import signal
import sys
from contextlib import closing

import pytest

from conformance.workers.launching import make_launcher

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="only Linux forks its workers")


def test_reaping_the_worker_of_a_dead_server_leaves_the_new_server_alive(monkeypatch):
    monkeypatch.delenv("PIXELSTORE_START", raising=False)
    with closing(make_launcher({})) as launcher:
        orphan = launcher.launch("no route")
        launcher._server.kill()
        launcher._server.wait()
        worker = launcher.launch("no route")
        assert orphan.reap() == -signal.SIGKILL
        # With its requests closed, a worker ends by itself. A server that died would report SIGKILL.
        worker.requests.close()
        assert worker.reap() == 0
    for process in (orphan, worker):
        for stream in (process.requests, process.replies, process.output):
            stream.close()
        os.close(process.progress_descriptor)
