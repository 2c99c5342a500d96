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
    """The variables to add. There are none away from glibc 2.34 and later, or beside another allocator."""
    preloaded = environment.get("LD_PRELOAD", "")
    if (
        sys.platform != "linux"
        or environment.get(VARIABLE) == "0"
        or "san." in preloaded
        or "malloc" in preloaded
    ):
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


def scribble_on_heap(is_on: bool) -> None:
    """Fill memory as it is allocated and freed, so that a driver reading it gives the same bytes every time.

    It is left off while a context is made or a large image is tested, where it would take too long.
    """
    if mallopt := _mallopt():
        mallopt(_M_PERTURB, _SCRIBBLE if is_on else 0)


@cache
def _mallopt() -> Function | None:
    """None unless the driver's process has the checks."""
    process = current_process()
    if _LIBRARY not in process.getenv("LD_PRELOAD"):
        return None
    # The empty name is that of the program itself.
    return process.bind(process.load("")("mallopt"), prototype(None, CType.INT, CType.INT))
