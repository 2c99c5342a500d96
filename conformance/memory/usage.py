"""How much memory this process has."""

import sys
from mmap import PAGESIZE
from pathlib import Path

_STATISTICS = Path("/proc/self/statm")


def private_bytes() -> int:
    """What is in RAM and backed by no file. Only Linux tells that cheaply; elsewhere it is 0."""
    if sys.platform != "linux":
        return 0
    try:
        _, resident, shared, *_ = _STATISTICS.read_bytes().split()
    except OSError:
        return 0
    return (int(resident) - int(shared)) * PAGESIZE
