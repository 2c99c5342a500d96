"""What the two ways of starting a worker have in common."""

import subprocess
import sys
from collections.abc import Callable
from pathlib import Path
from typing import IO, Any, NamedTuple

_ROOT = str(Path(__file__).resolve().parents[2])


class Process(NamedTuple):
    pid: int
    requests: IO[bytes]
    replies: IO[bytes]
    output: IO[bytes]
    """The driver's stdout and stderr."""
    progress_descriptor: int
    kill: Callable[[], None]
    reap: Callable[[], int]
    """Waits for the end and returns the exit status, negative for a signal."""


def start_python(
    module: str, arguments: list[str], environment: dict[str, str], **streams: Any
) -> "subprocess.Popen[bytes]":
    """Run the `main` of a module that may load a driver, and so may crash.

    It gets its own process group, which Ctrl-C leaves to the parent to end.
    """
    # -P keeps the working folder, which may have its own `cases` or `reports`, off the path.
    find_us = f"import sys; {_ROOT!r} in sys.path or sys.path.insert(0, {_ROOT!r})"
    crash_quietly = "from conformance.workers import crash_reports; crash_reports.avoid_crash_reporter()"
    code = f"{find_us}; {crash_quietly}; from {module} import main; main()"
    command = [sys.executable, "-P", "-c", code, *arguments]
    if sys.platform == "win32":
        return subprocess.Popen(
            command, env=environment, creationflags=subprocess.CREATE_NEW_PROCESS_GROUP, **streams
        )
    return subprocess.Popen(command, env=environment, start_new_session=True, **streams)
