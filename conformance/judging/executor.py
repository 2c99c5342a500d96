"""Carrying out the steps of a script in one context."""

import ctypes
from collections.abc import Callable
from itertools import starmap
from typing import Any

from cases.scripts.steps import Placement, Settings, Steps
from cases.scripts.tokens import GL
from conformance.contexts.context import Context
from conformance.contexts.functions import Functions
from conformance.judging.memory.client import ClientMemory
from conformance.judging.sharing import Sharing

_MOST_ERRORS = 16

_POINTER, _SIZE = ctypes.c_void_p, ctypes.c_size_t
_write = ctypes.CFUNCTYPE(None, _POINTER, _POINTER, _SIZE)(ctypes.cast(ctypes.memmove, _POINTER).value or 0)
_fill = ctypes.CFUNCTYPE(None, _POINTER, ctypes.c_int, _SIZE)(ctypes.cast(ctypes.memset, _POINTER).value or 0)
_read = ctypes.PYFUNCTYPE(ctypes.py_object, _POINTER, ctypes.c_ssize_t)(
    ("PyBytes_FromStringAndSize", ctypes.pythonapi)
)

Names = list[tuple[str, ctypes.c_uint]]
"""GL objects, each with its kind."""


class ShaderError(Exception):
    """The driver refused a shader that the harness needs."""


class Executor:
    """Runs steps, and supplies the `Resources` that they name."""

    def __init__(self, open_context: Callable[[], Context]) -> None:
        self._open_context = open_context
        self.context = open_context()
        self.gl = gl = Functions(self.context)
        self._is_es = gl.identity.version_string.startswith("OpenGL ES")
        self.names: Names = []
        """The objects of the present subject."""
        self._programs: dict[tuple[str, str], int] = {}
        self._client = ClientMemory()
        self._other_context: Context | None = None
        self._new_buffer = ctypes.c_uint()
        self._kept = b""
        gl.update(
            write=self._client.write,
            fill=_fill,
            read=_read,
            read_buffer=self._read_buffer,
            map_buffer=self._map_buffer,
            store_modes=self._store_modes,
            check_modes=self._check_modes,
            check_query=self._check_query,
            discard_errors=self.drain_errors,
            bind_new_buffer=self._bind_new_buffer,
            delete_new_buffer=lambda: gl["glDeleteBuffers"](1, ctypes.addressof(self._new_buffer)),
            write_mapped=self._write_mapped,
            keep_memory=self._keeping(_read),
            keep_mapped=self._keeping(self._read_mapped),
            keep_buffer=self._keeping(self._get_buffer),
            kept=lambda: self._kept,
            get_integer=lambda name: self._query("glGetIntegerv", ctypes.c_int(-77), name),
            get_float=lambda name: self._query("glGetFloatv", ctypes.c_float(-77), name),
            get_boolean=lambda name: self._query("glGetBooleanv", ctypes.c_ubyte(77), name),
            enter_new_context=self._enter_new_context,
            leave_new_context=self._leave_new_context,
            **Sharing(self.context, gl).steps(),
        )

    def run(self, steps: Steps) -> list[Any]:
        """Returns what the steps observed."""
        gl = self.gl
        return [result for name, arguments in steps if (result := gl[name](*arguments)) is not None]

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
            self.gl[f"glDelete{kind}"](1, ctypes.addressof(name))

    def abandon(self, buffer: int) -> None:
        """Never delete this buffer."""
        self.names = [(kind, name) for kind, name in self.names if (kind, name.value) != ("Buffers", buffer)]

    def name(self, kind: str, label: str) -> int:
        name = ctypes.c_uint()
        self.gl[f"glGen{kind}"](1, ctypes.addressof(name))
        self.names.append((kind, name))
        return name.value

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
                shader, text = gl["glCreateShader"](GL[kind]), ctypes.c_char_p(source.encode())
                gl["glShaderSource"](shader, 1, ctypes.addressof(text), None)
                gl["glCompileShader"](shader)
                gl["glAttachShader"](program, shader)
            gl["glBindAttribLocation"](program, 0, b"corner")
            gl["glLinkProgram"](program)
            if not self._query("glGetProgramiv", ctypes.c_int(), program, GL["LINK_STATUS"]):
                raise ShaderError("the driver cannot build a shader that the harness needs")
            self._programs[vertex, fragment] = program
        return self._programs[vertex, fragment]

    def uniform(self, program: int, name: str) -> int:
        return int(self.gl["glGetUniformLocation"](program, name.encode()))

    def _query(self, function: str, result: Any, *arguments: int) -> Any:
        self.gl[function](*arguments, ctypes.addressof(result))
        return result.value

    def _read_buffer(self, target: int, offset: int, size: int) -> bytes:
        if not size:
            return b""
        return (self._read_mapped if self._is_es else self._get_buffer)(target, offset, size)

    def _get_buffer(self, target: int, offset: int, size: int) -> bytes:
        pointer = self.scratch(size)
        self.gl["glGetBufferSubData"](target, offset, size, pointer)
        return _read(pointer, size)  # type: ignore[no-any-return]

    def _read_mapped(self, target: int, offset: int, size: int) -> bytes:
        gl = self.gl
        pointer = gl["glMapBufferRange"](target, offset, size, GL["MAP_READ_BIT"])
        if not pointer:
            # The error that this leaves decides the verdict.
            return bytes(size)
        data: bytes = _read(pointer, size)
        gl["glUnmapBuffer"](target)
        return data

    def _write_mapped(self, target: int, offset: int, size: int, data: bytes, access: int) -> None:
        if pointer := self.gl["glMapBufferRange"](target, offset, size, access):
            _write(pointer, data, size)
            self.gl["glUnmapBuffer"](target)

    def _keeping(self, read: Callable[..., bytes]) -> Callable[..., None]:
        def keep(*arguments: int) -> None:
            self._kept = read(*arguments)

        return keep

    def _bind_new_buffer(self, target: int) -> None:
        self.gl["glGenBuffers"](1, ctypes.addressof(self._new_buffer))
        self.gl["glBindBuffer"](target, self._new_buffer.value)

    def _check_query(self, query: int) -> str | None:
        count = self._query("glGetQueryObjectuiv", ctypes.c_uint(), query, GL["QUERY_RESULT"])
        return f"a query around the call gave {count}, although nothing was drawn" if count else None

    def _store_modes(self, settings: Settings) -> None:
        # `any` only drives the calls, and does so without a Python loop.
        any(starmap(self.gl["glPixelStorei"], settings))

    def _check_modes(self, settings: Settings) -> str | None:
        get, value = self.gl["glGetIntegerv"], ctypes.c_int()
        pointer = ctypes.addressof(value)
        for name, expected in settings:
            get(name, pointer)
            if value.value != expected:
                return f"{name.name} was {expected} before the call and is {value.value} after it"
        return None

    def _map_buffer(self, target: int, size: int, access: int) -> None:
        self.gl["glMapBufferRange"](target, 0, size, access)

    def _enter_new_context(self) -> None:
        self._other_context = self._open_context()

    def _leave_new_context(self) -> None:
        if self._other_context:
            self._other_context.close()
        self.context.make_current()
