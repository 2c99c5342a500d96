import os
import sys
from pathlib import Path

import pytest

from reports.records import Status
from reports.stored import load_result
from tests.cli.commands import run_llvmpipe
from tests.support import ROOT, virtual_display

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="stands in for macOS on Linux")


def test_spawned_workers_with_core_4_1_beside_2_1_and_no_es(tmp_path):
    variables = {
        "PYTHONPATH": os.pathsep.join(map(str, [Path(__file__).with_name("like_macos"), ROOT])),
        "PIXELSTORE_START": "spawn",
        "PIXELSTORE_HEAP_CHECKS": "0",
        "MESA_GL_VERSION_OVERRIDE": "4.1",
    }
    # Only Mesa's version string would bring in its known issues, so these commands have none.
    selection = r"--include-tests=\.(TexSubImage[23]D|ReadPixels|GetTexImage)\.[23]d\.rgba?8\.rgba?-ubyte\."
    with virtual_display() as display:
        done = run_llvmpipe(tmp_path, "--level=smoke", "--jobs=1", selection, DISPLAY=display, **variables)
    result = load_result(tmp_path / "out/llvmpipe")
    versions = {api: context.version for api, context in result.driver.contexts.items()}
    assert (result.driver.route, versions) == ("glfw", {"gl-compat": (2, 1), "gl-core": (4, 1)})
    assert set(result.driver.unavailable) == {"gles2", "gles3"}
    assert (done.returncode, result.counts[Status.PASS] > 20) == (0, True), done.stdout
