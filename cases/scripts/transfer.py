"""The script of a transfer, and what the model says that it must observe."""

from typing import NamedTuple
from zlib import crc32

import numpy as np
from numpy.typing import NDArray

from cases.case import Transfer
from cases.scripts.data import mould_for, pool
from cases.scripts.geometry import (
    CANARY_BYTES,
    Footprint,
    Window,
    cached_footprint,
    footprint,
    transfer_layout,
)
from cases.scripts.modes import change_alignments, change_modes, decoys, mode_steps
from cases.scripts.obligations import Refusal
from cases.scripts.rig import TIGHT, Rig
from cases.scripts.staging import Staging, overwrite, stage
from cases.scripts.steps import GET_ERROR, Step
from cases.scripts.tokens import GL
from reference import Layout, PixelFormat, Store
from reference.buffers import padded_bytes, trailing_padding
from reference.transfer import Bytes, gather, scatter

_LARGEST_SIZE = 2**31 - 1
_LIST = 1
_FURTHEST_BELIEF = 1 << 20
_NEAR = 16
_PLAIN_CANARY = 0xA5
_SMALL_IMAGE = 768
_TIGHT_STORE = Store(TIGHT)


class Script(NamedTuple):
    """The steps observe, in order: the control's bytes, if there is a control; the error state before
    the call under test and after it; a complaint, if the call changed a mode; the
    resulting bytes; and the error state at the end.
    """

    case: Transfer
    rig: Rig
    steps: list[Step]
    footprint: Footprint
    refusal: Refusal | None
    is_controlled: bool
    memory: Bytes
    """The window before the call."""
    image: Bytes
    """The surface before the call."""
    values: Bytes | None
    """For an upload, the pixels that the model takes from memory."""

    def modelled_surface(self) -> Bytes:
        """What an exact control read-back must return."""
        if self.values is None or self.refusal:
            return self.image
        if self.rig.is_plain_copy:
            return self.values
        return self.rig.surface.painted(self.image, self.rig.region, self.values)

    def expected(self, surface: Bytes) -> Bytes:
        """The resulting bytes, given the surface from the model or from the control."""
        rig = self.rig
        if not rig.is_pack:
            return surface
        if self.refusal:
            return self.memory
        values = surface if rig.is_plain_copy else rig.surface.values(surface, rig.region)
        return scatter(self.memory, self.written(), rig.is_bitmap, values)

    def written(self) -> NDArray[np.int64]:
        """Where in the window a read-back puts the pixels that have a defined value."""
        visible, indices = self.rig.visible, self.footprint.indices
        return indices if visible is None else indices[visible]


def build(
    case: Transfer,
    case_id: str,
    rig: Rig,
    refusal: Refusal | None,
    controlled: bool = False,
    alignment: int = TIGHT,
    belief: Layout | None = None,
    legible: bool = False,
) -> Script:
    """Write the script.

    `controlled` takes values from a control transfer even where the model knows them, `alignment` is
    that of all control transfers, and `belief` replaces the model's layout in the prediction.
    `legible` gives all canaries far from any pixel one value, so that the data can be written down.
    """
    subject, surface = rig.subject, rig.surface
    seed = crc32(case_id.encode())
    prints = _believed_footprint(case, rig, belief) if belief else _footprint(case, rig)
    image = rig.fill_pool.take(seed >> 11, rig.fill_size)
    fill = rig.fill(image, alignment)
    controlled = surface.has_control and (controlled or not surface.is_exact)
    memory = rig.memory_pools[prints.layout.swap_size > 1].take(seed, prints.window.size)
    if legible:
        memory = _with_plain_canaries(memory, prints)
    values = None
    if rig.is_pack:
        steps = [*fill, *rig.read_back(alignment)] if controlled else fill
    else:
        values = gather(_long_enough(memory, prints) if refusal else memory, prints.indices, rig.is_bitmap)
        steps = fill
        if controlled:
            data = rig.padded(values, subject.size, rig.control_format, alignment)
            control = [] if refusal else surface.put(data, rig.control_format, subject.origin, subject.size)
            steps = [*fill, *control, *rig.read_back(alignment), *fill]
    staging = stage(case, rig, prints, memory.tobytes())
    enter, leave = mode_steps(rig.decoys, case.store, case.calm, alignment)
    call = _call(case, rig, prints, staging, seed)
    if values is not None and rig.family.copies:
        bind, unbind = rig.copy_from(values)
        steps, leave = steps + bind, (*leave, *unbind)
    if case.calm or case.memory.fit == "end":
        # Querying every mode is slow, so it is done where most are set, and in shrunk cases.
        leave = (("check_modes", (enter,)), *leave)
    steps = [*steps, *staging.enter, *enter, GET_ERROR, *call, GET_ERROR, *leave, *staging.leave]
    if not rig.is_pack:
        steps += rig.read_back(alignment)
    steps.append(GET_ERROR)
    if alignment != TIGHT:
        steps = [*change_alignments(TIGHT, alignment), *steps, *change_alignments(alignment, TIGHT)]
    return Script(case, rig, steps, prints, refusal, controlled, memory, image, values)


