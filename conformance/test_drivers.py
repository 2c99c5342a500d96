"""What `pytest conformance` collects: one test for each driver and suite."""

import pytest

from cases.plan import Batch
from conformance.drivers.catalog import DriverChoice
from conformance.drivers.remote.links import LinkError
from conformance.pytest_front.runs import DriverRun
from conformance.pytest_front.settings import SETTINGS
from conformance.pytest_front.testing import TESTER
from reference import InputError

# Outside a checkout no conftest.py has done this. Only `-p` does it early enough for the options.
pytest_plugins = ["conformance.pytest_front.plugin"]
pytestmark = pytest.mark.driver


def pytest_generate_tests(metafunc: pytest.Metafunc) -> None:
    settings = metafunc.config.stash[SETTINGS]
    suites = settings.options.plan.suites()
    pairs = [(driver, suite) for driver in settings.drivers for suite in suites]
    ids = [f"{driver.name}-{suite.suite}" for driver, suite in pairs]
    metafunc.parametrize(("driver", "suite"), pairs, ids=ids)


@pytest.fixture
def run(request: pytest.FixtureRequest, driver: DriverChoice) -> DriverRun:
    try:
        return request.config.stash[TESTER].run_of(driver, request.node)
    except InputError as error:
        problem = str(error)
    # Outside the `except`, so that pytest does not print the error twice.
    pytest.fail(problem, pytrace=False)


def test_suite(request: pytest.FixtureRequest, run: DriverRun, suite: Batch) -> None:
    try:
        outcome = run.outcome(suite)
    except LinkError:
        outcome = None
    if outcome is None:
        pytest.fail(run.breakage, pytrace=False)
    outcome.conclude(request.node)
