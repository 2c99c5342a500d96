"""A driver on another device: the `DriverProcess` whose calls and memory are an agent's."""

import re
from collections.abc import Callable, Mapping, Sequence
from typing import Any

from conformance.drivers.process.c_types import CType, Prototype, prototype
from conformance.drivers.process.interface import Calls, Function, Library, LoadError
from conformance.drivers.remote.c_library import C_FUNCTIONS, AgentPages
from conformance.drivers.remote.calls import AgentFunction, Staging
from conformance.drivers.remote.channel import Channel
from conformance.drivers.remote.links import LinkError
from conformance.drivers.remote.platforms import Platform
from conformance.drivers.remote.requests import Reply, Requests

_INT, _POINTER = CType.INT, CType.POINTER
_RTLD_LAZY = 1
"""The one flag of dlopen that has the same value on every target."""
_O_RDONLY, _SEEK_SET = 0, 0
_PAGE_SIZES = (1 << 12, 1 << 14, 1 << 16)
_LONGEST_TEXT = 1 << 16
_STATM_BYTES = 256


class AgentProcess:
    """Talks to one running agent. Any of its methods and functions may raise DriverEnded or LinkError."""

    is_remote = True

    def __init__(self, channel: Channel, target: Platform, allowance: int) -> None:
        self.channel = channel
        self.allowance = allowance
        self.pointer_size = target.pointer_size
        self.egl_library = target.system.egl_library
        self._target = target
        self._requests = Requests(channel)
        self._is_running_steps = False
        introduction = self._requests.value_of(self._requests.introduce())
        if introduction.page_size not in _PAGE_SIZES:
            raise LinkError(f"the agent reports pages of {introduction.page_size} bytes")
        self._staging = Staging(
            self._requests, introduction.staging, introduction.staging_size, self.allocate
        )
        self._dlopen = self.bind(introduction.dlopen, prototype(_POINTER, _POINTER, _INT))
        self._dlsym = self.bind(introduction.dlsym, prototype(_POINTER, _POINTER, _POINTER))
        self._dlerror = self.bind(introduction.dlerror, prototype(_POINTER))
        self._c = self._bind_c_library()
        self.pages = AgentPages(self._c, introduction.page_size, target.pointer_size)
        self._statm_file = self._c["open"](b"/proc/self/statm", _O_RDONLY)
        self._statm = self.allocate(_STATM_BYTES)

    def _bind_c_library(self) -> dict[str, AgentFunction]:
        library = self._dlopen(self._target.system.libraries[0].encode(), _RTLD_LAZY)
        addresses = self._values([self._dlsym.ask(library, name.encode()) for name in C_FUNCTIONS])
        if not all(addresses):
            raise LinkError("the agent cannot use the device's C library")
        return {
            name: self.bind(address, C_FUNCTIONS[name])
            for name, address in zip(C_FUNCTIONS, addresses, strict=True)
        }

    def load(self, library: str) -> Library:
        handle = self._dlopen(library.encode(errors="surrogateescape"), _RTLD_LAZY)
        if not handle:
            raise LoadError(*self.read_texts([self._dlerror()]))
        return lambda name: int(self._dlsym(handle, name.encode()))

    def bind(self, address: int, prototype: Prototype) -> AgentFunction:
        return AgentFunction(address, prototype, self._target, self._requests, self._staging)

    def run(self, functions: Mapping[str, Function], calls: Calls) -> list[Any]:
        """Make the calls in one round trip, unless a step needs an answer of its own."""
        results = []
        self._is_running_steps = True
        try:
            for name, arguments in calls:
                function = functions[name]
                if isinstance(function, AgentFunction):
                    result = function.ask(*arguments)
                else:
                    result = function(*arguments)
                if result is not None:
                    results.append(result)
        finally:
            self._is_running_steps = False
        return self._filled_in(results)

    def _filled_in(self, results: list[Any]) -> list[Any]:
        """The results of steps, with its value in place of each `Reply`."""
        if not any(isinstance(result, Reply) for result in results):
            return results
        self._requests.finish()
        values = (result.value if isinstance(result, Reply) else result for result in results)
        return [value for value in values if value is not None]

    def finish(self) -> None:
        self._requests.finish()

    def allocate(self, size: int) -> int:
        if address := self._c["calloc"](size, 1):
            return int(address)
        raise MemoryError(f"the device refused {size} bytes")

    def write(self, address: int, data: bytes, size: int) -> None:
        self._requests.write(address, data[:size])

    def fill(self, address: int, byte: int, size: int) -> None:
        self._c["memset"](address, byte, size)

    def read(self, address: int, size: int) -> bytes:
        data: bytes = self._requests.value_of(self._requests.read(address, size, bytes))
        return data

    def observe(self, address: int, size: int, decode: Callable[[bytes], Any]) -> Any:
        reply = self._requests.read(address, size, decode)
        return reply if self._is_running_steps else self._requests.value_of(reply)

    def read_texts(self, addresses: Sequence[int]) -> list[str]:
        present = list(filter(None, addresses))
        lengths = self._values([self._c["strlen"].ask(address) for address in present])
        reads = [
            self._requests.read(address, min(length, _LONGEST_TEXT), bytes)
            for address, length in zip(present, lengths, strict=True)
        ]
        found = dict(zip(present, self._values(reads), strict=True))
        return [found.get(address, b"").decode(errors="replace") for address in addresses]

    def getenv(self, name: str) -> str:
        return self.read_texts([self._c["getenv"](name.encode())])[0]

    def private_bytes(self) -> int:
        """What the agent has in RAM, backed by no file; 0 if the device does not tell."""
        self._c["lseek"](self._statm_file, 0, _SEEK_SET)
        self._c["read"](self._statm_file, self._statm, _STATM_BYTES)
        pages = re.match(rb"\d+ (?P<resident>\d+) (?P<shared>\d+) ", self.read(self._statm, _STATM_BYTES))
        if not pages:
            return 0
        return (int(pages["resident"]) - int(pages["shared"])) * self.pages.page_size

    def _values(self, replies: Sequence[Any]) -> list[Any]:
        """Wait for the replies, and give their values."""
        self._requests.finish()
        return [reply.value for reply in replies]
