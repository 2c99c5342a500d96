"""Drivers that do worse than misplace bytes."""

import ctypes
import os
import threading
import time
from pathlib import Path

from tests.faults.commands import READS, TRANSFERS, UPLOADS
from tests.faults.fault import Fault, ignoring, of_format, with_only, with_set

_RGBA = of_format("RGBA", "UNSIGNED_BYTE")
_FLOOD_LINE = b"driver: nothing to worry about\n"


def crash(_):
    ctypes.string_at(8, 1)


def _hang_unannounced(_):
    threading.Event().wait()


def _hang(call):
    call.driver.switch.hang_mark(os.getpid()).touch()
    _hang_unannounced(call)


def log_path(switch):
    """A file with the time of each reset, or of each hang that is counted."""
    return Path(switch._path).with_name("deaths")


def _log(call):
    with log_path(call.driver.switch).open("a") as log:
        print(time.monotonic(), file=log)


def logged_hang(call):
    _log(call)
    _hang(call)


def _resetting(*, says_so):
    """A read into a buffer with both skips resets the GPU, and after that no transfer does anything."""

    def act(call):
        notes = call.driver.notes
        is_guilty = "Read" in call.command and call.is_buffer and with_set("skip_pixels", "skip_rows")(call)
        if is_guilty and not notes.get("is reset"):
            notes["is reset"] = True
            _log(call)
        if not notes.get("is reset"):
            call.run()
        elif says_so:
            call.refuse("CONTEXT_LOST")

    return act


def _flood_for_ever(call):
    while True:
        os.write(2, _FLOOD_LINE * 1000)


def _flood(call):
    for _ in range(3):
        os.write(2, _FLOOD_LINE * 20_000)
        time.sleep(0.05)
    call.run()


def _is_spoiling(call):
    return with_only("row_length", "skip_rows")(call) and not call.is_buffer


def _spoiling(consequence):
    """The guilty call works. Later ones with SKIP_PIXELS, which alone would work too, pay for it."""

    def act(call):
        if _is_spoiling(call):
            call.driver.notes["spoilt"] = True
        is_victim = call.driver.notes.get("spoilt") and call.modes.skip_pixels
        return consequence(call) if is_victim else call.run()

    return act


def _depend_on_history(call):
    """Like a read of stale memory: the result is wrong once the process has seen any other image."""
    sizes = call.driver.notes.setdefault("sizes", set())
    sizes.add(call.size)
    return ignoring("skip_rows")(call) if len(sizes) > 2 and with_only("skip_rows")(call) else call.run()


def _leak(call):
    """The system ends a process that has taken 200 MB."""
    kept = call.driver.notes.setdefault("kept", [])
    kept.append(b"x" * 20_000)
    return crash(call) if len(kept) > 10_000 else call.run()


def _once(consequence):
    """Only the first time in any process."""
    return lambda call: consequence(call) if call.driver.switch.triggers == 1 else call.run()


def _upload(name, act, **conditions):
    return Fault(name, "TexSubImage2D", act, _RGBA, **conditions)


MISBEHAVIOUR = (
    _upload("crashes", crash, when=with_set("skip_rows")),
    _upload("hangs", _hang, when=with_set("skip_rows")),
    _upload("hangs-for-the-whole-timeout", _hang_unannounced, when=with_set("skip_rows")),
    _upload("loses-its-context", lambda call: call.refuse("CONTEXT_LOST"), when=with_set("skip_rows")),
    _upload("runs-out-of-memory", lambda call: call.refuse("OUT_OF_MEMORY"), when=with_set("skip_rows")),
    _upload("floods-for-ever", _flood_for_ever, when=with_set("skip_rows")),
    _upload("floods-stderr", _flood, when=with_only("skip_rows")),
    _upload("spoils-later-results", _spoiling(ignoring("skip_pixels"))),
    _upload("spoils-later-calls-fatally", _spoiling(crash)),
    _upload("depends-on-history", _depend_on_history),
    _upload("fails-once", _once(ignoring("skip_rows")), when=with_set("skip_rows")),
    _upload("crashes-once", _once(crash), when=with_set("skip_rows")),
    Fault("resets-and-says-so", "|".join(TRANSFERS), _resetting(says_so=True)),
    Fault("resets-in-silence", "|".join(TRANSFERS), _resetting(says_so=False)),
    Fault("hangs-in-every-upload", UPLOADS, logged_hang, when=with_set("skip_rows")),
    Fault("leaks-memory", "TexSubImage2D", _leak),
    Fault("reads-nothing", READS, lambda call: None),
    Fault("dies-at-start-up", "GetString", crash),
)
