"""The options that choose a driver besides its name, on their way to a worker."""

import json
import os

DEVICE, EGL_LIBRARY, ANGLE_BACKEND = "device", "egl-library", "angle-backend"
ADB, SSH = "adb", "ssh"
_VARIABLE = "_PIXELSTORE_SELECTION"


def as_environment(selection: dict[str, str]) -> dict[str, str]:
    return {_VARIABLE: json.dumps(selection)} if selection else {}


def selected(option: str) -> str:
    """In a worker: the option's value, or an empty string."""
    return str(json.loads(os.environ.get(_VARIABLE, "{}")).get(option, ""))
