"""Keeping a crashed worker from opening a dialog, which would look like a hang or bury the desktop."""

import ctypes
import signal
import sys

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
        """macOS reports every process that a signal ends, so exit with the signal's number instead."""
        libc = ctypes.CDLL(None)
        for number in _CRASHES:
            libc.signal(number.value, libc._exit)

    def true_status(status: int) -> int:
        """What the exit status would have been without `suppress_crash_dialogs`."""
        return -status if status in _CRASHES else status
