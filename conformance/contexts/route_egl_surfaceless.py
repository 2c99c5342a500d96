"""Mesa's surfaceless EGL platform: no display needed."""

from conformance.contexts.context import Context
from conformance.contexts.egl import EglContext, system_egl

_PLATFORM_SURFACELESS = 0x31DD


def open_context(api: str) -> Context:
    egl = system_egl()
    return EglContext("egl-surfaceless", egl, egl.display(_PLATFORM_SURFACELESS), api)
