"""Pages on Windows."""

import ctypes
import sys
from ctypes import c_size_t, c_ulong, c_void_p

assert sys.platform == "win32"

_MEM_COMMIT, _MEM_RESERVE, _MEM_RELEASE, _MEM_TOP_DOWN = 0x1000, 0x2000, 0x8000, 0x100000
_PAGE_NOACCESS, _PAGE_READWRITE = 0x01, 0x04
_FILE_MAP_WRITE = 0x02
_PAGE_FILE = c_void_p(-1)

_kernel32 = ctypes.WinDLL("kernel32")
_kernel32.VirtualAlloc.restype = c_void_p
_kernel32.VirtualAlloc.argtypes = [c_void_p, c_size_t, c_ulong, c_ulong]
_kernel32.VirtualFree.argtypes = [c_void_p, c_size_t, c_ulong]
_kernel32.CreateFileMappingW.restype = c_void_p
_kernel32.CreateFileMappingW.argtypes = [c_void_p, c_void_p, c_ulong, c_ulong, c_ulong, c_void_p]
_kernel32.MapViewOfFileEx.restype = c_void_p
_kernel32.MapViewOfFileEx.argtypes = [c_void_p, c_ulong, c_ulong, c_ulong, c_size_t, c_void_p]
_kernel32.UnmapViewOfFile.argtypes = [c_void_p]
_kernel32.CloseHandle.argtypes = [c_void_p]


def reserve(size: int, at: int | None = None) -> int:
    """The address of `size` inaccessible bytes, or 0."""
    return _kernel32.VirtualAlloc(at, size, _MEM_RESERVE, _PAGE_NOACCESS) or 0


def allow_access(address: int, size: int) -> bool:
    # Committing counts against the page file's limit, but takes no RAM until a page is touched.
    return bool(_kernel32.VirtualAlloc(address, size, _MEM_COMMIT, _PAGE_READWRITE))


def release(address: int, size: int) -> None:
    # Windows frees the whole reservation, and insists on a size of 0.
    _kernel32.VirtualFree(address, 0, _MEM_RELEASE)


def find_unused(size: int) -> int:
    """The address of `size` unused bytes, or 0. They are high up, where other threads do not allocate."""
    address: int = _kernel32.VirtualAlloc(None, size, _MEM_RESERVE | _MEM_TOP_DOWN, _PAGE_NOACCESS) or 0
    if address:
        release(address, size)
    return address


def create_section(size: int) -> int:
    """The handle of zeroed memory that can be mapped at many addresses, or 0."""
    return _kernel32.CreateFileMappingW(_PAGE_FILE, None, _PAGE_READWRITE, 0, size, None) or 0


def close_section(section: int) -> None:
    _kernel32.CloseHandle(section)


def map_section(section: int, address: int) -> bool:
    return bool(_kernel32.MapViewOfFileEx(section, _FILE_MAP_WRITE, 0, 0, 0, address))


def unmap_section(address: int) -> None:
    _kernel32.UnmapViewOfFile(address)
