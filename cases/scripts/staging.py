"""Putting a case's bytes in client memory or a pixel buffer, and getting them back."""

from cases.case import Transfer
from cases.catalog.tokens import GL
from cases.layouts import SPARSE_ABOVE, Footprint
from cases.scripts.fixture import Fixture
from cases.scripts.steps import Step

BUFFER_BASE = 4096
_LEAST_BUFFER = 1 << 14
_STRAYING = 8
"""How many times too far a wrong stride may reach; more if rows might be taken for images."""
BUFFER_TARGETS = (GL["PIXEL_UNPACK_BUFFER"], GL["PIXEL_PACK_BUFFER"])
_USAGES = (GL["STREAM_DRAW"], GL["STREAM_READ"])
_MAPPED = GL["MAP_READ_BIT"] | GL["MAP_PERSISTENT_BIT"]
_UNBIND: tuple[Step, ...] = tuple(("glBindBuffer", (target, 0)) for target in BUFFER_TARGETS)

Staging = tuple[int, list[Step], list[Step]]
"""The last argument of the call, which is an address or an offset; the steps before the call; and those
after it, which for a read-back also observe the window.
"""


def stage(case: Transfer, fixture: Fixture, footprint: Footprint, data: bytes, spare: int = 0) -> Staging:
    """An ample buffer gets at least `spare` bytes after the window."""
    memory, view = case.memory, footprint.window
    if memory.is_buffer and fixture.family.uses_buffers:
        return _in_buffer(case, fixture, footprint, data, spare)
    assert memory.fit != "short"
    pointer = fixture.resources.memory(view.end, memory.fit) + case.shift
    enter: list[Step] = []
    leave: list[Step] = []
    position = 0
    for start, length in view.spans:
        enter.append(("write", (pointer + start, data[position : position + length], length)))
        if fixture.is_pack:
            leave.append(("read", (pointer + start, length)))
        position += length
    if memory.is_buffer:
        # The command must ignore pixel buffers, so bind one in both directions.
        enter += [("glBindBuffer", (target, fixture.buffer)) for target in BUFFER_TARGETS]
        enter.append(("glBufferData", (BUFFER_TARGETS[0], _LEAST_BUFFER, None, _USAGES[0])))
        leave += _UNBIND
    return pointer, enter, leave


def rewritten(staging: list[Step], data: bytes) -> list[Step]:
    """Steps that put other data where the steps before the call put the first."""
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
    """The room lets a driver that strays show wrong bytes without spoiling its heap."""
    end = _ample_offset(case) + footprint.window.end
    reach = end + spare + footprint.required * max(_STRAYING, case.store.image_height)
    return max(_LEAST_BUFFER, 1 << reach.bit_length()) if reach < SPARSE_ABOVE else end + spare + SPARSE_ABOVE


def _in_buffer(case: Transfer, fixture: Fixture, footprint: Footprint, data: bytes, spare: int) -> Staging:
    is_pack, view = fixture.is_pack, footprint.window
    target = BUFFER_TARGETS[is_pack]
    if case.memory.fit == "ample":
        offset, size = _ample_offset(case), ample_buffer_size(case, footprint, spare)
    else:
        offset = case.shift
        size = offset + view.end
    enter: list[Step]
    if case.memory.is_mapped:
        flags = _MAPPED | GL["DYNAMIC_STORAGE_BIT"]
        enter = [
            ("glBindBuffer", (target, fixture.resources.name("Buffers", "mapped"))),
            ("glBufferStorage", (target, size, None, flags)),
            ("map_buffer", (target, size, _MAPPED)),
        ]
    else:
        usage = GL[case.memory.usage] if case.memory.usage else _USAGES[is_pack]
        enter = [
            ("glBindBuffer", (target, fixture.buffer)),
            ("glBufferData", (target, size, None, usage)),
        ]
    leave: list[Step] = []
    position = 0
    for start, length in view.spans:
        enter.append(
            ("glBufferSubData", (target, offset + start, length, data[position : position + length]))
        )
        if is_pack:
            leave.append(("read_buffer", (target, offset + start, length)))
        position += length
    leave.append(_UNBIND[is_pack])
    return offset, enter, leave
