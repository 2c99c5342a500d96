"""How much memory this process has."""

import sys
from mmap import PAGESIZE
from pathlib import Path


def private_bytes() -> int:
    """The bytes in RAM that are backed by no file. Only Linux tells that cheaply; elsewhere 0."""
    if sys.platform != "linux":
        return 0
    try:
        _, resident, shared, *_ = Path("/proc/self/statm").read_bytes().split()
    except OSError:
        return 0
    return (int(resident) - int(shared)) * PAGESIZE
