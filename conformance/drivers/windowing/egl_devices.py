"""The devices that an EGL library lists. For worker processes only."""

import json
import sys
from contextlib import closing, suppress
from dataclasses import dataclass

from conformance.drivers.context import ContextError
from conformance.drivers.identity import current_renderer
from conformance.drivers.renderers import is_software
from conformance.drivers.windowing.egl import EglDisplay, chosen_egl
from conformance.drivers.windowing.egl_context import EglContext

_PLATFORM_DEVICE = 0x313F
_EXTENSIONS = 0x3055
_FILE_QUERIES = {"EGL_EXT_device_drm": 0x3233, "EGL_EXT_device_drm_render_node": 0x3377}


@dataclass(frozen=True)
class EglDevice:
    """A GPU or a software renderer. Its number is the one that --device takes."""

    number: int
    handle: int

    def _string(self, name: int) -> str:
        return chosen_egl().text("eglQueryDeviceStringEXT", self.handle, name)

    @property
    def is_software(self) -> bool:
        return "EGL_MESA_device_software" in self._string(_EXTENSIONS).split()

    def files(self) -> list[str]:
        """Its files under /dev/dri."""
        offered = self._string(_EXTENSIONS).split()
        queries = (query for extension, query in _FILE_QUERIES.items() if extension in offered)
        return list(filter(None, map(self._string, queries)))

    def display(self) -> EglDisplay:
        """Raises ContextError if the device does not start, or is a GPU that is not really used."""
        # Mesa stands in for a GPU that it cannot drive with a software renderer.
        if not self.is_software and is_software(renderer := self.renderer()):
            raise ContextError(f"it gives the software renderer {renderer} instead")
        return chosen_egl().display(_PLATFORM_DEVICE, self.handle)

    def renderer(self) -> str:
        display = chosen_egl().display(_PLATFORM_DEVICE, self.handle)
        for api in ("gl-compat", "gles2", "gl-core"):
            with suppress(ContextError), closing(EglContext("", display, api, None)) as context:
                context.make_current()
                return current_renderer(context)
        raise ContextError("it offers neither OpenGL nor OpenGL ES")


def egl_devices() -> list[EglDevice]:
    egl = chosen_egl()
    egl.require("EGL_EXT_platform_device")
    return [EglDevice(number, handle) for number, handle in enumerate(egl.devices())]


def main() -> None:
    """Print as JSON the files of every device or, given its number, the renderer of one."""
    answer: dict[str, object]
    try:
        if sys.argv[1:]:
            device = egl_devices()[int(sys.argv[1])]
            device.display()  # Only for the error that it may raise.
            answer = {"renderer": device.renderer()}
        else:
            answer = {"files": [device.files() for device in egl_devices()]}
    except ContextError as error:
        answer = {"reason": str(error)}
    # On a line of its own, whatever the driver has printed.
    print(f"\n{json.dumps(answer)}", flush=True)
