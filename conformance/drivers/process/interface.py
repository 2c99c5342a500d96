"""The process in which the driver is loaded: the worker itself, or an agent on another device."""

import struct
from collections.abc import Callable, Mapping, Sequence
from typing import Any, Protocol

from conformance.drivers.process.c_types import CType, Prototype

Function = Callable[..., Any]
Calls = Sequence[tuple[str, tuple[Any, ...]]]
"""Names with arguments, such as the steps of a script."""
Library = Callable[[str], int]
"""Gives the address of an exported name, or 0."""


class LoadError(Exception):
    """A library cannot be loaded. The message is the system's."""


class DriverProcess(Protocol):
    """Calls and memory. Every address is one of that process, so none may come from ctypes.

    A call or a write that returns nothing may be put off, but everything happens in order.
    """

    pointer_size: int
    egl_library: str
    """The name of the system's own EGL library."""
    allowance: int
    """The most bytes that one image or buffer may have, or 0 for no limit."""
    is_remote: bool
    """Whether each answer costs a round trip."""

    def load(self, library: str) -> Library:
        """Load a shared library. Raises LoadError."""

    def bind(self, address: int, prototype: Prototype) -> Function:
        """The function at an address. A pointer argument takes an address, None, or bytes."""

    def run(self, functions: Mapping[str, Function], calls: Calls) -> list[Any]:
        """Call the functions that are named, and give the results other than None."""

    def finish(self) -> None:
        """Wait until all that was put off has happened."""

    def allocate(self, size: int) -> int:
        """Zeroed memory that is never given back. Raises MemoryError."""

    def write(self, address: int, data: bytes, size: int) -> None: ...

    def fill(self, address: int, byte: int, size: int) -> None: ...

    def read(self, address: int, size: int) -> bytes: ...

    def observe(self, address: int, size: int, decode: Callable[[bytes], Any]) -> Any:
        """Read and decode bytes, as the result of a step.

        The step must return this without looking at it: it may be a placeholder that `run` fills in later.
        """

    def read_texts(self, addresses: Sequence[int]) -> list[str]:
        """C strings. A null pointer gives an empty one."""

    def getenv(self, name: str) -> str: ...


class Variable:
    """A variable or an array in the driver's process, for a function that answers through a pointer."""

    def __init__(self, process: DriverProcess, ctype: CType, length: int = 1) -> None:
        self._process = process
        self._element = struct.Struct("=" + ctype.letter(process.pointer_size))
        self.address = process.allocate(self._element.size * length)

    def set(self, value: float) -> None:
        self._process.write(self.address, self._element.pack(value), self._element.size)

    def get(self) -> Any:
        return self._decode(self._process.read(self.address, self._element.size))

    def observe(self) -> Any:
        """Its value, for a step to return."""
        return self._process.observe(self.address, self._element.size, self._decode)

    def elements(self, count: int) -> list[Any]:
        """The first elements of an array."""
        data = self._process.read(self.address, self._element.size * count)
        return [value for (value,) in self._element.iter_unpack(data)]

    def _decode(self, data: bytes) -> Any:
        return self._element.unpack(data)[0]
