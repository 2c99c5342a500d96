"""The script of a transfer, and what the model says that it must observe."""

from dataclasses import dataclass
from functools import partial
from typing import NamedTuple
from zlib import crc32

import numpy as np

from cases.case import Transfer
from cases.catalog.internals import alike
from cases.catalog.tokens import GL
from cases.layouts import (
    CANARY_BYTES,
    Footprint,
    control_layout,
    footprint,
    image_layout,
    region,
    transfer_layout,
)
from cases.scripts.controls import TIGHT, Controls
from cases.scripts.data.encoded import with_two_colours
from cases.scripts.data.patterns import pool, value_mask_for
from cases.scripts.fixture import Fixture
from cases.scripts.modes import change_alignments, change_modes, decoys, every_mode, mode_steps
from cases.scripts.obligations import Refusal
from cases.scripts.sequences import Parts, SequenceWriter
from cases.scripts.staging import rewritten, stage
from cases.scripts.states import state_steps
from cases.scripts.steps import GET_ERROR, WAIT_FOR_IDLE_GPU, Phases, Step
from reference import Layout, PixelFormat, Store
from reference.addressing import Addresses
from reference.buffers import padded_bytes, trailing_padding
from reference.transfer import as_array, scatter

LEGIBLE_BYTES = 1 << 14
"""In a legible script, longer data repeats."""
_PERIOD = 48 * 83
"""Whole pixels and blocks of any size, and no likely stride."""
_LARGEST_SIZE = 2**31 - 1
_LIST = 1
_FURTHEST_HYPOTHESIS = 1 << 20
_NEAR = 16
_PLAIN_CANARY = 0xA5
_TIGHT_STORE = Store(TIGHT)
_IDLE_ONE_IN = 32


@dataclass(slots=True)
class Script:
    """The calls of a case, and the data that they work on."""

    case: Transfer
    fixture: Fixture
    phases: Phases
    footprint: Footprint
    refusal: Refusal | None
    is_controlled: bool
    memory: bytes
    """The window before the call."""
    image: bytes
    """The surface before the call."""
    values: bytes
    """For an upload that is not refused, the pixels that the model takes from memory."""

    @property
    def steps(self) -> list[Step]:
        return self.phases.steps()

    def modelled_surface(self) -> bytes:
        """What an exact control read-back must return."""
        fixture = self.fixture
        if fixture.is_plain_copy and not (fixture.is_pack or self.refusal):
            return self.values
        image = fixture.surface.observed(self.image)
        return (
            image
            if fixture.is_pack or self.refusal
            else fixture.surface.painted(image, fixture.region, self.values)
        )

    def expected(self, surface: bytes) -> bytes:
        """The resulting bytes, given the surface from the model or from the control."""
        fixture = self.fixture
        if not fixture.is_pack:
            return surface
        if self.refusal:
            return self.memory
        values = surface if fixture.is_plain_copy else fixture.surface.values(surface, fixture.region)
        if fixture.region.visible is None:
            return self.footprint.places.write(self.memory, values)
        return scatter(self.memory, self.written(), values, is_bitmap=fixture.is_bitmap)

    def written(self) -> Addresses:
        """Where in the window a read-back puts the pixels that have a defined value."""
        visible, indices = self.fixture.region.visible, self.footprint.indices()
        return indices if visible is None else indices[visible]


class _Data(NamedTuple):
    """What a case starts from."""

    seed: int
    footprint: Footprint
    memory: bytes
    image: bytes


