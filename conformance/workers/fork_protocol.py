"""What the parent sends the fork server: a command and its argument as JSON, with any descriptors."""

from typing import NamedTuple

MESSAGE_BYTES = 1 << 16
FORK, REAP = "fork", "reap"
"""The server's commands. The first takes a route and gives a pid; the second gives a pid's exit status."""


class WorkerDescriptors(NamedTuple):
    """The file descriptors that a new worker gets."""

    requests: int
    replies: int
    output: int
    progress: int
