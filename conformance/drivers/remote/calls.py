"""Calling a function in the agent."""

import struct
from collections.abc import Callable
from typing import Any

from conformance.drivers.process.c_types import CType, Prototype
from conformance.drivers.remote.arguments import ArgumentLayout
from conformance.drivers.remote.platforms import Platform
from conformance.drivers.remote.requests import Reply, Requests

_ALIGNMENT = 16


class Staging:
    """Memory in the agent for the bytes that calls get as arguments. When it is full, it starts over."""

    def __init__(self, requests: Requests, address: int, size: int, allocate: Callable[[int], int]) -> None:
        """`allocate` gives the address of more, for bytes that do not fit."""
        self._requests, self._allocate = requests, allocate
        self._address, self._size, self._used = address, size, 0

    def place(self, data: bytes) -> int:
        """The address of a copy. Like Python's own bytes, it is aligned and ends with a zero."""
        needed = (len(data) // _ALIGNMENT + 1) * _ALIGNMENT
        if needed > self._size:
            # Since it at least doubles, what is left behind is less than what it has.
            size = max(needed, 2 * self._size)
            self._address, self._size, self._used = self._allocate(size), size, 0
        if self._used + needed > self._size:
            self._used = 0
        address = self._address + self._used
        self._used += needed
        self._requests.write(address, data + b"\0")
        return address


class AgentFunction:
    """A function in the agent. A call waits only if the function has a result."""

    def __init__(
        self, address: int, prototype: Prototype, target: Platform, requests: Requests, staging: Staging
    ) -> None:
        self._address, self._requests, self._staging = address, requests, staging
        self._layout = ArgumentLayout(prototype, target)
        self._count = len(prototype.arguments)
        self._pointers = [at for at, ctype in enumerate(prototype.arguments) if ctype is CType.POINTER]
        self._result: struct.Struct | None = None
        if prototype.result:
            self._result = struct.Struct("<" + prototype.result.letter(target.pointer_size))

    def __call__(self, *arguments: Any) -> Any:
        reply = self.ask(*arguments)
        return self._requests.value_of(reply) if reply else None

    def ask(self, *arguments: Any) -> Reply | None:
        """Request the call without waiting for it."""
        if len(arguments) != self._count:
            raise TypeError(f"the function takes {self._count} arguments, not {len(arguments)}")
        values = list(arguments)
        for at in self._pointers:
            if isinstance(values[at], bytes):
                values[at] = self._staging.place(values[at])
            elif values[at] is None:
                values[at] = 0
        words, floats = self._layout.pack(values)
        if self._result:
            return self._requests.call_for_result(self._address, words, floats, self._decode)
        self._requests.call(self._address, words, floats)
        return None

    def _decode(self, data: bytes) -> Any:
        assert self._result
        return self._result.unpack_from(data)[0]
