"""The steps of a case that has a sequence. No query lies between its calls: it would hide a race."""

from collections.abc import Callable, Iterable
from functools import cached_property
from typing import Any, ClassVar

from cases.case import Transfer
from cases.catalog.entries import BITMAP
from cases.catalog.internals import unit_of
from cases.catalog.scopes import makes_fragments
from cases.catalog.sequences import SEQUENCES
from cases.catalog.tokens import GL
from cases.geometry import origin_3d
from cases.layouts import UNIT, control_layout, transfer_layout
from cases.rules.states_and_sequences import WORD_BYTES, WORD_COLUMNS, earlier_store
from cases.scripts import shaders
from cases.scripts.call import call_step
from cases.scripts.case_data import CaseData, other_image, other_memory
from cases.scripts.controls import Controls
from cases.scripts.data.legible import legible_window, repeating
from cases.scripts.fixture import Fixture
from cases.scripts.footprints import footprint_of
from cases.scripts.modes import change_modes
from cases.scripts.notation import steps_of
from cases.scripts.staging import BUFFER_BASE, BUFFER_TARGET, ample_buffer_size, stage
from cases.scripts.states import StateVocabulary
from cases.scripts.steps import GET_ERROR, Phases, Step
from cases.scripts.surfaces.storage import format_and_type
from reference import PixelFormat, layout, pixel_format
from reference.arithmetic import divide_rounding_up, round_up
from reference.parameters import BY_FIELD, opposite

_WORD_ROW_BYTES = WORD_BYTES * WORD_COLUMNS
_OFF_THE_SURFACE = 64
_CLEAR_TO_WHITE = "ClearColor 1.0 1.0 1.0 1.0; Clear COLOR_BUFFER_BIT; ClearColor 0.0 0.0 0.0 0.0"
_READS = ("read", "read_buffer")