def build(
    case: Transfer,
    case_id: str,
    fixture: Fixture,
    refusal: Refusal | None,
    *,
    controlled: bool = False,
    controls: Controls | None = None,
    hypothesis: Layout | None = None,
    legible: bool = False,
) -> Script:
    """Write the script. Up to the call under test, only a control's alignment can change its calls.

    `controlled` takes values from a control transfer even where the model knows them, `controls`
    replaces the fixture's tightly packed ones, and `hypothesis` replaces the model's layout.
    `legible` gives canaries far from any pixel one value and repeats long data, so it can be written down.
    """
    seed = crc32(case_id.encode())
    prints = _assumed_footprint(case, fixture, hypothesis) if hypothesis else _footprint(case, fixture)
    image = _image(fixture, seed >> 11)
    memory = fixture.contents.memory_pools[prints.layout.swap_size > 1].take(seed, prints.window.size)
    if fixture.encodes and not refusal:
        memory = with_two_colours(memory, case.subject, prints, seed)
    if legible:
        image, memory = _repeating(image), _with_plain_canaries(_repeating(memory), prints)
    data = _Data(seed, prints, memory, image)
    controls = controls or fixture.controls
    values = b""
    if not fixture.is_pack and (not refusal or fixture.family.copies):
        values = prints.places.read(memory)

    if case.sequence:
        writer = SequenceWriter(
            case, fixture, _sequence_parts(case, fixture, data, controls, legible=legible)
        )
        phases, image = writer.phases(), writer.final_image()
        if _waits_for_idle_gpu(case, fixture, seed):
            # Any later, it would end the races that sequences are there to cause.
            phases.before.insert(0, WAIT_FOR_IDLE_GPU)
    else:
        phases = _single_call(case, fixture, data, controls, values)
    if not fixture.is_pack:
        phases.after.extend(controls.read_back)
    phases.after.append(GET_ERROR)

    is_controlled = fixture.needs_control or (controlled and fixture.surface.has_control)
    if is_controlled:
        if not (fixture.is_pack or refusal):
            phases.control.extend(_control_upload(fixture, controls, image, values))
        elif case.sequence or not fixture.is_pack:
            phases.control.extend(controls.fill(image))
        phases.control.extend([*controls.read_back, GET_ERROR])
    if controls.others:
        phases.other_images.extend(_read_other_images(controls))
        phases.refilled.extend([*_fill_other_images(fixture, controls, seed), *_read_other_images(controls)])
    if controls.alignment != TIGHT:
        phases.before.insert(0, change_alignments(TIGHT, controls.alignment))
        (phases.refilled or phases.control or phases.after).insert(
            -1, change_alignments(controls.alignment, TIGHT)
        )
    return Script(case, fixture, phases, prints, refusal, is_controlled, memory, image, values)


def draw_alone(case: Transfer, fixture: Fixture) -> list[Step]:
    """The steps that show whether the draw of the case's sequence works."""
    prints = _footprint(case, fixture)
    data = _Data(0, prints, bytes(prints.window.size), _image(fixture, 0))
    parts = _sequence_parts(case, fixture, data, fixture.controls, legible=False)
    return SequenceWriter(case, fixture, parts).draw_alone()


def _control_upload(fixture: Fixture, controls: Controls, image: bytes, values: bytes) -> list[Step]:
    """Steps that give the surface what it should hold after the upload under test."""
    subject, surface = fixture.subject, fixture.surface
    is_sub_image = fixture.family.surface == "texture" and subject.place == "inset"
    is_converted = subject.pixels is not surface.fill_format
    if not is_sub_image or is_converted or surface.is_exact or surface.is_blank:
        return controls.fill(image) + controls.put(values)
    # The model places the region, since a driver that misplaces it would do so in a control too.
    pixels = alike(subject.pixels)
    part = region(surface.extent, surface.origin, subject.size, pixels, pixels, is_empty=False)
    return controls.fill(part.places.write(image, values))


def _image(fixture: Fixture, seed: int) -> bytes:
    return fixture.contents.fill_pool.take(seed, fixture.contents.fill_size)


def _fill_surface(fixture: Fixture, data: _Data, controls: Controls) -> list[Step]:
    own = controls.fill(data.image)
    if not controls.others:
        return own
    others = _fill_other_images(fixture, controls, data.seed)
    if fixture.surface.is_blank:
        # Its fill redefines the level, and the others are to be written while all the levels match.
        return others + own
    # If the image's own fill spoils the others, the call under test must not get the blame.
    return own + others


