"""The program by which Windows chooses a GPU, and beside which it looks for opengl32.dll."""

import ctypes
import sys

_LONGEST_PATH = 32_768


def real_interpreter() -> str:
    """The path of the running program. In a venv on Windows, `sys.executable` is only a launcher of it."""
    if sys.platform != "win32":
        return sys.executable
    path = ctypes.create_unicode_buffer(_LONGEST_PATH)
    ctypes.windll.kernel32.GetModuleFileNameW(None, path, len(path))
    return path.value


def how_to_choose_a_gpu() -> str:
    """Advice for Windows, where only the system's settings can choose a GPU. Empty elsewhere."""
    if sys.platform != "win32":
        return ""
    return (
        f"To test another GPU, choose it for {real_interpreter()} in Settings > System > Display > Graphics"
    )
