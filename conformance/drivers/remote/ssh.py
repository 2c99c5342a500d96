"""A device behind the user's own ssh client, with its configuration and its checks of host keys."""

import os
import re
import subprocess
import threading
from dataclasses import dataclass

from conformance.drivers.remote.links import MOST_MESSAGE_BYTES, Ending, LinkError, as_message, shell_command
from reference import InputError

_SSH_FAILED = 255
_EXIT_SECONDS = 2
_UNSAFE_DESTINATION = re.compile(r"""(^|@|//)-|[ '"`$;&|<>(){}]""")
"""A user or a host that looks like an option, or has characters that a shell acts on.

Before version 9.6, OpenSSH pastes both into the shell command of a ProxyCommand as they are.
"""


@dataclass(frozen=True)
class SshLink:
    """The `Link` to a device that ssh reaches without a password."""

    name: str
    """The destination, as ssh takes it."""

    def __post_init__(self) -> None:
        if not self.name or not self.name.isprintable() or _UNSAFE_DESTINATION.search(self.name):
            raise InputError(f"--ssh takes HOST, USER@HOST or ssh://USER@HOST:PORT, not {self.name!r}")

    def connect(self, script: str) -> "SshConnection":
        # Each worker logs in by itself, and has no terminal on which to ask anything.
        command = ["ssh", "-T", "-o", "BatchMode=yes", "--", self.name, shell_command(script)]
        try:
            return SshConnection(command)
        except OSError as error:
            raise LinkError(f"cannot run ssh: {error.strerror}; install an OpenSSH client") from None

    def explain(self, message: str) -> str:
        if "Permission denied" in message:
            return (
                f"{self.name} refused the login: {message} It must need no password; ssh-copy-id sets that up"
            )
        if "Host key verification failed" in message:
            return f"ssh does not trust the host key of {self.name}; run `ssh {self.name}` to see why"
        return f"cannot reach {self.name}: {message}"


class SshConnection:
    """A `Connection` through one ssh process."""

    def __init__(self, command: list[str]) -> None:
        pipe = subprocess.PIPE
        self._client = subprocess.Popen(command, stdin=pipe, stdout=pipe, stderr=pipe, bufsize=0)
        self._errors = b""
        self._error_reader = threading.Thread(target=self._read_errors, daemon=True)
        self._error_reader.start()

    def send(self, data: bytes) -> None:
        assert self._client.stdin
        rest = memoryview(data)
        while rest:
            written = os.write(self._client.stdin.fileno(), rest)
            rest = rest[written:]

    def receive(self) -> bytes:
        assert self._client.stdout
        return os.read(self._client.stdout.fileno(), 1 << 16)

    def ending(self) -> Ending:
        self._error_reader.join(_EXIT_SECONDS)
        try:
            status = self._client.wait(_EXIT_SECONDS)
        except subprocess.TimeoutExpired:
            status = _SSH_FAILED
        is_of_script = 0 <= status < _SSH_FAILED
        return Ending(status if is_of_script else None, as_message(self._errors))

    def close(self) -> None:
        self._client.kill()
        self._client.wait()

    def _read_errors(self) -> None:
        assert self._client.stderr
        with self._client.stderr as errors:
            while data := os.read(errors.fileno(), 1 << 16):
                self._errors = (self._errors + data)[-MOST_MESSAGE_BYTES:]
