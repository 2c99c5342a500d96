"""A worker leaves no core dump, so no crash reporter hears of it, unless the user is debugging it."""

import os
import signal
import subprocess
import sys
from contextlib import closing, contextmanager
from pathlib import Path

import pytest

from conformance.workers.crash_reports import VARIABLE
from conformance.workers.launching import make_launcher
from conformance.workers.worker import Limits, Worker
from tests.support import headless_environment, run_python

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="only Linux pipes core dumps")

# Lets each worker answer one more request, with what the kernel says of it.
_PROBE = """
import ctypes
from conformance.workers.service import Service
Service.is_dumpable = lambda self: bool(ctypes.CDLL(None).prctl(3))
"""
_FORBID = "from conformance.workers.crash_reports import *; avoid_crash_reporter()"


@contextmanager
def _worker(folder, **variables):
    (folder / "sitecustomize.py").write_text(_PROBE)
    path = os.pathsep.join([str(folder), headless_environment()["PYTHONPATH"]])
    with closing(make_launcher({"PYTHONPATH": path, **variables})) as launcher:
        worker = Worker(launcher, "no route", Limits(10))
        yield worker
        worker.stop()


@pytest.mark.parametrize("start", ["fork", "spawn"])
@pytest.mark.parametrize(("debugging", "is_dumpable"), [("", False), ("1", True)])
def test_a_worker_is_dumpable_only_on_request(tmp_path, monkeypatch, start, debugging, is_dumpable):
    monkeypatch.setenv("PIXELSTORE_START", start)
    with _worker(tmp_path, **{VARIABLE: debugging}) as worker:
        assert worker.call("is_dumpable") is is_dumpable


def _dumps_core(folder, prelude):
    allow = "import resource as r; r.setrlimit(r.RLIMIT_CORE, [r.getrlimit(r.RLIMIT_CORE)[1]] * 2)"
    command = [sys.executable, "-c", f"{allow}; {prelude}; import ctypes; ctypes.string_at(1)"]
    with subprocess.Popen(command, cwd=folder, env=headless_environment()) as child:
        ending = os.waitid(os.P_PID, child.pid, os.WEXITED | os.WNOWAIT)
    assert ending.si_status == signal.SIGSEGV
    return ending.si_code == os.CLD_DUMPED


def test_a_crash_keeps_its_signal_and_dumps_no_core(tmp_path):
    assert not _dumps_core(tmp_path, _FORBID)
    # The same crash with nothing forbidden is tried only where its dump stays in the test's folder.
    pattern = Path("/proc/sys/kernel/core_pattern").read_text()
    if pattern.startswith("core") and not _dumps_core(tmp_path, "pass"):
        pytest.skip("this system dumps no core anyway")


def test_a_process_under_a_debugger_stays_readable():
    trace_me = "import ctypes; assert ctypes.CDLL(None).ptrace(0, 0, 0, 0) == 0"
    done = run_python("-c", f"{trace_me}; {_FORBID}; print(ctypes.CDLL(None).prctl(3))")
    assert done.stdout == "1\n", done.stderr
