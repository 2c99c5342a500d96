"""Choosing a GPU, a library or a back end, and never getting another in silence."""

import json
import subprocess
import sys
import time
from pathlib import Path

import pytest

from conformance.drivers.catalog import DRIVERS
from conformance.drivers.identity import Identity
from conformance.engine.discovery.egl_devices import ListedDevice, find_device
from conformance.engine.discovery.probing import check_renderer, describe_driver, recorded_driver
from reference import APIS, InputError
from reports.angle import packaged_library
from reports.stored import load_result
from tests.cli.commands import PASSING, cases, pixelstore, verdicts
from tests.support import headless_environment, require_driver, require_tool

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="these drivers are Linux's")

DESKTOP_CASE = "gl-compat.TexImage2D.2d.rgba8.rgba-ubyte.3x2.client.rowlen5"
RADEON, LLVMPIPE = "AMD Radeon RX 6800", "llvmpipe (LLVM 15.0.6, 256 bits)"


def driver_of_run(folder, *options, case=PASSING, **variables):
    """The driver that a passing run recorded."""
    done = pixelstore(folder, "run", "--output=out", *options, *cases(case), **variables)
    assert done.returncode == 0, done.stderr
    (results,) = (path for path in (folder / "out").iterdir() if path.is_dir())
    assert verdicts(results) == [(case, "Pass")]
    return load_result(results).driver


def refusal(folder, *options, **variables):
    require_driver("llvmpipe")
    done = pixelstore(folder, "run", "--output=out", *options, *cases(DESKTOP_CASE), **variables)
    assert (done.returncode, done.stderr.count("\n")) == (2, 1), done.stdout + done.stderr
    assert not (folder / "out").exists()
    return done.stderr


def test_a_device_is_chosen_by_name_and_recorded_by_number(tmp_path):
    require_driver("llvmpipe")
    driver = driver_of_run(tmp_path, "--device", "LLVMpipe")
    assert (driver.route, driver.renderer[:8]) == ("egl-device", "llvmpipe")
    assert driver.selection["device"].isdecimal()
    assert {context.renderer for context in driver.contexts.values()} == {driver.renderer}
    assert recorded_driver(driver).selection == driver.selection


def test_finding_a_device():
    devices = [
        ListedDevice(0, ["/dev/dri/card1"], RADEON),
        ListedDevice(1, [], RADEON),
        ListedDevice(2, [], "GeForce 3080"),
    ]
    assert [find_device(text, devices).number for text in ("1", "3080", "/dev/dri/card1")] == [1, 2, 0]
    with pytest.raises(InputError, match=r"several devices: device 0: .*; device 1: [^;]*$"):
        find_device("radeon", devices)
    with pytest.raises(InputError, match=r"no device: device 0: .* device 2: GeForce"):
        find_device("3", devices)


def test_any_egl_library_is_tested_through_its_default_display(tmp_path):
    require_driver("angle")
    options = ("--egl-library", packaged_library())
    # With no display ANGLE's default one does not start.
    assert "egl-display: EGL found no driver" in refusal(tmp_path, *options, PIXELSTORE_ROUTE="egl-display")
    driver = driver_of_run(tmp_path, *options)
    assert (driver.renderer[:5], driver.selection) == ("ANGLE", {"egl-library": packaged_library()})
    variables = {"PIXELSTORE_ROUTE": "egl-display", "EGL_PLATFORM": "surfaceless"}
    assert driver_of_run(tmp_path, **variables).route == "egl-display"


def test_a_back_end_implies_angle(tmp_path):
    require_driver("angle")
    driver = driver_of_run(tmp_path, "--angle-backend=Vulkan")
    assert (driver.name, driver.selection) == ("angle", {"angle-backend": "vulkan"})