class SequenceWriter(StateVocabulary):
    """Writes the steps of a sequence, as the catalog's notation gives them.

    Its public attributes are the operands of that notation, and the methods in `macros` are its macros.
    """

    word_columns = WORD_COLUMNS
    buffer_base = BUFFER_BASE

    def __init__(self, case: Transfer, fixture: Fixture, data: CaseData, controls: Controls) -> None:
        super().__init__(case, fixture)
        self._row = SEQUENCES[case.sequence]
        self._direction = fixture.direction
        self._footprint = data.footprint
        self._image = data.image
        self._controls = controls
        self._modes = fixture.mode_steps(case, controls.alignment)
        self._modes_are_set = False
        self._earlier = case
        """The case of the earlier calls."""
        if self._row.mode:
            self._earlier = case._replace(store=earlier_store(case, self._row.mode))

        self.data = data.memory
        """What the window holds for the call under test."""
        self.other = other_memory(case, data)
        """What it holds at other times."""
        self.other_image = other_image(fixture, data)
        if data.is_legible:
            self.other = legible_window(self.other, data.footprint)
            self.other_image = repeating(self.other_image)

        self.target = BUFFER_TARGET[self._direction]
        self.opposite_target = BUFFER_TARGET[opposite(self._direction)]
        spare = transfer_layout(case.subject, self._earlier.store).required_bytes + _WORD_ROW_BYTES
        self.buffer_size = ample_buffer_size(case, data.footprint, spare)
        self._staged = stage(case, fixture, data.footprint, self.operand(self._row.first_data), spare)
        self._pointer = self._staged.pointer
        window = data.footprint.window
        assert len(window.spans) == 1, "the rules give no sequence a huge stride"
        self.start = self._pointer + window.start
        self.length = window.size

    def final_image(self) -> bytes:
        """What the surface holds when the call under test comes."""
        leaves, surface = self._row.leaves, self.fixture.surface
        if leaves == "same":
            return self._image
        if leaves == "other":
            return self.other_image
        stored = control_layout(surface.extent, surface.fill_format)
        width, height = self.corner if leaves == "corner" else (stored.width, stored.height)
        zeros = bytes(width * stored.pixel_bytes)
        image = bytearray(self._image)
        for y in range(height):
            start = stored.address(0, y, self._layer)
            image[start : start + len(zeros)] = zeros
        return bytes(image)

    def phases(self) -> Phases:
        """The steps from the first fill up to the control read-back."""
        row = self._row
        before = [*steps_of(row.prepare, self), *self.fill(self._image), *self._staged.enter]
        before += (self._modes.enter, GET_ERROR)

        self._modes_are_set = True
        call = [*steps_of(row.before, self), *self.call_at(self._pointer)]
        straight_after = steps_of(row.after or self._use_of_client_memory(), self)
        call += (*straight_after, GET_ERROR)
        self._modes_are_set = False

        has_kept_result = any(name.startswith("keep_") for name, _ in straight_after)
        fetch = "kept" if has_kept_result else row.fetch
        leave = self._staged.leave
        if fetch:
            # It observes the result in place of the usual reads.
            leave = [(name, arguments) for name, arguments in leave if name not in _READS]
        after = [self._modes.leave, *steps_of(fetch, self), *leave, *steps_of(row.finish, self)]
        return Phases(before, call, after, other_images=[], control=[], refilled=[])

    def draw_alone(self) -> list[Step]:
        """The sequence's draw on a white surface, with no transfer but the read-back after it."""
        row = self._row
        calls = f"{row.prepare}; {_CLEAR_TO_WHITE}; {row.draw}"
        return [*steps_of(calls, self), *self.fixture.controls.read_back, *steps_of(row.finish, self)]

    def _use_of_client_memory(self) -> str:
        """What an application may do to client memory as soon as the call returns, in the notation."""
        if self.case.memory.is_buffer:
            return ""
        return "keep" if self.fixture.is_pack else "write $other"

    # Operands

    @property
    def buffer(self) -> int:
        return self.fixture.buffer

    @property
    def level(self) -> int:
        return self.case.subject.level

    @cached_property
    def framebuffer(self) -> int:
        """The framebuffer through which the sequence draws to the surface."""
        if self.fixture.family.surface == "framebuffer":
            return self.fixture.surface.framebuffer
        return self.fixture.resources.name("Framebuffers", "drawn")

    @property
    def corner(self) -> tuple[int, int]:
        """The width and height of a rectangle from the surface's origin to the region's first pixel."""
        x, y, _ = origin_3d(self.case.subject.origin)
        return max(x, 0) + 1, max(y, 0) + 1

    @property
    def block(self) -> tuple[int, int]:
        return unit_of(self.case.subject.internal.native)

    @property
    def _layer(self) -> int:
        _, _, z = origin_3d(self.case.subject.origin)
        return z

    @property
    def further(self) -> int:
        """A pointer just past the window."""
        return self._pointer + round_up(self._footprint.window.end, UNIT)

    @property
    def spare_memory(self) -> int:
        """Room for the case's image or its window, or for one RGBA pixel under its modes."""
        pixel = layout((1, 1), pixel_format("RGBA", "UNSIGNED_BYTE"), self.case.store)
        return self.fixture.resources.memory(pixel.required_bytes + self.length + _WORD_ROW_BYTES, "ample")

    @property
    def word_rows(self) -> int:
        """The height of a texture of words that can hold the window."""
        return divide_rounding_up(self.length, _WORD_ROW_BYTES)

    @property
    def word_count(self) -> int:
        return self.word_rows * WORD_COLUMNS

    @property
    def words(self) -> bytes:
        """The window's data, padded to whole rows of that texture."""
        return self.data.ljust(self.word_rows * _WORD_ROW_BYTES)

    @property
    def word_program(self) -> int:
        return self.fixture.resources.program(*shaders.word_copy(self.fixture.profile))

    @property
    def compute_program(self) -> int:
        return self.fixture.resources.program("", shaders.ZERO_IMAGE)

    def operand(self, name: str) -> Any:
        """The name of a mode, such as `$row_length`, stands for its GL name in the case's direction."""
        if (self._direction, name) in BY_FIELD:
            return GL[BY_FIELD[self._direction, name].name]
        return super().operand(name)

    @property
    def other_start(self) -> bytes:
        return self._with_other_element(self._footprint.true_layout.offset)

    @property
    def other_middle(self) -> bytes:
        image = self._footprint.true_layout
        return self._with_other_element(image.address(image.width // 2, image.height // 2, image.depth // 2))

    @property
    def other_end(self) -> bytes:
        return self._with_other_element(self._footprint.required - self._element_bytes)

    @property
    def _element_bytes(self) -> int:
        pixels = self.case.subject.pixels
        return pixels.type.size if isinstance(pixels, PixelFormat) else pixels.size

    def _with_other_element(self, address: int) -> bytes:
        """The window's data, with only the element at an address changed."""
        start = address - self._footprint.window.start
        end = start + self._element_bytes
        element = bytes([self.data[start] ^ 0xFF]) if self.fixture.is_bitmap else self.other[start:end]
        return self.data[:start] + element + self.data[end:]

    def _call(self, case: Transfer, pointer: int) -> Step:
        return call_step(case, self.fixture, footprint_of(case, self.fixture), pointer)

    # Macros

    def call_at(self, pointer: int) -> list[Step]:
        """The call under test, at a pointer."""
        return [self._call(self.case, pointer)]

    def earlier_at(self, pointer: int, count: int = 1) -> list[Step]:
        """Calls that leave no trace once the call under test has run."""
        command, arguments = self._call(self._earlier, pointer)
        if self.fixture.family is BITMAP:
            # It paints only where a bit is set, so a second call would not cover the first.
            width, height, _, *rest = arguments
            x_origin = width + _OFF_THE_SURFACE
            arguments = (width, height, x_origin, *rest)
        return [(command, arguments)] * count

    def earlier(self, count: int) -> list[Step]:
        """Earlier calls on the case's own memory. After read-backs, it is prefilled again."""
        steps = self.earlier_at(self._pointer, count)
        if self.fixture.is_pack:
            steps += self.write(self.data)
        return steps

    def earlier_mode(self) -> list[Step]:
        """One earlier call, with another value in one mode."""
        own, other = self.case.store, self._earlier.store
        direction = self._direction
        return [change_modes(direction, own, other), *self.earlier(1), change_modes(direction, other, own)]

    def write(self, data: bytes) -> list[Step]:
        """Replaces the contents of the window."""
        if self.case.memory.is_buffer:
            return [("glBufferSubData", (self.target, self.start, self.length, data))]
        return [("write", (self.start, data, self.length))]

    def keep(self) -> list[Step]:
        """Copies the window at this moment, to be compared later."""
        if not self.case.memory.is_buffer:
            return [("keep_memory", (self.start, self.length))]
        name = "keep_mapped" if self.fixture.profile.has("gl3.0|es3.0") else "keep_buffer"
        return [(name, (self.target, self.start, self.length))]

    def fill(self, image: bytes) -> list[Step]:
        return self._controls.fill(image)

    def unbind(self) -> list[Step]:
        return [("glBindBuffer", (self.target, 0))] if self.case.memory.is_buffer else []

    def rebind(self) -> list[Step]:
        return [("glBindBuffer", (self.target, self.buffer))] if self.case.memory.is_buffer else []

    def rest(self) -> list[Step]:
        """Puts the modes and the buffer binding as a control transfer needs them."""
        return [self._modes.leave, *self.unbind()] if self._modes_are_set else []

    def resume(self) -> list[Step]:
        """Undoes `rest`."""
        return [*self.rebind(), self._modes.enter] if self._modes_are_set else []

    def attach(self) -> list[Step]:
        """Makes the surface the one that is drawn to."""
        if self.fixture.family.surface == "framebuffer":
            return []
        target, point = self.case.subject.target, (GL["FRAMEBUFFER"], GL["COLOR_ATTACHMENT0"])
        attachment: Step
        if target.dimensions == 3:
            attachment = ("glFramebufferTextureLayer", (*point, self.texture, self.level, self._layer))
        else:
            attachment = (
                "glFramebufferTexture2D",
                (*point, GL[target.image_target], self.texture, self.level),
            )
        return [("glBindFramebuffer", (GL["FRAMEBUFFER"], self.framebuffer)), attachment]

    def define_one_block(self) -> list[Step]:
        """Gives the bound 2D texture one block or texel of the subject's internal format."""
        internal = self.case.subject.internal
        native, head = internal.native, (GL["TEXTURE_2D"], 0, GL[internal.name], *self.block, 0)
        if isinstance(native, PixelFormat):
            return [("glTexImage2D", (*head, *format_and_type(native), None))]
        return [("glCompressedTexImage2D", (*head, native.size, bytes(native.size)))]

    def for_fragments(self, command: str, *arguments: int) -> list[Step]:
        """A call that only a subject which makes fragments needs."""
        return [(command, arguments)] if makes_fragments(self.case.subject) else []

    macros: ClassVar[dict[str, Callable[..., Iterable[Step]]]] = StateVocabulary.macros | {
        "call_at": call_at,
        "earlier_at": earlier_at,
        "earlier": earlier,
        "earlier_mode": earlier_mode,
        "write": write,
        "keep": keep,
        "fill": fill,
        "unbind": unbind,
        "rebind": rebind,
        "rest": rest,
        "resume": resume,
        "attach": attach,
        "define_one_block": define_one_block,
        "for_fragments": for_fragments,
    }
