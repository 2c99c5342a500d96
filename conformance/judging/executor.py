"""Carrying out the steps of a script in one context."""

from collections.abc import Callable
from typing import Any, NamedTuple

from cases.catalog.tokens import GL
from cases.scripts.steps import Placement, Steps
from conformance.drivers.context import Context
from conformance.drivers.current_process import current_process
from conformance.drivers.functions import Functions
from conformance.judging.memory.allowance import check_allowance
from conformance.judging.memory.client import ClientMemory
from conformance.judging.names import NameSource
from conformance.judging.programs import Programs
from conformance.judging.steps.buffers import BufferSteps
from conformance.judging.steps.contexts import ContextSteps
from conformance.judging.steps.state import StateSteps

_MOST_ERRORS = 16
"""A lost context reports an error for ever."""


class GlObject(NamedTuple):
    kind: str
    """A word such as "Textures"."""
    name: int


class Executor:
    """Runs steps, and supplies the `Resources` that they name."""

    def __init__(self, open_context: Callable[[], Context]) -> None:
        self._process = process = current_process()
        self.context = open_context()
        self.gl = gl = Functions(self.context)
        """Every step by its name: the GL commands, and the steps of our own."""
        self.objects: list[GlObject] = []
        """Those of the present subject."""
        self.name_source = NameSource(gl, process)
        self._client = ClientMemory()
        self._programs = Programs(gl, process)
        gl.update(
            write=self._client.write,
            fill=process.fill,
            read=lambda pointer, size: process.observe(pointer, size, bytes),
            discard_errors=self.drain_errors,
            begin_phase=lambda phase: phase,
            **BufferSteps(gl, process, self._client, self.name_source).by_name(),
            **StateSteps(gl, process).by_name(),
            **ContextSteps(gl, self.context, open_context).by_name(),
        )

    def run(self, steps: Steps) -> list[Any]:
        """Carry out the steps, and return what they observed."""
        if self._process.allowance:
            check_allowance(steps, self._process.allowance)
        return self._process.run(self.gl, steps)

    def drain_errors(self) -> None:
        for _ in range(_MOST_ERRORS):
            if not self.gl["glGetError"]():
                return

    def release(self) -> None:
        """Delete the objects of the present subject, and give back its memory."""
        self.delete(self.objects)
        self.objects = []
        self._client.release()

    def delete(self, objects: list[GlObject]) -> None:
        for kind, name in reversed(objects):
            if kind == "Framebuffers":
                # Deleting one that is bound makes gl4es crash later, which is no fault of a transfer.
                self.gl["glBindFramebuffer"](GL["FRAMEBUFFER"], 0)
            self.name_source.delete(kind, name)

    def abandon(self, buffer: int) -> None:
        """Never delete this buffer."""
        abandoned = GlObject("Buffers", buffer)
        self.objects = [one for one in self.objects if one != abandoned]

    # The methods of `Resources`.

    def name(self, kind: str, label: str) -> int:
        name = self.name_source.new(kind)
        self.objects.append(GlObject(kind, name))
        return name

    def memory(self, size: int, placement: Placement) -> int:
        return self._client.memory(size, placement)

    def scratch(self, size: int) -> int:
        return self._client.scratch(size)

    def program(self, vertex: str, fragment: str) -> int:
        return self._programs.linked(vertex, fragment)

    def uniform(self, program: int, name: str) -> int:
        return int(self.gl["glGetUniformLocation"](program, name.encode()))
