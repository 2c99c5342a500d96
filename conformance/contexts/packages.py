"""The system packages behind each need, per package manager.

tools/bootstrap.py imports this before anything is installed: keep it to the standard library.
"""

import shutil
from collections.abc import Iterable
from dataclasses import dataclass


@dataclass(frozen=True)
class PackageManager:
    install: tuple[str, ...]
    packages: dict[str, str]
    refresh: tuple[str, ...] = ()

    def command(self, needs: Iterable[str]) -> list[str]:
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
            "venv": "python3-venv",
        },
    ),
    PackageManager(
        install=("dnf", "install", "-y"),
        packages={
            "mesa": "mesa-libEGL mesa-libGL mesa-dri-drivers",
            "vulkan": "vulkan-loader mesa-vulkan-drivers",
            "osmesa": "mesa-libOSMesa",
            "xvfb": "xorg-x11-server-Xvfb",
            "compiler": "gcc",
            "headers": "libglvnd-devel glfw-devel",
            "chromium": "chromium",
            "venv": "python3",
        },
    ),
    PackageManager(
        install=("pacman", "-S", "--needed", "--noconfirm"),
        packages={
            "mesa": "mesa",
            "vulkan": "vulkan-icd-loader vulkan-swrast",
            "osmesa": "mesa",
            "xvfb": "xorg-server-xvfb",
            "compiler": "gcc",
            "headers": "libglvnd glfw",
            "chromium": "chromium",
            "venv": "python",
        },
    ),
)


def package_manager() -> PackageManager | None:
    return next((manager for manager in PACKAGE_MANAGERS if shutil.which(manager.install[0])), None)
