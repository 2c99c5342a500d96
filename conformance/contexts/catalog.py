"""The drivers that can be asked for by name."""

import os
import re
import sys
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from conformance.contexts.packages import package_manager
from conformance.contexts.routes import forced_route, system_routes

_SOFTWARE_RENDERER = re.compile(
    r"llvmpipe|softpipe|lavapipe|swiftshader|swrast|software (rasterizer|renderer)"
    r"|gdi generic|basic render driver|mesa offscreen|^swr\b",
    re.IGNORECASE,
)

_NEED_DESCRIPTIONS = {"mesa": "Mesa", "vulkan": "a Vulkan driver", "chromium": "Chromium"}

_MESA_EGL_VENDOR = Path("/usr/share/glvnd/egl_vendor.d/50_mesa.json")
_CHROMIUM_FOLDERS = ("/usr/lib/chromium", "/usr/lib64/chromium-browser", "/opt/google/chrome")


@dataclass(frozen=True)
class Driver:
    name: str
    # GL_RENDERER must match: loaders fall back to another driver without a word.
    renderer: str
    # Returns the variables to add to a worker's environment.
    environment: Callable[[], dict[str, str]] = dict
    # Keys of the tables in packages.py.
    needs: tuple[str, ...] = ()
    # The project's extra that carries the driver's libraries.
    extra: str = ""
    # For a driver that only one route reaches.
    own_route: str = ""
    # Routes on which the driver crashes as it starts.
    broken_routes: tuple[str, ...] = ()

    def routes(self) -> list[str]:
        """Route names, best first. Raises ValueError if PIXELSTORE_ROUTE names no route."""
        forced = forced_route()
        if only := self.own_route or forced:
            return [only]
        routes = system_routes(software="LIBGL_ALWAYS_SOFTWARE" in self.environment())
        return [route for route in routes if route not in self.broken_routes]

    def install_hint(self) -> str:
        steps = [f'pip install ".[{self.extra}]" in the pixelstore folder'] if self.extra else []
        if manager := package_manager():
            steps.append("sudo " + " ".join(manager.command(self.needs)))
        elif sys.platform == "linux" or self.environment():
            steps.append("install " + " and ".join(_NEED_DESCRIPTIONS[need] for need in self.needs))
        return "; ".join(steps) or "install the OpenGL driver of the GPU's vendor"


def _gallium(name: str) -> dict[str, str]:
    variables = {"LIBGL_ALWAYS_SOFTWARE": "1", "GALLIUM_DRIVER": name}
    if name == "llvmpipe" and "LP_NUM_THREADS" not in os.environ:
        # Jobs already fill the cores, and waking threads costs more than drawing these small images.
        variables["LP_NUM_THREADS"] = "0"
    # Beside a proprietary driver, libglvnd would not pick Mesa by itself.
    if _MESA_EGL_VENDOR.exists():
        variables["__EGL_VENDOR_LIBRARY_FILENAMES"] = str(_MESA_EGL_VENDOR)
        variables["__GLX_VENDOR_LIBRARY_NAME"] = "mesa"
    return variables


def _swiftshader() -> dict[str, str]:
    candidates = [Path(folder, "vk_swiftshader_icd.json") for folder in _CHROMIUM_FOLDERS]
    found = next(filter(Path.exists, candidates), candidates[0])
    manifest = os.environ.get("PIXELSTORE_SWIFTSHADER_ICD") or str(found)
    return {"VK_ICD_FILENAMES": manifest, "VK_DRIVER_FILES": manifest}


DRIVERS: dict[str, Driver] = {
    driver.name: driver
    for driver in (
        Driver("default", r"", needs=("mesa",)),
        # Anchored, because zink and ANGLE name the llvmpipe they run on.
        Driver("llvmpipe", r"^llvmpipe", lambda: _gallium("llvmpipe"), needs=("mesa",)),
        Driver("softpipe", r"^softpipe", lambda: _gallium("softpipe"), needs=("mesa",)),
        Driver(
            "zink", r"^zink", lambda: _gallium("zink"), needs=("mesa", "vulkan"), broken_routes=("osmesa",)
        ),
        Driver("angle", r"^ANGLE", needs=("vulkan",), extra="angle", own_route="angle"),
        Driver(
            "angle-swiftshader",
            r"^ANGLE.*SwiftShader",
            _swiftshader,
            needs=("vulkan", "chromium"),
            extra="angle",
            own_route="angle",
        ),
    )
}


def is_software(renderer: str) -> bool:
    """Whether a GL_RENDERER string names a driver that draws on the CPU."""
    return _SOFTWARE_RENDERER.search(renderer) is not None
