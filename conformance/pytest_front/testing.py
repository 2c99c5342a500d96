"""The hooks of a process that runs tests: it keeps each driver open, and attaches messages to reports."""

from collections.abc import Generator
from contextlib import ExitStack, closing
from typing import Any

import pytest

from conformance.drivers.catalog import DriverChoice
from conformance.pytest_front.messages import ATTRIBUTE
from conformance.pytest_front.runs import DriverRun
from conformance.pytest_front.settings import PytestSettings
from reference import InputError
from reports.text import one_line

_TEST_MODULE = "conformance.test_drivers"


class Tester:
    """Opens each driver when its first test needs it, and keeps it open until pytest ends."""

    def __init__(self, settings: PytestSettings) -> None:
        self._settings = settings
        self._runs: dict[str, DriverRun] = {}
        self._problems: dict[str, str] = {}
        self._open_runs = ExitStack()

    def run_of(self, driver: DriverChoice, item: pytest.Item) -> DriverRun:
        """The driver's run. Raises InputError if the driver is not usable; it is tried only once."""
        if driver.name not in self._runs and driver.name not in self._problems:
            tests = map(_parameters, item.session.items)
            suites = [test["suite"] for test in tests if test.get("driver") is driver]
            try:
                run = DriverRun(driver, self._settings, suites)
            except InputError as error:
                self._problems[driver.name] = one_line(str(error))
            else:
                self._runs[driver.name] = self._open_runs.enter_context(closing(run))
        if problem := self._problems.get(driver.name) or self._runs[driver.name].breakage:
            raise InputError(problem)
        return self._runs[driver.name]

    def close(self) -> None:
        self._open_runs.close()

    @pytest.hookimpl(wrapper=True)
    def pytest_runtest_makereport(
        self, item: pytest.Item
    ) -> Generator[None, pytest.TestReport, pytest.TestReport]:
        report = yield
        if driver := _parameters(item).get("driver"):
            run = self._runs.get(driver.name)
            setattr(report, ATTRIBUTE, run.take_message() if run and report.when == "call" else None)
        return report


TESTER = pytest.StashKey[Tester]()


def _parameters(item: pytest.Item) -> dict[str, Any]:
    """The driver and the suite of one of our tests. Empty for any other test."""
    if isinstance(item, pytest.Function) and item.module and item.module.__name__ == _TEST_MODULE:
        return item.callspec.params
    return {}
