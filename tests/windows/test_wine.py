"""The Windows code, run by a Windows Python under Wine. `tools/bootstrap.py wine` sets this up."""

import json
import os
import shutil
import subprocess
from pathlib import Path

import pytest

from cases.ids import parse_case
from reports.records import Status
from reports.reproducer import c_source
from reports.stored import load_result
from tests.cli.commands import PASSING, cases, verdicts
from tests.support import ROOT, STUCK_SECONDS, headless_environment, require_tool, virtual_display

FOLDER = os.environ.get("PIXELSTORE_WINE", "")
pytestmark = pytest.mark.skipif(not FOLDER, reason="run by `tools/bootstrap.py wine`")

# Wine hides crashes in the host's Mesa, so the slice keeps away from its known ones.
SLICE = ["--api=gl-core", r"--include-tests=^gl-core\.(TexSubImage2D|ReadPixels)\.2d\.rgba?8\.(?!.*\.swap)"]
CRASHING = "gl-compat.TexImage2D.2d.rgba8.color_index-uint.2x2.client-end.rowlen1.calm"
GUARDED = "gl-core.TexSubImage2D.2d.rgb8.rgb-ubyte.3x2.client-end.rowlen5"

HUGE = [
    f"gl-compat.{command}.2d.rgba8.rgba-ubyte.3x2.{memory}.rowlen{length}"
    for command in ("TexSubImage2D", "ReadPixels")
    for memory, length in (("client-end", 67108869), ("client", 268435461))
]


class Wine:
    def __init__(self, display):
        self._environment = headless_environment(DISPLAY=display)

    def start(self, opengl, folder, *arguments, stderr=subprocess.STDOUT):
        command = [ROOT / "tools/wine-python.sh", FOLDER, opengl, *arguments]
        return subprocess.Popen(
            command,
            cwd=folder,
            env=self._environment,
            stdout=subprocess.PIPE,
            stderr=stderr,
            text=True,
            errors="replace",
        )

    def python(self, opengl, folder, *arguments):
        """The exit status, and all that was printed."""
        with self.start(opengl, folder, *arguments) as process:
            try:
                printed = process.communicate(timeout=STUCK_SECONDS)[0]
            finally:
                process.kill()
        assert "Traceback" not in printed, printed
        return process.returncode, printed

    def run(self, opengl, folder, *options):
        return self.python(
            opengl,
            folder,
            "-m",
            "conformance",
            "run",
            "--output=.",
            "--jobs=1",
            f"--timeout={STUCK_SECONDS}",
            *options,
        )

    def program(self, opengl, folder, source, *flags):
        """Cross-compile a C program and run it."""
        (folder / "case.c").write_text(source)
        compiler = require_tool("x86_64-w64-mingw32-gcc")
        subprocess.run([compiler, "-Wall", "-Werror", "case.c", *flags], cwd=folder, check=True)
        script = "import subprocess; print(hex(subprocess.call('a.exe')))"
        return self.python(opengl, folder, "-c", script)[1].split()


@pytest.fixture(scope="module")
def wine():
    with virtual_display() as display:
        wine = Wine(display)
        # Otherwise Wine's desktop would start under a test, and keep that test's pipe open.
        script = "import ctypes, time; print(ctypes.windll.user32.GetDesktopWindow()); time.sleep(86400)"
        resident = wine.start("wgl", ROOT, "-u", "-c", script, stderr=subprocess.DEVNULL)
        try:
            assert resident.stdout.readline().strip().isdecimal(), "Wine does not start"
            yield wine
        finally:
            resident.kill()
            resident.wait()
            resident.stdout.close()


@pytest.fixture(scope="module")
def wgl_run(wine, tmp_path_factory):
    folder = tmp_path_factory.mktemp("wgl")
    status, printed = wine.run("wgl", folder, *SLICE)
    assert status == 0, printed
    return folder / "default"


def test_a_slice_passes_on_wgl(wgl_run):
    result = load_result(wgl_run)
    assert (result.driver.route, result.complete) == ("glfw", True)
    assert result.counts[Status.PASS] > 100
    assert (wgl_run.parent / "report.html").exists()


def test_a_reproducer_builds_with_mingw_and_passes_on_wgl(wine, wgl_run, tmp_path):
    source = c_source([parse_case(GUARDED)], load_result(wgl_run).driver, "", "addressing", Status.FAIL)
    assert wine.program("wgl", tmp_path, source, "-lopengl32", "-lgdi32")[-2:] == ["PASS", "0x0"]


def test_a_real_crash_is_named_and_its_reproducer_crashes_too(wine, tmp_path):
    status, printed = wine.run("mesa", tmp_path, "--strict", *cases(CRASHING))
    assert (status, verdicts(tmp_path / "default")) == (1, [(CRASHING, "Crash")]), printed
    assert "crashed with an access violation" in printed
    (finding,) = load_result(tmp_path / "default").findings
    shutil.copy(Path(FOLDER, "python-mesa/opengl32.dll"), tmp_path)
    assert wine.program("mesa", tmp_path, finding.c_source, "-lopengl32", "-lgdi32")[-1] == "0xc0000005"


def test_pytest_runs_on_angle_and_direct3d(wine, tmp_path):
    options = [
        "--driver=angle",
        "--jobs=1",
        f"--case-timeout={STUCK_SECONDS}",
        f"--output=Z:{tmp_path}",
        *cases(PASSING),
    ]
    status, printed = wine.python(
        "wgl", ROOT, "-m", "pytest", "conformance", "-p", "no:cacheprovider", *options
    )
    assert status == 0, printed
    assert verdicts(tmp_path / "angle") == [(PASSING, "Pass")]
    assert "Direct3D11" in load_result(tmp_path / "angle").driver.renderer


def test_a_huge_stride_commits_only_its_rows_and_may_be_touched_anywhere(wine):
    status, printed = wine.python("wgl", ROOT, "tests/windows/huge_memory.py")
    assert status == 0, printed
    assert json.loads(printed) == {
        "rows": ["row0", "row1"],
        "faults": [True, False, False, True],
        "megabytes": 8,
        "is_released": True,
    }


def test_messages_name_the_real_interpreter_and_not_its_launcher(wine, tmp_path):
    # This Python has no venv, in which sys.executable would be the launcher.
    script = "import sys; sys.executable = sys.executable.replace('python.exe', 'launcher.exe'); "
    script += "from conformance.drivers.catalog import DRIVERS; print(DRIVERS['llvmpipe'].install_hint())"
    interpreter = "Z:" + str(Path(FOLDER, "python", "python.exe").resolve()).replace("/", "\\")
    assert f"beside {interpreter}" in wine.python("wgl", tmp_path, "-c", script)[1]
    status, printed = wine.run("wgl", tmp_path, "--renderer-check=GeForce", *cases(GUARDED))
    assert (status, f"choose it for {interpreter} in Settings" in printed) == (2, True), printed


def test_huge_strides_pass_on_a_windows_driver(wine, tmp_path):
    status, printed = wine.run("mesa", tmp_path, "--strict", *cases(*HUGE))
    assert (status, dict(verdicts(tmp_path / "default"))) == (0, dict.fromkeys(HUGE, "Pass")), printed
