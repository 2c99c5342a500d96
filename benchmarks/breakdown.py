"""Where one default run with one job spends its time."""

import csv
from collections import defaultdict
from contextlib import redirect_stderr, redirect_stdout
from io import StringIO
from pathlib import Path
from time import perf_counter
from typing import Any
from unittest.mock import patch

from conformance.cli.main import main as pixelstore
from conformance.workers.worker import Worker
from reports.records import Status
from reports.tables import RESULTS_FILE

_SLOW_SECONDS = 0.01
_SWEEPING = "Chunks run again, and messages to workers"
_TRIAGE = "Shrinking, diagnosing and confirming"
_PARTS = {"plan": "Planning", "open": "Opening contexts", "sweep": _SWEEPING, "learn": _SWEEPING}


def breakdown(driver: str, output: Path) -> dict[str, float]:
    """The seconds of each part. They add up to the whole run."""
    seconds: defaultdict[str, float] = defaultdict(float)
    call = Worker.call

    def timed(worker: Worker, method: str, *arguments: Any, **options: Any) -> Any:
        called = perf_counter()
        try:
            return call(worker, method, *arguments, **options)
        finally:
            seconds[_PARTS.get(method, _TRIAGE)] += perf_counter() - called

    start = perf_counter()
    with patch.object(Worker, "call", timed), redirect_stdout(StringIO()), redirect_stderr(StringIO()):
        exit_status = pixelstore(["run", "--driver", driver, "--jobs", "1", "--output", str(output)])
    if exit_status not in (0, 1):
        raise SystemExit(f"the run for the breakdown exited with status {exit_status}")
    seconds["The parent's own work, and the output files"] = perf_counter() - start - sum(seconds.values())
    with (output / driver / RESULTS_FILE).open(newline="") as file:
        for _, status, taken in csv.reader(file):
            seconds[_kind_of_case(status, float(taken))] += float(taken)
            seconds[_SWEEPING] -= float(taken)
    return seconds


def _kind_of_case(status: str, seconds: float) -> str:
    if seconds > _SLOW_SECONDS:
        return f"Cases that take over {_SLOW_SECONDS * 1000:g} ms"
    return "Cases that fail" if status == Status.EXPECTED_FAIL else "Cases that do not fail"
