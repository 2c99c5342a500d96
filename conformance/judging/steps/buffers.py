"""The steps that read, write and map buffers, and that keep bytes for a later step."""

from collections.abc import Callable

from cases.catalog.tokens import GL
from conformance.drivers.functions import Functions
from conformance.drivers.process.interface import DriverProcess, Function
from conformance.judging.memory.client import ClientMemory
from conformance.judging.names import NameSource


class BufferSteps:
    def __init__(
        self, gl: Functions, process: DriverProcess, client: ClientMemory, names: NameSource
    ) -> None:
        self._gl, self._process, self._client, self._names = gl, process, client, names
        self._new_buffer = 0
        self._kept = b""

    def by_name(self) -> dict[str, Function]:
        return {
            "read_buffer": self._read_buffer,
            "map_buffer": self._map_buffer,
            "write_mapped": self._write_mapped,
            "bind_new_buffer": self._bind_new_buffer,
            "delete_new_buffer": self._delete_new_buffer,
            "keep_memory": self._keeping(self._process.read),
            "keep_mapped": self._keeping(self._read_mapped),
            "keep_buffer": self._keeping(self._get_sub_data),
            "kept": lambda: self._kept,
        }

    def _read_buffer(self, target: int, offset: int, size: int) -> bytes:
        if not size:
            return b""
        if self._gl.is_es:
            # ES has no glGetBufferSubData.
            return self._read_mapped(target, offset, size)
        return self._get_sub_data(target, offset, size)

    def _get_sub_data(self, target: int, offset: int, size: int) -> bytes:
        pointer = self._client.scratch(size)
        self._gl["glGetBufferSubData"](target, offset, size, pointer)
        return self._process.read(pointer, size)

    def _read_mapped(self, target: int, offset: int, size: int) -> bytes:
        pointer = self._gl["glMapBufferRange"](target, offset, size, GL["MAP_READ_BIT"])
        if not pointer:
            # The error that this leaves decides the verdict.
            return bytes(size)
        data = self._process.read(pointer, size)
        self._gl["glUnmapBuffer"](target)
        return data

    def _map_buffer(self, target: int, size: int, access: int) -> None:
        self._gl["glMapBufferRange"](target, 0, size, access)

    def _write_mapped(self, target: int, offset: int, size: int, data: bytes, access: int) -> None:
        if pointer := self._gl["glMapBufferRange"](target, offset, size, access):
            self._process.write(pointer, data, size)
            self._gl["glUnmapBuffer"](target)

    def _bind_new_buffer(self, target: int) -> None:
        self._new_buffer = self._names.new("Buffers")
        self._gl["glBindBuffer"](target, self._new_buffer)

    def _delete_new_buffer(self) -> None:
        self._names.delete("Buffers", self._new_buffer)

    def _keeping(self, read: Callable[..., bytes]) -> Function:
        """A step that reads bytes now, and leaves them for the step `kept` to return."""

        def keep(*arguments: int) -> None:
            self._kept = read(*arguments)

        return keep
