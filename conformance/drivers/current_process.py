"""Which `DriverProcess` a worker uses."""

from functools import cache
from typing import TYPE_CHECKING

from conformance.drivers.process.interface import DriverProcess
from conformance.drivers.process.local import LocalProcess
from conformance.drivers.selection import ADB, SSH, selected

if TYPE_CHECKING:
    from conformance.drivers.remote.agent_process import AgentProcess


@cache
def current_agent() -> "AgentProcess | None":
    """The agent, if the driver is on another device. The first call starts it, and may raise LinkError."""
    if not selected(ADB) and not selected(SSH):
        return None
    # Imported late, since it brings numpy, which a process that only opens a context can do without.
    from conformance.drivers.remote.starting import AgentSettings, start_agent

    return start_agent(AgentSettings.from_environment())


@cache
def current_process() -> DriverProcess:
    return current_agent() or LocalProcess()
