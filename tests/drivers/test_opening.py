import re
import sys

import pytest

from conformance.drivers.catalog import DRIVERS
from conformance.drivers.renderers import is_software
from reference import APIS
from tests.drivers import scenarios
from tests.support import call_in_subprocess, run_python, unavailable, virtual_display

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="these routes and drivers are Linux's")

DESKTOP, ES = ("gl-compat", "gl-core"), ("gles2", "gles3")


@pytest.fixture(scope="module")
def display():
    with virtual_display() as name:
        yield name


def check_contexts(answers, driver, route, offered):
    assert {api for api, answer in answers.items() if isinstance(answer, dict)} == set(offered), answers
    for api in offered:
        answer = answers[api]
        matching = [name for name in DRIVERS if re.search(DRIVERS[name].renderer, answer["renderer"])]
        # The catalog lists the more specific of two drivers last.
        assert matching[-1] == driver
        assert answer["route"] == route
        assert (answer["kept_state"], answer["read_back"], answer["error"]) == (True, True, 0)
        assert answer["version_string"].startswith("OpenGL ES") == (api in ES)
        assert ("Core Profile" in answer["version_string"]) == (api == "gl-core")
        assert answer["extensions"] == sorted(answer["extensions"])
        assert {name[:3] for name in answer["extensions"]} == {"GL_"}


@pytest.mark.parametrize(
    ("driver", "route", "offered"),
    [
        ("llvmpipe", "egl-surfaceless", APIS),
        ("softpipe", "egl-surfaceless", APIS),
        ("zink", "egl-surfaceless", APIS),
        ("angle", "angle", ES),
        ("angle-swiftshader", "angle", ES),
    ],
)
def test_contexts_of_every_api_coexist(driver, route, offered):
    answers = call_in_subprocess(scenarios.open_all_at_once, route, driver=driver)
    check_contexts(answers, driver, route, offered)
    assert driver == "angle" or is_software(answers["gles3"]["renderer"])


def test_egl_devices():
    answers = call_in_subprocess(scenarios.open_all_at_once, "egl-device", driver="default")
    assert [answer["read_back"] for answer in answers.values()] == [True] * 4


def test_osmesa_offers_desktop_gl():
    if run_python("-c", "import ctypes; ctypes.CDLL('libOSMesa.so.8')").returncode:
        unavailable("OSMesa is not installed")
    check_contexts(call_in_subprocess(scenarios.open_all_at_once, "osmesa"), "llvmpipe", "osmesa", DESKTOP)


def test_a_hidden_window_gets_the_same_versions_as_egl(display):
    windowed = call_in_subprocess(scenarios.open_all_at_once, "glfw", DISPLAY=display)
    headless = call_in_subprocess(scenarios.open_all_at_once, "egl-surfaceless")
    check_contexts(windowed, "llvmpipe", "glfw", APIS)
    assert [windowed[api]["version"] for api in APIS] == [headless[api]["version"] for api in APIS]
    assert windowed["gl-core"]["version"] >= [4, 5]


def test_a_dead_display_falls_through():
    route, failures = call_in_subprocess(scenarios.first_working_route, "llvmpipe", DISPLAY="dead")
    assert route == "egl-surfaceless"
    assert "display" in failures["glfw"]


@pytest.mark.parametrize("route", ["egl-surfaceless", "glfw"])
@pytest.mark.parametrize("version", ["1.1", "2.1"])
def test_old_versions(route, version, display):
    overrides = {"MESA_GL_VERSION_OVERRIDE": version, "MESA_GLES_VERSION_OVERRIDE": "2.0"}
    answers = call_in_subprocess(scenarios.open_all_at_once, route, DISPLAY=display, **overrides)
    check_contexts(answers, "llvmpipe", route, ["gl-compat", "gles2"])
    assert answers["gl-compat"]["version"] == [int(part) for part in version.split(".")]
    assert answers["gles2"]["version"] == [2, 0]
    assert "does not offer gl-core" in answers["gl-core"]


def test_an_unknown_route_is_refused():
    assert "choose from glfw" in call_in_subprocess(scenarios.open_all_at_once, "glx")["gles3"]


@pytest.mark.parametrize("route", ["egl-surfaceless", "glfw"])
def test_preloading_is_safe_before_a_fork(route, display):
    variables = {"DISPLAY": display} if route == "glfw" else {}
    answer = call_in_subprocess(scenarios.preload_then_fork, route, **variables)
    assert answer == {"loaded": [], "threads": 1, "imported_glfw": route == "glfw", "child_status": 0}


@pytest.mark.parametrize("route", ["egl-surfaceless", "glfw"])
@pytest.mark.parametrize("samples", [0, 4])
def test_a_default_framebuffer_and_reset_notification(route, samples, display):
    answers = call_in_subprocess(scenarios.default_framebuffers, route, samples, DISPLAY=display)
    lose_context_on_reset = 0x8252
    expected = {"viewport": [0, 0, 64, 64], "corner": "336699cc", "samples": samples, "error": 0}
    strategies = {answer.pop("resets") for answer in answers.values()}
    assert answers == dict.fromkeys(APIS, expected)
    # Not every GLX offers it.
    assert strategies == {lose_context_on_reset} or route == "glfw"


@pytest.mark.parametrize("route", ["egl-surfaceless", "glfw"])
def test_a_sample_count_that_the_driver_lacks_is_refused(route, display):
    answers = call_in_subprocess(scenarios.default_framebuffers, route, 4, driver="softpipe", DISPLAY=display)
    assert all("stencil and 4 samples" in answer for answer in answers.values())
