"""What the host needs of the device's C library: a few functions, and guarded pages."""

from collections.abc import Mapping

from conformance.drivers.process.c_types import CType, prototype
from conformance.drivers.process.interface import Function

_INT, _POINTER, _SIZE = CType.INT, CType.POINTER, CType.POINTER

# Where no result is declared, none is waited for.
C_FUNCTIONS = {
    "calloc": prototype(_POINTER, _SIZE, _SIZE),
    "getenv": prototype(_POINTER, _POINTER),
    "lseek": prototype(None, _INT, CType.INTPTR, _INT),
    "madvise": prototype(None, _POINTER, _SIZE, _INT),
    "memset": prototype(None, _POINTER, _INT, _SIZE),
    "mmap": prototype(CType.INTPTR, _POINTER, _SIZE, _INT, _INT, _INT, CType.INTPTR),
    "mprotect": prototype(_INT, _POINTER, _SIZE, _INT),
    "munmap": prototype(None, _POINTER, _SIZE),
    "open": prototype(_INT, _POINTER, _INT),
    "read": prototype(None, _INT, _POINTER, _SIZE),
    "strlen": prototype(_SIZE, _POINTER),
}

# Linux's values, which need not be the host's.
_PROT_NONE, _PROT_READ_WRITE = 0, 3
_MAP_PRIVATE, _MAP_ANONYMOUS, _MAP_NORESERVE = 0x2, 0x20, 0x4000
_MAP_FAILED = -1
_MADV_NOHUGEPAGE = 15


class AgentPages:
    """The page functions of a `GuardedArena`, in the agent."""

    def __init__(self, functions: Mapping[str, Function], page_size: int, pointer_size: int) -> None:
        self._c = functions
        self.page_size = page_size
        self._address_space = 1 << (8 * pointer_size)

    def reserve(self, size: int) -> int:
        """The address of `size` inaccessible bytes, or 0."""
        if size >= self._address_space:
            return 0
        flags = _MAP_PRIVATE | _MAP_ANONYMOUS | _MAP_NORESERVE
        address: int = self._c["mmap"](None, size, _PROT_NONE, flags, -1, 0)
        if address == _MAP_FAILED:
            return 0
        # The result is read as a signed number, so a high address comes out negative.
        return address % self._address_space

    def allow_access(self, address: int, size: int) -> bool:
        # With huge pages, touching one byte of each far-apart row would cost 2 MiB a row.
        self._c["madvise"](address, size, _MADV_NOHUGEPAGE)
        return not self._c["mprotect"](address, size, _PROT_READ_WRITE)

    def release(self, address: int, size: int) -> None:
        self._c["munmap"](address, size)
