"""Carrying out the steps of a script in one context."""

import struct
from collections.abc import Callable
from functools import partial
from itertools import starmap
from typing import Any

from cases.catalog.tokens import GL
from cases.scripts.steps import ModeSettings, Placement, Steps
from conformance.drivers.context import Context
from conformance.drivers.current_process import current_process
from conformance.drivers.functions import Functions
from conformance.drivers.process.c_types import CType
from conformance.drivers.process.interface import Variable
from conformance.judging.memory.allowance import check_allowance
from conformance.judging.memory.client import ClientMemory
from conformance.judging.names import NameSource
from conformance.judging.sharing import Sharing

_MOST_ERRORS = 16
_MOST_MODES = 64
_INT_BYTES = 4
_UNANSWERED = 77
"""What a variable holds before a query, so that one which writes nothing shows."""

Names = list[tuple[str, int]]
"""GL objects, each with its kind."""


class ShaderError(Exception):
    """The driver refused a shader that the harness needs."""


class Executor:
    """Runs steps, and supplies the `Resources` that they name."""

    def __init__(self, open_context: Callable[[], Context]) -> None:
        self._open_context = open_context
        self._process = process = current_process()
        self.context = open_context()
        self.gl = gl = Functions(self.context)
        self._is_es = gl.identity.version_string.startswith("OpenGL ES")
        self.names: Names = []
        """The objects of the present subject."""
        self._programs: dict[tuple[str, str], int] = {}
        self._client = ClientMemory()
        self._other_context: Context | None = None
        self.name_source = NameSource(gl, process)
        self._integers = Variable(process, CType.INT, _MOST_MODES)
        self._new_buffer = 0
        self._kept = b""
        gl.update(
            write=self._client.write,
            fill=process.fill,
            read=lambda pointer, size: process.observe(pointer, size, bytes),
            read_buffer=self._read_buffer,
            map_buffer=self._map_buffer,
            store_modes=self._store_modes,
            check_modes=self._check_modes,
            check_query=self._check_query,
            discard_errors=self.drain_errors,
            bind_new_buffer=self._bind_new_buffer,
            delete_new_buffer=lambda: self.name_source.delete("Buffers", self._new_buffer),
            write_mapped=self._write_mapped,
            keep_memory=self._keeping(process.read),
            keep_mapped=self._keeping(self._read_mapped),
            keep_buffer=self._keeping(self._get_buffer),
            kept=lambda: self._kept,
            get_integer=partial(self._observe, "glGetIntegerv", self._integers, -_UNANSWERED),
            get_float=partial(self._observe, "glGetFloatv", Variable(process, CType.FLOAT), -_UNANSWERED),
            get_boolean=partial(self._observe, "glGetBooleanv", Variable(process, CType.UBYTE), _UNANSWERED),
            enter_new_context=self._enter_new_context,
            leave_new_context=self._leave_new_context,
            **Sharing(self.context, gl).steps(),
        )

    def run(self, steps: Steps) -> list[Any]:
        """Returns what the steps observed."""
        if self._process.allowance:
            check_allowance(steps, self._process.allowance)
        return self._process.run(self.gl, steps)

    def drain_errors(self) -> None:
        for _ in range(_MOST_ERRORS):
            if not self.gl["glGetError"]():
                return

    def release(self) -> None:
        """Delete the objects of the last subject."""
        self.delete(self.names)
        self.names = []
        self._client.release()

    def delete(self, names: Names) -> None:
        for kind, name in reversed(names):
            if kind == "Framebuffers":
                # Deleting one that is bound makes gl4es crash later, which is no fault of a transfer.
                self.gl["glBindFramebuffer"](GL["FRAMEBUFFER"], 0)
            self.name_source.delete(kind, name)

    def abandon(self, buffer: int) -> None:
        """Never delete this buffer."""
        self.names = [one for one in self.names if one != ("Buffers", buffer)]

    def name(self, kind: str, label: str) -> int:
        name = self.name_source.new(kind)
        self.names.append((kind, name))
        return name

    def memory(self, size: int, placement: Placement) -> int:
        return self._client.memory(size, placement)

    def scratch(self, size: int) -> int:
        return self._client.scratch(size)

    def program(self, vertex: str, fragment: str) -> int:
        if (vertex, fragment) not in self._programs:
            gl = self.gl
            program = gl["glCreateProgram"]()
            stages = {"VERTEX_SHADER": vertex, "FRAGMENT_SHADER": fragment}
            for kind, source in (stages if vertex else {"COMPUTE_SHADER": fragment}).items():
                shader = gl["glCreateShader"](GL[kind])
                self._set_source(shader, source)
                gl["glCompileShader"](shader)
                gl["glAttachShader"](program, shader)
            gl["glBindAttribLocation"](program, 0, b"corner")
            gl["glLinkProgram"](program)
            if not self._query("glGetProgramiv", program, GL["LINK_STATUS"]):
                raise ShaderError("the driver cannot build a shader that the harness needs")
            self._programs[vertex, fragment] = program
        return self._programs[vertex, fragment]

    def uniform(self, program: int, name: str) -> int:
        return int(self.gl["glGetUniformLocation"](program, name.encode()))

    def _set_source(self, shader: int, source: str) -> None:
        text = source.encode() + b"\0"
        address, pointer = self._process.allocate(len(text)), Variable(self._process, CType.POINTER)
        self._process.write(address, text, len(text))
        pointer.set(address)
        self.gl["glShaderSource"](shader, 1, pointer.address, None)

    def _query(self, function: str, *arguments: int) -> int:
        """The integer that a function writes through its last argument."""
        self._integers.set(0)
        self.gl[function](*arguments, self._integers.address)
        return int(self._integers.get())

    def _observe(self, function: str, answer: Variable, unanswered: int, name: int) -> Any:
        answer.set(unanswered)
        self.gl[function](name, answer.address)
        return answer.observe()

    def _read_buffer(self, target: int, offset: int, size: int) -> bytes:
        if not size:
            return b""
        return (self._read_mapped if self._is_es else self._get_buffer)(target, offset, size)

    def _get_buffer(self, target: int, offset: int, size: int) -> bytes:
        pointer = self.scratch(size)
        self.gl["glGetBufferSubData"](target, offset, size, pointer)
        return self._process.read(pointer, size)

    def _read_mapped(self, target: int, offset: int, size: int) -> bytes:
        gl = self.gl
        pointer = gl["glMapBufferRange"](target, offset, size, GL["MAP_READ_BIT"])
        if not pointer:
            # The error that this leaves decides the verdict.
            return bytes(size)
        data = self._process.read(pointer, size)
        gl["glUnmapBuffer"](target)
        return data

    def _write_mapped(self, target: int, offset: int, size: int, data: bytes, access: int) -> None:
        if pointer := self.gl["glMapBufferRange"](target, offset, size, access):
            self._process.write(pointer, data, size)
            self.gl["glUnmapBuffer"](target)

    def _keeping(self, read: Callable[..., bytes]) -> Callable[..., None]:
        def keep(*arguments: int) -> None:
            self._kept = read(*arguments)

        return keep

    def _bind_new_buffer(self, target: int) -> None:
        self._new_buffer = self.name_source.new("Buffers")
        self.gl["glBindBuffer"](target, self._new_buffer)

    def _check_query(self, query: int) -> str | None:
        count = self._query("glGetQueryObjectuiv", query, GL["QUERY_RESULT"])
        return f"a query around the call gave {count}, although nothing was drawn" if count else None

    def _store_modes(self, settings: ModeSettings) -> None:
        # `any` only drives the calls, and does so without a Python loop.
        any(starmap(self.gl["glPixelStorei"], settings))

    def _check_modes(self, settings: ModeSettings) -> Any:
        get, address, size = self.gl["glGetIntegerv"], self._integers.address, _INT_BYTES * len(settings)
        self._process.fill(address, _UNANSWERED, size)
        for index, (name, _) in enumerate(settings):
            get(name, address + _INT_BYTES * index)
        return self._process.observe(address, size, partial(_changed_mode, settings))

    def _map_buffer(self, target: int, size: int, access: int) -> None:
        self.gl["glMapBufferRange"](target, 0, size, access)

    def _enter_new_context(self) -> None:
        self._other_context = self._open_context()

    def _leave_new_context(self) -> None:
        if self._other_context:
            self._other_context.close()
        self.context.make_current()


def _changed_mode(settings: ModeSettings, answers: bytes) -> str | None:
    for (name, expected), (value,) in zip(settings, struct.iter_unpack("i", answers), strict=True):
        if value != expected:
            return f"{name.name} was {expected} before the call and is {value} after it"
    return None
