"""How much memory this process has."""

import os
import sys
from mmap import PAGESIZE


def private_bytes() -> int:
    """What is in RAM and backed by no file. Only Linux tells that cheaply; elsewhere it is 0."""
    if sys.platform != "linux":
        return 0
    try:
        descriptor = os.open("/proc/self/statm", os.O_RDONLY)
    except OSError:
        return 0
    _, resident, shared, *_ = os.read(descriptor, 256).split()
    os.close(descriptor)
    return (int(resident) - int(shared)) * PAGESIZE
