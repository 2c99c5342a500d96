"""The command that builds a reproducer and runs it on the driver that it came from."""

import shlex
import sys
from pathlib import PurePosixPath, PureWindowsPath

from reports.angle import packaged_library
from reports.records import DriverInfo

_GALLIUM_DRIVERS = {"llvmpipe": "llvmpipe", "softpipe": "softpipe", "zink": "zink", "virgl": "virpipe"}


def build_line(driver: DriverInfo, file_name: str, platform: str = sys.platform) -> str:
    """For a POSIX shell or, on Windows, for cmd with MinGW."""
    library = driver.selection.get("egl-library") or (packaged_library() if driver.route == "angle" else "")
    if platform == "win32":
        if not library:
            return f"gcc {file_name} -lopengl32 -lgdi32 && a.exe"
        folder = PureWindowsPath(library).parent
        return f'gcc -DUSE_EGL {file_name} "{library}" && set "PATH={folder};%PATH%" && a.exe'
    if library:
        flags = ["-DUSE_EGL", library, f"-Wl,-rpath,{PurePosixPath(library).parent}"]
    elif platform == "darwin":
        return f"cc {shlex.quote(file_name)} $(pkg-config --cflags --libs glfw3) && ./a.out"
    else:
        flags = ["-DUSE_GLFW", "-lglfw"] if driver.route == "glfw" else ["-lEGL"]
    gallium = _GALLIUM_DRIVERS.get(driver.name)
    variables = f"LIBGL_ALWAYS_SOFTWARE=1 GALLIUM_DRIVER={gallium} " if gallium else ""
    if driver.name == "angle-swiftshader":
        variables = (
            "VK_ICD_FILENAMES=${PIXELSTORE_SWIFTSHADER_ICD:-/usr/lib/chromium/vk_swiftshader_icd.json} "
        )
    return f"{shlex.join(['cc', file_name, *flags])} && {variables}./a.out"
