"""From an application's legal call to the case that is most like it."""

from typing import Any

from cases.case import Transfer
from cases.catalog.entries import READ
from cases.catalog.internals import INTERNALS
from cases.catalog.legal_pairings import pairing_requirement
from cases.catalog.memories import MEMORIES, Memory
from cases.catalog.subject import CLIPPED_EDGES, Subject
from cases.catalog.surfaces import SURFACE_OPTIONS
from cases.geometry import Size
from cases.rules.transfers import (
    MAX_SHIFT,
    is_s3tc_on_a_cube,
    subject_problem,
    takes_target,
    transfer_problem,
)
from cases.usage.call import ApplicationCall
from reference import InputError
from reference.parameters import INITIAL

_DEEPEST_LEVEL = 3


def case_for(call: ApplicationCall) -> Transfer:
    """The case with the call's formats, size, modes and kind of memory.

    Raises `InputError` if there is no such case.
    """
    if obstacle := _obstacle(call):
        raise InputError(obstacle)
    subject, memory = _subject(call), _memory(call)
    # A streaming buffer has a new offset for each call, and only its alignment is likely to matter.
    shift = call.offset % (MAX_SHIFT + 1)
    case = Transfer(subject, call.store, memory, shift, calm=call.other_store == INITIAL)
    if problem := transfer_problem(case):
        raise InputError(f"it is beyond what a case can do ({problem})")
    return case


def _obstacle(call: ApplicationCall) -> str:
    """Why no case can stand for the call, or an empty string. The call may still be legal."""
    api, entry, internal = call.api, call.entry, call.internal
    if call.border:
        return "no case has such a texture with a border"
    if internal.name not in INTERNALS:
        return f"no case has the internal format {internal.name}"
    if pairing_requirement(api, entry, internal, call.pixels) is None:
        return f"no case has gl{entry.name} with {call.pixels} on {internal.name} in {api}"
    if internal.is_generic and _place(call) != "whole":
        return f"the driver chooses the blocks of {internal.name}, so it may refuse a part of the image"
    subject = Subject(api, entry, call.target, internal, call.pixels, call.size)
    if not takes_target(api, entry, call.target, internal) and not is_s3tc_on_a_cube(subject):
        return f"no case has gl{entry.name} with {internal.name} on {call.target.binding} in {api}"
    return ""


def _subject(call: ApplicationCall) -> Subject:
    """The subject of the call, with every detail of its image that a case can have."""
    subject = Subject(call.api, call.entry, call.target, call.internal, call.pixels, call.size)
    subject = _closer(subject, immutable=call.immutable)
    subject = _closer(subject, place=_place(call))
    subject = _closer(subject, listed=call.listed)
    subject = _closer(subject, level=min(call.level, _DEEPEST_LEVEL))
    for name in SURFACE_OPTIONS:
        if name in call.surface:
            subject = _closer(subject, surface=(*subject.surface, name))
    return subject


def _closer(subject: Subject, **detail: Any) -> Subject:
    """The subject with one more detail of the call. The detail is left out if no case can have it."""
    closer = subject._replace(**detail)
    if closer != subject and subject_problem(closer) and not subject_problem(subject):
        return subject
    return closer


def _place(call: ApplicationCall) -> str:
    """Where the call's region lies in its image, as one of `PLACES`."""
    if not call.entry.takes_region:
        return "whole"
    origin, size = call.origin[: len(call.size)], call.size
    extent = call.extent or tuple(start + length for start, length in zip(origin, size, strict=True))
    if call.entry.family is READ and (edges := _crossed_edges(origin, size, extent)):
        return next((place for place, own in CLIPPED_EDGES.items() if own == edges), "around")
    return "whole" if size == extent and not any(origin) else "inset"


def _crossed_edges(origin: Size, size: Size, extent: Size) -> str:
    """The edges of the framebuffer that a region crosses, in the letters of `CLIPPED_EDGES`."""
    crossed = {
        "l": origin[0] < 0,
        "r": origin[0] + size[0] > extent[0],
        "b": origin[1] < 0,
        "t": origin[1] + size[1] > extent[1],
    }
    return "".join(edge for edge, is_crossed in crossed.items() if is_crossed)


def _memory(call: ApplicationCall) -> Memory:
    """The kind of memory that is most like the call's."""
    if call.is_mapped:
        return MEMORIES["buffer-mapped"]
    layout = call.layout()
    # Some drivers reach for the rest of the last row, so it matters whether that is there.
    rest_of_row = max(1, layout.row_stride - layout.row_start - layout.row_bytes)
    is_tight = (
        call.memory_size is not None and call.memory_size - call.offset < layout.required_bytes + rest_of_row
    )
    if call.is_buffer:
        return MEMORIES["buffer-exact" if is_tight else "buffer"]
    return MEMORIES["client-end" if is_tight else "client"]
