"""What adb and ssh have in common: each runs a shell script on the device, with its input and output."""

import re
from typing import NamedTuple, Protocol

from reference import InputError

MOST_MESSAGE_BYTES = 2000
"""What is kept of a script's standard error."""


class LinkError(InputError):
    """The device cannot be reached, or no longer. It says nothing about the driver."""


class Ending(NamedTuple):
    """How a script ended."""

    status: int | None
    """The script's exit status, or None if the link failed."""
    message: str
    """The end of its standard error, or of the link's."""


class Connection(Protocol):
    """One running script. A thread may receive while another sends, and any may close."""

    def send(self, data: bytes) -> None:
        """Write to its input. Raises OSError once the script or the link has ended."""

    def receive(self) -> bytes:
        """Wait for some of its output. The result is empty at the end."""

    def ending(self) -> Ending:
        """How it ended. To be asked once `receive` has given nothing."""

    def close(self) -> None: ...


class Link(Protocol):
    """A way to run scripts on one device."""

    @property
    def name(self) -> str:
        """The device, for messages."""

    def connect(self, script: str) -> Connection:
        """Start a script. It is one line, since not every login shell takes more. Raises LinkError."""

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
    """Output as one line of text."""
    return " ".join(output.decode(errors="replace").split())
