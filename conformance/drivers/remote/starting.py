"""Putting the agent on a device and starting it. Each worker does so for itself."""

import json
import os
import shlex
from contextlib import suppress
from dataclasses import asdict, dataclass
from functools import partial
from pathlib import Path

from conformance.drivers.remote.adb import AdbLink
from conformance.drivers.remote.agent_process import AgentProcess
from conformance.drivers.remote.channel import Channel
from conformance.drivers.remote.links import Ending, Link, LinkError
from conformance.drivers.remote.platforms import TARGETS
from conformance.drivers.remote.ssh import SshLink
from conformance.drivers.selection import ADB, SSH

FOLDER_VARIABLE = "PIXELSTORE_AGENT_FOLDER"
PREFIX_VARIABLE = "PIXELSTORE_AGENT_PREFIX"
_SETTINGS_VARIABLE = "_PIXELSTORE_AGENT"
_CANNOT_WRITE, _CANNOT_EXECUTE = 73, 126


@dataclass(frozen=True)
class AgentSettings:
    """All that a worker needs to start an agent. It gets them through its environment."""

    link_option: str
    """ADB or SSH."""
    device: str
    triple: str
    program: str
    """The agent's file on the host."""
    folder: str
    """In which the agent gets a folder of its own; empty for the device's temporary folder."""
    prefix: list[str]
    """The words before the agent in its command, such as those of `env` or a debugger."""
    allowance: int
    """As in `DriverProcess`."""

    def as_environment(self) -> dict[str, str]:
        return {_SETTINGS_VARIABLE: json.dumps(asdict(self))}

    @staticmethod
    def from_environment() -> "AgentSettings":
        return AgentSettings(**json.loads(os.environ[_SETTINGS_VARIABLE]))


def make_link(option: str, device: str) -> Link:
    links: dict[str, type[AdbLink | SshLink]] = {ADB: AdbLink, SSH: SshLink}
    return links[option](device)


def start_agent(settings: AgentSettings) -> AgentProcess:
    """Copy the agent to the device, and run it. Raises LinkError."""
    link = make_link(settings.link_option, settings.device)
    try:
        program = Path(settings.program).read_bytes()
    except OSError as error:
        raise LinkError(f"cannot read the agent {settings.program}: {error.strerror}") from None
    connection = link.connect(_script(settings, len(program)))
    channel = Channel(connection, link.name, partial(_explain, link, settings))
    # If this fails, the channel learns why.
    with suppress(OSError):
        connection.send(program)
    return AgentProcess(channel, TARGETS[settings.triple], settings.allowance)


def _script(settings: AgentSettings, size: int) -> str:
    """The script that copies an agent of `size` bytes from its input into a private folder, and runs it.

    It reads a byte at a time, so that the requests which follow are left for the agent.
    """
    if settings.folder:
        choose_parent = f"parent={shlex.quote(settings.folder)}"
    else:
        # Outside Android, adbd sets TMPDIR to a folder that does not exist.
        usual = TARGETS[settings.triple].system.temporary_folder
        choose_parent = f'parent=$TMPDIR; test -d "$parent" || parent={usual}'
    commands = (
        choose_parent,
        f'folder=$(mktemp -d "$parent/pixelstore.XXXXXX") || exit {_CANNOT_WRITE}',
        """trap 'rm -rf "$folder"' EXIT""",
        "trap exit HUP TERM",
        'agent="$folder/pixelstore-agent"',
        f'said=$(dd bs=1 count={size} 2>&1 >"$agent") || {{ echo "$said" >&2; exit {_CANNOT_WRITE}; }}',
        f'chmod 700 "$agent" && test -x "$agent" || exit {_CANNOT_EXECUTE}',
        # The agent's arguments are its own file and folder, which it removes.
        f'{shlex.join(settings.prefix)} "$agent" "$agent" "$folder"',
    )
    return "; ".join(commands)


def _explain(link: Link, settings: AgentSettings, ending: Ending) -> str:
    """Why the script ended before the agent had started."""
    folder = f"{settings.folder or 'the temporary folder'} on {link.name}"
    advice = f"{FOLDER_VARIABLE} names another folder"
    if ending.status is None:
        return link.explain(ending.message)
    if ending.status == _CANNOT_WRITE and "No space left" in ending.message:
        return f"{folder} is full; {advice}"
    if ending.status == _CANNOT_WRITE:
        return f"cannot write to {folder}: {ending.message}; {advice}"
    if ending.status == _CANNOT_EXECUTE:
        return f"programs may not run from {folder}; {advice}"
    return f"the agent does not start on {link.name}: {ending.message or f'status {ending.status}'}"
