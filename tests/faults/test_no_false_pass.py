"""Every case that fails alone fails in a run, with the same symptom, and a mismatch never ends as Pass."""

import re
from itertools import islice

import pytest

from conformance.judging.messages import Request
from conformance.verdict import OTHER_CALL_AT_FAULT, PASS, SHORT_OF_MEMORY
from conformance.workers.worker import WorkerDied
from reports.records import Status
from tests.faults.catalog import BY_NAME, LISTED
from tests.faults.family import FAMILY
from tests.faults.paths import PATHS
from tests.faults.planned import in_scope

_CASES, _CASES_OF_A_PATH, _FAMILY_STEP = 24, 300, 67
# llvmpipe itself hangs or crashes on these, or they are slow.
_LEFT_OUT = re.compile(
    r"\.state\.|index-|PolygonStipple|\d{3}x|x\d{3}|(rowlen|imgheight)\d{4}|\.swap.*\.(rowlen|imgheight)"
)
_FAULTS = [*LISTED, *[fault for fault in FAMILY if not fault.unobservable][::_FAMILY_STEP]]
_UPLOAD = "gl-core.TexSubImage2D.2d.rgba8.rgba-ubyte.5x3.client"


def _alone_and_queued(bench, fault, ids):
    """A case that ends the worker is left out: it has no verdict to compare."""
    while ids:
        try:
            return [bench.verdicts(Request(ids, queued=queued), fault) for queued in (False, True)]
        except WorkerDied as death:
            ids = [one for one in ids if one != death.case_id] if death.case_id in ids else ids[:-1]
    return {}, {}


def _failure(verdict):
    return verdict.symptom if verdict.status is Status.FAIL else None


@pytest.mark.parametrize("fault", _FAULTS, ids=lambda fault: fault.name)
def test_what_fails_alone_fails_in_a_run(bench, fault):
    witness = bench.witness(fault)
    assert witness
    api = witness.partition(".")[0] + "."
    others = (one for one in in_scope(fault) if one.startswith(api) and not _LEFT_OUT.search(one))
    ids = list(dict.fromkeys([witness, *islice(others, _CASES_OF_A_PATH if fault in PATHS else _CASES)]))
    in_turn, queued = _alone_and_queued(bench, fault, ids)
    assert fault not in PATHS or any(map(_failure, in_turn.values()))
    for case_id, verdict in in_turn.items():
        if _failure(verdict) not in (None, _failure(queued[case_id])):
            # It may have failed only through what an earlier case left behind.
            alone = bench.verdicts(Request([case_id], queued=False), fault, afresh=True)[case_id]
            assert _failure(alone) in (None, _failure(queued[case_id])), (case_id, queued[case_id])


@pytest.mark.parametrize("internal", ["rgba8", "rgb565", "rgba_s3tc_dxt5"])
@pytest.mark.parametrize(
    ("name", "symptom"),
    [
        ("refuses-while-a-read-is-pending", "INVALID_OPERATION"),
        ("misplaces-while-a-read-is-pending", "wrong pixels"),
    ],
)
def test_a_failure_that_only_a_queue_shows_keeps_its_symptom(bench, internal, name, symptom):
    first = f"gl-core.TexSubImage2D.2d.{internal}.rgba-ubyte.8x8.client"
    second = first + ".rowlen11"
    alone, queued = _alone_and_queued(bench, BY_NAME[name], [first, second])
    assert alone[second] == PASS
    assert (queued[second].status, queued[second].symptom) == (Status.FLAKE, symptom)


def test_an_upload_is_not_blamed_for_the_read_into_the_queue(bench):
    alone, queued = _alone_and_queued(bench, BY_NAME["reads-zeros-into-every-buffer"], [_UPLOAD])
    assert alone[_UPLOAD] == PASS
    assert (queued[_UPLOAD].status, queued[_UPLOAD].rule) == (Status.WARN, OTHER_CALL_AT_FAULT)


def test_two_reads_that_give_zeros_hide_no_upload(bench):
    case_id = "gl-core.TexSubImage2D.2d.rgba_s3tc_dxt5.rgba-ubyte.7x7.client.skiprows1"
    faults = BY_NAME["reads-zeros-into-every-buffer"], BY_NAME["ignores-skip-rows-on-a-busy-gpu"]
    assert bench.verdicts(Request([case_id]), *faults)[case_id].status is Status.FAIL


def test_out_of_memory_is_a_failure_only_where_memory_is_not_short(bench):
    small, large = (
        f"gl-core.GetTexImage.2d.rgba16.rgba-ushort.{size}.buffer.swap" for size in ("3x2", "512x512")
    )
    found = bench.verdicts(Request([small, large]), BY_NAME["has-no-memory-for-swapped-reads-into-a-buffer"])
    assert (found[small].status, found[small].symptom) == (Status.FAIL, "OUT_OF_MEMORY")
    assert found[large] == SHORT_OF_MEMORY
    assert bench.verdicts(Request([_UPLOAD]), BY_NAME["has-no-memory-at-all"]) == {_UPLOAD: SHORT_OF_MEMORY}


def test_a_refused_control_is_named(bench):
    case_id = "gl-core.ReadPixels.2d.rgba8.rgba-ubyte.5x3.client"
    found = bench.verdicts(Request([case_id]), BY_NAME["refuses-every-sub-image"])[case_id]
    assert (found.control, found.control_pixels) == ("TexSubImage2D", "RGBA/UNSIGNED_BYTE")
