"""Set this checkout up, then use it. Needs only Python.

    python3 tools/bootstrap.py run [options of `pixelstore run`]
    python3 tools/bootstrap.py test [options of pytest]
    python3 tools/bootstrap.py wine [options of pytest]    (on Linux: the tests of the Windows code)
    python3 tools/bootstrap.py devices [options of pytest] (on Debian, as root: the tests of --adb and --ssh)

Python packages go into .venv, at the versions in requirements.lock. Missing system packages are
installed if that needs no password; otherwise, or if PIXELSTORE_NO_INSTALL is set, the command is printed.
"""

from __future__ import annotations

import hashlib
import os
import shutil
import signal
import subprocess
import sys
from collections.abc import Callable
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
VENV = ROOT / ".venv"
SCRIPTS = VENV / ("Scripts" if sys.platform == "win32" else "bin")
PYTHON = SCRIPTS / ("python.exe" if sys.platform == "win32" else "python")
LOCK = ROOT / "requirements.lock"
STAMP = VENV / "pixelstore-setup"
OLDEST_PYTHON = (3, 11)
# A browser or a server is too much to install for one more software driver, unless the user names it.
ONLY_BY_NAME = ("chromium", "virgl")


class SetupError(Exception):
    """Set-up cannot go on. The message says what to do."""


def say(message: str) -> None:
    print(f"bootstrap: {message}", file=sys.stderr, flush=True)


def succeeds(*command: str | Path, environment: dict[str, str] | None = None) -> bool:
    """Whether a command exits with status 0. Its output is thrown away."""
    try:
        return subprocess.run(command, capture_output=True, env=environment, timeout=120).returncode == 0
    except (OSError, subprocess.TimeoutExpired):
        return False


def install_system_packages(needs: list[str]) -> None:
    """Install what meets the needs where we may, and print the command for the rest."""
    from conformance.drivers.packages import package_manager

    manager = package_manager()
    if manager is None:
        say(f"no known package manager; see docs/drivers.md for how to get: {', '.join(needs)}")
        return
    prefix = _root_prefix()
    if prefix is not None:
        say(f"installing system packages for: {', '.join(needs)}")

        def as_root(command: list[str]) -> bool:
            unattended = [*prefix, "env", "DEBIAN_FRONTEND=noninteractive", *command]
            return subprocess.run(unattended, stdin=subprocess.DEVNULL, stdout=sys.stderr).returncode == 0

        if manager.refresh:
            as_root(list(manager.refresh))
        # One at a time, so that a package this distribution lacks does not block the others.
        needs = [need for need in needs if not as_root(manager.command([need]))]
    if needs:
        refresh = f"sudo {' '.join(manager.refresh)} && " if manager.refresh else ""
        say(f"system packages are missing; run: {refresh}sudo {' '.join(manager.command(needs))}")


def _root_prefix() -> list[str] | None:
    """What to put before a command to run it as root with no prompt, if that is possible and allowed."""
    if sys.platform == "win32" or os.environ.get("PIXELSTORE_NO_INSTALL"):
        return None
    if os.geteuid() == 0:
        return []
    return ["sudo", "-n"] if succeeds("sudo", "-n", "true") else None


def create_venv() -> None:
    say(f"creating {VENV}")
    command = (sys.executable, "-m", "venv", "--clear", VENV)
    if succeeds(*command):
        return
    # Debian ships Python without the means to make one.
    if sys.platform == "linux" and not succeeds(sys.executable, "-c", "import ensurepip"):
        install_system_packages(["venv"])
    if subprocess.run(command).returncode:
        raise SetupError(f"cannot create {VENV}")


def install_project(extras: set[str]) -> None:
    """Bring .venv up to date, unless the stamp says that it is."""
    inputs = LOCK.read_bytes() + (ROOT / "pyproject.toml").read_bytes() + bytes(ROOT)
    digest = hashlib.sha256(inputs).hexdigest()
    stamp = STAMP.read_text().split() if STAMP.exists() and PYTHON.exists() else []
    if {digest, *extras} <= set(stamp):
        return
    if not succeeds(PYTHON, "-m", "pip", "--version"):
        create_venv()
    say("installing Python packages")
    project = f".[{','.join(sorted(extras))}]" if extras else "."
    pip = (PYTHON, "-m", "pip", "install", "--quiet", "--disable-pip-version-check")
    if subprocess.run((*pip, "-c", LOCK.name, "-e", project), cwd=ROOT, stdout=sys.stderr).returncode:
        raise SetupError("pip could not install the packages in requirements.lock")
    STAMP.write_text(" ".join([digest, *sorted(extras)]))


def driver_starts(driver: str) -> bool:
    """Whether a driver gives a context, with the user's choice of driver and route left out."""
    from conformance.drivers.user_variables import selecting_variables

    # A route or a driver that the user selects may fail for reasons that no package cures.
    users = {"PIXELSTORE_ROUTE", *selecting_variables()}
    environment = {name: value for name, value in os.environ.items() if name not in users}
    return succeeds(PYTHON, ROOT / "tools" / "start_driver.py", driver, environment=environment)


def _has_library(soname: str) -> bool:
    return succeeds(sys.executable, "-c", f"import ctypes; ctypes.CDLL({soname!r})")


def _has_headers() -> bool:
    headers = ("EGL/egl.h", "GL/gl.h", "GLES3/gl3.h", "GLFW/glfw3.h")
    return all(Path("/usr/include", header).exists() for header in headers)


def _has_software_vulkan() -> bool:
    return any(Path("/usr/share/vulkan/icd.d").glob("lvp_icd*.json"))


