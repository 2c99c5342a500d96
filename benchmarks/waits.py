"""Counting the calls in which a GPU would be waited for, and making each take as long as it would there.

A wait is a read-back into client memory, a glFinish, the result of a query, or the first map, read or
fence wait after a transfer into a buffer.
"""

import ctypes
import os
import re
from collections.abc import Callable
from pathlib import Path
from time import perf_counter
from typing import Any

from cases.catalog.tokens import GL
from conformance.drivers.functions import Functions

_LOG, _DELAY = "PIXELSTORE_WAITS_LOG", "PIXELSTORE_WAITS_DELAY"
_READ_BACK = re.compile(
    r"gl(Readn?Pixels|Getn?(Compressed)?(Multi)?Tex(ture)?(Sub)?Image|Getn?PolygonStipple|Getn?PixelMap)"
)
_BUFFER_COPY = re.compile(r"glCopy(Named)?BufferSubData")
_BUFFER_READ = re.compile(r"gl(Map(Named)?Buffer|Get(Named)?BufferSubData|ClientWaitSync)")
_ALWAYS = re.compile(r"gl(Finish|GetQueryObject)")


def variables(log: Path, delay: float = 0.0) -> dict[str, str]:
    """Those under which a run counts its waits. The size of the log is their number."""
    log.write_bytes(b"")
    here = Path(__file__).resolve().parent
    path = os.pathsep.join([str(here / "startup"), str(here.parent)])
    return {"PYTHONPATH": path, _LOG: str(log), _DELAY: str(delay)}


def install() -> None:
    log, delay = os.open(os.environ[_LOG], os.O_WRONLY | os.O_APPEND), float(os.environ[_DELAY])
    has_pending_transfer = False

    def wait() -> None:
        end = perf_counter() + delay
        os.write(log, b".")
        # Sleeping would overshoot by a large part of so short a time.
        while perf_counter() < end:
            pass

    def bind(functions: Functions, name: str, function: Callable[..., Any]) -> None:
        reads_back, copies, reads_buffer, always = (
            pattern.match(name) for pattern in (_READ_BACK, _BUFFER_COPY, _BUFFER_READ, _ALWAYS)
        )

        def counted(*arguments: Any) -> Any:
            nonlocal has_pending_transfer
            if copies or (reads_back and _has_pack_buffer(functions)):
                has_pending_transfer = True
            elif not reads_buffer:
                wait()
            elif has_pending_transfer:
                has_pending_transfer = False
                wait()
            return function(*arguments)

        dict.__setitem__(
            functions, name, counted if reads_back or copies or reads_buffer or always else function
        )

    Functions.__setitem__ = bind  # type: ignore[method-assign, assignment]


def _has_pack_buffer(functions: Functions) -> bool:
    name = ctypes.c_int()
    functions["glGetIntegerv"](GL["PIXEL_PACK_BUFFER_BINDING"], ctypes.addressof(name))
    return bool(name.value)
