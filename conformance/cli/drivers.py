"""`pixelstore drivers`: which drivers work here, and why the others do not."""

import argparse
import json
import shlex
from typing import TYPE_CHECKING, Any

from conformance.engine.options.arguments import OPTION_GROUPS

if TYPE_CHECKING:
    from conformance.drivers.catalog import DriverChoice

_START_SECONDS = 30


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--json", action="store_true", help="print JSON")
    parser.add_argument(
        "--egl-library", metavar="PATH", help="list the driver and devices of this EGL library"
    )
    for flag in ("--adb", "--ssh"):
        settings = OPTION_GROUPS["what to run"][flag] | {"help": f"list the driver that `run {flag}` tests"}
        parser.add_argument(flag, **settings)


def execute(arguments: argparse.Namespace) -> int:
    from concurrent.futures import ThreadPoolExecutor
    from dataclasses import asdict

    from conformance.drivers.catalog import DRIVERS
    from conformance.drivers.interpreter import how_to_choose_a_gpu
    from conformance.engine.discovery.choosing import choose_drivers
    from conformance.engine.discovery.egl_devices import list_devices
    from conformance.engine.discovery.remote import listed_adb_devices
    from reports.writers.terminal import plain

    is_remote = arguments.adb is not None or arguments.ssh is not None
    lists_all = not is_remote and not arguments.egl_library
    if lists_all:
        drivers = list(DRIVERS.values())
    else:
        drivers = choose_drivers(argparse.Namespace(driver=[], **vars(arguments)))
    with ThreadPoolExecutor() as pool:
        described = pool.map(_describe, drivers)
        devices = [] if is_remote else list_devices(drivers[0])
        attached = listed_adb_devices() if lists_all else []
        rows = list(described)
    rows[0]["devices"] = list(map(asdict, devices))
    rows[0]["adb_devices"] = list(map(asdict, attached))
    if arguments.json:
        print(json.dumps(rows, indent=2))
    else:
        print("\n".join(map(in_words, rows)))
        for device in attached:
            command = f"pixelstore drivers --adb {shlex.quote(device.serial)}"
            print(plain(f"adb: {device}; `{command}` describes it"))
        if not is_remote and (advice := how_to_choose_a_gpu()):
            print(advice)
    return 0 if any(row["available"] for row in rows) else 2


def _describe(driver: "DriverChoice") -> dict[str, Any]:
    """Start a driver, and give what it says of itself or why it does not start."""
    from contextlib import closing
    from dataclasses import asdict

    from conformance.engine.discovery.probing import DriverUnavailable, discover
    from conformance.workers.launching import make_launcher
    from conformance.workers.worker import Limits
    from reference import APIS

    try:
        with closing(make_launcher(driver.environment())) as launcher:
            info, worker = discover(driver, APIS, launcher, Limits(_START_SECONDS))
            worker.stop()
    except DriverUnavailable as error:
        return {"name": driver.name, "available": False, "reason": error.reason, "install": error.hint}
    return {"name": driver.name, "available": True, **asdict(info)}


def in_words(row: dict[str, Any]) -> str:
    from conformance.engine.discovery.egl_devices import ListedDevice
    from reports.writers.terminal import plain

    if row["available"]:
        lines = [f"{row['name']}: {row['renderer']}", f"{row['vendor']}; through {row['route']}"]
        if device := row["device"]:
            lines.append(f"on {device['model']} ({device['system']})")
        if row["software"]:
            lines.append("a software renderer, not a GPU")
        lines += [f"{api}: {context['version_string']}" for api, context in row["contexts"].items()]
        lines += [f"{api}: not offered ({reason})" for api, reason in row["unavailable"].items()]
        lines += row["remarks"]
    else:
        lines = [f"{row['name']}: not available", row["reason"], f"to get it: {row['install']}"]
    lines += [str(ListedDevice(**device)) for device in row.get("devices", [])]
    return "\n    ".join(map(plain, lines))
