"""Pages on Windows."""

import ctypes
import sys
from ctypes import c_size_t, c_ulong, c_void_p

assert sys.platform == "win32"

_MEM_COMMIT, _MEM_RESERVE, _MEM_RELEASE = 0x1000, 0x2000, 0x8000
_PAGE_NOACCESS, _PAGE_READWRITE = 0x01, 0x04

_kernel32 = ctypes.WinDLL("kernel32")
_kernel32.VirtualAlloc.restype = c_void_p
_kernel32.VirtualAlloc.argtypes = [c_void_p, c_size_t, c_ulong, c_ulong]
_kernel32.VirtualFree.argtypes = [c_void_p, c_size_t, c_ulong]


def reserve(size: int) -> int:
    """The address of `size` inaccessible bytes, or 0."""
    return _kernel32.VirtualAlloc(None, size, _MEM_RESERVE, _PAGE_NOACCESS) or 0


def allow_access(address: int, size: int) -> bool:
    # Committing counts against the page file's limit, but takes no RAM until a page is touched.
    return bool(_kernel32.VirtualAlloc(address, size, _MEM_COMMIT, _PAGE_READWRITE))


def release(address: int, size: int) -> None:
    # Windows frees the whole reservation, and insists on a size of 0.
    _kernel32.VirtualFree(address, 0, _MEM_RELEASE)