IS_MET: dict[str, Callable[[], bool]] = {
    "mesa": lambda: _has_library("libGL.so.1") and driver_starts("llvmpipe"),
    "vulkan": lambda: _has_software_vulkan() and _has_library("libvulkan.so.1"),
    "osmesa": lambda: _has_library("libOSMesa.so.8"),
    "xvfb": lambda: all(map(shutil.which, ("Xvfb", "xauth"))),
    "compiler": lambda: bool(shutil.which("cc")),
    "headers": _has_headers,
    "virgl": lambda: bool(shutil.which("virgl_test_server")),
    "tracing": lambda: (
        all(map(shutil.which, ("apitrace", "mpv", "ffmpeg"))) and _has_library("libGLESv2.so.2")
    ),
    "wine": lambda: all(map(shutil.which, ("wine", "x86_64-w64-mingw32-gcc", "unzip"))),
    "chromium": lambda: bool(shutil.which("chromium") or shutil.which("chromium-browser")),
}


def meet_needs(needs: list[str]) -> None:
    """Install the system packages for the needs that are not met. Only Linux has such packages."""
    if sys.platform != "linux":
        return
    if missing := [need for need in needs if not IS_MET[need]()]:
        install_system_packages(missing)


def prepare_run(arguments: list[str]) -> list[str | Path]:
    """Install what the drivers that the arguments name need, and give the command to run."""
    from conformance.drivers.catalog import DRIVERS

    command: list[str | Path] = [SCRIPTS / "pixelstore", "run", *arguments]
    words = {word.lower() for argument in arguments for word in argument.split("=", 1)}
    if words & {"--adb", "--ssh"}:
        install_project({"remote"})
        return command
    if "--egl-library" in words:
        install_project(set())
        return command
    if "--angle-backend" in words:
        words.add("angle")
    wanted = DRIVERS.keys() if "--all-drivers" in words else words
    drivers = [driver for name, driver in DRIVERS.items() if name in wanted and name != "default"]
    install_project({driver.extra for driver in drivers if driver.extra})
    needs: set[str] = set()
    for driver in drivers:
        needs.update(need for need in driver.needs if need not in ONLY_BY_NAME or driver.name in words)
    wants_help = bool(words & {"-h", "--help"})
    if not drivers and not wants_help and not driver_starts("default"):
        needs.add("mesa")
    meet_needs(sorted(needs))
    return command


def prepare_test(arguments: list[str]) -> list[str | Path]:
    install_project({"angle", "dev"})
    meet_needs([need for need in IS_MET if need != "wine"])
    os.chdir(ROOT)
    # Whole files go to one process, because their tests share runs of a driver.
    return [SCRIPTS / "pytest", *(arguments or ["-n", "auto", "--maxprocesses", "4", "--dist", "loadfile"])]


def prepare_wine(arguments: list[str]) -> list[str | Path]:
    if sys.platform != "linux":
        raise SetupError("the tests under Wine need Linux")
    install_project({"angle", "dev"})
    meet_needs(["mesa", "xvfb", "wine"])
    folder = os.environ.setdefault("PIXELSTORE_WINE", str(VENV / "wine"))
    os.chdir(ROOT)
    if subprocess.run([ROOT / "tools" / "setup-wine.sh", folder], stdout=sys.stderr).returncode:
        raise SetupError(f"cannot set up a Windows Python in {folder}")
    return [SCRIPTS / "pytest", "tests/windows", *arguments]


def prepare_devices(arguments: list[str]) -> list[str | Path]:
    if sys.platform != "linux":
        raise SetupError("the tests of devices need Linux")
    install_project({"angle", "dev", "remote"})
    meet_needs(["mesa", "compiler"])
    folder = os.environ.setdefault("PIXELSTORE_DEVICES", str(VENV / "devices"))
    os.chdir(ROOT)
    if subprocess.run([ROOT / "tools" / "setup-devices.sh", folder], stdout=sys.stderr).returncode:
        raise SetupError(f"cannot unpack the stand-ins for devices in {folder}")
    return [SCRIPTS / "pytest", "tests/remote", *arguments]


def hand_over(command: list[str | Path]) -> int:
    """Become the command, so that signals and the exit status are its own."""
    os.environ["PATH"] = f"{SCRIPTS}{os.pathsep}{os.environ.get('PATH', '')}"
    if sys.platform != "win32":
        os.execv(command[0], tuple(command))
    child = subprocess.Popen(command)
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    return child.wait()


def newer_python() -> list[str]:
    """The command for an installed Python that is new enough."""
    for minor in range(OLDEST_PYTHON[1], 20):
        if path := shutil.which(f"python3.{minor}"):
            return [path]
        # On Windows the programs have no version in their names, but a launcher knows them.
        if sys.platform == "win32" and succeeds("py", f"-3.{minor}", "--version"):
            return ["py", f"-3.{minor}"]
    raise SetupError("Python 3.11 or later is needed")


def main(arguments: list[str]) -> int:
    commands = {"run": prepare_run, "test": prepare_test, "wine": prepare_wine, "devices": prepare_devices}
    if not arguments or arguments[0] not in commands:
        print(__doc__, file=sys.stderr)
        return 0 if arguments and arguments[0] in ("-h", "--help") else 2
    try:
        if sys.version_info < OLDEST_PYTHON:
            return hand_over([*newer_python(), __file__, *arguments])
        # For the tables of drivers and packages, which need only the standard library.
        sys.path.insert(0, str(ROOT))
        return hand_over(commands[arguments[0]](arguments[1:]))
    except (SetupError, OSError) as error:
        say(str(error))
        return 2
    except KeyboardInterrupt:
        return 130


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
