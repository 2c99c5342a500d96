"""EGL's default display: all that some embedded and software drivers have."""

from conformance.drivers.context import Context
from conformance.drivers.windowing.egl import chosen_egl
from conformance.drivers.windowing.egl_context import EglContext


def open_context(api: str, samples: int | None) -> Context:
    egl = chosen_egl()
    return EglContext("egl-display", egl, egl.default_display(), api, samples)