def _fill_other_images(fixture: Fixture, controls: Controls, seed: int) -> list[Step]:
    steps: list[Step] = []
    for number, (image, own) in enumerate(zip(fixture.surface.other_images, controls.others, strict=True)):
        size = control_layout(image.extent, image.fill_format).required_bytes
        data = pool(value_mask_for(image.fill_format), True).take(seed + number, size)
        steps += own.fill(_repeating(data))
    return steps


def _read_other_images(controls: Controls) -> list[Step]:
    return [*(step for own in controls.others for step in own.read_back), GET_ERROR]


def _waits_for_idle_gpu(case: Transfer, fixture: Fixture, seed: int) -> bool:
    """Every calm upload does, and one in 32 of the others. Drivers upload to an idle texture directly."""
    return not fixture.is_pack and (case.calm or seed % _IDLE_ONE_IN == 0)


def _earlier_use(case: Transfer, fixture: Fixture) -> list[Step]:
    """A driver may copy from a buffer on the GPU only into a texture that the GPU has already used."""
    is_upload = not fixture.is_pack and fixture.family.surface == "texture" and fixture.family.uses_buffers
    if is_upload and case.memory.is_buffer and not fixture.surface.is_blank:
        return fixture.surface.use()
    return []


def _sequence_parts(
    case: Transfer, fixture: Fixture, data: _Data, controls: Controls, *, legible: bool
) -> Parts:
    enter, leave = mode_steps(fixture.decoys, case.store, case.calm, controls.alignment)
    other, other_image = (
        _other_data(case, data.seed, len(data.memory)),
        _image(fixture, (data.seed >> 11) + 1),
    )
    if legible:
        other_image, other = _repeating(other_image), _with_plain_canaries(_repeating(other), data.footprint)
    return Parts(
        footprint=data.footprint,
        data=data.memory,
        other=other,
        image=data.image,
        other_image=other_image,
        fill=controls.fill,
        enter_modes=enter,
        leave_modes=leave,
        call=partial(_call_of, fixture),
    )


def _single_call(case: Transfer, fixture: Fixture, data: _Data, controls: Controls, values: bytes) -> Phases:
    enter_modes, leave_modes = mode_steps(fixture.decoys, case.store, case.calm, controls.alignment)
    pointer, staging, unstaging = stage(case, fixture, data.footprint, data.memory)
    if case.state:
        enter_state, leave_state = state_steps(case, fixture)
        staging, unstaging = enter_state + staging, leave_state + unstaging
    if fixture.family.copies:
        bind, unbind = fixture.copy_from(values)
        staging, unstaging = bind + staging, unbind + unstaging

    before = [*_earlier_use(case, fixture), *_fill_surface(fixture, data, controls)]
    if _waits_for_idle_gpu(case, fixture, data.seed):
        before.append(WAIT_FOR_IDLE_GPU)
    before += (*staging, enter_modes, GET_ERROR)

    call = [_call(case, fixture, data.footprint, pointer)]
    if fixture.subject.listed:
        overwrite = rewritten(staging, _other_data(case, data.seed, len(data.memory)))
        call = _through_list(case, fixture, call[0], overwrite)
    call.append(GET_ERROR)

    after: list[Step] = []
    # Queries are slow: calm cases, which include shrunk ones, check every mode, and tight ones their own.
    if case.calm:
        modes = every_mode(fixture.profile, fixture.family.direction, case.store, controls.alignment)
        after.append(("check_modes", (modes,)))
    elif case.memory.fit == "end":
        after.append(("check_modes", enter_modes[1]))
    after += (leave_modes, *unstaging)
    return Phases(before, call, after, other_images=[], control=[], refilled=[])


def _footprint(case: Transfer, fixture: Fixture, extra_room: int = 0) -> Footprint:
    kind, store = case.memory, case.store if fixture.obeys_modes else _TIGHT_STORE
    before = after = CANARY_BYTES
    if kind.fit == "start":
        before = 0
    elif kind.fit != "ample":
        before, after = 0 if kind.is_buffer else before, 0
        if fixture.block and kind.is_buffer:
            # A buffer must also hold imageSize bytes, and only that is certain to be checked on upload.
            spare = (
                fixture.image_size - image_layout(fixture.size, fixture.alike_pixels, store).required_bytes
            )
            after = max(0, spare) if kind.fit == "end" else min(0, spare) if fixture.is_pack else spare
        elif fixture.is_pack and not kind.is_buffer and fixture.call.size_argument != "bufSize":
            # Nothing tells the driver that the last row's padding is not there, so it may write to it.
            after = trailing_padding(image_layout(fixture.size, fixture.alike_pixels, store))
        after -= kind.fit == "short"
    return footprint(fixture.size, fixture.alike_pixels, store, before, after + extra_room)


