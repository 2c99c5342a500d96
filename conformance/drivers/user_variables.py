"""The environment variables with which a user selects a driver. Loaders ignore them when it fails."""

import os
import re
from pathlib import Path

from conformance.drivers.renderers import is_software

_EGL_VENDOR_VARIABLES = ("__EGL_VENDOR_LIBRARY_FILENAMES", "__EGL_VENDOR_LIBRARY_DIRS")
_GLX_VENDOR = "__GLX_VENDOR_LIBRARY_NAME"
_MESA_FOLDERS = "LIBGL_DRIVERS_PATH"
_MESA_DRIVER_VARIABLES = ("GALLIUM_DRIVER", "MESA_LOADER_DRIVER_OVERRIDE")
_OFFLOAD_VARIABLES = ("DRI_PRIME", "__NV_PRIME_RENDER_OFFLOAD")
_GL_LIBRARIES = ("libEGL*", "libGL.*", "libGLX*", "libgallium*")

# What GL_RENDERER holds for a Mesa driver's name. Any other name is that of a GPU's driver.
_MESA_RENDERERS = {
    "llvmpipe": "^(Gallium .* on )?llvmpipe",
    "softpipe": "^(Gallium .* on )?softpipe",
    "swrast": "pipe",
    "kms_swrast": "pipe",
    "swr": "SWR",
    "zink": "^zink",
    "virpipe": "^virgl",
    "virgl": "^virgl",
    "virtio_gpu": "^virgl",
    "d3d12": "^D3D12",
}


def _holds(variable: str, *patterns: str) -> bool:
    """Whether one of the folders that a variable lists has a file that matches."""
    folders = filter(None, os.environ.get(variable, "").split(os.pathsep))
    return any(any(Path(folder).glob(pattern)) for folder in folders for pattern in patterns)


def selecting_variables() -> list[str]:
    """The names of the selecting variables that the user has set."""
    names = (*_EGL_VENDOR_VARIABLES, _GLX_VENDOR, _MESA_FOLDERS, *_MESA_DRIVER_VARIABLES, *_OFFLOAD_VARIABLES)
    return [name for name in names if os.environ.get(name)]


def selects_egl_vendor() -> bool:
    return any(map(os.environ.get, _EGL_VENDOR_VARIABLES))


def bypassed_routes() -> set[str]:
    """The routes that would reach a driver without heeding the user's variables."""
    bypassed = set()
    # OSMesa has its drivers built in, and heeds only the choice among them.
    selects_another_build = any(name != "GALLIUM_DRIVER" for name in selecting_variables())
    has_own_libraries = _holds("LD_LIBRARY_PATH", *_GL_LIBRARIES)
    if selects_another_build or (has_own_libraries and not _holds("LD_LIBRARY_PATH", "libOSMesa*")):
        bypassed.add("osmesa")
    # On X11, GLFW goes through GLX.
    if selects_egl_vendor() and os.environ.get("DISPLAY") and not os.environ.get(_GLX_VENDOR):
        bypassed.add("glfw")
    return bypassed


def missing_mesa_drivers() -> str:
    """A complaint if the user's folder of Mesa drivers holds none, or an empty string.

    It is asked beforehand, because later versions of Mesa load their own drivers whatever the variable says.
    """
    if os.environ.get(_MESA_FOLDERS) and not _holds(_MESA_FOLDERS, "*_dri.so", "libgallium*"):
        return f"{_MESA_FOLDERS}={os.environ[_MESA_FOLDERS]} holds no driver"
    return ""


def ignored_setting(route: str, renderer: str, other_strings: str) -> str:
    """The first of the user's settings that a context contradicts, as NAME=value, or an empty string.

    `other_strings` are GL_VENDOR and GL_VERSION.
    """
    names = [_MESA_FOLDERS, *_MESA_DRIVER_VARIABLES]
    if not os.environ.get("LIBGL_ALWAYS_SOFTWARE"):
        names += _OFFLOAD_VARIABLES
    if route == "glfw" and os.environ.get("DISPLAY"):
        names.append(_GLX_VENDOR)
    for name in names:
        value = os.environ.get(name)
        if value and not _is_heeded(name, value, renderer, other_strings):
            return f"{name}={value}"
    return ""


def _is_heeded(name: str, value: str, renderer: str, other_strings: str) -> bool:
    """Whether a context's strings fit the value of one variable."""
    if name == _MESA_FOLDERS:
        return "Mesa" in other_strings
    if name == _GLX_VENDOR:
        return value.lower() in f"{renderer} {other_strings}".lower()
    if name in _OFFLOAD_VARIABLES:
        return value == "0" or not is_software(renderer)
    if value in _MESA_RENDERERS:
        return re.search(_MESA_RENDERERS[value], renderer) is not None
    return not is_software(renderer)
