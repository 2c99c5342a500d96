"""How a worker answers its parent: with a reply to each call, or with its exit status."""

from enum import Enum, auto
from typing import Any, NamedTuple

RESET_STATUS = 86
"""The exit status of a worker whose driver says that the GPU was reset."""
INNOCENT_RESET_STATUS = 87
"""The same, where the driver blames another context."""
SUSPECTED_RESET_STATUS = 88
"""The driver said nothing, but a plain transfer no longer works."""
RESET_STATUSES = (RESET_STATUS, INNOCENT_RESET_STATUS, SUSPECTED_RESET_STATUS)


class MethodCall(NamedTuple):
    """A call of a method of `Service`."""

    method: str
    arguments: tuple[Any, ...]


class ReplyKind(Enum):
    RESULT = auto()
    NO_CONTEXT = auto()
    NO_LINK = auto()
    """The link to a device was lost."""
    DRIVER_ENDED = auto()
    """On a device, the process with the driver has ended."""
    HARNESS_ERROR = auto()


class WorkerReply(NamedTuple):
    kind: ReplyKind
    value: Any
    """What the method returned or, for the other kinds, a message."""
