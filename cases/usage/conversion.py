"""From an application's legal call to the case that is most like it."""

from typing import Any

from cases.case import CLIPPED_EDGES, Subject, Transfer
from cases.catalog.entries import READ
from cases.catalog.memories import MEMORIES, Memory
from cases.catalog.surfaces import SURFACE_OPTIONS
from cases.legality import MAX_SHIFT, subject_problem, transfer_problem
from cases.usage.call import Call
from reference import InputError

_DEEPEST_LEVEL = 3


def case_for(call: Call) -> Transfer:
    """The formats, size, modes and kind of memory are the call's own. Raises `InputError` if none can be."""
    subject, memory = _subject(call), _memory(call)
    # A streaming buffer has a new offset for each call, and only its alignment is likely to matter.
    case = Transfer(subject, call.store, memory, call.offset % (MAX_SHIFT + 1), call.calm)
    if problem := transfer_problem(case):
        raise InputError(problem)
    return case


def _subject(call: Call) -> Subject:
    """With each detail of the call's surroundings that a case can have."""
    subject = Subject(call.api, call.entry, call.target, call.internal, call.pixels, call.size)
    subject = _closer(subject, immutable=call.immutable)
    subject = _closer(subject, place=_place(call))
    subject = _closer(subject, listed=call.listed)
    subject = _closer(subject, level=min(call.level, _DEEPEST_LEVEL))
    for name in filter(call.surface.__contains__, SURFACE_OPTIONS):
        subject = _closer(subject, surface=(*subject.surface, name))
    return subject


def _closer(subject: Subject, **detail: Any) -> Subject:
    """With the detail, unless that is what makes it no case."""
    closer = subject._replace(**detail)
    return closer if closer == subject or not subject_problem(closer) or subject_problem(subject) else subject


def _place(call: Call) -> str:
    if not call.entry.takes_region:
        return "whole"
    origin, size = call.origin[: len(call.size)], call.size
    extent = call.extent or tuple(map(sum, zip(origin, size, strict=True)))
    if call.entry.family is READ:
        crossed = (
            origin[0] < 0,
            origin[0] + size[0] > extent[0],
            origin[1] < 0,
            origin[1] + size[1] > extent[1],
        )
        if edges := "".join(edge for edge, is_crossed in zip("lrbt", crossed, strict=True) if is_crossed):
            return next((place for place, own in CLIPPED_EDGES.items() if own == edges), "around")
    return "whole" if size == extent and not any(origin) else "inset"


def _memory(call: Call) -> Memory:
    if call.is_persistent:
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
