"""Helpers for tests that need a real driver or a system tool."""

import json
import os
import re
import shutil
import subprocess
import sys
from contextlib import contextmanager
from functools import cache
from pathlib import Path

import pytest

from conformance.drivers.catalog import DRIVERS

ROOT = Path(__file__).resolve().parent.parent
STUCK_SECONDS = 900
"""The one time limit of the tests. It only ends a test that is stuck: no machine is meant to be this slow."""
_SELECTION_VARIABLES = re.compile(r"(WAYLAND_)?DISPLAY|PIXELSTORE_ROUTE|MESA_GL(ES)?_VERSION_OVERRIDE")


def unavailable(reason):
    """Skip on a developer's machine; fail in CI, where everything must be installed."""
    if os.environ.get("CI"):
        pytest.fail(reason, pytrace=False)
    pytest.skip(reason)


def require_tool(name):
    """The path of a program."""
    return shutil.which(name) or unavailable(f"{name} is not installed")


def require_driver(name):
    if not _starts(name):
        unavailable(f"the driver {name} does not start: {DRIVERS[name].install_hint()}")


def headless_environment(**variables):
    """This process's environment with no display and no forced route, able to import the project."""
    kept = {name: value for name, value in os.environ.items() if not _SELECTION_VARIABLES.fullmatch(name)}
    path = os.pathsep.join(filter(None, [str(ROOT), os.environ.get("PYTHONPATH")]))
    # A virgl or adb server that happens to be running is not the tests' to use.
    no_server = {"VTEST_SOCKET_NAME": os.devnull, "ADB_SERVER_SOCKET": "none"}
    return {**kept, "PYTHONPATH": path, **no_server, **variables}


def run_python(*arguments, **variables):
    command = [sys.executable, *map(str, arguments)]
    environment = headless_environment(**variables)
    return subprocess.run(command, env=environment, capture_output=True, text=True, timeout=STUCK_SECONDS)


def call_in_subprocess(function, *arguments, driver="llvmpipe", **variables):
    """Call a module-level function where it may use GL. Arguments and result travel as JSON."""
    require_driver(driver)
    call = f"from {function.__module__} import {function.__name__} as function"
    script = f"import json, sys; {call}; print(json.dumps(function(*json.loads(sys.argv[1]))))"
    done = run_python("-c", script, json.dumps(arguments), **{**DRIVERS[driver].environment(), **variables})
    assert done.returncode == 0, done.stderr
    return json.loads(done.stdout.splitlines()[-1])


@contextmanager
def virtual_display():
    """Run an Xvfb, and give the value of DISPLAY for it."""
    command = [require_tool("Xvfb"), "-displayfd", "1", "-nolisten", "tcp", "-noreset"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True) as server:
        try:
            number = server.stdout.readline().strip()
            yield f":{number}" if number else unavailable("Xvfb does not start")
        finally:
            server.terminate()


@cache
def _starts(driver):
    return run_python(ROOT / "tools" / "start_driver.py", driver).returncode == 0
