"""Entering and leaving the states of a case, and the vocabulary that states share with sequences."""

import struct
from collections.abc import Callable, Iterable
from typing import Any, ClassVar

from cases.case import Transfer
from cases.catalog.states import STATES
from cases.catalog.tokens import GL
from cases.layouts import control_layout
from cases.scripts import shaders
from cases.scripts.fixture import Fixture
from cases.scripts.notation import steps_of
from cases.scripts.steps import Step
from reference.parameters import ALIGNMENTS

_OBJECT_KINDS = {
    "query": "Queries",
    "sampler": "Samplers",
    "vertices": "VertexArrays",
    "spare_texture": "Textures",
    "new_texture": "Textures",
    "spare_framebuffer": "Framebuffers",
    "empty_framebuffer": "Framebuffers",
    "spare_buffer": "Buffers",
    "corners": "Buffers",
    "indices": "Buffers",
    "commands": "Buffers",
}
"""The operands that stand for a new GL object, each with its kind."""


class StateVocabulary:
    """The operands and macros that states use, and sequences too.

    The operand `$name` is a new object if `_OBJECT_KINDS` has it, and otherwise the attribute of that name.
    """

    zeros = bytes(256)
    triangle = struct.pack("6f", -1, -1, 3, -1, -1, 3)

    def __init__(self, case: Transfer, fixture: Fixture) -> None:
        self.case, self.fixture = case, fixture
        self._operands: dict[str, Any] = {}

    def operand(self, name: str) -> Any:
        if name not in self._operands:
            kind = _OBJECT_KINDS.get(name)
            self._operands[name] = self.fixture.resources.name(kind, name) if kind else getattr(self, name)
        return self._operands[name]

    @property
    def texture(self) -> int:
        return self.fixture.surface.texture

    @property
    def on_first_unit(self) -> int:
        """The texture to bind to the first unit while another is active.

        The glMultiTex commands name the first unit, and must use that. All others must use the active one.
        """
        return self.texture if "TEXTURE0" in self.case.subject.entry.words else 0

    @property
    def on_active_unit(self) -> int:
        """The texture to bind to that other unit."""
        return 0 if self.on_first_unit else self.texture

    @property
    def binding(self) -> int:
        return GL[self.case.subject.target.binding]

    @property
    def next_level(self) -> int:
        return self.case.subject.level + 1

    @property
    def program(self) -> int:
        return self.fixture.resources.program(*shaders.zero_colour(self.fixture.profile))

    @property
    def feedback_program(self) -> int:
        return self.fixture.resources.program(*shaders.FEEDBACK)

    def restore(self, command: str) -> list[Step]:
        """Repeats the calls of a command that the subject's set-up made."""
        return [(name, arguments) for name, arguments in self.fixture.setup if name == command]

    macros: ClassVar[dict[str, Callable[..., Iterable[Step]]]] = {"restore": restore}


def _use_surface(fixture: Fixture) -> list[Step]:
    """Steps that have the GPU use the surface: a read into a buffer, which costs no wait.

    A copy command gets none, since its source is what is bound for reading.
    """
    surface, target = fixture.surface, GL["PIXEL_PACK_BUFFER"]
    if fixture.family.copies or not surface.reads_into_buffers:
        return []
    image = control_layout(surface.extent, fixture.observed_format, max(ALIGNMENTS))
    return [
        ("glBindBuffer", (target, fixture.resources.name("Buffers", "spare_buffer"))),
        ("glBufferData", (target, image.depth * image.image_stride, None, GL["STREAM_READ"])),
        *surface.get(0, fixture.observed_format, max(ALIGNMENTS)),
        ("glBindBuffer", (target, 0)),
    ]


def state_steps(case: Transfer, fixture: Fixture) -> tuple[list[Step], list[Step]]:
    """The steps that enter a case's states, and those that leave them in the opposite order."""
    enter = _use_surface(fixture) if any(STATES[name].follows_use for name in case.state) else []
    leave: list[Step] = []
    for name in case.state:
        vocabulary = StateVocabulary(case, fixture)
        enter += steps_of(STATES[name].enter, vocabulary)
        leave = steps_of(STATES[name].leave, vocabulary) + leave
    return enter, leave
