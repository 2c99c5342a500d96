"""Putting a case's bytes in client memory or a pixel buffer, and getting them back."""

from typing import NamedTuple

from cases.case import Transfer
from cases.scripts.geometry import SPARSE_ABOVE, Footprint, Window
from cases.scripts.rig import Rig
from cases.scripts.steps import Step
from cases.scripts.tokens import GL

_BUFFER_BASE = 4096
_LEAST_BUFFER = 1 << 14
_STRAYING = 8
"""How many times too far a wrong stride may reach; more if rows might be taken for images."""
_TARGETS = (GL["PIXEL_UNPACK_BUFFER"], GL["PIXEL_PACK_BUFFER"])
_USAGES = (GL["STREAM_DRAW"], GL["STREAM_READ"])
_MAPPED = GL["MAP_READ_BIT"] | GL["MAP_PERSISTENT_BIT"]


class Staging(NamedTuple):
    pointer: int
    """The last argument of the call: an address, or an offset into the buffer."""
    enter: list[Step]
    leave: list[Step]
    """For a read-back, these also observe the window."""


def stage(case: Transfer, rig: Rig, footprint: Footprint, data: bytes) -> Staging:
    if case.memory.is_buffer and rig.family.uses_buffers:
        return _in_buffer(case, rig, footprint, data)
    fit, view = case.memory.fit, footprint.window
    assert fit != "short"
    pointer = rig.resources.memory(sum(view.spans[-1]), fit) + case.shift
    enter = overwrite(case, rig, pointer, view, data)
    leave: list[Step] = (
        [("read", (pointer + start, length)) for start, length in view.spans] if rig.is_pack else []
    )
    if case.memory.is_buffer:
        # The command must ignore pixel buffers, so bind one in both directions.
        enter += [("glBindBuffer", (target, rig.buffer)) for target in _TARGETS]
        enter.append(("glBufferData", (_TARGETS[0], _LEAST_BUFFER, None, _USAGES[0])))
        leave += [("glBindBuffer", (target, 0)) for target in _TARGETS]
    return Staging(pointer, enter, leave)


def overwrite(case: Transfer, rig: Rig, pointer: int, view: Window, data: bytes) -> list[Step]:
    """Steps that fill the window of memory that is already staged."""
    in_buffer = case.memory.is_buffer and rig.family.uses_buffers
    steps: list[Step] = []
    position = 0
    for start, length in view.spans:
        part = data[position : position + length]
        position += length
        if in_buffer:
            steps.append(("glBufferSubData", (_TARGETS[rig.is_pack], pointer + start, length, part)))
        else:
            steps.append(("write", (pointer + start, part, length)))
    return steps


def _in_buffer(case: Transfer, rig: Rig, footprint: Footprint, data: bytes) -> Staging:
    target, view = _TARGETS[rig.is_pack], footprint.window
    end = sum(view.spans[-1])
    if case.memory.fit == "roomy":
        # The spare room lets a driver that strays show wrong bytes without spoiling its heap.
        offset = _BUFFER_BASE + case.shift
        reach = (offset + end) + footprint.required * max(_STRAYING, case.store.image_height)
        size = (
            max(_LEAST_BUFFER, 1 << reach.bit_length())
            if reach < SPARSE_ABOVE
            else offset + end + SPARSE_ABOVE
        )
    else:
        offset = case.shift
        size = offset + end
    enter: list[Step]
    if case.memory.is_mapped:
        flags = _MAPPED | GL["DYNAMIC_STORAGE_BIT"]
        enter = [
            ("glBindBuffer", (target, rig.resources.name("Buffers", "mapped"))),
            ("glBufferStorage", (target, size, None, flags)),
            ("map_buffer", (target, size, _MAPPED)),
        ]
    else:
        enter = [
            ("glBindBuffer", (target, rig.buffer)),
            ("glBufferData", (target, size, None, _USAGES[rig.is_pack])),
        ]
    enter += overwrite(case, rig, offset, view, data)
    leave: list[Step] = (
        [("read_buffer", (target, offset + start, length)) for start, length in view.spans]
        if rig.is_pack
        else []
    )
    leave.append(("glBindBuffer", (target, 0)))
    return Staging(offset, enter, leave)
