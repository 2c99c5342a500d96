"""A hidden GLFW window on the user's display: the driver an application would get."""

from conformance.drivers.context import Context
from conformance.drivers.windowing.glfw_windows import GlfwContext, initialise, load_glfw


def open_context(api: str, samples: int | None) -> Context:
    initialise(headless=False)
    glfw = load_glfw()
    # Not every GLX or WGL can make an ES context.
    fallbacks = [glfw.EGL_CONTEXT_API] if api.startswith("gles") else []
    return GlfwContext("glfw", api, samples, [glfw.NATIVE_CONTEXT_API, *fallbacks])
