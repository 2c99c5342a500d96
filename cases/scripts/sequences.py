"""The steps of a case that has a sequence. No query lies between its calls: it would hide a race."""

from collections.abc import Callable, Iterable
from functools import cached_property
from typing import Any, ClassVar, NamedTuple

from cases.case import Transfer
from cases.catalog.entries import BITMAP
from cases.catalog.internals import unit_of
from cases.catalog.scopes import makes_fragments
from cases.catalog.sequences import SEQUENCES
from cases.catalog.tokens import GL
from cases.layouts import UNIT, Footprint, control_layout, transfer_layout
from cases.rules.states_and_sequences import WORD_BYTES, WORD_COLUMNS, earlier_store
from cases.scripts import shaders
from cases.scripts.fixture import Fixture
from cases.scripts.modes import change_modes
from cases.scripts.notation import steps_of
from cases.scripts.staging import BUFFER_BASE, BUFFER_TARGETS, ample_buffer_size, stage
from cases.scripts.states import Words
from cases.scripts.steps import GET_ERROR, Phases, Step
from cases.scripts.surfaces.storage import pair
from cases.scripts.surfaces.surface import Upload
from reference import PixelFormat, layout, pixel_format
from reference.parameters import BY_FIELD

_WORD_ROW_BYTES = WORD_BYTES * WORD_COLUMNS
_OFF_THE_SURFACE = 64
_CLEAR_TO_WHITE = "ClearColor 1.0 1.0 1.0 1.0; Clear COLOR_BUFFER_BIT; ClearColor 0.0 0.0 0.0 0.0"
_READS = ("read", "read_buffer")


class Parts(NamedTuple):
    """What the script of the case would be made of if it had no sequence."""

    footprint: Footprint
    data: bytes
    other: bytes
    """Contents for the window: those for the call under test, and others."""
    image: bytes
    other_image: bytes
    fill: Upload
    enter_modes: Step
    leave_modes: Step
    call: Callable[[Transfer, int], Step]
    """The command of a case, given its last argument."""


