"""A driver that resets the GPU, or hangs, is given few chances to."""

import pytest

from cases.ids import read_case
from cases.rules.states_and_sequences import earlier_call
from conformance.workers import resets
from reports.records import FAILURES, Status
from tests.faults.catalog import BY_NAME
from tests.faults.misbehaviour import log_path

_WINDOW = 1.0
# Mesa has bugs of its own with reversed rows, and in its size checks.
_READS = r"^gles3\.Readn?Pixels\.2d\.rgba?8\.(?!.*(reverse|negative|short))"


def _is_guilty(case):
    return case.memory.is_buffer and case.store.skip_pixels and case.store.skip_rows


def _times(bench):
    return [float(line) for line in log_path(bench.switch).read_text().split()]


@pytest.mark.parametrize("name", ["resets-and-says-so", "resets-in-silence"])
@pytest.mark.parametrize("jobs", [1, 3])
def test_resets_are_few_far_apart_and_one_finding(bench, monkeypatch, name, jobs):
    monkeypatch.setattr(resets, "WINDOW_SECONDS", _WINDOW)
    log_path(bench.switch).write_text("")
    run = bench.run(_READS, BY_NAME[name], jobs=jobs)
    times = _times(bench)
    assert 1 <= len(times) <= 6
    assert all(later - earlier >= _WINDOW for earlier, later in zip(times, times[3:], strict=False))
    (finding,) = run.findings.values()
    assert "resets the GPU" in finding.title
    assert finding.parameters == ["PACK_SKIP_PIXELS", "PACK_SKIP_ROWS"]
    assert {"glReadPixels", "glReadnPixels"} <= set(finding.entry_points)
    failed = [read_case(one) for one, row in run.rows.items() if row.status in FAILURES]
    assert all(_is_guilty(case) or _is_guilty(earlier_call(case) or case) for case in failed)
    assert not any(row.status is Status.FLAKE for row in run.rows.values())


def test_a_hang_in_many_commands_and_formats_costs_five_timeouts_at_most(bench):
    log_path(bench.switch).write_text("")
    run = bench.run(r"^gles3\.Tex.*\.(rgba8|rg16f|r32ui)\.", BY_NAME["hangs-in-every-upload"])
    (finding,) = [one for one in run.findings.values() if one.status is Status.TIMEOUT]
    assert 1 <= len(_times(bench)) <= 5
    assert (finding.parameters, len(finding.entry_points)) == (["UNPACK_SKIP_ROWS"], 4)


def test_a_driver_whose_plain_transfer_never_works_is_not_taken_for_reset(bench):
    run = bench.run(r"^gles3\.TexImage2D\.2d\.rgba\.", BY_NAME["reads-nothing"])
    assert {finding.status for finding in run.findings.values()} == {Status.FAIL}
