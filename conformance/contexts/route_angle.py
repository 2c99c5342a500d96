"""ANGLE, through the libEGL in the comfy-angle package."""

import sys
from functools import cache
from importlib.util import find_spec
from pathlib import Path

from conformance.contexts.context import Context, ContextError
from conformance.contexts.egl import Egl
from conformance.contexts.egl_context import EglContext

_PLATFORM_ANGLE = 0x3202
_BACK_END, _VULKAN, _METAL, _D3D11 = 0x3203, 0x3450, 0x3489, 0x3208
_NATIVE_PLATFORM, _SURFACELESS = 0x348F, 0x31DD

_LIBRARY, _DISPLAY_ATTRIBUTES = {
    "win32": ("libEGL.dll", (_BACK_END, _D3D11)),
    "darwin": ("libEGL.dylib", (_BACK_END, _METAL)),
}.get(sys.platform, ("libEGL.so", (_BACK_END, _VULKAN, _NATIVE_PLATFORM, _SURFACELESS)))


def open_context(api: str, samples: int | None) -> Context:
    if not api.startswith("gles"):
        raise ContextError(f"the driver does not offer {api} (ANGLE is OpenGL ES only)")
    egl = _angle_egl()
    return EglContext("angle", egl, egl.display(_PLATFORM_ANGLE, None, _DISPLAY_ATTRIBUTES), api, samples)


@cache
def _angle_egl() -> Egl:
    # Importing the package would scan every installed distribution for its version.
    package = find_spec("comfy_angle")
    if package is None or package.origin is None:
        raise ContextError("the comfy-angle package is not installed")
    return Egl(str(Path(package.origin).parent / "libs" / _LIBRARY))