def _footprint(case: Transfer, rig: Rig, extra_room: int = 0) -> Footprint:
    kind, store = case.memory, case.store if rig.obeys_modes else _TIGHT_STORE
    before = after = CANARY_BYTES
    if kind.fit == "start":
        before = 0
    elif kind.fit != "roomy":
        before, after = 0 if kind.is_buffer else before, 0
        if rig.block and kind.is_buffer:
            # A buffer must also hold imageSize bytes, and only that is certain to be checked on upload.
            spare = rig.image_size - transfer_layout(rig.subject, store).required_bytes
            after = max(0, spare) if kind.fit == "end" else min(0, spare) if rig.is_pack else spare
        elif rig.is_pack and not kind.is_buffer and "bufSize" not in rig.subject.entry.words:
            # Nothing tells the driver that the last row's padding is not there, so it may write to it.
            after = trailing_padding(transfer_layout(rig.subject, store))
        after -= kind.fit == "short"
    find = cached_footprint if rig.image_size <= _SMALL_IMAGE else footprint
    return find(rig.subject.size, rig.alike_pixels, store, before, after + extra_room)


def _believed_footprint(case: Transfer, rig: Rig, belief: Layout) -> Footprint:
    """Raises IndexError if the belief reaches memory that the case cannot observe."""
    beyond = belief.required_bytes - transfer_layout(rig.subject, case.store).required_bytes
    true = _footprint(case, rig, min(max(0, beyond), _FURTHEST_BELIEF) if case.memory.fit == "roomy" else 0)
    indices = true.window.indices(belief.addresses(), belief.is_bitmap)
    if not 0 <= indices.min() <= indices.max() < true.window.size * (8 if belief.is_bitmap else 1):
        raise IndexError("the belief leaves the window")
    return true._replace(layout=belief, indices=indices)


def _with_plain_canaries(memory: Bytes, prints: Footprint) -> Bytes:
    pixels = prints.indices // 8 if prints.layout.is_bitmap else prints.indices
    near = np.zeros(max(memory.size, pixels.max() + 1), np.bool_)
    near[pixels] = True
    # A driver that ignores a skip reads from the pointer.
    near[prints.window.indices(np.zeros(1, np.int64))] = True
    near = np.convolve(near, np.ones(2 * _NEAR + 1, np.bool_))[_NEAR : _NEAR + memory.size]
    return np.where(near, memory, np.uint8(_PLAIN_CANARY))


def _long_enough(memory: Bytes, prints: Footprint) -> Bytes:
    """A refused call may have a window too short for its pixels, whose values then do not matter."""
    return np.concatenate(
        [memory, np.zeros(max(0, prints.required - sum(prints.window.spans[-1])), np.uint8)]
    )


def _call(case: Transfer, rig: Rig, prints: Footprint, staging: Staging, seed: int) -> list[Step]:
    words = rig.subject.entry.words
    arguments = rig.arguments
    if "bufSize" in words:
        arguments += (min(_buf_size(case, rig, prints), _LARGEST_SIZE),)
    elif rig.block and "imageSize" in words:
        arguments += (rig.image_size + rig.block.size * bool(case.memory.argument),)
    if "pointer" in words:
        arguments += (staging.pointer,)
    call: list[Step] = [(rig.command, arguments)]
    return _through_list(case, rig, call, prints.window, staging, seed) if rig.subject.listed else call


def _buf_size(case: Transfer, rig: Rig, prints: Footprint) -> int:
    name = case.memory.name
    if name == "bufsize-negative":
        return -1
    if case.memory.argument:
        return (min(prints.required, rig.image_size) if rig.block else prints.required) - 1
    if name == "client-end":
        return prints.required
    return max(padded_bytes(transfer_layout(rig.subject, case.store)), rig.image_size)


def _through_list(
    case: Transfer, rig: Rig, call: list[Step], view: Window, staging: Staging, seed: int
) -> list[Step]:
    """Compile the call, then change the modes and the memory before calling the list."""
    pixels = rig.subject.pixels
    later = decoys("unpack", rig.profile, rig.block).against(case.store)
    swap_size = pixels.type.size if isinstance(pixels, PixelFormat) and case.store.swap_bytes else 1
    other_data = pool(mould_for(pixels), True, swap_size).take(seed, view.size).tobytes()
    return [
        ("glNewList", (_LIST, GL["COMPILE"])),
        *call,
        ("glEndList", ()),
        *overwrite(case, rig, staging.pointer, view, other_data),
        *change_modes("unpack", case.store, later),
        ("glCallList", (_LIST,)),
        *change_modes("unpack", later, case.store),
        # What a driver did wrong while compiling may show only when the list is freed.
        ("glDeleteLists", (_LIST, 1)),
    ]
