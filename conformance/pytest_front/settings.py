"""The options of `pixelstore run` as pytest options, and what they ask for."""

from argparse import Namespace
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pytest

from cases.plan import Plan
from conformance.drivers.catalog import DriverChoice
from conformance.engine.discovery.probing import choose_drivers
from conformance.engine.options.arguments import OPTION_GROUPS
from conformance.engine.options.checked import Options, make_options, plan_from
from conformance.engine.options.expected import expectations_from
from conformance.engine.output.folder import check_not_overwritten, check_writable
from reports.inputs.expectations import Expectations
from reports.plain import from_plain, to_plain

_PREFIX = "pixelstore_"
_COMMAND_ONLY = ("--all-drivers", "--resume")
# pytest-timeout and pytest itself own these names.
_RENAMED = {"--timeout": "--case-timeout", "--strict": "--no-known-issues"}
_CHANGED: dict[str, dict[str, Any]] = {
    "--output": {"default": None, "help": "also write the files of `pixelstore run` and report.html here"},
    "--jobs": {"help": "GL processes (default: one for each core, up to 8; one for each xdist worker)"},
    "--strict": {"help": "ignore the known issues that ship with pixelstore; --strict does too"},
}
WORKER_INPUT = "pixelstore"


@dataclass(frozen=True)
class PytestSettings:
    """What the options of one pytest process ask for."""

    drivers: list[DriverChoice]
    options: Options
    output: Path | None
    is_each: bool
    """Whether every xdist worker runs every test."""
    knows_its_tests: bool
    """Whether this process runs all the tests that it collected. Not if xdist hands them out as it goes."""

    def for_worker(self) -> dict[str, Any]:
        """What an xdist worker is sent. It may be on another host, without the files that options name."""
        plan, expectations = to_plain(self.options.plan), to_plain(self.options.expectations)
        return {"is_each": self.is_each, "plan": plan, "expectations": expectations}


SETTINGS = pytest.StashKey[PytestSettings]()


def add_options(parser: pytest.Parser) -> None:
    group = parser.getgroup("pixelstore", "pixel storage conformance")
    for options in OPTION_GROUPS.values():
        for flag, settings in options.items():
            if flag not in _COMMAND_ONLY:
                name = _PREFIX + flag.removeprefix("--").replace("-", "_")
                group.addoption(_RENAMED.get(flag, flag), dest=name, **settings | _CHANGED.get(flag, {}))


def is_xdist_worker(config: pytest.Config) -> bool:
    return hasattr(config, "workerinput")


def read_settings(config: pytest.Config) -> PytestSettings:
    """Check the options, and read the files that they name. Raises InputError."""
    ours = {name: value for name, value in vars(config.option).items() if name.startswith(_PREFIX)}
    arguments = Namespace(**{name.removeprefix(_PREFIX): value for name, value in ours.items()})
    # Only the flag as typed counts: `strict` in an ini file is about pytest.
    if "--strict" in config.invocation_params.args:
        arguments.strict = True
    is_worker = is_xdist_worker(config)
    if is_worker and arguments.jobs is None:
        arguments.jobs = 1
    if sent := getattr(config, "workerinput", {}).get(WORKER_INPUT):
        plan = from_plain(Plan, sent["plan"])
        expectations = from_plain(Expectations, sent["expectations"])
        is_each = sent["is_each"]
    else:
        plan = plan_from(arguments)
        expectations = expectations_from(arguments)
        is_each = config.getoption("dist", "no") == "each" and bool(config.getoption("tx", []))
    drivers = choose_drivers(arguments)
    options = make_options(arguments, expectations, plan)
    output = config.invocation_params.dir / arguments.output if arguments.output else None
    if output and not is_worker:
        for folder in (output, *(output / driver.name for driver in drivers)):
            check_writable(folder)
            check_not_overwritten(arguments.known_issues, folder)
    return PytestSettings(drivers, options, output, is_each=is_each, knows_its_tests=is_each or not is_worker)
