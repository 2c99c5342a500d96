import pytest

from cases.case import Transfer
from cases.plan import Plan


@pytest.fixture(scope="package")
def quick():
    """Every (id, case) of the default plan."""
    plan = Plan()
    return [row for batch in plan.batches() for row in plan.cases(batch)]


@pytest.fixture(scope="package")
def transfers(quick):
    return [case for _, case in quick if isinstance(case, Transfer)]
