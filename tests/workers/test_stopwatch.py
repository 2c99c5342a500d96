"""A busy or paused machine makes no hang, and a worker that sleeps or spins still does."""

import os
import subprocess
import sys
from pathlib import Path

import pytest

from conformance.workers import stopwatch
from conformance.workers.stopwatch import Stopwatch
from tests.cli.commands import wait_until

_STEP = 0.125


def seconds_until_ten_have_passed(monkeypatch, *, running=0.0, waiting=0.0, pause=0.0):
    """For each second, the threads run and wait for so long. After the first, the machine pauses."""
    now = 0.0
    monkeypatch.setattr(stopwatch, "monotonic", lambda: now)
    monkeypatch.setattr(
        stopwatch, "_scheduler_times", lambda _: stopwatch._Times(now * running, now * waiting)
    )
    watch = Stopwatch(0)
    while not watch.has_passed(10):
        now += pause + _STEP if now == 1 else _STEP
    return now


@pytest.mark.parametrize(
    ("process", "seconds"),
    [
        pytest.param({}, 10, id="asleep"),
        pytest.param({"running": 1}, 10, id="spinning"),
        pytest.param({"running": 0.01}, 10, id="polling"),
        pytest.param({"running": 2, "waiting": 14}, 10, id="spinning in sixteen threads on two cores"),
        pytest.param({"running": 0.2, "waiting": 0.8}, 50, id="given a fifth of a core"),
        pytest.param({"pause": 60}, 70, id="paused for a minute"),
    ],
)
def test_only_the_time_that_the_worker_was_given_counts(monkeypatch, process, seconds):
    assert seconds_until_ten_have_passed(monkeypatch, **process) == pytest.approx(seconds, abs=1)


@pytest.mark.skipif(not Path("/proc/self/schedstat").exists(), reason="the scheduler does not tell")
def test_the_scheduler_tells_how_long_a_process_ran_and_waited():
    one_core = {min(os.sched_getaffinity(0))}
    spin = f"import os, time; os.sched_setaffinity(0, {one_core})\nwhile time.process_time() < 60: pass"
    rivals = [subprocess.Popen([sys.executable, "-c", spin]) for _ in range(2)]
    try:
        wait_until(lambda: min(stopwatch._scheduler_times(rivals[0].pid)) > 0.05)
    finally:
        for rival in rivals:
            rival.kill()
            rival.wait()
    assert stopwatch._scheduler_times(rivals[0].pid) == (0, 0)
