"""Where one default run with one job spends its time, and how much of it more jobs cannot share.

Run as a program with a driver and an output folder, so that the imports count too.
"""

import json
import sys
from collections import defaultdict
from contextlib import redirect_stdout
from io import StringIO
from time import perf_counter, process_time
from typing import Any
from unittest.mock import patch

SERIAL = "Of all that, serial: starting the driver, and the parent process"


def main(driver: str, output: str) -> None:
    start = perf_counter()
    from conformance.cli.main import main as pixelstore
    from conformance.engine.batch import BatchRun
    from conformance.engine.output.journal import Journal
    from conformance.engine.session import Session

    seconds: defaultdict[str, float] = defaultdict(float)

    def timed(owner: type, method: str, part: str) -> Any:
        original = getattr(owner, method)

        def call(*arguments: Any, **options: Any) -> Any:
            called = perf_counter()
            try:
                return original(*arguments, **options)
            finally:
                seconds[part] += perf_counter() - called

        return patch.object(owner, method, call)

    with (
        timed(Session, "__init__", "Starting the driver"),
        timed(BatchRun, "_list_cases", "Run: planning"),
        timed(BatchRun, "_run", "Run: the cases"),
        timed(BatchRun, "look_into_death", "Run: the guard"),
        timed(Session, "triage", "Triage"),
        timed(Journal, "finish", "Report"),
        redirect_stdout(StringIO()),
    ):
        status = pixelstore(["run", "--driver", driver, "--jobs", "1", "--output", output, *sys.argv[3:]])
    if status not in (0, 1):
        raise SystemExit(f"the run for the breakdown exited with status {status}")
    seconds["Imports, the HTML page and the rest"] = perf_counter() - start - sum(seconds.values())
    print(json.dumps(seconds | {SERIAL: seconds["Starting the driver"] + process_time()}))


if __name__ == "__main__":
    main(*sys.argv[1:3])
