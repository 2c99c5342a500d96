"""What adb and ssh have in common: each runs a shell script on the device, with its input and output."""

import re
from typing import NamedTuple, Protocol

from reference import InputError

MOST_MESSAGE_BYTES = 2000
"""What is kept of a script's standard error."""


class LinkError(InputError):
    """The device cannot be reached, or no longer. It says nothing about the driver."""


class Ending(NamedTuple):
    status: int | None
    """The script's exit status, or None if the link failed."""
    message: str


class Connection(Protocol):
    """One running script. A thread may receive while another sends, and any may close."""

    def send(self, data: bytes) -> None:
        """Raises OSError once the script or the link has ended."""

    def receive(self) -> bytes:
        """Waits for some output. Gives none at the end."""

    def ending(self) -> Ending:
        """Once `receive` has given nothing."""

    def close(self) -> None: ...


class Link(Protocol):
    @property
    def name(self) -> str:
        """The device, for messages."""

    def connect(self, script: str) -> Connection:
        """The script is one line, since not every login shell takes more. Raises LinkError."""

    def explain(self, message: str) -> str:
        """Why no connection came about, from the message of its `Ending`."""


def shell_command(script: str) -> str:
    """The command that has the device's login shell pass a script to `sh`.

    The login shell need not be a POSIX one, so `shlex.quote` will not do: inside single quotes, fish
    still acts on a backslash and csh on an exclamation mark. These are escaped outside the quotes.
    """
    escaped = re.sub(r"['\\!]", lambda special: f"'\\{special[0]}'", script)
    return f"exec sh -c '{escaped}'"


def as_message(output: bytes) -> str:
    return " ".join(output.decode(errors="replace").split())
