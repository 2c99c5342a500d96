"""glibc's heap checks, which make a driver that overruns its own memory die in the guilty call."""

import sys
import sysconfig
from collections.abc import Mapping
from functools import cache
from pathlib import Path

from conformance.drivers.current_process import current_process
from conformance.drivers.process.c_types import CType, prototype
from conformance.drivers.process.interface import Function

VARIABLE = "PIXELSTORE_HEAP_CHECKS"
_LIBRARY = "libc_malloc_debug.so.0"
_M_PERTURB = -6
_SCRIBBLE = 0x72
_TUNABLES = (
    "glibc.malloc.hugetlb=1",
    f"glibc.malloc.mmap_threshold={4 << 20}",
    f"glibc.malloc.trim_threshold={16 << 20}",
)
"""The checks touch all that is allocated. Huge pages, and pages that are used again, make that cheaper."""


def heap_checks(environment: dict[str, str]) -> dict[str, str]:
    """The variables that turn the checks on in a worker with this environment.

    There are none without glibc 2.34 or later, or if a sanitizer or another allocator is preloaded.
    """
    preloaded = environment.get("LD_PRELOAD", "")
    has_other_allocator = "san." in preloaded or "malloc" in preloaded
    if sys.platform != "linux" or environment.get(VARIABLE) == "0" or has_other_allocator:
        return {}
    folders = (f"/usr/lib/{sysconfig.get_config_var('MULTIARCH')}", "/usr/lib64", "/usr/lib")
    if not any(Path(folder, _LIBRARY).exists() for folder in folders):
        return {}
    return {
        "LD_PRELOAD": f"{preloaded} {_LIBRARY}".strip(),
        "MALLOC_CHECK_": "3",
        "GLIBC_TUNABLES": environment.get("GLIBC_TUNABLES", ":".join(_TUNABLES)),
    }


def device_heap_checks(environment: Mapping[str, str]) -> dict[str, str]:
    """The variables for an agent whose device has the library."""
    return {} if environment.get(VARIABLE) == "0" else {"LD_PRELOAD": _LIBRARY, "MALLOC_CHECK_": "3"}


def scribble_on_heap(*, is_on: bool) -> None:
    """Fill memory as it is allocated and freed, so that a driver reading it gives the same bytes every time.

    It is left off while a context is made or a large image is tested, where it would take too long.
    """
    if mallopt := _mallopt():
        mallopt(_M_PERTURB, _SCRIBBLE if is_on else 0)


@cache
def _mallopt() -> Function | None:
    """glibc's function for tuning malloc, or None unless the driver's process has the checks."""
    process = current_process()
    if _LIBRARY not in process.getenv("LD_PRELOAD"):
        return None
    # The empty name is that of the program itself.
    address_of = process.load("")
    return process.bind(address_of("mallopt"), prototype(None, CType.INT, CType.INT))
