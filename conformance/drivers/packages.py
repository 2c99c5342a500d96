"""The system packages behind each need, per package manager.

tools/bootstrap.py imports this before anything is installed: keep it to the standard library.
"""

import shutil
import sys
from collections.abc import Iterable
from dataclasses import dataclass

from conformance.drivers.interpreter import real_interpreter


@dataclass(frozen=True)
class PackageManager:
    """How one family of Linux distributions installs what the project needs."""

    install: tuple[str, ...]
    """The command, without the packages."""
    packages: dict[str, str]
    """For each need, its packages with spaces between them."""
    refresh: tuple[str, ...] = ()
    """The command that must update its lists first, if there is one."""

    def command(self, needs: Iterable[str]) -> list[str]:
        """The command that installs the packages of these needs."""
        names = (name for need in needs for name in self.packages[need].split())
        return [*self.install, *dict.fromkeys(names)]


PACKAGE_MANAGERS = (
    PackageManager(
        install=("apt-get", "install", "-y", "--no-install-recommends"),
        refresh=("apt-get", "update"),
        packages={
            "mesa": "libegl1 libegl-mesa0 libgl1 libglx-mesa0 libgl1-mesa-dri",
            "vulkan": "libvulkan1 mesa-vulkan-drivers",
            "osmesa": "libosmesa6",
            "xvfb": "xvfb xauth",
            "compiler": "gcc libc6-dev",
            "headers": "libegl-dev libgl-dev libgles-dev libglfw3-dev",
            "chromium": "chromium",
            "virgl": "virgl-server",
            "tracing": "apitrace apitrace-tracers libgles2 mpv ffmpeg",
            "wine": "wine wine64 gcc-mingw-w64-x86-64-win32 unzip",
            "venv": "python3-venv",
        },
    ),
    PackageManager(
        install=("dnf", "install", "-y"),
        packages={
            "mesa": "mesa-libEGL mesa-libGL mesa-dri-drivers",
            "vulkan": "vulkan-loader mesa-vulkan-drivers",
            "osmesa": "mesa-libOSMesa",
            "xvfb": "xorg-x11-server-Xvfb xorg-x11-xauth",
            "compiler": "gcc",
            "headers": "libglvnd-devel glfw-devel",
            "chromium": "chromium",
            "virgl": "virglrenderer-test-server",
            "tracing": "apitrace libglvnd-gles mpv ffmpeg-free",
            "wine": "wine mingw64-gcc unzip",
            "venv": "python3",
        },
    ),
    PackageManager(
        install=("pacman", "-S", "--needed", "--noconfirm"),
        packages={
            "mesa": "mesa",
            "vulkan": "vulkan-icd-loader vulkan-swrast",
            "osmesa": "mesa",
            "xvfb": "xorg-server-xvfb xorg-xauth",
            "compiler": "gcc",
            "headers": "libglvnd glfw",
            "chromium": "chromium",
            "virgl": "virglrenderer",
            "tracing": "apitrace mpv ffmpeg",
            "wine": "wine mingw-w64-gcc unzip",
            "venv": "python",
        },
    ),
)


def package_manager() -> PackageManager | None:
    return next((manager for manager in PACKAGE_MANAGERS if shutil.which(manager.install[0])), None)


_DESCRIPTIONS = {
    "mesa": "Mesa",
    "vulkan": "a Vulkan driver",
    "chromium": "Chromium",
    "virgl": "virglrenderer",
}
_MESA_ON_WINDOWS = f"put the opengl32.dll of a Windows build of Mesa beside {real_interpreter()}"
_SWIFTSHADER = "set PIXELSTORE_SWIFTSHADER_ICD to the vk_swiftshader_icd.json of Chrome"
# By driver, where there is no package manager. ANGLE needs only its Python package there.
_STEPS_ELSEWHERE = {
    "win32": {
        "default": ["install the OpenGL driver of the GPU's vendor"],
        "llvmpipe": [_MESA_ON_WINDOWS],
        "softpipe": [_MESA_ON_WINDOWS],
        "zink": [_MESA_ON_WINDOWS, "install a Vulkan driver"],
        "angle": [],
        "angle-swiftshader": [_SWIFTSHADER],
    },
    "darwin": {
        "default": ["run in a session that is logged in to the desktop"],
        "angle": [],
        "angle-swiftshader": [_SWIFTSHADER],
    },
}


def install_steps(driver: str, needs: Iterable[str], platform: str = sys.platform) -> list[str]:
    """What a user has to do to get a driver, as commands or in words."""
    if platform in _STEPS_ELSEWHERE:
        return _STEPS_ELSEWHERE[platform].get(driver, ["run it on Linux"])
    if manager := package_manager():
        return ["sudo " + " ".join(manager.command(needs))]
    return ["install " + " and ".join(_DESCRIPTIONS[need] for need in needs)]
