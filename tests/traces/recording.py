"""Recording real traces. Each is made once in a test session."""

import atexit
import subprocess
import sys
from functools import cache
from pathlib import Path
from tempfile import TemporaryDirectory

import pytest

from conformance.drivers.catalog import DRIVERS
from conformance.traces.dump import TracedCall
from conformance.traces.reading import summarise
from tests.support import STUCK_SECONDS, headless_environment, require_driver, require_tool, virtual_display

_APPLICATIONS = [sys.executable, "-m", "tests.traces.applications"]


@cache
def _folder():
    folder = TemporaryDirectory()
    atexit.register(folder.cleanup)
    return folder


def record(name, window_system, command, *, crashes=False, **variables):
    if sys.platform != "linux":
        pytest.skip("the traced programs are written for Linux")
    require_driver("llvmpipe")
    path = Path(_folder().name, f"{name}.trace")
    done = subprocess.run(
        [require_tool("apitrace"), "trace", "--api", window_system, "--output", path, *command],
        env=headless_environment(**DRIVERS["llvmpipe"].environment(), **variables),
        capture_output=True,
        text=True,
        timeout=STUCK_SECONDS,
    )
    assert bool(done.returncode) == crashes, done.stderr
    return path


@cache
def application_trace(*arguments):
    """Of a function in `applications`."""
    return record("-".join(arguments), "egl", [*_APPLICATIONS, *arguments])


def crash_trace(direction):
    return record(f"crash-{direction}", "egl", [*_APPLICATIONS, "crashing", direction], crashes=True)


@cache
def mpv_trace():
    """Three frames of 854x480 video, whose rows the decoder pads."""
    video = Path(_folder().name, "video.mp4")
    source = ["-f", "lavfi", "-i", "testsrc=s=854x480:d=0.12", "-pix_fmt", "yuv420p"]
    subprocess.run(
        [require_tool("ffmpeg"), "-loglevel", "error", "-y", *source, video],
        check=True,
        timeout=STUCK_SECONDS,
    )
    player = [require_tool("mpv"), "--no-config", "--vo=gpu", "--gpu-context=x11egl", "--gpu-sw=yes"]
    # A slow machine would drop frames.
    player += ["--untimed", "--framedrop=no"]
    with virtual_display() as display:
        return record("mpv", "egl", [*player, "--opengl-pbo", "--scale=bilinear", video], DISPLAY=display)


def glx_trace():
    with virtual_display() as display:
        return record("glx", "gl", [*_APPLICATIONS, "through_glx"], DISPLAY=display)


def calls_in(text):
    """The calls of a text whose lines are written as apitrace prints them."""
    for number, line in enumerate(text.strip().splitlines()):
        function, _, rest = line.strip().partition("(")
        yield TracedCall(number, "0", function, rest)


def from_text(text, api="", driver=None):
    """The summary of a trace that is written by hand, for what cannot be traced here or needs no driver."""
    return summarise(calls_in(text), api, driver)
