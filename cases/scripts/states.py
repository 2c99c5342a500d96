"""Entering and leaving the states of a case, and the words that states share with sequences."""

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
    name: kind
    for kind, names in {
        "Queries": "query",
        "Samplers": "sampler",
        "VertexArrays": "vertices",
        "Textures": "spare_texture new_texture",
        "Framebuffers": "spare_framebuffer empty_framebuffer",
        "Buffers": "spare_buffer corners indices commands",
    }.items()
    for name in names.split()
}


class Words:
    """The operands and macros that need only the subject. An operand is a new object, or an attribute."""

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
        """While another unit is active. The glMultiTex commands name the first unit, and must use that."""
        return self.texture if "TEXTURE0" in self.case.subject.entry.words else 0

    @property
    def on_active_unit(self) -> int:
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
        return [step for step in self.fixture.setup if step[0] == command]

    macros: ClassVar[dict[str, Callable[..., Iterable[Step]]]] = {"restore": restore}


def _use(fixture: Fixture) -> list[Step]:
    """Reads the surface into a buffer, which costs no wait. A copy has its source bound for reading."""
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
    """Those that enter the states, and those that leave them."""
    enter = _use(fixture) if any(STATES[name].follows_use for name in case.state) else []
    leave: list[Step] = []
    for name in case.state:
        words = Words(case, fixture)
        enter += steps_of(STATES[name].enter, words)
        leave[:0] = steps_of(STATES[name].leave, words)
    return enter, leave
