"""The vocabulary of a script.

A step is a name and its arguments. Most names are GL commands; these few are not:

    write(pointer, data, size)                       copies data into client memory
    fill(pointer, byte, size)                        sets client memory to one value
    read(pointer, size)                              returns bytes of client memory
    read_buffer(target, offset, size)                returns bytes of the bound buffer
    observe_later(place)                             returns a part of the queue's buffer, once that is read
    get_integer, get_float, get_boolean(name)        returns the value of some state
    store_modes(settings)                            calls glPixelStorei for each name and value
    check_modes(settings)                            returns a complaint, if a mode has lost its value
    map_buffer(target, size, access)                 maps the bound buffer, and leaves it mapped
    write_mapped(target, offset, size, data, access) writes to the bound buffer through a mapping
    bind_new_buffer(target), delete_new_buffer()     makes and deletes a buffer for this script alone
    keep_memory(pointer, size)                       copies bytes of client memory at once
    keep_mapped, keep_buffer(target, offset, size)   likewise of the bound buffer, with or without a mapping
    kept()                                           returns the bytes that were last kept
    check_query(query)                               returns a complaint, if the query counted anything
    discard_errors()                                 clears the GL errors
    enter_new_context(), leave_new_context()         switches to a fresh context, and back
    has_shared_context()                             returns whether a second context can share objects
    enter_shared_context(), leave_shared_context()   switches to that context, and back
    attach_egl_image(texture)                        gives the bound texture the storage of another
    attach_immutable_egl_image(texture)              likewise, and makes it immutable
    has_egl_image()                                  returns whether that worked

A transfer's steps are grouped in `Phases`. What they return is named by the phase that returns it.
"""

import struct
from collections.abc import Callable, Sequence
from enum import Enum, auto
from typing import Any, Literal, NamedTuple, Protocol

from cases.catalog.tokens import Token

Step = tuple[str, tuple[Any, ...]]
Steps = Sequence[Step]
ModeSettings = tuple[tuple[Token, int], ...]
"""Names of storage modes, each with a value."""
Placement = Literal["ample", "start", "end"]
"""Client memory has room on both sides, or its start or its end lies against an inaccessible page."""

GET_ERROR: Step = ("glGetError", ())
WAIT_FOR_IDLE_GPU: Step = ("glFinish", ())
DISPLAY_LIST = 1
"""The name of the one display list that a script uses."""
LARGEST_SIZE = 2**31 - 1
"""The most that a GLsizei can hold."""
ROOM = 1 << 24
"""Bytes on either side of ample client memory, into which a driver may stray without crashing."""


def room_before(size: int) -> int:
    """The room before ample client memory of a size.

    A huge layout gets more, so that an offset that wraps to a negative one lands in our own memory.
    """
    return 1 << 32 if size > ROOM else ROOM


class NameArray(bytes):
    """An argument that points to the name of one GL object."""

    name: int

    def __new__(cls, name: int) -> "NameArray":
        array = super().__new__(cls, struct.pack("=I", name))
        array.name = name
        return array

    def __repr__(self) -> str:
        return f"&{self.name!r}"


class Phase(Enum):
    """The name of a field of `Phases`. The order is the same."""

    BEFORE = auto()
    CALL = auto()
    AFTER = auto()
    OTHER_IMAGES = auto()
    CONTROL = auto()
    REFILLED = auto()


class Phases(NamedTuple):
    """The steps of a transfer. Each phase that has steps ends with glGetError."""

    before: list[Step]
    """Fills the surface and the memory, and sets the modes."""
    call: list[Step]
    """The call under test, inside its sequence if it has one."""
    after: list[Step]
    """Puts the modes at rest, and reads the result."""
    other_images: list[Step]
    """Reads the texture's other levels and faces, if they are checked."""
    control: list[Step]
    """Does the same work with the modes at rest, where the model does not know the values.

    It comes after the call under test, so that the way in which it is read cannot change that call's path.
    """
    refilled: list[Step]
    """Gives the other levels and faces their data again, and reads what they should have held."""

    def steps(self) -> list[Step]:
        return [*self.before, *self.call, *self.after, *self.other_images, *self.control, *self.refilled]


class Resources(Protocol):
    """Supplies what only a running program knows. The executor gives numbers; the C writer, symbols."""

    def name(self, kind: str, label: str) -> int:
        """A new GL object of a kind such as "Textures", which lives until the subject changes."""

    def program(self, vertex: str, fragment: str) -> int:
        """A linked program whose attribute `corner` is at location 0.

        With no vertex shader, `fragment` is a compute shader.
        """

    def uniform(self, program: int, name: str) -> int: ...

    def memory(self, size: int, placement: Placement) -> int:
        """Client memory, with room around it or with one end against an inaccessible page."""

    def scratch(self, size: int) -> int:
        """Client memory for a control read-back."""


class Precondition(NamedTuple):
    """A query in a subject's set-up, and the reason to skip if the answer is not the one needed."""

    step: Step
    accepts: Callable[[int], bool]
    reason: str
