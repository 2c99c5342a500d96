"""Mesa's surfaceless EGL platform: no display needed."""

from conformance.drivers.context import Context
from conformance.drivers.windowing.egl import chosen_egl
from conformance.drivers.windowing.egl_context import EglContext

_PLATFORM_SURFACELESS = 0x31DD


def open_context(api: str, samples: int | None) -> Context:
    egl = chosen_egl()
    egl.require("EGL_MESA_platform_surfaceless")
    return EglContext("egl-surfaceless", egl.display(_PLATFORM_SURFACELESS), api, samples)
