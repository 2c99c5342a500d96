"""The command that builds a reproducer and runs it on the driver that it came from."""

import shlex
import sys
from pathlib import PurePosixPath, PureWindowsPath

from reports.angle import packaged_library
from reports.records import DeviceInfo, DriverInfo

_GALLIUM_DRIVERS = {"llvmpipe": "llvmpipe", "softpipe": "softpipe", "zink": "zink", "virgl": "virpipe"}
_SWIFTSHADER_VARIABLES = (
    "VK_ICD_FILENAMES=${PIXELSTORE_SWIFTSHADER_ICD:-/usr/lib/chromium/vk_swiftshader_icd.json} "
)
_NDK_CLANG = '"$ANDROID_NDK_HOME"/toolchains/llvm/prebuilt/*/bin/clang'
_ANDROID_FOLDER = "/data/local/tmp"


def build_line(driver: DriverInfo, file_name: str, platform: str = sys.platform) -> str:
    """The command that builds and runs a C file: for a POSIX shell or, on Windows, for cmd with MinGW."""
    if driver.device:
        return _on_device(driver, driver.device, file_name)
    library = driver.selection.get("egl-library")
    if not library and driver.route == "angle":
        library = packaged_library()
    if platform == "win32":
        return _on_windows(file_name, library)
    if library:
        flags = ["-DUSE_EGL", *_link_flags(library)]
    elif platform == "darwin":
        return f"cc {shlex.quote(file_name)} $(pkg-config --cflags --libs glfw3) && ./a.out"
    elif driver.route == "glfw":
        flags = ["-DUSE_GLFW", "-lglfw"]
    else:
        flags = ["-lEGL"]
    variables = _SWIFTSHADER_VARIABLES if driver.name == "angle-swiftshader" else _gallium_variables(driver)
    return f"{shlex.join(['cc', file_name, *flags])} && {variables}./a.out"


def _on_windows(file_name: str, egl_library: str | None) -> str:
    if not egl_library:
        return f"gcc {file_name} -lopengl32 -lgdi32 && a.exe"
    folder = PureWindowsPath(egl_library).parent
    return f'gcc -DUSE_EGL {file_name} "{egl_library}" && set "PATH={folder};%PATH%" && a.exe'


def _link_flags(library: str) -> list[str]:
    return [library, f"-Wl,-rpath,{PurePosixPath(library).parent}"]


def _gallium_variables(driver: DriverInfo) -> str:
    gallium = _GALLIUM_DRIVERS.get(driver.name)
    return f"LIBGL_ALWAYS_SOFTWARE=1 GALLIUM_DRIVER={gallium} " if gallium else ""


def _on_device(driver: DriverInfo, device: DeviceInfo, file_name: str) -> str:
    """The command for a board, which compiles the source itself, or for Android, which needs the NDK."""
    library = driver.selection.get("egl-library")
    run = f'{_gallium_variables(driver)}"$folder/a.out"'
    if "android" in device.target:
        compiler = f"{_NDK_CLANG} {shlex.join([f'--target={device.target}', file_name, '-lEGL'])}"
        preload = f"LD_PRELOAD={shlex.quote(library)} " if library else ""
        script = f'cat >"$folder/a.out" && chmod +x "$folder/a.out" && {preload}{run}'
        return f"{compiler} && {_remote_command(driver, script, _ANDROID_FOLDER)} <a.out"
    flags = _link_flags(library) if library else ["-l:libEGL.so.1"]
    script = f'cat >"$folder/a.c" && cc "$folder/a.c" {shlex.join(flags)} -o "$folder/a.out" && {run}'
    return f"{_remote_command(driver, script, '/tmp')} <{shlex.quote(file_name)}"


def _remote_command(driver: DriverInfo, script: str, parent: str) -> str:
    """The command that runs a script on the device, with a temporary $folder in `parent`."""
    whole = f'folder=$(mktemp -d {parent}/XXXXXX) && {script}; result=$?; rm -r "$folder"; exit $result'
    if "adb" in driver.selection:
        return shlex.join(["adb", "-s", driver.selection["adb"], "shell", whole])
    return shlex.join(["ssh", "--", driver.selection.get("ssh", ""), whole])
