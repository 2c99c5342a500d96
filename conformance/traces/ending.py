"""What the end of a trace shows of a crash in a transfer.

apitrace copies an upload's data before it records the call. If that copy overruns the memory, the trace
ends with the call before, or earlier still, since what apitrace has not yet written is lost. A read-back, or
an upload that crashes in the driver, is recorded as incomplete.
"""

import os
from pathlib import Path
from typing import NamedTuple

from cases.usage.modes import SPACING_MODES
from conformance.traces.dump import TracedCall
from conformance.traces.objects import TracedContext
from conformance.traces.summary import Origin
from reference import PARAMETERS, Parameter
from reference.parameters import Direction

_PREPARES_A_TEXTURE = ("glPixelStore", "glBindTexture", "glTexParameter")
# A program that is killed usually stops in the middle of a frame, where these are seldom called.
_BELONGS_TO_LOADING = ("glPixelStore", "glTexStorage", "glTextureStorage", "glTexImage")
_MAY_PRECEDE_AN_UPLOAD = (
    *_PREPARES_A_TEXTURE,
    *_BELONGS_TO_LOADING,
    "glBindBuffer",
    "glActiveTexture",
    "glGetError",
)
_SNAPPY_MAGIC = b"at"
_FULL_CHUNK = b"\x80\x80\x40"
"""How a chunk begins that holds 1 MiB, which is when apitrace writes it unasked."""


class TracedCrash(NamedTuple):
    """What the end of a trace shows of a crash, with the call that set the mode to blame."""

    message: str
    cure: str
    """Empty if nothing suggests that the application is at fault."""
    origin: Origin | None


def is_unfinished(path: Path) -> bool:
    """Whether the file ends with a full chunk, so that apitrace never wrote the calls after it."""
    start_of_last = b""
    with path.open("rb") as file:
        if file.read(len(_SNAPPY_MAGIC)) != _SNAPPY_MAGIC:
            return False
        while length := int.from_bytes(file.read(4), "little"):
            start_of_last = file.read(min(length, len(_FULL_CHUNK)))
            file.seek(length - len(start_of_last), os.SEEK_CUR)
    return start_of_last == _FULL_CHUNK


def crash_in_transfer(last: TracedCall, context: TracedContext, direction: Direction) -> TracedCrash:
    """The crash in a trace whose last transfer never returned."""
    message = f"the trace ends inside call {last.number}, {last.function}"
    return _crash(message, context, direction, _spacing_in_force(context, direction))


def crash_before_upload(last: TracedCall, context: TracedContext, *, unfinished: bool) -> TracedCrash | None:
    """The crash in a trace whose last calls prepare an upload that never comes; else None."""
    if not last.function.startswith(_MAY_PRECEDE_AN_UPLOAD):
        return None
    in_force = _spacing_in_force(context, "unpack")
    is_mode_waiting = any(context.history.is_just_set(one) for one in in_force)
    is_texture_waiting = last.function.startswith(_PREPARES_A_TEXTURE) and any(
        unit == context.unit and texture.is_tracked and not texture.is_written
        for (unit, _), texture in context.textures.items()
    )
    is_cut_while_loading = unfinished and last.function.startswith(_BELONGS_TO_LOADING)
    if not (is_cut_while_loading or is_mode_waiting or is_texture_waiting):
        return None
    message = f"the trace ends after call {last.number}, {last.function}, just where an upload would follow"
    crash = _crash(message, context, "unpack", in_force)
    # A program that is killed while it loads ends the same way, and tight rows overrun nothing.
    if unfinished and not in_force and context.stores["unpack"].alignment == 1:
        return crash._replace(cure="")
    return crash


def _spacing_in_force(context: TracedContext, direction: Direction) -> list[Parameter]:
    """The lengths and skips of a direction that are not 0."""
    store = context.stores[direction]
    return [
        row
        for row in PARAMETERS.values()
        if row.direction == direction and row.field in SPACING_MODES and getattr(store, row.field)
    ]


def _crash(
    message: str, context: TracedContext, direction: Direction, in_force: list[Parameter]
) -> TracedCrash:
    store = context.stores[direction]
    if not in_force:
        prefix = direction.upper()
        needs = f"an offset needs a buffer bound to GL_PIXEL_{prefix}_BUFFER"
        if store.alignment != 1:
            needs = f"tightly packed rows need {prefix}_ALIGNMENT 1, and {needs}"
        cure = f"Check the size of the memory: {needs}."
        return TracedCrash(f"{message}, with {prefix}_ALIGNMENT {store.alignment} in force", cure, None)
    modes = " and ".join(f"{row.name} {getattr(store, row.field)}" for row in in_force)
    cure = "Check that these modes count pixels, not bytes, and that they are meant for this image."
    first = in_force[0].name
    origin = Origin(context.history.set_by[first], f"set {first}")
    return TracedCrash(f"{message}, with {modes} in force", cure, origin)
