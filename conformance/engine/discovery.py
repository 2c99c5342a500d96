"""Finding a working route to a driver, and who the driver is."""

import re
from argparse import Namespace

from conformance.contexts.catalog import DRIVERS, Driver, is_software
from conformance.contexts.context import ContextError
from conformance.workers.launching import Launcher
from conformance.workers.worker import Limits, Worker
from reference import InputError, choose
from reports.records import ContextInfo, DriverInfo


class DriverUnavailable(InputError):
    def __init__(self, driver: Driver, reason: str) -> None:
        self.reason, self.hint = " ".join(reason.split()), driver.install_hint()
        super().__init__(f"driver {driver.name} is not usable: {self.reason}. To get it: {self.hint}")


def choose_drivers(arguments: Namespace) -> list[Driver]:
    """From arguments named as the options of `pixelstore run`."""
    names = dict.fromkeys(choose("driver", name, DRIVERS) for name in arguments.driver)
    return [DRIVERS[name] for name in names or ["default"]]


def check_renderer(driver: DriverInfo, pattern: str) -> None:
    if not re.search(pattern, driver.renderer):
        raise InputError(
            f"driver {driver.name} has the renderer {driver.renderer!r}, "
            f"which does not match --renderer-check {pattern!r}"
        )


def discover(
    driver: Driver, apis: tuple[str, ...], launcher: Launcher, limits: Limits
) -> tuple[DriverInfo, Worker]:
    """Take the first route that gives a context of this very driver. Its worker is left running."""
    try:
        routes = driver.routes()
    except ValueError as error:
        raise InputError(str(error)) from None
    reasons = []
    for route in routes:
        worker = Worker(launcher, route, limits)
        identities, unavailable = {}, {}
        for api in apis:
            try:
                identities[api] = worker.open(api)
            except ContextError as error:
                unavailable[api] = str(error)
            except BaseException:
                worker.stop()
                raise
        first = next(iter(identities.values()), None)
        if first and re.search(driver.renderer, first.renderer):
            contexts = {
                api: ContextInfo(one.version_string, one.version, list(one.extensions))
                for api, one in identities.items()
            }
            software = is_software(first.renderer)
            return DriverInfo(
                driver.name, route, first.vendor, first.renderer, software, contexts, unavailable
            ), worker
        worker.stop()
        reason = (
            f"it gives {first.renderer} instead" if first else "; ".join(dict.fromkeys(unavailable.values()))
        )
        reasons.append(f"{route}: {reason}")
    raise DriverUnavailable(driver, "; ".join(reasons))
