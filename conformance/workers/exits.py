"""How a worker's process ended, in words."""

import ctypes
import os
import signal
import sys
from typing import NoReturn

# A process that Windows ends for an exception has its code as exit status. ctypes catches those
# raised inside a call, and gives the first few in words of its own.
_WINDOWS_EXCEPTIONS = {
    0xC0000005: ("an access violation", "access violation"),
    0xC00000FD: ("a stack overflow", "stack overflow"),
    0xC0000094: ("an integer division by zero", "integer divide by zero"),
    0xC0000096: ("a privileged instruction", "privileged instruction"),
    0x80000002: ("a misaligned access", "datatype misalignment"),
    0x80000003: ("a breakpoint", "breakpoint"),
    0xC000001D: ("an illegal instruction", ""),
    0xC0000374: ("heap corruption", ""),
    0xC0000409: ("an abort or a stack buffer overrun", ""),
    0xE06D7363: ("an uncaught C++ exception", ""),
}
_LEAST_WINDOWS_EXCEPTION = 0x80000000
_WINDOWS_ABORT = 3


def describe_exit(status: int) -> str:
    names = {-number.value: number.name for number in signal.Signals}
    names |= {code: name for code, (name, _) in _WINDOWS_EXCEPTIONS.items()}
    if sys.platform == "win32":
        names[_WINDOWS_ABORT] = "an abort"
    if status in names:
        return f"crashed with {names[status]}"
    if status >= _LEAST_WINDOWS_EXCEPTION:
        return f"crashed with exception 0x{status:08X}"
    return f"exited with status {status}"


def exit_status_for(error: OSError) -> int:
    """On Windows, ctypes turns a crash inside a call into an OSError. The result suits `os._exit`."""
    worded = (code for code, (_, words) in _WINDOWS_EXCEPTIONS.items() if words and words in str(error))
    code = ctypes.c_int(next(worded, getattr(error, "winerror", None) or 0)).value
    return code if code < 0 else 1


def exit_at_once(status: int) -> NoReturn:
    """End this process without running a driver's exit handlers, which can hang or crash."""
    if sys.platform == "win32":
        # Even os._exit lets every DLL clean up.
        this_process = ctypes.c_void_p(-1)
        ctypes.windll.kernel32.TerminateProcess(this_process, status)
    os._exit(status)
