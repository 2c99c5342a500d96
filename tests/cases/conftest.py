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


@pytest.fixture(scope="package")
def lone_api_transfers(transfers):
    """The transfers that each API gets on a driver that offers no other."""
    alone = [Plan(apis=(api,)) for api in ("gl-compat", "gles2")]
    planned = (case for plan in alone for batch in plan.batches() for _, case in plan.cases(batch))
    kept = [case for case in transfers if case.api in ("gl-core", "gles3")]
    return kept + [case for case in planned if isinstance(case, Transfer)]
