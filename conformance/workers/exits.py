"""How a worker's process ended, in words."""

import ctypes
import os
import signal
import sys
from typing import NamedTuple, NoReturn


class _WindowsException(NamedTuple):
    description: str
    ctypes_words: str = ""
    """For a few exceptions, ctypes gives a message with these words in place of the code."""


# A process that Windows ends for an exception has its code as exit status.
_WINDOWS_EXCEPTIONS = {
    0xC0000005: _WindowsException("an access violation", "access violation"),
    0xC00000FD: _WindowsException("a stack overflow", "stack overflow"),
    0xC0000094: _WindowsException("an integer division by zero", "integer divide by zero"),
    0xC0000096: _WindowsException("a privileged instruction", "privileged instruction"),
    0x80000002: _WindowsException("a misaligned access", "datatype misalignment"),
    0x80000003: _WindowsException("a breakpoint", "breakpoint"),
    0xC000001D: _WindowsException("an illegal instruction"),
    0xC0000374: _WindowsException("heap corruption"),
    0xC0000409: _WindowsException("an abort or a stack buffer overrun"),
    0xE06D7363: _WindowsException("an uncaught C++ exception"),
}
_LEAST_WINDOWS_EXCEPTION = 0x80000000
_WINDOWS_ABORT = 3


def describe_exit(status: int) -> str:
    """Words such as "crashed with SIGSEGV". A negative status is a signal."""
    names = {-number.value: number.name for number in signal.Signals}
    names |= {code: exception.description for code, exception in _WINDOWS_EXCEPTIONS.items()}
    if sys.platform == "win32":
        names[_WINDOWS_ABORT] = "an abort"
    if status in names:
        return f"crashed with {names[status]}"
    if status >= _LEAST_WINDOWS_EXCEPTION:
        return f"crashed with exception 0x{status:08X}"
    return f"exited with status {status}"


def exit_status_for(error: OSError) -> int:
    """The status with which Windows would have ended the process, had ctypes not caught the crash.

    It is signed, as `os._exit` wants it. For an error that is no crash, it is 1.
    """
    signed = ctypes.c_int(_windows_code(error)).value
    is_exception = signed < 0
    return signed if is_exception else 1


def _windows_code(error: OSError) -> int:
    for code, exception in _WINDOWS_EXCEPTIONS.items():
        if exception.ctypes_words and exception.ctypes_words in str(error):
            return code
    return getattr(error, "winerror", None) or 0


def exit_at_once(status: int) -> NoReturn:
    """End this process without running a driver's exit handlers, which can hang or crash."""
    if sys.platform == "win32":
        # Even os._exit lets every DLL clean up.
        this_process = ctypes.c_void_p(-1)
        ctypes.windll.kernel32.TerminateProcess(this_process, status)
    os._exit(status)
