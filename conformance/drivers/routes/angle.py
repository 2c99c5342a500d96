"""ANGLE, through the libEGL in the comfy-angle package or the one that the user names."""

import sys
from contextlib import suppress
from functools import cache

from conformance.drivers.context import Context, ContextError
from conformance.drivers.selection import ANGLE_BACKEND, EGL_LIBRARY, selected
from conformance.drivers.windowing.egl import EglDisplay, load_egl
from conformance.drivers.windowing.egl_context import EglContext
from reports import angle


def open_context(api: str, samples: int | None) -> Context:
    library = selected(EGL_LIBRARY) or angle.packaged_library()
    if not library:
        raise ContextError("the comfy-angle package is not installed")
    display = _display(library)
    if not api.startswith("gles"):
        raise ContextError(f"the driver does not offer {api} (ANGLE is OpenGL ES only)")
    return EglContext("angle", display, api, samples)


@cache
def _display(library: str) -> EglDisplay:
    egl = load_egl(library)
    egl.require("EGL_ANGLE_platform_angle")
    name = selected(ANGLE_BACKEND) or angle.default_backend(sys.platform)
    backend = angle.BACKENDS[name]
    if f"EGL_ANGLE_platform_angle_{backend.extension}" not in egl.extensions(None):
        raise ContextError(f"this build of ANGLE has no {name} back end; --egl-library names another build")
    for attributes in backend.attempts(sys.platform):
        with suppress(ContextError):
            return egl.display(angle.PLATFORM, None, attributes)
    raise ContextError(f"ANGLE's {name} back end does not start")
