"""Putting a case's bytes in client memory or a pixel buffer, and getting them back."""

from dataclasses import dataclass

from cases.case import Transfer
from cases.catalog.tokens import GL
from cases.layouts import SPARSE_ABOVE, Footprint
from cases.scripts.fixture import Fixture
from cases.scripts.steps import Step

BUFFER_BASE = 4096
"""The offset of an unshifted image in an ample buffer."""
BUFFER_TARGET = {"unpack": GL["PIXEL_UNPACK_BUFFER"], "pack": GL["PIXEL_PACK_BUFFER"]}
BUFFER_TARGETS = tuple(BUFFER_TARGET.values())
_USAGE = {"unpack": GL["STREAM_DRAW"], "pack": GL["STREAM_READ"]}
_UNBIND: dict[str, Step] = {way: ("glBindBuffer", (target, 0)) for way, target in BUFFER_TARGET.items()}
_MAPPED = GL["MAP_READ_BIT"] | GL["MAP_PERSISTENT_BIT"]
_LEAST_BUFFER = 1 << 14
_WRONG_STRIDE_FACTOR = 8
"""How many times too far a wrong stride may reach. It is more if rows might be taken for images."""


@dataclass(slots=True)
class StagedMemory:
    """The memory of the call under test."""

    pointer: int
    """The last argument of the call: an address, or an offset into the bound buffer."""
    enter: list[Step]
    """Before the call: they fill the window, and bind a buffer if there is one."""
    leave: list[Step]
    """After the call: they read the window if the call is a read-back, and undo the binding."""


def stage(
    case: Transfer, fixture: Fixture, footprint: Footprint, data: bytes, spare: int = 0
) -> StagedMemory:
    """Put data into the case's window. An ample buffer gets at least `spare` bytes after it."""
    if case.memory.is_buffer and fixture.family.uses_buffers:
        return _in_buffer(case, fixture, footprint, data, spare)
    return _in_client_memory(case, fixture, footprint, data)


def _in_client_memory(case: Transfer, fixture: Fixture, footprint: Footprint, data: bytes) -> StagedMemory:
    memory, window = case.memory, footprint.window
    assert memory.fit != "short"
    pointer = fixture.resources.memory(window.end, memory.fit) + case.shift
    enter: list[Step] = []
    leave: list[Step] = []
    position = 0
    for start, length in window.spans:
        enter.append(("write", (pointer + start, data[position : position + length], length)))
        if fixture.is_pack:
            leave.append(("read", (pointer + start, length)))
        position += length
    if memory.is_buffer:
        # The command must ignore pixel buffers, so bind one in both directions.
        enter += [("glBindBuffer", (target, fixture.buffer)) for target in BUFFER_TARGETS]
        enter.append(("glBufferData", (BUFFER_TARGET["unpack"], _LEAST_BUFFER, None, _USAGE["unpack"])))
        leave += _UNBIND.values()
    return StagedMemory(pointer, enter, leave)


def rewritten(staging: list[Step], data: bytes) -> list[Step]:
    """The writes among some steps from `stage`, with other data in place of theirs."""
    steps: list[Step] = []
    position = 0
    for name, arguments in staging:
        if name in ("write", "glBufferSubData"):
            (length,) = (len(one) for one in arguments if isinstance(one, bytes))
            part = data[position : position + length]
            steps.append((name, tuple(part if isinstance(one, bytes) else one for one in arguments)))
            position += length
    return steps


def _ample_offset(case: Transfer) -> int:
    return BUFFER_BASE + case.memory.extra_offset + case.shift


def ample_buffer_size(case: Transfer, footprint: Footprint, spare: int) -> int:
    """A size with room for a driver that strays, so that it shows wrong bytes and does not spoil its heap."""
    end = _ample_offset(case) + footprint.window.end + spare
    reach = end + footprint.required * max(_WRONG_STRIDE_FACTOR, case.store.image_height)
    if reach >= SPARSE_ABOVE:
        return end + SPARSE_ABOVE
    next_power_of_two = 1 << reach.bit_length()
    return max(_LEAST_BUFFER, next_power_of_two)


def _in_buffer(
    case: Transfer, fixture: Fixture, footprint: Footprint, data: bytes, spare: int
) -> StagedMemory:
    window, target = footprint.window, BUFFER_TARGET[fixture.direction]
    if case.memory.fit == "ample":
        offset, size = _ample_offset(case), ample_buffer_size(case, footprint, spare)
    else:
        offset = case.shift
        size = offset + window.end
    enter: list[Step]
    if case.memory.is_mapped:
        flags = _MAPPED | GL["DYNAMIC_STORAGE_BIT"]
        enter = [
            ("glBindBuffer", (target, fixture.resources.name("Buffers", "mapped"))),
            ("glBufferStorage", (target, size, None, flags)),
            ("map_buffer", (target, size, _MAPPED)),
        ]
    else:
        usage = GL[case.memory.usage] if case.memory.usage else _USAGE[fixture.direction]
        enter = [
            ("glBindBuffer", (target, fixture.buffer)),
            ("glBufferData", (target, size, None, usage)),
        ]
    leave: list[Step] = []
    position = 0
    for start, length in window.spans:
        enter.append(
            ("glBufferSubData", (target, offset + start, length, data[position : position + length]))
        )
        if fixture.is_pack:
            leave.append(("read_buffer", (target, offset + start, length)))
        position += length
    leave.append(_UNBIND[fixture.direction])
    return StagedMemory(offset, enter, leave)
