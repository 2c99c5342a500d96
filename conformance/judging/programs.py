"""The shader programs that scripts need, such as those that draw or sample a texture."""

from cases.catalog.tokens import GL
from conformance.drivers.functions import Functions
from conformance.drivers.process.c_types import CType
from conformance.drivers.process.interface import DriverProcess, Variable


class ShaderError(Exception):
    """The driver refused a shader that the harness needs."""


class Programs:
    """The programs of one context. Each is built once, and never deleted."""

    def __init__(self, gl: Functions, process: DriverProcess) -> None:
        self._gl, self._process = gl, process
        self._link_status = Variable(process, CType.INT)
        self._built: dict[tuple[str, str], int] = {}

    def linked(self, vertex: str, fragment: str) -> int:
        """The name of a program. With no vertex shader, `fragment` is a compute shader.

        Raises ShaderError.
        """
        if (vertex, fragment) not in self._built:
            if vertex:
                sources = {"VERTEX_SHADER": vertex, "FRAGMENT_SHADER": fragment}
            else:
                sources = {"COMPUTE_SHADER": fragment}
            self._built[vertex, fragment] = self._build(sources)
        return self._built[vertex, fragment]

    def _build(self, sources: dict[str, str]) -> int:
        gl = self._gl
        program: int = gl["glCreateProgram"]()
        for stage, source in sources.items():
            shader = gl["glCreateShader"](GL[stage])
            self._set_source(shader, source)
            gl["glCompileShader"](shader)
            gl["glAttachShader"](program, shader)
        gl["glBindAttribLocation"](program, 0, b"corner")
        gl["glLinkProgram"](program)
        self._link_status.set(0)
        gl["glGetProgramiv"](program, GL["LINK_STATUS"], self._link_status.address)
        if not self._link_status.get():
            raise ShaderError("the driver cannot build a shader that the harness needs")
        return program

    def _set_source(self, shader: int, source: str) -> None:
        text = source.encode() + b"\0"
        address = self._process.allocate(len(text))
        self._process.write(address, text, len(text))
        pointer = Variable(self._process, CType.POINTER)
        pointer.set(address)
        self._gl["glShaderSource"](shader, 1, pointer.address, None)
