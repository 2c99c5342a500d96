"""Running the command as a user does, and reading what it leaves."""

import atexit
import re
import shlex
import subprocess
import sys
import time
from contextlib import suppress
from functools import cache
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import NamedTuple

import pytest

from tests.support import ROOT, STUCK_SECONDS, headless_environment, require_driver

COMMAND = [sys.executable, "-P", "-m", "conformance"]

PASSING = "gles3.TexImage2D.2d.rgb8.rgb-ubyte.3x2.client.align1"
PASSING_ON_DESKTOP = "gl-core.ReadPixels.2d.rgba8.rgba-ubyte.3x2.buffer.rowlen5"
FAILING = "gl-core.TexImage2D.2d.r16.red-ushort.2x1.client.skippx1.swap"
"""On llvmpipe, where it is a known issue."""
MIXED = sorted([PASSING, PASSING_ON_DESKTOP, FAILING, "gles3.state.initial"])
FINDABLE_WORKERS = {"PIXELSTORE_DEBUG_WORKERS": "1"}
"""For `processes_in`: otherwise only root may see the working folder of a worker."""


def cases(*ids):
    return [f"--case={case_id}" for case_id in ids]


def execute(command, folder, **variables):
    environment = headless_environment(**variables)
    return subprocess.run(
        command, cwd=folder, env=environment, capture_output=True, text=True, timeout=STUCK_SECONDS
    )


def pixelstore(folder, *arguments, **variables):
    done = execute([*COMMAND, *map(str, arguments)], folder, **variables)
    assert "Traceback" not in done.stderr, done.stderr
    return done


def run_llvmpipe(folder, *arguments, **variables):
    """Run on llvmpipe, with the results in `folder`/out/llvmpipe."""
    require_driver("llvmpipe")
    return pixelstore(folder, "run", "--driver=llvmpipe", "--output=out", *arguments, **variables)


def require_the_bug():
    """Skip the test if this llvmpipe passes `FAILING`."""
    if _run_mixed_once().process.returncode == 0:
        pytest.skip(f"this llvmpipe passes {FAILING}")


class FinishedRun(NamedTuple):
    process: subprocess.CompletedProcess
    output: Path


def mixed_run():
    """A strict run of `MIXED`, which has one failure. Tests share it, so they must not change its output."""
    require_the_bug()
    return _run_mixed_once()


@cache
def _run_mixed_once():
    folder = TemporaryDirectory()
    atexit.register(folder.cleanup)
    return FinishedRun(run_llvmpipe(folder.name, "--strict", *cases(*MIXED)), Path(folder.name, "out"))


def rows(path):
    return [line.split(",") for line in path.read_text().splitlines()]


def verdicts(folder):
    """The id and status of each row of results.csv, in order."""
    return [(case_id, status) for case_id, status, _ in rows(folder / "results.csv")]


def contents(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def wait_until(condition):
    deadline = time.monotonic() + STUCK_SECONDS
    while not condition():
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(0.005)


def processes_in(folder):
    """The ids of the processes that work in a folder.

    Workers inherit the working folder, which tells them from other tests' even once they are orphans.
    """
    found = []
    for link in Path("/proc").glob("[0-9]*/cwd"):
        with suppress(OSError):
            if link.readlink() == folder.resolve():
                found.append(int(link.parent.name))
    return found


def documented_commands(page):
    """The words of each command in the page's sh blocks."""
    blocks = re.findall(r"```sh\n(.*?)```", (ROOT / "docs" / page).read_text(encoding="utf-8"), re.DOTALL)
    return [shlex.split(line) for line in "".join(blocks).replace("\\\n", "").splitlines()]
