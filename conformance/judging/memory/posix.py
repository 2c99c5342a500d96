"""Pages on Linux and macOS."""

import ctypes
import mmap
import sys
from ctypes import c_int, c_long, c_size_t, c_void_p

assert sys.platform != "win32"

_PROT_NONE = 0
_MAP_FAILED = c_void_p(-1).value
# Keeps a huge, sparse arena out of Linux's memory accounting. Python names it only from 3.13.
_MAP_NORESERVE = getattr(mmap, "MAP_NORESERVE", 0x4000 if sys.platform == "linux" else 0)

_libc = ctypes.CDLL(None)
_libc.mmap.restype = c_void_p
_libc.mmap.argtypes = [c_void_p, c_size_t, c_int, c_int, c_int, c_long]
_libc.mprotect.argtypes = [c_void_p, c_size_t, c_int]
_libc.madvise.argtypes = [c_void_p, c_size_t, c_int]
_libc.munmap.argtypes = [c_void_p, c_size_t]


def reserve(size: int) -> int:
    """The address of `size` inaccessible bytes, or 0."""
    address: int = _libc.mmap(
        None, size, _PROT_NONE, mmap.MAP_PRIVATE | mmap.MAP_ANON | _MAP_NORESERVE, -1, 0
    )
    return 0 if address == _MAP_FAILED else address


def allow_access(address: int, size: int) -> bool:
    if sys.platform == "linux":
        # With huge pages, touching one byte of each far-apart row would cost 2 MiB a row.
        _libc.madvise(address, size, mmap.MADV_NOHUGEPAGE)
    return not _libc.mprotect(address, size, mmap.PROT_READ | mmap.PROT_WRITE)


def release(address: int, size: int) -> None:
    _libc.munmap(address, size)
