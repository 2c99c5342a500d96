"""Opening a context by route and API. For worker processes only."""

from importlib import import_module

from conformance.drivers.context import VERSIONS_TO_REQUEST, Context, ContextError
from conformance.drivers.prototypes import declarations
from conformance.drivers.routes.order import ROUTE_MODULES, has_display


def open_context(route: str, api: str, samples: int | None = None) -> Context:
    """A current context at the highest version of the API. The driver's variables must be set.

    With `samples`, it has an RGBA8 default framebuffer of `WINDOW_SIZE` with depth and stencil.
    """
    if route not in ROUTE_MODULES:
        raise ContextError(f"unknown route {route!r}; choose from {', '.join(ROUTE_MODULES)}")
    if api not in VERSIONS_TO_REQUEST:
        raise ContextError(f"unknown API {api!r}; choose from {', '.join(VERSIONS_TO_REQUEST)}")
    context: Context = import_module(ROUTE_MODULES[route]).open_context(api, samples)
    context.make_current()
    return context


def preload() -> None:
    """Do ahead of a fork what every worker would repeat. No driver is loaded, so forking stays safe."""
    for module in (*ROUTE_MODULES.values(), "conformance.drivers.functions"):
        import_module(module)
    declarations(es=False)
    declarations(es=True)
    if has_display():
        import_module("conformance.drivers.windowing.glfw_windows").preload()
