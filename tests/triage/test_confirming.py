"""Whether a known issue is recognised does not depend on what a worker ran before."""

from dataclasses import replace

import pytest

from conformance.outcomes import Explanation, as_flake
from conformance.triage.investigation import cause_of_issue
from conformance.triage.known.issues import KnownIssue
from conformance.triage.stage import Failures, TriageStage
from conformance.verdict import CRASHED, HUNG, PASS, WRONG_PIXELS
from tests.triage.scripted import INFO, UPLOAD, WRONG, ScriptedDriver, cases

ISSUE = KnownIssue(
    title="SKIP_ROWS is ignored",
    drivers=["any"],
    example=f"{UPLOAD}.client.skiprows1",
    commands="TexSubImage2D",
    symptoms=[WRONG_PIXELS],
    needs=["skip_rows"],
)


class UsedWorker:
    """A worker whose earlier cases have changed the verdict that it gives."""

    def __init__(self, now, in_a_new_process):
        self._now, self._in_a_new_process = now, in_a_new_process

    def explain(self, case, after=(), *, afresh=True):
        return Explanation(self._in_a_new_process if afresh else self._now, "")


@pytest.mark.parametrize(
    ("now", "in_a_new_process", "is_confirmed"),
    [(PASS, WRONG, True), (CRASHED, WRONG, True), (PASS, PASS, False), (HUNG, WRONG, False)],
)
def test_a_new_process_decides_unless_that_would_cost_another_timeout(now, in_a_new_process, is_confirmed):
    cause = cause_of_issue(ISSUE, UsedWorker(now, in_a_new_process), ["gl-core"])
    assert (cause is not None) == is_confirmed


def test_a_known_failure_that_passed_its_second_try_by_luck_stays_known():
    driver = ScriptedDriver(lambda case, _: WRONG if case.store.skip_rows else PASS)
    (lucky,) = cases("client.rowlen9.skiprows2")
    failures = Failures({lucky: as_flake(WRONG)}, [], set(), lambda _: cases("client"))
    triage = TriageStage(failures, INFO, [ISSUE], driver.in_parallel).run()
    assert [cause.issue for causes in triage.causes.values() for cause in causes] == [ISSUE]
    assert triage.of_cases[lucky.id].verdict == WRONG


def test_a_known_race_covers_its_flakes_with_no_search_although_its_example_passes():
    race = replace(ISSUE, depends_on_history=True)
    driver = ScriptedDriver(lambda *_: PASS)
    covered, other_trait, other_symptom = cases("client.skiprows2", "client.skippx2", "buffer.skiprows2")
    flakes = {covered: as_flake(WRONG), other_trait: as_flake(WRONG), other_symptom: as_flake(CRASHED)}
    triage = TriageStage(Failures(flakes, [], set(), lambda _: []), INFO, [race], driver.in_parallel).run()
    assert [cause.issue for causes in triage.causes.values() for cause in causes] == [race]
    assert {case: triage.of_cases[case.id].verdict for case in flakes} == flakes | {covered: WRONG}
