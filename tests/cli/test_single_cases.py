"""`list`, `show` and `debug`."""

import subprocess

import pytest

from conformance.cli.main import main
from conformance.drivers.catalog import DRIVERS
from tests.cli.commands import FAILING, PASSING, execute, pixelstore, require_the_bug, run_llvmpipe, verdicts
from tests.support import require_driver, require_tool, run_python

SELECTION = [r"--include-tests=^gles3\.state\.seti", "--fraction=3", "--fraction-start=2"]


def test_list_gives_what_run_runs(tmp_path, capsys):
    assert main(["list", *SELECTION]) == 0
    listed = capsys.readouterr().out.splitlines()
    run_llvmpipe(tmp_path, *SELECTION)
    assert listed == [case_id for case_id, _ in verdicts(tmp_path / "out/llvmpipe")] != []
    assert main(["list", r"--include-tests=^gles3\.nothing"]) == 2


def test_list_and_show_load_no_gl():
    script = f"""
import sys
from conformance.cli.main import main
try:
    main(["--help"])
except SystemExit:
    assert "numpy" not in sys.modules
assert main(["list", "--case={PASSING}"]) == main(["show", "{PASSING}", "--c"]) == 0
assert not {{"OpenGL", "glfw", "conformance.workers"}} & set(sys.modules)
"""
    done = run_python("-c", script)
    assert done.returncode == 0, done.stderr


@pytest.mark.parametrize(
    ("case_id", "lines"),
    [
        (PASSING, ["for gles3 3.0", "glTexImage2D(GL_TEXTURE_2D, 0, GL_RGB8, 3, 2, 0, GL_RGB,"]),
        ("gl-core.GetTextureImage.2d.r8.red-ubyte.1x1.client.invert", ["4.5 and MESA_pack_invert"]),
        ("gl-core.state.seti.PACK_ALIGNMENT.3", ["(GL_PACK_ALIGNMENT, 3)", "must be GL_INVALID_VALUE"]),
    ],
)
def test_show(capsys, case_id, lines):
    assert main(["show", case_id]) == 0
    output = capsys.readouterr().out
    assert [line for line in lines if line not in output] == []


@pytest.mark.parametrize(("case_id", "status"), [(PASSING, 0), (FAILING, 1)])
def test_the_c_program_agrees_with_debug(tmp_path, capsys, case_id, status):
    require_the_bug()
    assert main(["show", case_id, "--c"]) == 0
    (tmp_path / "case.c").write_text(capsys.readouterr().out)
    subprocess.run([require_tool("cc"), "case.c", "-o", "case", "-lEGL"], cwd=tmp_path, check=True)
    assert execute(["./case"], tmp_path, **DRIVERS["llvmpipe"].environment()).returncode == status
    assert pixelstore(tmp_path, "debug", case_id, "--driver=llvmpipe").returncode == status


def test_debug_shows_what_the_driver_prints(tmp_path):
    require_driver("llvmpipe")
    done = pixelstore(
        tmp_path, "debug", "gl-core.state.seti.PACK_ALIGNMENT.3", "--driver=llvmpipe", MESA_DEBUG="1"
    )
    assert "GL_INVALID_VALUE in glPixelStore" in done.stderr


def test_show_names_the_guarantee_that_a_case_serves(capsys):
    def heading(*arguments):
        assert main(["show", *arguments]) == 0
        return capsys.readouterr().out.splitlines()[2]

    assert main(["list", r"--include-tests=^gles3\.ReadPixels\..*\.32768x2\.client"]) == 0
    (longest,) = capsys.readouterr().out.split()
    assert heading(longest) == "// in quick, so that each classic command meets the longest sides"
    assert heading(longest, "--level=smoke") == "// not in smoke"
    assert heading("gles3.state.initial").startswith("// in smoke, so that ")
    assert heading("gles3.ReadPixels.2d.rgba8.rgba-ubyte.77x2.client") == "// not in quick"
