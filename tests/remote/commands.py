"""Running the command against the devices of the lab."""

import subprocess
from contextlib import suppress
from pathlib import Path

from tests.cli.commands import COMMAND
from tests.support import headless_environment

QEMU = {"arm64": "qemu-aarch64", "armhf": "qemu-arm"}


def emulator(programs, architecture):
    """The words that run a program for ARM, with that architecture's libraries."""
    return [str(programs / "bin" / QEMU[architecture]), "-L", str(programs / architecture)]


def start_in(lab, *arguments, **variables):
    return subprocess.Popen(
        lab.command(*COMMAND, *arguments),
        env=headless_environment(**lab.environment | variables),
        stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        text=True,
    )


def finished(process):
    stdout, stderr = process.communicate(timeout=600)
    assert "Traceback" not in stderr, stderr
    return subprocess.CompletedProcess(process.args, process.returncode, stdout, stderr)


def run_in(lab, *arguments, **variables):
    return finished(start_in(lab, *arguments, **variables))


def agents_from(folder):
    """The processes of agents that were put in this folder."""
    found = []
    for link in Path("/proc").glob("[0-9]*/exe"):
        with suppress(OSError):
            if link.readlink().is_relative_to(folder):
                found.append(int(link.parent.name))
    return sorted(found)
