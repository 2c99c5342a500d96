"""The drivers that can be asked for by name."""

import os
import re
import sys
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path

from conformance.drivers.packages import install_steps
from conformance.drivers.routes.order import egl_routes, forced_route, system_routes
from conformance.drivers.selection import ANGLE_BACKEND, DEVICE, EGL_LIBRARY, as_environment
from conformance.drivers.user_variables import (
    bypassed_routes,
    ignored_setting,
    missing_mesa_drivers,
    selecting_variables,
    selects_egl_vendor,
)
from reports.angle import BACKENDS

_VIRGL_SOCKET = "/tmp/.virgl_test"
_MESA_EGL_VENDOR = Path("/usr/share/glvnd/egl_vendor.d/50_mesa.json")
_CHROMIUM_FOLDERS = ("/usr/lib/chromium", "/usr/lib64/chromium-browser", "/opt/google/chrome")


def _no_variables() -> dict[str, str]:
    return {}


@dataclass(frozen=True)
class DriverChoice:
    """A driver as the user asks for it: how to select it, and how to tell that it was selected."""

    name: str
    renderer: str
    """A pattern that GL_RENDERER must match, since loaders fall back to another driver without a word."""
    variables: Callable[[], dict[str, str]] = _no_variables
    """Gives the environment variables that select it."""
    needs: tuple[str, ...] = ()
    """What must be installed, as keys of the tables in packages.py."""
    extra: str = ""
    """The project's extra that carries the driver's libraries."""
    own_route: str = ""
    """For a driver that only one route reaches."""
    broken_routes: tuple[str, ...] = ()
    """Routes on which the driver crashes as it starts."""
    server_command: str = ""
    """The command that starts a server which it needs."""
    missing_server: Callable[[], str] = lambda: ""
    """Says why that server cannot be reached, or gives an empty string."""
    selection: dict[str, str] = field(default_factory=dict, hash=False)
    """The values of options such as --device, by the names in selection.py."""

    def environment(self) -> dict[str, str]:
        """The variables to add to a worker's environment."""
        return self.variables() | as_environment(self.selection)

    def routes(self) -> list[str]:
        """Route names, best first. Raises ValueError if PIXELSTORE_ROUTE names no route."""
        forced = forced_route()
        software = "LIBGL_ALWAYS_SOFTWARE" in self.variables()
        if self.own_route:
            return [self.own_route]
        if DEVICE in self.selection:
            return ["egl-device"]
        if EGL_LIBRARY in self.selection:
            routes = egl_routes(software=software)
            return [forced] if forced and forced in routes else routes
        if forced:
            return [forced]
        unfit = {*self.broken_routes, *bypassed_routes()}
        return [route for route in system_routes(software=software) if route not in unfit]

    def obstacle(self) -> str:
        """Why there is no use in starting it, if that is known beforehand."""
        if reason := self.missing_server():
            return reason
        return missing_mesa_drivers() if self._uses_system_libraries else ""

    def objection(self, route: str, renderer: str, other_strings: str) -> str:
        """Why a context is not of this driver, if it is not. `other_strings` are GL_VENDOR and GL_VERSION."""
        patterns = [self.renderer]
        if backend := BACKENDS.get(self.selection.get(ANGLE_BACKEND, "")):
            patterns.append(backend.renderer)
        if not all(re.search(pattern, renderer) for pattern in patterns):
            return f"it gives {renderer} instead"
        if self.renderer or self.selection:
            # A name, a device or a library overrules the user's variables.
            return ""
        setting = ignored_setting(route, renderer, other_strings)
        return f"it gives {renderer}, which is not what {setting} selects" if setting else ""

    def install_hint(self) -> str:
        """What the user can do to get this driver."""
        if self.selection:
            return "check " + " and ".join(f"--{name} {value}" for name, value in self.selection.items())
        set_by_user = [name for name in selecting_variables() if name not in self.variables()]
        if set_by_user and self._uses_system_libraries and not self.missing_server():
            return f"correct or unset {' and '.join(set_by_user)}"
        steps = [f'pip install ".[{self.extra}]" in the pixelstore folder'] if self.extra else []
        steps += install_steps(self.name, self.needs)
        if self.server_command and sys.platform == "linux":
            steps.append(f"start its server with `{self.server_command}`")
        return "; ".join(steps)

    @property
    def _uses_system_libraries(self) -> bool:
        return not self.own_route and EGL_LIBRARY not in self.selection


def _gallium(name: str) -> dict[str, str]:
    """The variables that select one of Mesa's software drivers."""
    variables = {"LIBGL_ALWAYS_SOFTWARE": "1", "GALLIUM_DRIVER": name}
    if name == "llvmpipe" and "LP_NUM_THREADS" not in os.environ:
        # Jobs already fill the cores, and waking threads costs more than drawing these small images.
        variables["LP_NUM_THREADS"] = "0"
    # Beside a proprietary driver, libglvnd would not pick Mesa by itself.
    if _MESA_EGL_VENDOR.exists():
        if not selects_egl_vendor():
            variables["__EGL_VENDOR_LIBRARY_FILENAMES"] = str(_MESA_EGL_VENDOR)
        variables["__GLX_VENDOR_LIBRARY_NAME"] = "mesa"
    return variables


def _missing_virgl_server() -> str:
    socket = Path(os.environ.get("VTEST_SOCKET_NAME") or _VIRGL_SOCKET)
    return "" if socket.is_socket() else f"no virgl server is at {socket}"


def _swiftshader() -> dict[str, str]:
    candidates = [Path(folder, "vk_swiftshader_icd.json") for folder in _CHROMIUM_FOLDERS]
    # With none installed, the loader is given a missing file, so that it picks no other Vulkan driver.
    found = next(filter(Path.exists, candidates), candidates[0])
    manifest = os.environ.get("PIXELSTORE_SWIFTSHADER_ICD") or str(found)
    return {"VK_ICD_FILENAMES": manifest, "VK_DRIVER_FILES": manifest}


DRIVERS: dict[str, DriverChoice] = {
    driver.name: driver
    for driver in (
        DriverChoice("default", r"", needs=("mesa",)),
        # Anchored, because zink and ANGLE name the llvmpipe they run on.
        DriverChoice(
            "llvmpipe", r"^(Gallium \S+ on )?llvmpipe", lambda: _gallium("llvmpipe"), needs=("mesa",)
        ),
        DriverChoice("softpipe", r"^softpipe", lambda: _gallium("softpipe"), needs=("mesa",)),
        DriverChoice(
            "zink", r"^zink", lambda: _gallium("zink"), needs=("mesa", "vulkan"), broken_routes=("osmesa",)
        ),
        DriverChoice(
            "virgl",
            r"^virgl",
            lambda: _gallium("virpipe"),
            needs=("mesa", "virgl"),
            broken_routes=("glfw", "osmesa"),
            server_command="virgl_test_server --use-egl-surfaceless --multi-clients",
            missing_server=_missing_virgl_server,
        ),
        DriverChoice("angle", r"^ANGLE", needs=("vulkan",), extra="angle", own_route="angle"),
        DriverChoice(
            "angle-swiftshader",
            r"^ANGLE.*SwiftShader",
            _swiftshader,
            needs=("vulkan", "chromium"),
            extra="angle",
            own_route="angle",
        ),
    )
}
