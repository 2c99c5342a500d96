"""Whether a known issue is confirmed does not depend on which worker gets its example."""

import pytest

from conformance.outcomes import Explanation
from conformance.triage.investigation import cause_of_issue
from conformance.triage.known import KnownIssue
from conformance.verdict import CRASHED, HUNG, PASS, WRONG_PIXELS
from tests.triage.scripted import UPLOAD, WRONG

ISSUE = KnownIssue(
    title="SKIP_ROWS is ignored",
    drivers=["any"],
    example=f"{UPLOAD}.client.skiprows1",
    commands="TexSubImage2D",
    symptoms=[WRONG_PIXELS],
)


class UsedWorker:
    def __init__(self, now, in_a_new_process):
        self._now, self._in_a_new_process = now, in_a_new_process

    def explain(self, case, after=(), afresh=True):
        return Explanation(self._in_a_new_process if afresh else self._now, "")


@pytest.mark.parametrize(
    ("now", "in_a_new_process", "is_confirmed"),
    [(PASS, WRONG, True), (CRASHED, WRONG, True), (PASS, PASS, False), (HUNG, WRONG, False)],
)
def test_a_new_process_decides_unless_that_would_cost_another_timeout(now, in_a_new_process, is_confirmed):
    cause = cause_of_issue(ISSUE, UsedWorker(now, in_a_new_process), ["gl-core"])
    assert (cause is not None) == is_confirmed
