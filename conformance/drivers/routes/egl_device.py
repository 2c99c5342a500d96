"""EGL's devices, hardware first: the way to a GPU with no display."""

from functools import cache

from conformance.drivers.context import Context, ContextError
from conformance.drivers.selection import DEVICE, selected
from conformance.drivers.windowing.egl import EglDisplay
from conformance.drivers.windowing.egl_context import EglContext
from conformance.drivers.windowing.egl_devices import egl_devices


def open_context(api: str, samples: int | None) -> Context:
    display, remarks = _chosen_display()
    context = EglContext("egl-device", display, api, samples)
    context.remarks = remarks
    return context


@cache
def _chosen_display() -> tuple[EglDisplay, tuple[str, ...]]:
    """The display of the first device that starts, and the failures of those before it.

    It is chosen without regard to the API, so that one run never mixes devices.
    """
    devices = egl_devices()
    if number := selected(DEVICE):
        if int(number) >= len(devices):
            raise ContextError(f"there is no EGL device {number}")
        devices = [devices[int(number)]]
    failures: list[str] = []
    for device in sorted(devices, key=lambda device: device.is_software):
        try:
            return device.display(), tuple(failures)
        except ContextError as error:
            failures.append(f"EGL device {device.number} did not start: {error}")
    raise ContextError("; ".join(failures) or "EGL lists no device")
