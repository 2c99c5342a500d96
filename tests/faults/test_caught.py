"""The cases of `quick` catch every fault that can be observed, and those of `smoke` most."""

from itertools import islice

import pytest

from reports.records import Status
from tests.faults.catalog import BY_NAME, LISTED
from tests.faults.family import FAMILY
from tests.faults.planned import in_scope

_SMOKE_SAMPLE_STEP = 13


def _scope(fault):
    return fault.name.partition(".")[0]


@pytest.mark.parametrize("fault", LISTED, ids=lambda fault: fault.name)
def test_a_listed_fault_is_caught(bench, fault):
    assert bench.witness(fault)


@pytest.mark.parametrize("scope", dict.fromkeys(_scope(one) for one in FAMILY if not one.unobservable))
def test_the_family_is_caught(bench, scope):
    faults = [fault for fault in FAMILY if _scope(fault) == scope and not fault.unobservable]
    assert [fault.name for fault in faults if not bench.witness(fault)] == []


_EXCUSED = {fault.unobservable: fault for fault in reversed(FAMILY) if fault.unobservable}


@pytest.mark.parametrize("reason", [reason for reason in _EXCUSED if "itself" not in reason])
def test_a_fault_called_unobservable_breaks_nothing(bench, reason):
    """It also shows that the search does not blame a fault for llvmpipe's own failures."""
    fault = _EXCUSED[reason]
    assert bench.first_broken(fault, islice(in_scope(fault), 100)) is None


def test_smoke_catches_nine_in_ten(bench):
    """Of a sample, since the search for a fault that `smoke` misses goes through all cases in its scope."""
    sample = [fault for fault in (*LISTED, *FAMILY) if not fault.unobservable][::_SMOKE_SAMPLE_STEP]
    missed = [fault.name for fault in sample if not bench.first_broken(fault, in_scope(fault, "smoke"))]
    assert len(missed) <= len(sample) / 10, missed


def test_what_a_queue_read_earlier_does_not_pass_for_a_new_read(bench):
    case_id = "gles3.TexSubImage2D.2d.rgba8.rgba-ubyte.5x3.client.skiprows1"
    assert bench.status(case_id) is Status.PASS
    assert bench.status(case_id, BY_NAME["reads-nothing"]) is Status.FAIL
