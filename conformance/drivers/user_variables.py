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
    """Those that the user has set."""
    names = (*_EGL_VENDOR_VARIABLES, _GLX_VENDOR, _MESA_FOLDERS, *_MESA_DRIVER_VARIABLES, *_OFFLOAD_VARIABLES)
    return [name for name in names if os.environ.get(name)]


def selects_egl_vendor() -> bool:
    return any(map(os.environ.get, _EGL_VENDOR_VARIABLES))


def bypassed_routes() -> set[str]:
    """The routes that would reach a driver without heeding the user's variables."""
    is_set = os.environ.get
    bypassed = set()
    # OSMesa has its drivers built in, and heeds only the choice among them.
    if set(selecting_variables()) - {"GALLIUM_DRIVER"} or (
        _holds("LD_LIBRARY_PATH", *_GL_LIBRARIES) and not _holds("LD_LIBRARY_PATH", "libOSMesa*")
    ):
        bypassed.add("osmesa")
    # On X11, GLFW goes through GLX.
    if selects_egl_vendor() and is_set("DISPLAY") and not is_set(_GLX_VENDOR):
        bypassed.add("glfw")
    return bypassed


def missing_mesa_drivers() -> str:
    """Asked beforehand, because later versions of Mesa load their own drivers whatever the variable says."""
    if os.environ.get(_MESA_FOLDERS) and not _holds(_MESA_FOLDERS, "*_dri.so", "libgallium*"):
        return f"{_MESA_FOLDERS}={os.environ[_MESA_FOLDERS]} holds no driver"
    return ""


def unheeded(route: str, renderer: str, other_strings: str) -> str:
    """The setting that a context contradicts, if any. `other_strings` are GL_VENDOR and GL_VERSION."""
    variables = os.environ
    is_heeded = {_MESA_FOLDERS: "Mesa" in other_strings}
    for name in _MESA_DRIVER_VARIABLES:
        pattern = _MESA_RENDERERS.get(variables.get(name, ""))
        is_heeded[name] = bool(re.search(pattern, renderer)) if pattern else not is_software(renderer)
    if not variables.get("LIBGL_ALWAYS_SOFTWARE"):
        is_heeded |= {
            name: variables.get(name) == "0" or not is_software(renderer) for name in _OFFLOAD_VARIABLES
        }
    if route == "glfw" and variables.get("DISPLAY"):
        is_heeded[_GLX_VENDOR] = (
            variables.get(_GLX_VENDOR, "").lower() in f"{renderer} {other_strings}".lower()
        )
    ignored = (name for name, heeded in is_heeded.items() if variables.get(name) and not heeded)
    return next((f"{name}={variables[name]}" for name in ignored), "")
