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
    """From arguments named as the options of `pixelstore run`. --all-drivers itself adds none."""
    given = {
        name: getattr(arguments, name.replace("-", "_"), "") for name in (DEVICE, EGL_LIBRARY, ANGLE_BACKEND)
    }
    options = {name: value for name, value in given.items() if value}
    # With no serial, --adb is empty and still counts.
    links = {name: getattr(arguments, name, None) for name in (ADB, SSH)}
    options |= {name: value for name, value in links.items() if value is not None}
    names = list(dict.fromkeys(choose("driver", name, DRIVERS) for name in arguments.driver))
    if getattr(arguments, "all_drivers", False):
        if options:
            raise InputError(
                f"--{next(iter(options))} chooses one driver, so it cannot go with --all-drivers"
            )
    elif not names:
        names = ["angle" if ANGLE_BACKEND in options else "default"]
    return [select(DRIVERS[name], options) for name in names]


def recorded_driver(info: DriverInfo) -> DriverChoice:
    """The driver that a stored run tested."""
    return select(DRIVERS[choose("driver", info.name, DRIVERS)], info.selection)


def select(driver: DriverChoice, options: dict[str, str]) -> DriverChoice:
    """The driver narrowed by options, which are checked and put in their recorded form."""
    if ADB in options or SSH in options:
        return remote_driver(driver, options)
    is_angle = driver.own_route == "angle"
    if (misfit := DEVICE if is_angle else ANGLE_BACKEND) in options:
        raise InputError(f"--{misfit} does not apply to the driver {driver.name}")
    selection = {}
    if EGL_LIBRARY in options:
        selection[EGL_LIBRARY] = _library(options[EGL_LIBRARY])
    if ANGLE_BACKEND in options:
        selection[ANGLE_BACKEND] = choose("ANGLE back end", options[ANGLE_BACKEND], BACKENDS)
    if DEVICE in options:
        devices = list_devices(replace(driver, selection=selection))
        selection[DEVICE] = str(find_device(options[DEVICE], devices).number)
    return replace(driver, selection=selection)


def _library(text: str) -> str:
    path = Path(text)
    try:
        with path.open("rb"):
            return str(path.absolute())
    except OSError as error:
        raise InputError(f"cannot read --egl-library {text}: {error.strerror}") from None
