"""ANGLE's library and back ends. The harness and its reproducers ask for them in the same way."""

import sys
from importlib.util import find_spec
from pathlib import Path
from typing import NamedTuple

PLATFORM = 0x3202
"""EGL_PLATFORM_ANGLE_ANGLE. The names of the three attributes below begin with EGL_PLATFORM_ANGLE_."""
_TYPE = 0x3203
_DEVICE_TYPE = 0x3209
_NATIVE_PLATFORM = 0x348F
_ON_EGL = (_DEVICE_TYPE, 0x348E)
_SURFACELESS = (_NATIVE_PLATFORM, 0x31DD)


class Backend(NamedTuple):
    """A graphics API that ANGLE can run on."""

    renderer: str
    """A pattern for GL_RENDERER."""
    extension: str
    """The end of the name of the EGL extension that offers it."""
    attributes: tuple[int, ...]
    """For eglGetPlatformDisplayEXT."""
    headless: tuple[int, ...] = ()
    """Further attributes with which it needs no display on Linux."""

    def attempts(self, platform: str) -> list[tuple[int, ...]]:
        """Lists of attributes to try in turn."""
        if self.headless and platform == "linux":
            return [self.attributes + self.headless, self.attributes]
        return [self.attributes]


BACKENDS = {
    "vulkan": Backend(r"^ANGLE.*Vulkan", "vulkan", (_TYPE, 0x3450), _SURFACELESS),
    "gl": Backend(r"^ANGLE.*OpenGL (?!ES)", "opengl", (_TYPE, 0x320D)),
    "gles": Backend(r"^ANGLE.*OpenGL ES", "opengl", (_TYPE, 0x320E), _ON_EGL + _SURFACELESS),
    "d3d11": Backend(r"^ANGLE.*Direct3D11", "d3d", (_TYPE, 0x3208)),
    "d3d9": Backend(r"^ANGLE.*Direct3D9", "d3d", (_TYPE, 0x3207)),
    "metal": Backend(r"^ANGLE.*Metal", "metal", (_TYPE, 0x3489)),
}


def default_backend(platform: str) -> str:
    return {"win32": "d3d11", "darwin": "metal"}.get(platform, "vulkan")


def packaged_library() -> str:
    """The path of the libEGL in the comfy-angle package, or an empty string."""
    # Importing the package would scan every installed distribution for its version.
    package = find_spec("comfy_angle")
    if package is None or package.origin is None:
        return ""
    suffix = {"win32": "dll", "darwin": "dylib"}.get(sys.platform, "so")
    return str(Path(package.origin).parent / "libs" / f"libEGL.{suffix}")
