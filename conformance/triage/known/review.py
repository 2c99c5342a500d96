"""The known issues of one run, and finding those of the user's entries that no longer reproduce."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace

from cases.analysis.relatives import Relatives, memberships
from cases.case import Case, Probe
from cases.ids import read_case
from cases.plan import Plan
from conformance.outcomes import FATAL
from conformance.triage.experiments import Driver, Experiments, InParallel
from conformance.triage.known.files import known_issues
from conformance.triage.known.issues import KnownIssue, issues_in
from conformance.verdict import MISMATCHES, Verdict
from reports.inputs.expectations import Expectations
from reports.records import DriverInfo, StaleEntry, Status

_TRIES_FOR_A_RACE = 10
"""How often an example that depends on earlier calls must pass before its entry counts as stale."""


@dataclass
class Review:
    """What trying their examples has shown of the user's entries."""

    issues: list[KnownIssue]
    """The entries that may still cover a failure."""
    stale: dict[KnownIssue, StaleEntry]
    """The entries whose examples no longer fail as they say."""

    def stale_entries(self, finding_names: Collection[str] = ()) -> list[StaleEntry]:
        """The entries whose examples do not reproduce, and that are none of these findings either."""
        return [entry for issue, entry in self.stale.items() if issue.name not in finding_names]


class KnownIssues:
    """The shipped issues of a driver, and the user's."""

    def __init__(self, driver: DriverInfo, expectations: Expectations) -> None:
        self.shipped = known_issues(driver)
        self.own = [issue for file in expectations.known_issues for issue in issues_in(file, driver)]
        self._driver, self._expectations = driver, expectations
        self._stale: dict[KnownIssue, StaleEntry | None] = {}
        """For each of the user's entries that has been tried; None if it reproduces."""

    def endless_outputs(self) -> list[str]:
        """What the driver is known to print while it hangs, so that such a hang can be cut short."""
        return [issue.endless_output for issue in (*self.shipped, *self.own) if issue.endless_output]

    def remarks(self) -> list[str]:
        """A sentence for each of the user's files that has entries, but none for this driver."""
        used = {issue.user_file for issue in self.own}
        paths = dict.fromkeys(file.path for file in self._expectations.known_issues if file.issues)
        return [f"No entry of {path} is for this driver and version." for path in paths if path not in used]

    def review(self, held: Sequence[Relatives], plan: Plan, in_parallel: InParallel) -> Review:
        """Try the examples of the user's entries, each once in a run.

        An entry whose bug has gone is set aside, so that it cannot cover a new bug.
        """
        due = [issue for issue in self.own if issue not in self._stale and self._may_try(issue, held, plan)]
        self._stale.update(zip(due, in_parallel("trying known issues", _stale_entry, due), strict=True))
        # A race may spare its example and still hit another case.
        alive = [issue for issue in self.own if not self._stale.get(issue) or issue.is_race]
        return Review(alive, {issue: entry for issue, entry in self._stale.items() if entry})

    def _may_try(self, issue: KnownIssue, held: Sequence[Relatives], plan: Plan) -> bool:
        example = read_case(issue.example)
        if example.api not in self._driver.contexts or self._expectations.is_skipped(example.id):
            return False
        if memberships([example], held):
            return False
        # A crash or a hang is too costly for a run that was asked about other cases.
        return _is_selected(example, plan) or not FATAL.keys() & issue.symptoms


def _is_selected(case: Case, plan: Plan) -> bool:
    """Whether the plan's filters would let the case through, in any shard."""
    if plan.case_ids and case.id not in plan.case_ids:
        return False
    alone = replace(plan, case_ids=(case.id,), fraction=1, fraction_start=1)
    return any(map(alone.ids, alone.batches()))


def _stale_entry(driver: Driver, issue: KnownIssue) -> StaleEntry | None:
    """The record that an entry is stale. None if its example fails as it says, or cannot be judged here."""
    tries = _TRIES_FOR_A_RACE if issue.depends_on_history else 1
    other_symptom = ""
    for _ in range(tries):
        verdict = _run_example(driver, issue)
        if verdict.status in (Status.SKIP, Status.MISSING, Status.FLAKE):
            return None
        has_failed = verdict.status not in (Status.PASS, Status.WARN)
        # An entry does not say how its victim fails, so any failure of that counts.
        if has_failed and (issue.victim or _is_as_described(verdict, issue, driver)):
            return None
        other_symptom = verdict.symptom if has_failed else ""
    return StaleEntry(issue.user_file, issue.title, issue.example, other_symptom)


def _run_example(driver: Driver, issue: KnownIssue) -> Verdict:
    """The verdict of the entry's example, or of its victim if it has one."""
    cases = [read_case(case_id) for case_id in (*issue.after, issue.example, issue.victim) if case_id]
    if len(cases) > 1 or issue.depends_on_history:
        return driver.replay(cases)[-1]
    return driver.explain(cases[0], afresh=False).verdict


def _is_as_described(verdict: Verdict, issue: KnownIssue, driver: Driver) -> bool:
    """Whether the example's failure has one of the entry's symptoms, and one of its diagnoses fits."""
    example = read_case(issue.example)
    if verdict.symptom not in issue.symptoms:
        return False
    if not issue.needs_a_diagnosis or verdict.symptom not in MISMATCHES or isinstance(example, Probe):
        return True
    return bool(Experiments(driver, []).fitting(example, issue.diagnoses))
