import sys

import pytest

from conformance.workers.crash_reports import true_status
from conformance.workers.exits import describe_exit, exit_status_for
from tests.support import run_python


def windows_error(code):
    error = OSError(22, "Windows Error")
    error.winerror = code
    return error


@pytest.mark.parametrize(
    ("error", "words"),
    [
        (
            OSError("exception: access violation reading 0x0000000000001000"),
            "crashed with an access violation",
        ),
        (OSError("exception: stack overflow"), "crashed with a stack overflow"),
        (windows_error(-1073741795), "crashed with an illegal instruction"),
        (windows_error(0xC0000006), "crashed with exception 0xC0000006"),
        (windows_error(5), "exited with status 1"),
        (OSError(28, "No space left on device"), "exited with status 1"),
    ],
)
def test_an_exception_inside_a_call_is_named_by_the_exit_status(error, words):
    as_windows_reports_it = exit_status_for(error) % 2**32
    assert describe_exit(as_windows_reports_it) == words


@pytest.mark.skipif(sys.platform == "win32", reason="needs signals")
@pytest.mark.parametrize(("crash", "name"), [("ctypes.string_at(1)", "SIGSEGV"), ("os.abort()", "SIGABRT")])
def test_a_crash_that_the_system_does_not_report_keeps_its_name(crash, name):
    prelude = "import ctypes, os; from conformance.workers.crash_reports import *; suppress_crash_dialogs()"
    status = run_python("-c", f"{prelude}; {crash}").returncode
    assert status > 0
    assert describe_exit(true_status(status)) == f"crashed with {name}"
