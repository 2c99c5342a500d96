"""The plans that the tests of this package share. A test that uses `quick` is marked `slow` by itself."""

import pytest

from cases.case import Transfer
from cases.plan import Plan


def _cases(plan):
    return {case_id: case for batch in plan.batches() for case_id, case in plan.cases(batch)}


def _transfers(cases):
    return [case for case in cases.values() if isinstance(case, Transfer)]


@pytest.fixture(scope="package")
def smoke():
    """The cases of `smoke`, by id."""
    return _cases(Plan("smoke"))


@pytest.fixture(scope="package")
def quick():
    """Every (id, case) of the default plan, in its order."""
    plan = Plan()
    return [row for batch in plan.batches() for row in plan.cases(batch)]


@pytest.fixture(scope="package")
def transfers(quick):
    return [case for _, case in quick if isinstance(case, Transfer)]


@pytest.fixture(scope="package")
def lone_api_transfers(transfers):
    """The transfers that each API gets on a driver that offers no other."""
    found = [case for case in transfers if case.api in ("gl-core", "gles3")]
    for api in ("gl-compat", "gles2"):
        found += _transfers(_cases(Plan(apis=(api,))))
    return found


@pytest.fixture(params=["smoke", pytest.param("quick", marks=pytest.mark.slow)])
def sample(request):
    """A function that gives at least so many transfers, spread evenly over a level.

    The test runs once on `smoke`, for an early answer, and once on `quick`.
    """
    if request.param == "smoke":
        cases = _transfers(request.getfixturevalue("smoke"))
    else:
        cases = request.getfixturevalue("transfers")
    return lambda count: cases[:: max(1, len(cases) // count)]
