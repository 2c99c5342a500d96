"""A driver in this very process, through ctypes."""

import ctypes
import operator
import os
from collections.abc import Callable, Mapping, Sequence
from ctypes import c_int, c_size_t, c_ssize_t, c_void_p
from typing import Any

from conformance.drivers.process.c_types import CType, Prototype
from conformance.drivers.process.calling import function_type
from conformance.drivers.process.interface import Calls, Function, Library, LoadError


class _Int:
    """An argument type that leaves a Python int to ctypes, which passes it as a C int.

    A call then takes half as long as with the converter of `c_int`.
    """

    from_param = operator.index


_CTYPES: dict[CType, Any] = {
    CType.BYTE: ctypes.c_byte,
    CType.UBYTE: ctypes.c_ubyte,
    CType.SHORT: ctypes.c_short,
    CType.USHORT: ctypes.c_ushort,
    CType.INT: c_int,
    CType.UINT: ctypes.c_uint,
    CType.INT64: ctypes.c_int64,
    CType.UINT64: ctypes.c_uint64,
    CType.FLOAT: ctypes.c_float,
    CType.DOUBLE: ctypes.c_double,
    CType.INTPTR: c_ssize_t,
    CType.POINTER: c_void_p,
}
_ARGUMENT_TYPES = _CTYPES | {CType.INT: _Int, CType.UINT: _Int}
# A c_void_p result would turn NULL into None.
_RESULT_TYPES = _CTYPES | {CType.POINTER: c_size_t}


def _address_of(function: Any) -> int:
    return ctypes.cast(function, c_void_p).value or 0


class LocalProcess:
    """The `DriverProcess` of a driver on this machine."""

    pointer_size = ctypes.sizeof(c_void_p)
    egl_library = "libEGL.so.1"
    allowance = 0
    is_remote = False

    def __init__(self) -> None:
        self._allocations: list[ctypes.Array[ctypes.c_char]] = []
        """Kept so that Python does not free them."""

    def load(self, library: str) -> Library:
        try:
            loaded = ctypes.CDLL(library)
        except OSError as error:
            raise LoadError(str(error)) from None
        return lambda name: _address_of(getattr(loaded, name, None))

    def bind(self, address: int, prototype: Prototype) -> Function:
        result_type = _RESULT_TYPES[prototype.result] if prototype.result else None
        argument_types = [_ARGUMENT_TYPES[one] for one in prototype.arguments]
        function: Function = function_type(result_type, *argument_types)(address)
        return function

    def run(self, functions: Mapping[str, Function], calls: Calls) -> list[Any]:
        return [result for name, arguments in calls if (result := functions[name](*arguments)) is not None]

    def finish(self) -> None:
        """Does nothing, since nothing is put off."""

    def allocate(self, size: int) -> int:
        self._allocations.append(ctypes.create_string_buffer(size))
        return ctypes.addressof(self._allocations[-1])

    def write(self, address: int, data: bytes, size: int) -> None:
        ctypes.memmove(address, data, size)

    def fill(self, address: int, byte: int, size: int) -> None:
        ctypes.memset(address, byte, size)

    def read(self, address: int, size: int) -> bytes:
        return ctypes.string_at(address, size)

    def observe(self, address: int, size: int, decode: Callable[[bytes], Any]) -> Any:
        return decode(self.read(address, size))

    def read_texts(self, addresses: Sequence[int]) -> list[str]:
        return [ctypes.string_at(one).decode(errors="replace") if one else "" for one in addresses]

    def getenv(self, name: str) -> str:
        return os.environ.get(name, "")
