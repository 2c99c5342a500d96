"""From the options that name a driver to a `DriverChoice`."""

from argparse import Namespace
from dataclasses import replace
from pathlib import Path

from conformance.drivers.catalog import DRIVERS, DriverChoice
from conformance.drivers.selection import ADB, ANGLE_BACKEND, DEVICE, EGL_LIBRARY, SSH
from conformance.engine.discovery.egl_devices import find_device, list_devices
from conformance.engine.discovery.remote import remote_driver
from reference import InputError, choose
from reports.angle import BACKENDS
from reports.records import DriverInfo


def choose_drivers(arguments: Namespace) -> list[DriverChoice]:
    """The drivers that the options of `pixelstore run` name. The caller adds those of --all-drivers."""
    options = _selecting_options(arguments)
    names = list(dict.fromkeys(choose("driver", name, DRIVERS) for name in arguments.driver))
    if getattr(arguments, "all_drivers", False):
        if options:
            option = next(iter(options))
            raise InputError(f"--{option} chooses one driver, so it cannot go with --all-drivers")
    elif not names:
        names = ["angle" if ANGLE_BACKEND in options else "default"]
    return [select(DRIVERS[name], options) for name in names]


def _selecting_options(arguments: Namespace) -> dict[str, str]:
    """The given options that narrow a driver to one device, library or back end."""
    options = {}
    for name in (DEVICE, EGL_LIBRARY, ANGLE_BACKEND):
        if value := getattr(arguments, name.replace("-", "_"), ""):
            options[name] = value
    for name in (ADB, SSH):
        # With no serial, --adb is empty and still counts.
        if (value := getattr(arguments, name, None)) is not None:
            options[name] = value
    return options


def recorded_driver(info: DriverInfo) -> DriverChoice:
    """The driver that a stored run tested."""
    return select(DRIVERS[choose("driver", info.name, DRIVERS)], info.selection)


def select(driver: DriverChoice, options: dict[str, str]) -> DriverChoice:
    """The driver narrowed by options, which are checked and put in their recorded form."""
    if ADB in options or SSH in options:
        return remote_driver(driver, options)
    inapplicable = DEVICE if driver.own_route == "angle" else ANGLE_BACKEND
    if inapplicable in options:
        raise InputError(f"--{inapplicable} does not apply to the driver {driver.name}")
    selection = {}
    if EGL_LIBRARY in options:
        selection[EGL_LIBRARY] = _readable_library(options[EGL_LIBRARY])
    if ANGLE_BACKEND in options:
        selection[ANGLE_BACKEND] = choose("ANGLE back end", options[ANGLE_BACKEND], BACKENDS)
    if DEVICE in options:
        devices = list_devices(replace(driver, selection=selection))
        selection[DEVICE] = str(find_device(options[DEVICE], devices).number)
    return replace(driver, selection=selection)


def _readable_library(text: str) -> str:
    path = Path(text)
    try:
        with path.open("rb"):
            return str(path.absolute())
    except OSError as error:
        raise InputError(f"cannot read --egl-library {text}: {error.strerror}") from None
