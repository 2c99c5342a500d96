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
class EglDevice:
    number: int
    files: list[str]
    renderer: str = ""
    reason: str = ""
    """Why it has no renderer."""

    def __str__(self) -> str:
        files = f" ({', '.join(self.files)})" if self.files else ""
        return f"device {self.number}: {self.renderer or f'not usable, {self.reason}'}{files}"


def list_devices(driver: DriverChoice) -> list[EglDevice]:
    if sys.platform != "linux" and EGL_LIBRARY not in driver.selection:
        return []
    environment = {**os.environ, **driver.environment()}
    files = _ask(environment).get("files", [])
    with ThreadPoolExecutor() as pool:
        return list(
            pool.map(lambda n: EglDevice(n, files[n], **_ask(environment, str(n))), range(len(files)))
        )


def find_device(text: str, devices: list[EglDevice]) -> EglDevice:
    """By number, by file, or by a part of the renderer's name."""
    if text.isdecimal() and len(text) <= 2:
        found = [one for one in devices if one.number == int(text)]
    else:
        file = os.path.realpath(text)
        found = [one for one in devices if file in one.files or text.casefold() in one.renderer.casefold()]
    if len(found) == 1:
        return found[0]
    listed = "; ".join(map(str, found or devices)) or "EGL lists none here"
    raise InputError(f"--device {text!r} matches {'several devices' if found else 'no device'}: {listed}")


def _ask(environment: dict[str, str], *arguments: str) -> dict[str, Any]:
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