@pytest.mark.parametrize(
    ("options", "words"),
    [
        (["--device=99"], "matches no device"),
        (["--driver=angle", "--device=0"], "--device does not apply to the driver angle"),
        (["--driver=zink", "--angle-backend=gl"], "--angle-backend does not apply"),
        (["--angle-backend=vulcan"], "the nearest valid choice is vulkan"),
        (["--angle-backend=metal"], "has no metal back end"),
        (["--egl-library=absent.so"], "cannot read --egl-library absent.so"),
        (["--egl-library", __file__], "cannot load EGL"),
        (["--driver=virgl"], "start its server with `virgl_test_server"),
    ],
)
def test_a_choice_that_cannot_be_met_is_refused(options, words, tmp_path):
    assert words in refusal(tmp_path, *options)


@pytest.mark.parametrize(
    ("driver", "variable", "value"),
    [
        ("llvmpipe", "LIBGL_DRIVERS_PATH", "empty"),
        ("llvmpipe", "__EGL_VENDOR_LIBRARY_FILENAMES", "absent.json"),
        ("default", "MESA_LOADER_DRIVER_OVERRIDE", "absent"),
    ],
)
def test_the_users_variables_get_no_fallback(driver, variable, value, tmp_path):
    (tmp_path / "empty").mkdir()
    assert f"unset {variable}" in refusal(tmp_path, "--driver", driver, **{variable: value})


def test_any_other_fallback_says_what_failed_first(tmp_path):
    require_driver("llvmpipe")
    (remark,) = driver_of_run(tmp_path, "--driver=llvmpipe", DISPLAY="dead").remarks
    assert "failed first. glfw: GLFW cannot start" in remark


@pytest.mark.parametrize(("on_gpu", "on_cpu"), [("gl-core", "gles3"), ("gles3", "gl-core")])
def test_an_api_on_another_driver_is_left_out(on_gpu, on_cpu):
    renderers = dict(sorted({on_gpu: RADEON, on_cpu: LLVMPIPE}.items()))
    versions = {"gl-core": "3.2", "gles3": "OpenGL ES 3.2"}
    identities = {api: Identity("Mesa", name, versions[api], (3, 2), ()) for api, name in renderers.items()}
    driver = describe_driver(DRIVERS["default"], "glfw", identities, {})
    assert (driver.renderer, list(driver.contexts), driver.software) == (RADEON, [on_gpu], False)
    assert driver.unavailable == {on_cpu: f"it lands on another driver, {LLVMPIPE}"}
    with pytest.raises(InputError, match="does not match"):
        check_renderer(driver, "llvmpipe")


def test_a_context_of_another_api_is_left_out():
    identities = dict.fromkeys(APIS, Identity("ptitSeb", "GL4ES wrapper", "2.1 gl4es", (2, 1), ()))
    driver = describe_driver(DRIVERS["default"], "glfw", identities, {})
    assert list(driver.contexts) == ["gl-compat"]
    assert driver.unavailable["gles2"] == "a request for gles2 gives 2.1 gl4es"


def test_virgl_is_reached_through_its_server(tmp_path):
    # Mesa 22 knows no other place for the socket.
    socket = Path("/tmp/.virgl_test")
    if socket.exists():
        pytest.skip(f"{socket} belongs to another server")
    command = [require_tool("virgl_test_server"), *DRIVERS["virgl"].server_command.split()[1:]]
    with subprocess.Popen(command, env=headless_environment(LIBGL_ALWAYS_SOFTWARE="1")) as server:
        try:
            while not socket.exists() and server.poll() is None:
                time.sleep(0.01)
            assert (
                driver_of_run(tmp_path, "--driver=virgl", VTEST_SOCKET_NAME=str(socket)).renderer[:5]
                == "virgl"
            )
        finally:
            server.terminate()
            socket.unlink(missing_ok=True)


def test_drivers_lists_the_devices_of_a_library(tmp_path):
    require_driver("llvmpipe")
    library = next(Path("/usr").glob("lib*/**/libEGL.so.1"))
    (row,) = json.loads(pixelstore(tmp_path, "drivers", "--json", "--egl-library", str(library)).stdout)
    assert "llvmpipe" in [device["renderer"][:8] for device in row["devices"]]
