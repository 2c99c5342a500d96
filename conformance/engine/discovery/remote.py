"""A driver on a phone or a board, from the options --adb and --ssh."""

import os
import shlex
from dataclasses import dataclass, fields

from conformance.drivers.catalog import DriverChoice
from conformance.drivers.remote.adb import AttachedDevice, attached_devices, choose_device
from conformance.drivers.remote.building import built_agent
from conformance.drivers.remote.inspection import Device, inspect_device
from conformance.drivers.remote.links import LinkError
from conformance.drivers.remote.platforms import ANDROID
from conformance.drivers.remote.starting import FOLDER_VARIABLE, PREFIX_VARIABLE, AgentSettings, make_link
from conformance.drivers.routes.order import forced_route
from conformance.drivers.selection import ADB, EGL_LIBRARY, SSH, as_environment
from conformance.judging.memory.heap import device_heap_checks
from reference import InputError

_MOST_DEFAULT_JOBS = 4
_MEMORY_PER_JOB = 1536 * 2**20
"""Bytes of the device's memory. An agent uses about a fifth of this, and leaves the rest to its owner."""
_SHARE_OF_ONE_IMAGE = 32
"""An image may take 1/32 of the memory: the driver holds several copies, and several jobs run at once."""
_GLVND_PREFIX = "__"


@dataclass(frozen=True, kw_only=True)
class RemoteDriver(DriverChoice):
    """A driver on another device. The host's variables and files say nothing about it."""

    device: Device
    agent: AgentSettings

    @property
    def most_default_jobs(self) -> int:
        fitting = min(self.device.cores // 2, self.device.memory // _MEMORY_PER_JOB, _MOST_DEFAULT_JOBS)
        return max(fitting, 1)

    def environment(self) -> dict[str, str]:
        return as_environment(self.selection) | self.agent.as_environment()

    def routes(self) -> list[str]:
        routes, forced = list(self.device.target.system.routes), forced_route()
        if forced and forced in routes:
            return [forced]
        if "LIBGL_ALWAYS_SOFTWARE" in self.variables():
            # Naming an EGL device would overrule Mesa's variables.
            routes.sort(key=lambda route: route == "egl-device")
        return routes

    def obstacle(self) -> str:
        return ""

    def install_hint(self) -> str:
        if self.device.target.system is ANDROID:
            return f"see what `adb -s {shlex.quote(self.agent.device)} logcat -d` says of EGL"
        return f"install EGL and the driver on {self.agent.device}, or name its library with --egl-library"


def remote_driver(driver: DriverChoice, options: dict[str, str]) -> RemoteDriver:
    """The driver on the device that --adb or --ssh names. Inspects the device, and builds its agent."""
    option = ADB if ADB in options else SSH
    if inapplicable := [name for name in options if name not in (option, EGL_LIBRARY)]:
        raise InputError(f"--{inapplicable[0]} cannot go with --{option}")
    if driver.own_route or driver.server_command:
        raise InputError(
            f"the driver {driver.name} runs only on this machine, so it cannot go with --{option}"
        )
    link = make_link(option, _serial(options[ADB]) if option == ADB else options[SSH])
    selection = {option: link.name}
    library = options.get(EGL_LIBRARY, "")
    if library:
        if "/" not in library:
            # Without a slash, dlopen would search for another library of that name.
            library = f"./{library}"
        selection[EGL_LIBRARY] = library
    folder, prefix = _folder(), _prefix()
    device = inspect_device(link, library)
    agent = AgentSettings(
        link_option=option,
        device=link.name,
        triple=device.target.triple,
        program=str(built_agent(device.target)),
        folder=folder,
        prefix=_set_variables(driver, device) + prefix,
        allowance=device.memory // _SHARE_OF_ONE_IMAGE,
    )
    inherited = {one.name: getattr(driver, one.name) for one in fields(DriverChoice)}
    inherited["selection"] = selection
    return RemoteDriver(**inherited, device=device, agent=agent)


def listed_adb_devices() -> list[AttachedDevice]:
    """The devices that adb lists. Empty if adb is missing or does not work; --adb then says why."""
    try:
        return attached_devices()
    except LinkError:
        return []


def _serial(given: str) -> str:
    return choose_device(given or os.environ.get("ANDROID_SERIAL", ""), attached_devices()).serial


def _set_variables(driver: DriverChoice, device: Device) -> list[str]:
    """The words that go before the agent to select a named driver, and to check its heap."""
    # libglvnd's variables describe the host.
    variables = {name: one for name, one in driver.variables().items() if not name.startswith(_GLVND_PREFIX)}
    if device.has_heap_checks:
        variables |= device_heap_checks(os.environ)
    return ["env", *(f"{name}={value}" for name, value in variables.items())] if variables else []


def _prefix() -> list[str]:
    try:
        return shlex.split(os.environ.get(PREFIX_VARIABLE, ""))
    except ValueError as error:
        raise InputError(f"cannot split {PREFIX_VARIABLE} into words: {error}") from None


def _folder() -> str:
    folder = os.environ.get(FOLDER_VARIABLE, "")
    if folder and not folder.startswith("/"):
        raise InputError(f"{FOLDER_VARIABLE} is an absolute path on the device, not {folder!r}")
    return folder
