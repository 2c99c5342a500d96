"""EGL's default display: all that some embedded and software drivers have."""

from conformance.drivers.context import Context
from conformance.drivers.windowing.egl import chosen_egl
from conformance.drivers.windowing.egl_context import EglContext


def open_context(api: str, samples: int | None) -> Context:
    return EglContext("egl-display", chosen_egl().default_display(), api, samples)
