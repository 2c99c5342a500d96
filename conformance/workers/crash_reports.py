"""Keeping a crashed worker from the system's crash reporter.

Its dialogs would bury the desktop, and a slow core dump would look like a hang.
"""

import ctypes
import os
import re
import signal
import sys
from contextlib import suppress
from pathlib import Path

VARIABLE = "PIXELSTORE_DEBUG_WORKERS"
_PR_SET_DUMPABLE = 4


def avoid_crash_reporter() -> None:
    """Keep crashes of this process and its forks from being reported, unless it is being debugged."""
    if _is_being_debugged():
        return
    if sys.platform == "linux":
        # An RLIMIT_CORE of 0 would not stop a dump that is piped to apport or systemd-coredump.
        ctypes.CDLL(None).prctl(_PR_SET_DUMPABLE, ctypes.c_ulong(0))
    else:
        suppress_crash_dialogs()


def _is_being_debugged() -> bool:
    """Whether the user wants to attach a debugger or get a core dump, or a debugger is attached already."""
    if os.environ.get(VARIABLE) == "1":
        return True
    with suppress(OSError):
        return bool(re.search(rb"TracerPid:\s*[1-9]", Path("/proc/self/status").read_bytes()))
    return False


if sys.platform == "win32":
    _NO_ERROR_BOXES = 0x8003
    _ASSERTIONS_TO_STDERR = 1
    _ABORT_MESSAGE_AND_REPORT = 3

    def suppress_crash_dialogs() -> None:
        ctypes.windll.kernel32.SetErrorMode(_NO_ERROR_BOXES)
        # A driver may use either C library.
        for library in (ctypes.cdll.ucrtbase, ctypes.cdll.msvcrt):
            library._set_error_mode(_ASSERTIONS_TO_STDERR)
        ctypes.cdll.ucrtbase._set_abort_behavior(0, _ABORT_MESSAGE_AND_REPORT)

    def true_status(status: int) -> int:
        return status

else:
    _CRASHES = (signal.SIGILL, signal.SIGTRAP, signal.SIGABRT, signal.SIGBUS, signal.SIGFPE, signal.SIGSEGV)

    def suppress_crash_dialogs() -> None:
        """Make a crash exit with the number of its signal. macOS reports every process that a signal ends."""
        libc = ctypes.CDLL(None)
        for number in _CRASHES:
            libc.signal(number.value, libc._exit)

    def true_status(status: int) -> int:
        """What the exit status would have been without `suppress_crash_dialogs`."""
        return -status if status in _CRASHES else status