class SequenceWriter(Words):
    """Its attributes are the operands of the notation, and the methods in `macros` its macros."""

    word_columns = WORD_COLUMNS
    buffer_base = BUFFER_BASE

    def __init__(self, case: Transfer, fixture: Fixture, parts: Parts) -> None:
        super().__init__(case, fixture)
        self._parts, self._row = parts, SEQUENCES[case.sequence]
        self._direction = fixture.family.direction
        self._modes_are_set = False
        self.data, self.other, self.other_image = parts.data, parts.other, parts.other_image
        self.target, self.opposite_target = BUFFER_TARGETS[:: -1 if fixture.is_pack else 1]
        self._earlier = case._replace(store=earlier_store(case, self._row.mode)) if self._row.mode else case
        spare = transfer_layout(case.subject, self._earlier.store).required_bytes + _WORD_ROW_BYTES
        self.buffer_size = ample_buffer_size(case, parts.footprint, spare)
        first_data = self.operand(self._row.first_data)
        self._pointer, self._staging, self._unstaging = stage(
            case, fixture, parts.footprint, first_data, spare
        )
        ((first, self.length),) = parts.footprint.window.spans
        self.start = self._pointer + first

    def final_image(self) -> bytes:
        """What the surface holds when the call under test comes."""
        leaves, image, surface = self._row.leaves, self._parts.image, self.fixture.surface
        if leaves in ("same", "other"):
            return image if leaves == "same" else self.other_image
        stored = control_layout(surface.extent, surface.fill_format)
        width, height = self.corner if leaves == "corner" else (stored.width, stored.height)
        result, length = bytearray(image), width * stored.pixel_bytes
        for start in (stored.address(0, y, self._layer) for y in range(height)):
            result[start : start + length] = bytes(length)
        return bytes(result)

    def phases(self) -> Phases:
        """From the first fill up to the control read-back."""
        row, parts = self._row, self._parts
        before = [*steps_of(row.prepare, self), *parts.fill(parts.image), *self._staging]
        before += (parts.enter_modes, GET_ERROR)
        self._modes_are_set = True
        call = [*steps_of(row.before, self), *self.call_at(self._pointer)]
        at_once = steps_of(row.after or self._use_of_client_memory(), self)
        call += (*at_once, GET_ERROR)
        self._modes_are_set = False
        fetch = "kept" if any(name.startswith("keep_") for name, _ in at_once) else row.fetch
        after = [parts.leave_modes, *steps_of(fetch, self)]
        after += [step for step in self._unstaging if not (fetch and step[0] in _READS)]
        after += steps_of(row.finish, self)
        return Phases(before, call, after, other_images=[], control=[], refilled=[])

    def draw_alone(self) -> list[Step]:
        """The sequence's draw on a white surface, with no transfer but the read-back after it."""
        row = self._row
        calls = f"{row.prepare}; {_CLEAR_TO_WHITE}; {row.draw}"
        return [*steps_of(calls, self), *self.fixture.controls.read_back, *steps_of(row.finish, self)]

    def _use_of_client_memory(self) -> str:
        """What an application may do to it as soon as the call returns."""
        if self.case.memory.is_buffer:
            return ""
        return "keep" if self.fixture.is_pack else "write $other"

    @property
    def buffer(self) -> int:
        return self.fixture.buffer

    @property
    def level(self) -> int:
        return self.case.subject.level

    @cached_property
    def framebuffer(self) -> int:
        if self.fixture.family.surface == "framebuffer":
            return self.fixture.surface.framebuffer
        return self.fixture.resources.name("Framebuffers", "drawn")

    @property
    def corner(self) -> tuple[int, int]:
        """The width and height of a rectangle from the surface's origin to the region's first pixel."""
        x, y = (*self.case.subject.origin, 0)[:2]
        return max(x, 0) + 1, max(y, 0) + 1

    @property
    def block(self) -> tuple[int, int]:
        return unit_of(self.case.subject.internal.native)

    @property
    def _layer(self) -> int:
        return (*self.case.subject.origin, 0)[2]

    @property
    def further(self) -> int:
        return self._pointer + -(-self._parts.footprint.window.end // UNIT) * UNIT

    @property
    def spare_memory(self) -> int:
        """Room for the case's image or its window, or for one RGBA pixel under its modes."""
        pixel = layout((1, 1), pixel_format("RGBA", "UNSIGNED_BYTE"), self.case.store)
        return self.fixture.resources.memory(pixel.required_bytes + self.length + _WORD_ROW_BYTES, "ample")

    @property
    def word_rows(self) -> int:
        return -(-self.length // _WORD_ROW_BYTES)

    @property
    def word_count(self) -> int:
        return self.word_rows * WORD_COLUMNS

    @property
    def words(self) -> bytes:
        return self.data.ljust(self.word_rows * _WORD_ROW_BYTES)

    @property
    def word_program(self) -> int:
        return self.fixture.resources.program(*shaders.word_copy(self.fixture.profile))

    @property
    def compute_program(self) -> int:
        return self.fixture.resources.program("", shaders.ZERO_IMAGE)

    def operand(self, name: str) -> Any:
        if (self._direction, name) in BY_FIELD:
            return GL[BY_FIELD[self._direction, name].name]
        return super().operand(name)

    @property
    def other_start(self) -> bytes:
        return self._with_other_element(self._parts.footprint.true_layout.offset)

    @property
    def other_middle(self) -> bytes:
        image = self._parts.footprint.true_layout
        return self._with_other_element(image.address(image.width // 2, image.height // 2, image.depth // 2))

    @property
    def other_end(self) -> bytes:
        return self._with_other_element(self._parts.footprint.required - self._element_bytes)

    @property
    def _element_bytes(self) -> int:
        pixels = self.case.subject.pixels
        return pixels.type.size if isinstance(pixels, PixelFormat) else pixels.size

    def _with_other_element(self, address: int) -> bytes:
        start = address - self._parts.footprint.window.spans[0][0]
        end = start + self._element_bytes
        element = bytes([self.data[start] ^ 0xFF]) if self.fixture.is_bitmap else self.other[start:end]
        return self.data[:start] + element + self.data[end:]

    def call_at(self, pointer: int) -> list[Step]:
        return [self._parts.call(self.case, pointer)]

    def earlier_at(self, pointer: int, count: int = 1) -> list[Step]:
        """Calls that leave no trace once the call under test has run."""
        command, arguments = self._parts.call(self._earlier, pointer)
        if self.fixture.family is BITMAP:
            # It paints only where a bit is set, so a second call would not cover the first.
            arguments = (*arguments[:2], arguments[0] + _OFF_THE_SURFACE, *arguments[3:])
        return [(command, arguments)] * count

    def earlier(self, count: int) -> list[Step]:
        return self.earlier_at(self._pointer, count) + (self.write(self.data) if self.fixture.is_pack else [])

    def earlier_mode(self) -> list[Step]:
        own, other = self.case.store, self._earlier.store
        direction = self._direction
        return [change_modes(direction, own, other), *self.earlier(1), change_modes(direction, other, own)]

    def write(self, data: bytes) -> list[Step]:
        if self.case.memory.is_buffer:
            return [("glBufferSubData", (self.target, self.start, self.length, data))]
        return [("write", (self.start, data, self.length))]

    def keep(self) -> list[Step]:
        if not self.case.memory.is_buffer:
            return [("keep_memory", (self.start, self.length))]
        name = "keep_mapped" if self.fixture.profile.has("gl3.0|es3.0") else "keep_buffer"
        return [(name, (self.target, self.start, self.length))]

    def fill(self, image: bytes) -> list[Step]:
        return self._parts.fill(image)

    def unbind(self) -> list[Step]:
        return [("glBindBuffer", (self.target, 0))] if self.case.memory.is_buffer else []

    def rebind(self) -> list[Step]:
        return [("glBindBuffer", (self.target, self.buffer))] if self.case.memory.is_buffer else []

    def rest(self) -> list[Step]:
        """Puts the modes and the buffer binding as a control transfer needs them."""
        return [self._parts.leave_modes, *self.unbind()] if self._modes_are_set else []

    def resume(self) -> list[Step]:
        return [*self.rebind(), self._parts.enter_modes] if self._modes_are_set else []

    def attach(self) -> list[Step]:
        """Makes the surface the one that is drawn to."""
        if self.fixture.family.surface == "framebuffer":
            return []
        target, point = self.case.subject.target, (GL["FRAMEBUFFER"], GL["COLOR_ATTACHMENT0"])
        attachment: Step = (
            ("glFramebufferTextureLayer", (*point, self.texture, self.level, self._layer))
            if target.dimensions == 3
            else ("glFramebufferTexture2D", (*point, GL[target.image_target], self.texture, self.level))
        )
        return [("glBindFramebuffer", (GL["FRAMEBUFFER"], self.framebuffer)), attachment]

    def define_one_block(self) -> list[Step]:
        """Gives the bound 2D texture one block or texel of the subject's internal format."""
        internal = self.case.subject.internal
        native, head = internal.native, (GL["TEXTURE_2D"], 0, GL[internal.name], *self.block, 0)
        if isinstance(native, PixelFormat):
            return [("glTexImage2D", (*head, *pair(native), None))]
        return [("glCompressedTexImage2D", (*head, native.size, bytes(native.size)))]

    def for_fragments(self, command: str, *arguments: int) -> list[Step]:
        """A call that only a subject which makes fragments needs."""
        return [(command, arguments)] if makes_fragments(self.case.subject) else []

    macros: ClassVar[dict[str, Callable[..., Iterable[Step]]]] = Words.macros | {
        macro.__name__: macro
        for group in (
            (call_at, earlier_at, earlier, earlier_mode, write, keep, fill),
            (unbind, rebind, rest, resume, attach, define_one_block, for_fragments),
        )
        for macro in group
    }
