"""What the two ways of starting a worker have in common."""

import subprocess
import sys
from collections.abc import Callable
from pathlib import Path
from typing import IO, Any, NamedTuple

_ROOT = str(Path(__file__).resolve().parents[2])
_START_UP = """\
import gc
import sys
# Imports and scripts make many objects and few cycles, and a worker is replaced before those add up.
gc.disable()
if {root!r} not in sys.path:
    sys.path.insert(0, {root!r})
from conformance.workers.crash_reports import avoid_crash_reporter
avoid_crash_reporter()
from {module} import main
main()
"""


class Process(NamedTuple):
    """A running worker, as its parent reaches it."""

    pid: int
    requests: IO[bytes]
    replies: IO[bytes]
    output: IO[bytes]
    """The driver's stdout and stderr."""
    progress_descriptor: int
    """The file behind its `Progress`."""
    kill: Callable[[], None]
    reap: Callable[[], int]
    """Waits for the end and returns the exit status, negative for a signal."""


def start_python(
    module: str, arguments: list[str], environment: dict[str, str], **streams: Any
) -> "subprocess.Popen[bytes]":
    """Run the `main` of a module that may load a driver, and so may crash.

    It gets its own process group, which Ctrl-C leaves to the parent to end.
    """
    code = _START_UP.format(root=_ROOT, module=module)
    # -P keeps the working folder, which may have its own `cases` or `reports`, off the path.
    command = [sys.executable, "-P", "-c", code, *arguments]
    if sys.platform == "win32":
        return subprocess.Popen(
            command, env=environment, creationflags=subprocess.CREATE_NEW_PROCESS_GROUP, **streams
        )
    return subprocess.Popen(command, env=environment, start_new_session=True, **streams)
