"""The ways to reach a driver, and the order in which to try them on this machine."""

import os
import sys

ROUTE_VARIABLE = "PIXELSTORE_ROUTE"

# Each module has an `open_context(api, samples)`.
ROUTE_MODULES = {
    "glfw": "conformance.drivers.routes.glfw",
    "egl-device": "conformance.drivers.routes.egl_device",
    "egl-surfaceless": "conformance.drivers.routes.egl_surfaceless",
    "egl-display": "conformance.drivers.routes.egl_display",
    "osmesa": "conformance.drivers.routes.osmesa",
    "angle": "conformance.drivers.routes.angle",
}

ALWAYS_HAS_DISPLAY = sys.platform in ("win32", "darwin")


def has_display() -> bool:
    """Whether a display is named. If it is dead, the glfw route fails and the next one is tried."""
    return ALWAYS_HAS_DISPLAY or bool(os.environ.get("DISPLAY") or os.environ.get("WAYLAND_DISPLAY"))


def forced_route() -> str | None:
    """The route that the user's variable names, if any. Raises ValueError for an unknown one."""
    route = os.environ.get(ROUTE_VARIABLE, "").strip().lower()
    if route and route not in ROUTE_MODULES:
        raise ValueError(f"unknown {ROUTE_VARIABLE} {route!r}; choose from {', '.join(ROUTE_MODULES)}")
    return route or None


def system_routes(*, software: bool) -> list[str]:
    """The routes to the system's own GL libraries, best first."""
    if ALWAYS_HAS_DISPLAY:
        return ["glfw", "osmesa"]
    windowed = ["glfw"] if has_display() else []
    return [*windowed, *_headless_routes(software=software), "osmesa"]


def egl_routes(*, software: bool) -> list[str]:
    """The routes to an EGL library that the user names, best first."""
    headless = _headless_routes(software=software)
    return ["egl-display", *headless] if has_display() else [*headless, "egl-display"]


def _headless_routes(*, software: bool) -> list[str]:
    routes = ["egl-device", "egl-surfaceless"]
    # Mesa's selection variables act on the surfaceless platform; naming a device would overrule them.
    if software or os.environ.get("LIBGL_ALWAYS_SOFTWARE") or os.environ.get("DRI_PRIME"):
        routes.reverse()
    return routes
