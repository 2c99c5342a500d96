"""The command that builds a reproducer and runs it on the driver that it came from."""

import shlex
import sys
from pathlib import PurePosixPath, PureWindowsPath

from reports.angle import packaged_library
from reports.records import DeviceInfo, DriverInfo

_GALLIUM_DRIVERS = {"llvmpipe": "llvmpipe", "softpipe": "softpipe", "zink": "zink", "virgl": "virpipe"}
_NDK_CLANG = '"$ANDROID_NDK_HOME"/toolchains/llvm/prebuilt/*/bin/clang'
_ANDROID_FOLDER = "/data/local/tmp"


def build_line(driver: DriverInfo, file_name: str, platform: str = sys.platform) -> str:
    """For a POSIX shell or, on Windows, for cmd with MinGW."""
    if driver.device:
        return _on_device(driver, driver.device, file_name)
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
    variables = _gallium_variables(driver)
    if driver.name == "angle-swiftshader":
        variables = (
            "VK_ICD_FILENAMES=${PIXELSTORE_SWIFTSHADER_ICD:-/usr/lib/chromium/vk_swiftshader_icd.json} "
        )
    return f"{shlex.join(['cc', file_name, *flags])} && {variables}./a.out"


def _gallium_variables(driver: DriverInfo) -> str:
    gallium = _GALLIUM_DRIVERS.get(driver.name)
    return f"LIBGL_ALWAYS_SOFTWARE=1 GALLIUM_DRIVER={gallium} " if gallium else ""


def _on_device(driver: DriverInfo, device: DeviceInfo, file_name: str) -> str:
    """Linux compiles the source itself. Android has no compiler, and gets a program from the NDK."""
    library = driver.selection.get("egl-library")
    run = f'{_gallium_variables(driver)}"$folder/a.out"'
    if "android" in device.target:
        compiler = f"{_NDK_CLANG} {shlex.join([f'--target={device.target}', file_name, '-lEGL'])}"
        preload = f"LD_PRELOAD={shlex.quote(library)} " if library else ""
        script = f'cat >"$folder/a.out" && chmod +x "$folder/a.out" && {preload}{run}'
        return f"{compiler} && {_remote_command(driver, script, _ANDROID_FOLDER)} <a.out"
    flags = [library, f"-Wl,-rpath,{PurePosixPath(library).parent}"] if library else ["-l:libEGL.so.1"]
    script = f'cat >"$folder/a.c" && cc "$folder/a.c" {shlex.join(flags)} -o "$folder/a.out" && {run}'
    return f"{_remote_command(driver, script, '/tmp')} <{shlex.quote(file_name)}"


def _remote_command(driver: DriverInfo, script: str, parent: str) -> str:
    """Runs a script on the device, with a temporary $folder in `parent`."""
    whole = f'folder=$(mktemp -d {parent}/XXXXXX) && {script}; result=$?; rm -r "$folder"; exit $result'
    if "adb" in driver.selection:
        return shlex.join(["adb", "-s", driver.selection["adb"], "shell", whole])
    return shlex.join(["ssh", "--", driver.selection.get("ssh", ""), whole])
