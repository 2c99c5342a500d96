"""Timing a command, and watching the memory of every process under it."""

import contextlib
import os
import re
import subprocess
import sys
from collections.abc import Iterator
from pathlib import Path
from time import perf_counter
from typing import NamedTuple

ROOT = Path(__file__).resolve().parent.parent
PIXELSTORE = (sys.executable, "-m", "conformance")
_POLL_SECONDS = 0.25


class Cost(NamedTuple):
    seconds: float
    peak_megabytes: float
    """Of the largest single process; 0 unless asked for."""


def environment(**variables: str) -> dict[str, str]:
    """Headless, and with the bytecode cache that an installed package has."""
    left_out = ("DISPLAY", "WAYLAND_DISPLAY", "PYTHONDONTWRITEBYTECODE")
    return {name: value for name, value in os.environ.items() if name not in left_out} | variables


def measure(*command: str | Path, watch_memory: bool = False, **variables: str) -> Cost:
    """Exit status 1 is accepted, since it only means that the driver has bugs."""
    start, peak = perf_counter(), 0.0
    with subprocess.Popen(
        command, cwd=ROOT, env=environment(**variables), stdout=subprocess.DEVNULL
    ) as process:
        while watch_memory and process.poll() is None:
            peak = max(peak, *_peaks(process.pid), 0.0)
            with contextlib.suppress(subprocess.TimeoutExpired):
                process.wait(_POLL_SECONDS)
    if process.returncode not in (0, 1):
        raise SystemExit(f"{' '.join(map(str, command))} exited with status {process.returncode}")
    return Cost(perf_counter() - start, peak)


def _peaks(pid: int) -> Iterator[float]:
    with contextlib.suppress(OSError):
        if found := re.search(r"VmHWM:\s+(\d+) kB", Path(f"/proc/{pid}/status").read_text()):
            yield int(found[1]) * 1024 / 1e6
        for thread in Path(f"/proc/{pid}/task").iterdir():
            for child in (thread / "children").read_text().split():
                yield from _peaks(int(child))
