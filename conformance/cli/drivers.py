"""`pixelstore drivers`."""

import argparse
import json
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from conformance.contexts.catalog import Driver

_START_SECONDS = 30


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--json", action="store_true", help="print JSON")
    parser.add_argument(
        "--egl-library", metavar="PATH", help="list the driver and devices of this EGL library"
    )


def execute(arguments: argparse.Namespace) -> int:
    from concurrent.futures import ThreadPoolExecutor
    from dataclasses import asdict

    from conformance.contexts.catalog import DRIVERS
    from conformance.contexts.interpreter import how_to_choose_a_gpu
    from conformance.contexts.selection import EGL_LIBRARY
    from conformance.drivers.choosing import select
    from conformance.drivers.devices import list_devices

    drivers = list(DRIVERS.values())
    if arguments.egl_library:
        drivers = [select(DRIVERS["default"], {EGL_LIBRARY: arguments.egl_library})]
    with ThreadPoolExecutor() as pool:
        devices = pool.submit(list_devices, drivers[0])
        rows = list(pool.map(_describe, drivers))
    rows[0]["devices"] = list(map(asdict, devices.result()))
    print(json.dumps(rows, indent=2) if arguments.json else "\n".join(map(in_words, rows)))
    if not arguments.json and (advice := how_to_choose_a_gpu()):
        print(advice)
    return 0 if any(row["available"] for row in rows) else 2


def _describe(driver: "Driver") -> dict[str, Any]:
    from contextlib import closing
    from dataclasses import asdict

    from conformance.drivers.discovery import DriverUnavailable, discover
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
    from conformance.drivers.devices import Device
    from reports.terminal import plain

    if row["available"]:
        lines = [f"{row['name']}: {row['renderer']}", f"{row['vendor']}; through {row['route']}"]
        lines += ["a software renderer, not a GPU"] * row["software"]
        lines += [f"{api}: {context['version_string']}" for api, context in row["contexts"].items()]
        lines += [f"{api}: not offered ({reason})" for api, reason in row["unavailable"].items()]
        lines += row["remarks"]
    else:
        lines = [f"{row['name']}: not available", row["reason"], f"to get it: {row['install']}"]
    lines += [str(Device(**device)) for device in row.get("devices", [])]
    return "\n    ".join(map(plain, lines))
