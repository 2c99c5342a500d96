"""C reproducers, compiled and run on a driver that has the bug and on one that does not."""

import subprocess
import tomllib
from dataclasses import replace

import pytest

from cases.ids import parse_case
from conformance.drivers.catalog import DRIVERS
from conformance.triage.known.files import known_issues
from reports.records import Status
from reports.reproducer import build_line, c_source
from tests.engine.running import run
from tests.support import (
    ROOT,
    STUCK_SECONDS,
    headless_environment,
    require_driver,
    require_tool,
    unavailable,
    virtual_display,
)

# Cases that pass, one for each kind of script: their programs must say so.
PASSING = [
    "gl-core.GetTexImage.2d.rgba8.rgb-ushort.3x2.buffer-exact.plus2.skiprows1.swap",
    "gl-core.TextureSubImage3D.cube.rgb8.rgb-ubyte.3x2x2-inset-level1-immutable.client-end.rowlen5",
    "gl-core.ReadnPixels.2d.rgba8.rgba-ubyte.3x2.bufsize-short",
    "gl-core.ReadPixels.2d.rgba8.rgba-ubyte.3x3-around.buffer-mapped.rowlen2",
    "gl-core.CompressedTexSubImage2D.2d.rgb_s3tc_dxt1.blocks.8x4.client.skippx4.blockw4.blockh4.blocksize8",
    "gl-core.ReadPixels.2d.rgba8.rgba-ubyte.3x2.client.rowlen67108869",
    "gl-compat.Bitmap.2d.rgba8.color_index-bitmap.13x2-inset-listed.client.skippx3.lsb",
    "gl-compat.GetPolygonStipple.2d.rgba8.color_index-bitmap.32x32.client.align8.lsb",
    "gl-compat.CopyTexImage2D.2d.rgba8.rgba-ubyte.3x2.buffer.skiprows1",
    "gl-compat.state.begin-end.PACK_ALIGNMENT",
    "gl-compat.state.attrib-buffers",
    "gles3.state.contexts",
    "gles3.TexImage3D.3d.rgb9_e5.rgb-float.3x2x2.buffer.imgheight3",
]


