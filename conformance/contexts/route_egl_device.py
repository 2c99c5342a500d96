"""EGL's devices, hardware first: the way to a GPU with no display."""

from ctypes import byref, c_int, c_void_p
from functools import cache

from conformance.contexts.context import Context, ContextError
from conformance.contexts.egl import system_egl
from conformance.contexts.egl_context import EglContext

_PLATFORM_DEVICE = 0x313F
_EXTENSIONS = 0x3055
_MOST_DEVICES = 64


def open_context(api: str, samples: int | None) -> Context:
    return EglContext("egl-device", system_egl(), _best_display(), api, samples)


@cache
def _best_display() -> int:
    """Chosen without regard to the API, so that one run never mixes devices."""
    egl = system_egl()
    devices, count = (c_void_p * _MOST_DEVICES)(), c_int()
    egl["eglQueryDevicesEXT"](_MOST_DEVICES, devices, byref(count))
    failure = ContextError("EGL lists no device")
    for device in sorted(filter(None, devices[: count.value]), key=_is_software):
        try:
            return egl.display(_PLATFORM_DEVICE, device)
        except ContextError as error:
            failure = error
    raise failure


def _is_software(device: int) -> bool:
    extensions = system_egl()["eglQueryDeviceStringEXT"](device, _EXTENSIONS) or b""
    return b"EGL_MESA_device_software" in extensions.split()
