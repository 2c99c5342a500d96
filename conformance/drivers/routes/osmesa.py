"""GLFW's null platform with OSMesa: the last resort, with neither a display nor EGL."""

from conformance.drivers.context import Context, ContextError
from conformance.drivers.windowing.glfw_windows import GlfwContext, initialise, load_glfw


def open_context(api: str, samples: int | None) -> Context:
    if api.startswith("gles"):
        raise ContextError(f"the driver does not offer {api} (OSMesa is desktop OpenGL only)")
    initialise(headless=True)
    return GlfwContext("osmesa", api, samples, [load_glfw().OSMESA_CONTEXT_API])
