"""The driver as the oracle: a call is a mistake if, and only if, glGetError says so.

Where the two differ, the specification must explain it.
"""

import re
import subprocess
from pathlib import Path

import pytest

from conformance.drivers.catalog import DRIVERS
from conformance.traces import read_trace, summary
from tests.support import STUCK_SECONDS, headless_environment, require_tool, virtual_display
from tests.traces import oracle, random_calls
from tests.traces.recording import application_trace, record

# Calls that the specification forbids and a driver takes: the function, our message, and the reason.
LENIENCIES = (
    ("", r"gl-core has no (LUMINANCE|ALPHA|ABGR)", "table 8.3 of the core profile lacks these formats"),
    ("", r"has no \w+/HALF_FLOAT_OES", "table 8.2 lacks this type, which only an ES extension has"),
    ("GetCompressed", "does not exist|no image yet", "§8.11.4: a level never defined is uncompressed"),
    ("GetTextureImage", "does not exist", "§8.11.4 refuses a cube map that is incomplete"),
    ("ReadPixels", "the pixel buffer has", "§18.2.9 makes no exception for pixels outside the framebuffer"),
    ("Storage", "has no size", "§8.19 refuses unsized and generic compressed formats"),
    ("ReadPixels", "multisampled", "ES 3.2 §16.1.2 makes no exception for depth and stencil"),
    ("Image", "in gles3, .* does not take", "ES 3.2 tables 8.2 and 8.3 list every legal combination"),
    ("GetTex", "does not take", "§8.11.4 makes no exception for an empty image"),
)
# The only reasons for which a call that a driver refuses may be left unjudged.
UNKNOWABLE = "the driver chooses the blocks|blocks the driver chose|no case has GL_(ABGR|RGB with .*10_REV)"
PIGLIT_PROGRAMS = {
    # With the least number of errors that each is known to provoke.
    "teximage-errors": 50,
    "s3tc-errors": 20,
    "getteximage-invalid-format-for-packed-type": 30,
    "arb_get_texture_sub_image-errors": 10,
    "arb_robustness_client-mem-bounds": 50,
    "ext_packed_depth_stencil-errors": 3,
    "ext_texture_array-errors": 4,
    "arb_texture_storage-texture-storage": 25,
    "arb_direct_state_access-texture-storage": 20,
    "arb_direct_state_access-texture-errors": 8,
}


def explanation(found):
    """Why the reader and the driver may differ on a call, or an empty string."""
    if found.error == "INVALID_OPERATION" and "PROXY" in found.arguments and "UNPACK_BUFFER" in found.before:
        return "§8.22: a proxy reads no pixels, but Mesa wants them to fit the buffer"
    if found.error:
        return "it is listed as not checked" if re.search(UNKNOWABLE, found.message) else ""
    for function, message, reason in LENIENCIES:
        if function in found.function and re.search(message, found.message):
            return reason
    return ""


@pytest.fixture(scope="module")
def llvmpipe():
    with oracle.asked_driver("llvmpipe") as driver:
        yield driver


@pytest.fixture(autouse=True)
def _every_call_number(monkeypatch):
    monkeypatch.setattr(summary, "_MOST_NUMBERS", 10_000)


@pytest.mark.parametrize(
    ("driver_name", "api"),
    [("llvmpipe", "gl-core"), ("llvmpipe", "gl-compat"), ("llvmpipe", "gles3"), ("angle", "gles3")],
)
def test_random_calls(driver_name, api):
    episodes = random_calls.episodes(driver_name, api, seed=1, count=200)
    errors = [error for calls in episodes for function, _, error in calls if oracle.JUDGED.search(function)]
    assert min(errors.count(""), len(errors) - errors.count("")) > 300
    with oracle.asked_driver(driver_name) as driver:
        differences = [oracle.first_disagreement(api, calls, driver) for calls in episodes]
    differences = [one for one in differences if one]
    assert [one for one in differences if not explanation(one)] == []
    # An explanation that is too wide would hide false accusations.
    assert len(differences) < len(episodes) / 8


@pytest.mark.parametrize(("name", "count"), [("refused", 10), ("regenerated", 0), ("sheared", 0)])
def test_the_errors_of_a_replay(llvmpipe, name, count):
    path = application_trace(name)
    with virtual_display() as display:
        done = subprocess.run(
            [require_tool("eglretrace"), "--headless", path],
            env=headless_environment(**DRIVERS["llvmpipe"].environment(), DISPLAY=display),
            capture_output=True,
            text=True,
            timeout=STUCK_SECONDS,
        )
    assert done.returncode == 0, done.stderr
    replayed = re.findall(r"^(\d+): warning: glGetError\(\w+\) = GL_(\w+)", done.stderr, re.MULTILINE)
    found = read_trace(path, driver=llvmpipe)
    ours = {number: one.error for one, where in found.misuses.items() for number in where.numbers}
    assert (len(ours), found.unchecked) == (count, {})
    # A replay has a window where the program had no surface.
    ours = {number: error for number, error in ours.items() if error != "INVALID_FRAMEBUFFER_OPERATION"}
    assert ours == {int(number): error for number, error in replayed}


@pytest.mark.parametrize("program", PIGLIT_PROGRAMS)
def test_piglits_error_tests(llvmpipe, program):
    path = next(Path("/usr/lib").glob(f"*/piglit/bin/{program}"), None)
    if path is None:
        pytest.skip("piglit is not installed")
    with virtual_display() as display:
        trace = record(program, "gl", [path, "-auto"], DISPLAY=display, PIGLIT_PLATFORM="glx")
    recorded, mistaken = oracle.recorded_errors(trace), oracle.mistaken_calls(trace, llvmpipe)
    assert sum(bool(error) for _, error in recorded.values()) >= PIGLIT_PROGRAMS[program]
    assert [call for number, (call, error) in recorded.items() if bool(error) != (number in mistaken)] == []
