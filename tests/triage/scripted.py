"""A stand-in for a worker whose verdicts come from a function, for testing the searches on their own."""

from collections import Counter

from cases.ids import parse_case
from conformance.outcomes import FATAL, Explanation
from conformance.triage.stage import Failures, TriageStage
from conformance.verdict import PASS, WRONG_PIXELS, broken
from reports.records import ContextInfo, DriverInfo, Status

WRONG = broken("addressing", WRONG_PIXELS)
UPLOAD = "gl-core.TexSubImage2D.2d.rgba8.rgba-ubyte.5x3"
INFO = DriverInfo("scripted", "", "", "", software=True, contexts={"gl-core": ContextInfo("4.6", (4, 6), [])})


def cases(*endings, start=UPLOAD):
    """The cases whose ids are `start` followed by each ending."""
    return [parse_case(f"{start}.{ending}") for ending in endings]


class ScriptedDriver:
    """A `Driver` that asks `verdict_of(case, earlier_cases)`, and counts its work and deaths.

    Only a replay has earlier cases. No hypothesis ever fits.
    """

    def __init__(self, verdict_of):
        self._verdict_of = verdict_of
        self.deaths = Counter()
        self.cases_run = 0

    def _verdict(self, case, earlier):
        verdict = self._verdict_of(case, earlier)
        self.cases_run += 1
        if verdict in FATAL.values():
            self.deaths[verdict] += 1
        return verdict

    def run(self, trials):
        return [WRONG if trial.hypothesis else self._verdict(trial.case, []) for trial in trials]

    def replay(self, cases):
        self.cases_run += len(cases) - 1
        *earlier, last = cases
        return [PASS] * len(earlier) + [self._verdict(last, earlier)]

    def explain(self, case, after=(), *, afresh=True):
        verdict = self._verdict(case, list(after))
        # Alone, nothing is queued.
        return Explanation(PASS if verdict.status is Status.FLAKE else verdict, "")

    def in_parallel(self, _, function, items):
        return [function(self, item) for item in items]


def triaged(driver, verdicts=None, holds=(), history=()):
    """The triage of a run with these verdicts and holds, in which every case had this history."""
    failures = Failures(verdicts or {}, holds, {hold.cause for hold in holds}, lambda _: list(history))
    return TriageStage(failures, INFO, [], driver.in_parallel).run()