def _assumed_footprint(case: Transfer, fixture: Fixture, hypothesis: Layout) -> Footprint:
    """Raises IndexError if the hypothesis reaches memory that the case cannot observe."""
    beyond = hypothesis.required_bytes - transfer_layout(fixture.subject, case.store).required_bytes
    true = _footprint(
        case, fixture, min(max(0, beyond), _FURTHEST_HYPOTHESIS) if case.memory.fit == "ample" else 0
    )
    assumed = Footprint(hypothesis, true.window, true.layout)
    if not assumed.places.lies_within(true.window.size):
        raise IndexError("the hypothesis leaves the window")
    return assumed


def _repeating(data: bytes) -> bytes:
    if len(data) <= LEGIBLE_BYTES:
        return data
    return (data[:_PERIOD] * -(-len(data) // _PERIOD))[: len(data)]


def _with_plain_canaries(memory: bytes, prints: Footprint) -> bytes:
    pixels = prints.indices() // (8 if prints.layout.is_bitmap else 1)
    near = np.zeros(max(len(memory), pixels.max() + 1), np.bool_)
    near[pixels] = True
    # A driver that ignores a skip reads from the pointer.
    near[prints.window.indices(np.zeros(1, np.int64))] = True
    near = np.convolve(near, np.ones(2 * _NEAR + 1, np.bool_))[_NEAR : _NEAR + len(memory)]
    return np.where(near, as_array(memory), np.uint8(_PLAIN_CANARY)).tobytes()


def _call_of(fixture: Fixture, case: Transfer, pointer: int) -> Step:
    return _call(case, fixture, _footprint(case, fixture), pointer)


def _call(case: Transfer, fixture: Fixture, prints: Footprint, pointer: int) -> Step:
    if not fixture.call.size_argument:
        return fixture.call.name, (
            *fixture.call.arguments,
            pointer,
        ) if fixture.call.takes_pointer else fixture.call.arguments
    if fixture.call.size_argument == "bufSize":
        size = min(_buf_size(case, fixture, prints), _LARGEST_SIZE)
    else:
        assert fixture.block
        size = fixture.image_size + fixture.block.size * bool(case.memory.argument)
    return fixture.call.name, (*fixture.call.arguments, size, pointer)


def _buf_size(case: Transfer, fixture: Fixture, prints: Footprint) -> int:
    name = case.memory.name
    if name == "bufsize-negative":
        return -1
    if case.memory.argument:
        return (min(prints.required, fixture.image_size) if fixture.block else prints.required) - 1
    if name == "client-end":
        return prints.required
    return max(padded_bytes(prints.true_layout), fixture.image_size)


def _other_data(case: Transfer, seed: int, size: int) -> bytes:
    pixels = case.subject.pixels
    swap_size = pixels.type.size if isinstance(pixels, PixelFormat) and case.store.swap_bytes else 1
    return pool(value_mask_for(pixels), True, swap_size).take(seed, size)


def _through_list(case: Transfer, fixture: Fixture, call: Step, overwrite: list[Step]) -> list[Step]:
    """Compile the call, then change the modes and the memory before calling the list."""
    later = decoys("unpack", fixture.profile, fixture.block).against(case.store)
    return [
        ("glNewList", (_LIST, GL["COMPILE"])),
        call,
        ("glEndList", ()),
        *overwrite,
        change_modes("unpack", case.store, later),
        ("glCallList", (_LIST,)),
        change_modes("unpack", later, case.store),
        # What a driver did wrong while compiling may show only when the list is freed.
        ("glDeleteLists", (_LIST, 1)),
    ]
