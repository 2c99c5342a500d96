"""The EGL devices of this machine. Each is asked in a process of its own, as any may crash."""

import json
import os
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from typing import Any

from conformance.drivers.catalog import DriverChoice
from conformance.drivers.selection import EGL_LIBRARY
from conformance.workers.crash_reports import true_status
from conformance.workers.exits import describe_exit
from conformance.workers.processes import start_python
from reference import InputError

_START_SECONDS = 30


@dataclass
class ListedDevice:
    """One device that EGL lists, with its files under /dev."""

    number: int
    files: list[str]
    renderer: str = ""
    reason: str = ""
    """Why it has no renderer."""

    def __str__(self) -> str:
        files = f" ({', '.join(self.files)})" if self.files else ""
        description = self.renderer or f"not usable, {self.reason}"
        return f"device {self.number}: {description}{files}"


def list_devices(driver: DriverChoice) -> list[ListedDevice]:
    """The devices that the driver's EGL library offers, usable or not."""
    if sys.platform != "linux" and EGL_LIBRARY not in driver.selection:
        return []
    environment = {**os.environ, **driver.environment()}
    files = _ask(environment).get("files", [])

    def describe(number: int) -> ListedDevice:
        return ListedDevice(number, files[number], **_ask(environment, str(number)))

    with ThreadPoolExecutor() as pool:
        return list(pool.map(describe, range(len(files))))


def find_device(text: str, devices: list[ListedDevice]) -> ListedDevice:
    """The one device that `text` names: by number, by file, or by a part of its renderer's name."""
    if text.isdecimal() and len(text) <= 2:
        found = [one for one in devices if one.number == int(text)]
    else:
        file = os.path.realpath(text)
        found = [one for one in devices if file in one.files or text.casefold() in one.renderer.casefold()]
    if len(found) == 1:
        return found[0]
    listed = "; ".join(map(str, found or devices)) or "EGL lists none here"
    matched = "several devices" if found else "no device"
    raise InputError(f"--device {text!r} matches {matched}: {listed}")


def _ask(environment: dict[str, str], *arguments: str) -> dict[str, Any]:
    """Run the probe in a new process. Its answer is the list of devices, or the fields of the one named."""
    streams = {"stdin": subprocess.DEVNULL, "stdout": subprocess.PIPE, "stderr": subprocess.DEVNULL}
    with start_python(
        "conformance.drivers.windowing.egl_devices", list(arguments), environment, **streams
    ) as child:
        try:
            output = child.communicate(timeout=_START_SECONDS)[0]
        except subprocess.TimeoutExpired:
            return {"reason": f"it did not start within {_START_SECONDS} s"}
        finally:
            child.kill()
    # The driver may print as well.
    answers = [line for line in output.splitlines() if line.startswith(b'{"')]
    if not answers:
        return {"reason": f"it {describe_exit(true_status(child.returncode))}"}
    return dict(json.loads(answers[-1]))