def compiled(source, folder, *flags):
    (folder / "case.c").write_text(source)
    command = [require_tool("cc"), "-Wall", "-Werror", "case.c", "-o", "case", *flags]
    done = subprocess.run(command, cwd=folder, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return folder / "case"


def outcome(program, driver, timeout=STUCK_SECONDS, **variables):
    require_driver(driver)
    environment = headless_environment(**DRIVERS[driver].environment(), **variables)
    return subprocess.run([program], env=environment, capture_output=True, text=True, timeout=timeout)


def on(driver, source, folder, timeout=STUCK_SECONDS):
    if driver != "angle":
        return outcome(compiled(source, folder, "-lEGL"), driver, timeout)
    require_driver(driver)
    from comfy_angle import get_lib_dir

    return outcome(
        compiled(source, folder, f"-L{get_lib_dir()}", "-lEGL", f"-Wl,-rpath,{get_lib_dir()}"), driver
    )


def finding_of(driver, case_id):
    result, _ = run(driver, cases=[case_id])
    if not known_issues(result.driver):
        unavailable(f"the bug is not confirmed for this version of {driver}")
    (finding,) = result.findings
    return finding


@pytest.mark.parametrize(
    ("case_id", "faulty", "correct"),
    [
        ("gles3.ReadPixels.2d.rgba8.rgba-ubyte.3x2.client.skiprows2.reverse", "llvmpipe", "angle"),
        ("gles3.state.absent.PACK_SKIP_IMAGES", "llvmpipe", "angle"),
        ("gles3.TexImage2D.2d.rgb32f.rgb-float.7x3.buffer.plus4.align8.calm", "angle", "llvmpipe"),
        ("gles3.TexImage3D.cubearray.rgba8.rgba-ubyte.2x2x6.buffer-short", "angle", "llvmpipe"),
    ],
)
def test_it_exits_1_where_the_bug_is_and_0_elsewhere(case_id, faulty, correct, tmp_path):
    source = finding_of(faulty, case_id).c_source
    assert "pixelstore" not in source.lower().replace("glpixelstore", "")
    failed, passed = on(faulty, source, tmp_path), on(correct, source, tmp_path)
    assert (failed.returncode, passed.returncode) == (1, 0), failed.stdout + passed.stdout
    assert "expected" in failed.stdout
    assert "actual" in failed.stdout


def test_an_overrun_of_the_drivers_heap_crashes_it(tmp_path):
    finding = finding_of("llvmpipe", "gl-core.TexImage2D.2d.rgba16.rgba-ushort.5x3.client.rowlen2.swap")
    assert finding.status is Status.CRASH
    assert on("llvmpipe", finding.c_source, tmp_path).returncode < 0


@pytest.fixture(scope="module")
def llvmpipe():
    return run("llvmpipe", cases=PASSING)


@pytest.mark.parametrize("case_id", PASSING)
def test_every_kind_of_script_makes_a_program_that_passes(case_id, llvmpipe, tmp_path):
    result, statuses = llvmpipe
    assert statuses[case_id] == "Pass"
    case = parse_case(case_id)
    done = on(
        "llvmpipe", c_source([case], result.driver, "a */ title??/", "addressing", Status.FAIL), tmp_path
    )
    assert (done.returncode, done.stdout.split()[-1]) == (0, "PASS"), done.stdout


@pytest.mark.parametrize(
    "case_id",
    [
        "gl-core.TexSubImage2D.2d.rgba8.rgba-ubyte.1280x720-inset.buffer.rowlen1285.skippx1",
        "gl-core.ReadPixels.2d.rgba16f.rgb-ubyte.641x480.client.skiprows1",
    ],
)
def test_the_program_of_a_frame_is_small_and_passes(case_id, llvmpipe, tmp_path):
    source = c_source([parse_case(case_id)], llvmpipe[0].driver, "", "addressing", Status.FAIL)
    assert len(source) < 300_000
    done = on("llvmpipe", source, tmp_path)
    assert (done.returncode, done.stdout.split()[-1]) == (0, "PASS"), done.stdout


def test_a_define_switches_to_glfw_and_no_context_is_status_2(tmp_path):
    source = finding_of("llvmpipe", "gl-core.state.setf.PACK_SWAP_BYTES.0_25").c_source
    program = compiled(source, tmp_path, "-DUSE_GLFW", "-lglfw")
    with virtual_display() as display:
        assert outcome(program, "llvmpipe", DISPLAY=display).returncode == 1
    assert outcome(program, "llvmpipe").returncode == 2
    assert (
        outcome(compiled(source, tmp_path, "-lEGL"), "llvmpipe", MESA_GL_VERSION_OVERRIDE="2.1").returncode
        == 2
    )


@pytest.mark.parametrize(
    ("case_id", "variables", "needed"),
    [
        (PASSING[1], {"MESA_GL_VERSION_OVERRIDE": "4.4"}, ""),
        (
            PASSING[1],
            {"MESA_GL_VERSION_OVERRIDE": "4.4", "MESA_EXTENSION_OVERRIDE": "-GL_ARB_direct_state_access"},
            "gl4.5 or ARB_direct_state_access",
        ),
        (
            PASSING[4],
            {"MESA_EXTENSION_OVERRIDE": "-GL_EXT_texture_compression_s3tc"},
            "EXT_texture_compression_s3tc",
        ),
    ],
)
def test_it_exits_2_only_where_something_that_it_needs_is_missing(
    case_id, variables, needed, llvmpipe, tmp_path
):
    source = c_source([parse_case(case_id)], llvmpipe[0].driver, "", "addressing", Status.FAIL)
    assert "versions[] = {45, " in source
    done = outcome(compiled(source, tmp_path, "-lEGL"), "llvmpipe", **variables)
    assert (done.returncode, needed in done.stdout) == (2 if needed else 0, True), done.stdout


@pytest.mark.parametrize(("device", "status"), [("0", 0), ("63", 2)])
def test_it_asks_for_the_device_of_the_run(device, status, llvmpipe, tmp_path):
    driver = replace(llvmpipe[0].driver, renderer='a "\\ ??/ \u00e9\n', selection={"device": device})
    source = c_source([parse_case(PASSING[0])], driver, "", "addressing", Status.FAIL)
    assert on("default", source, tmp_path).returncode == status


@pytest.mark.parametrize("driver", ["softpipe", "angle", "angle-swiftshader"])
def test_the_build_line_reaches_the_driver_of_the_run(driver, tmp_path):
    require_tool("cc")
    result, _ = run(driver, cases=["gles3.state.initial"])
    source = c_source([parse_case("gles3.state.initial")], result.driver, "", "initial-state", Status.FAIL)
    (tmp_path / "a b.c").write_text(source)
    command = build_line(result.driver, "a b.c")
    done = subprocess.run(command, shell=True, cwd=tmp_path, env=headless_environment(), capture_output=True)
    assert (done.returncode, done.stdout.decode().startswith(result.driver.renderer)) == (0, True)


@pytest.mark.parametrize("flags", [["-lEGL"], ["-DUSE_GLFW", "-lglfw"]])
def test_it_gets_the_default_framebuffer_that_its_case_needs(flags, llvmpipe, tmp_path):
    case = parse_case("gl-compat.ReadPixels.2d.rgba8.rgba-ubyte.5x2-inset-multisampled.client.rowlen7")
    program = compiled(
        c_source([case], llvmpipe[0].driver, "", "control-transfer", Status.FAIL), tmp_path, *flags
    )
    with virtual_display() as display:
        assert outcome(program, "llvmpipe", DISPLAY=display).returncode == 0


_DRIVER_OF = {"mesa": "llvmpipe", "angle-vulkan": "angle"} | {
    one: one for one in ("softpipe", "zink", "angle")
}
_ELSEWHERE = ("packed into a bitmap", "as uninitialised memory", "sometimes gets its old contents")
"""These need a driver on which stencil bitmaps do not hang, a heap with the right leftovers, or a race."""


def _listed_bugs():
    text = (ROOT / "conformance/triage/known/known_issues.toml").read_text(encoding="utf-8")
    return [
        pytest.param(issue["title"], _DRIVER_OF[name], issue["example"], id=f"{name}-{issue['example']}")
        for issue in tomllib.loads(text)["issue"]
        for name in issue["drivers"]
        if name in _DRIVER_OF
        and issue.get("tested") != ["26.2.6"]
        and not any(words in issue["title"] for words in _ELSEWHERE)
    ]


@pytest.mark.parametrize(("title", "driver", "case_id"), _listed_bugs())
def test_every_listed_bug_is_confirmed_by_its_program(title, driver, case_id, tmp_path, monkeypatch):
    if "mesa_glthread" in title:
        monkeypatch.setenv("mesa_glthread", "true")
    result, statuses = run(driver, cases=[case_id], strict=False)
    if title not in [issue.title for issue in known_issues(result.driver)]:
        unavailable(f"the bug is not confirmed for this version of {driver}")
    (finding,) = result.findings
    assert (statuses[case_id], finding.known_issue) == (Status.EXPECTED_FAIL, title)
    if finding.status is Status.TIMEOUT:
        with pytest.raises(subprocess.TimeoutExpired):
            on(driver, finding.c_source, tmp_path, timeout=1)
    else:
        status = on(driver, finding.c_source, tmp_path).returncode
        assert status < 0 if finding.status is Status.CRASH else status == 1
