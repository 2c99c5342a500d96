"""Finding a working route to a driver, and identifying the driver."""

from cases.plan.patterns import Matcher
from conformance.drivers.catalog import DriverChoice
from conformance.drivers.context import VERSIONS_TO_REQUEST, ContextError
from conformance.drivers.identity import Identity
from conformance.drivers.interpreter import how_to_choose_a_gpu
from conformance.drivers.renderers import is_software
from conformance.engine.discovery.choosing import choose_drivers, recorded_driver
from conformance.engine.discovery.remote import RemoteDriver
from conformance.workers.launching import Launcher
from conformance.workers.worker import Limits, Worker
from reference import InputError
from reports.records import ContextInfo, DeviceInfo, DriverInfo

__all__ = [
    "DriverUnavailable",
    "check_renderer",
    "choose_drivers",
    "describe_driver",
    "discover",
    "recorded_driver",
]


class DriverUnavailable(InputError):
    """No route gave a context of the driver. `hint` says how to install it."""

    def __init__(self, driver: DriverChoice, reason: str) -> None:
        self.reason = " ".join(reason.split())
        self.hint = driver.install_hint()
        super().__init__(f"driver {driver.name} is not usable: {self.reason}. To get it: {self.hint}")


def check_renderer(driver: DriverInfo, pattern: str) -> None:
    """Raise InputError unless every context's renderer matches the pattern of --renderer-check."""
    for renderer in (driver.renderer, *(context.renderer for context in driver.contexts.values())):
        if renderer and not Matcher([pattern], ignore_case=False).matches(renderer):
            mismatch = (
                f"driver {driver.name} has the renderer {renderer!r}, "
                f"which does not match --renderer-check {pattern!r}"
            )
            advice = how_to_choose_a_gpu()
            raise InputError(f"{mismatch}. {advice}" if advice else mismatch)


def discover(
    driver: DriverChoice, apis: tuple[str, ...], launcher: Launcher, limits: Limits
) -> tuple[DriverInfo, Worker]:
    """Take the first route that gives a context of this very driver. Its worker is left running."""
    try:
        routes = driver.routes()
    except ValueError as error:
        raise InputError(str(error)) from None
    if obstacle := driver.obstacle():
        raise DriverUnavailable(driver, obstacle)
    failures: dict[str, str] = {}
    for route in routes:
        worker = Worker(launcher, route, limits)
        try:
            info = describe_driver(driver, route, *_open_each(worker, apis))
        except ContextError as error:
            worker.stop()
            failures[route] = str(error)
        except BaseException:
            worker.stop()
            raise
        else:
            if failures:
                info.remarks.insert(0, f"Other routes failed first. {_by_reason(failures)}")
            return info, worker
    raise DriverUnavailable(driver, _by_reason(failures))


def _by_reason(failures: dict[str, str]) -> str:
    """Why each route failed, with the routes that share a reason listed together."""
    routes: dict[str, list[str]] = {}
    for route, reason in failures.items():
        routes.setdefault(reason, []).append(route)
    return "; ".join(f"{', '.join(names)}: {reason}" for reason, names in routes.items())


def _open_each(worker: Worker, apis: tuple[str, ...]) -> tuple[dict[str, Identity], dict[str, str]]:
    """The identity of each API that opens, and the reason for each that does not."""
    identities, unavailable = {}, {}
    for api in apis:
        try:
            identities[api] = worker.open(api)
        except ContextError as error:
            unavailable[api] = str(error)
    return identities, unavailable


def describe_driver(
    driver: DriverChoice, route: str, identities: dict[str, Identity], unavailable: dict[str, str]
) -> DriverInfo:
    """The record of a driver, from the contexts that opened. APIs that reached another driver are left out.

    Raises ContextError if no API reached this one.
    """
    objections = {
        api: driver.objection(route, one.renderer, f"{one.vendor} {one.version_string}")
        or _other_api(api, one)
        for api, one in identities.items()
    }
    fitting = [one for api, one in identities.items() if not objections[api]]
    if not fitting:
        raise ContextError("; ".join(dict.fromkeys((objections or unavailable).values())))
    # Where one API falls back to software, the GPU is what the user came to test.
    chosen = min(fitting, key=lambda one: is_software(one.renderer))
    info = DriverInfo(
        name=driver.name,
        route=route,
        vendor=chosen.vendor,
        renderer=chosen.renderer,
        software=is_software(chosen.renderer),
        contexts={},
        unavailable=dict(unavailable),
        selection=dict(driver.selection),
        remarks=list(chosen.remarks),
    )
    if isinstance(driver, RemoteDriver):
        info.device = DeviceInfo(driver.device.model, driver.device.system, driver.device.target.triple)
    for api, one in identities.items():
        if one.renderer == chosen.renderer and not objections[api]:
            info.contexts[api] = ContextInfo(
                one.version_string, one.version, list(one.extensions), one.renderer
            )
        else:
            reason = _other_api(api, one) or f"it lands on another driver, {one.renderer}"
            info.unavailable[api] = reason
            info.remarks.append(f"{api} is left out: {reason}")
    return info


def _other_api(api: str, identity: Identity) -> str:
    """A complaint if the context is not of the API that was requested, or else "".

    Wrappers, and some drivers on Windows, answer a request that they cannot meet with what they have.
    """
    is_es = identity.version_string.startswith("OpenGL ES")
    if is_es == api.startswith("gles") and identity.version >= min(VERSIONS_TO_REQUEST[api]):
        return ""
    return f"a request for {api} gives {identity.version_string}"
