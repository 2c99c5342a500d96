"""From one failure, crash or hang to its cause."""

from collections.abc import Iterable, Sequence

from cases.analysis.hypotheses import Trial, hypotheses
from cases.analysis.relatives import traits_of
from cases.analysis.shrinking import is_costly
from cases.analysis.traits import Traits, without
from cases.case import Case, Transfer
from cases.ids import read_case
from conformance.outcomes import BREAKS_LATER_CALLS, FATAL, Explanation, Hold
from conformance.triage.diagnosis import diagnose
from conformance.triage.experiments import Driver, Experiments
from conformance.triage.known import KnownIssue, issue_covering
from conformance.triage.reduction import Cause, reduce
from conformance.verdict import CRASHED, HUNG, MISMATCHES
from reports.records import Status

_MOST_CRASHES = 12
"""While one case is shrunk. Each costs a new process."""


class Investigator:
    def __init__(self, experiments: Experiments, issues: Sequence[KnownIssue]) -> None:
        self._experiments, self._issues = experiments, issues
        self._causes: dict[Case, Cause] = {}

    def cause_of(self, case: Case, unexplained_by: str = "") -> Cause | None:
        """None if the failure does not repeat alone."""
        experiments = self._experiments
        if experiments.verdict(case).status is Status.FAIL:
            cause = self._shrunk(case, unexplained_by)
            if cause.verdict.symptom == experiments.verdict(case).symptom:
                return cause
        # An earlier experiment may have left the driver broken.
        experiments.known.clear()
        alone = experiments.driver.explain(case)
        if alone.verdict.status is not Status.FAIL:
            return None
        experiments.known[Trial(case)] = alone.verdict
        cause = self._shrunk(case, unexplained_by)
        return (
            cause if cause.verdict.symptom == alone.verdict.symptom else Cause(case, traits_of(case), alone)
        )

    def _shrunk(self, case: Case, unexplained_by: str, avoided: KnownIssue | None = None) -> Cause:
        experiments = self._experiments
        symptom = experiments.verdict(case).symptom
        # Shrinking keeps to a rule that explains the case, or it may drift to another bug nearby.
        anchors = []
        can_anchor = symptom in MISMATCHES and "stride" not in traits_of(case) and not is_costly(case)
        if isinstance(case, Transfer) and can_anchor:
            anchors = experiments.fitting(case, hypotheses(case))
        deaths = []

        def still_fails(other: Case) -> bool:
            if avoided and avoided.is_near(other):
                return False
            seen = experiments.verdict(other)
            deaths.extend([seen] * (seen.symptom in FATAL))
            if seen.status is not Status.FAIL or seen.symptom != symptom:
                return False
            if not isinstance(other, Transfer) or not (anchors or unexplained_by):
                return True
            fitting = experiments.fitting(other, [*anchors, *[unexplained_by] * bool(unexplained_by)])
            return unexplained_by not in fitting and bool(fitting or not anchors)

        def may_try() -> bool:
            return len(deaths) < _MOST_CRASHES and set(deaths) <= {CRASHED}

        ends = {minimal: cause.necessary for minimal, cause in self._causes.items()}
        minimal, necessary = reduce(case, still_fails, may_try, ends=ends)
        cause = self._causes.get(minimal) or self._cause(minimal, necessary, symptom)
        if cause.issue and not cause.issue.is_near(case) and not avoided:
            # The issue was never confirmed for this command, so shrinking keeps clear of it.
            return self._shrunk(case, unexplained_by, cause.issue)
        return cause

    def _cause(self, minimal: Case, necessary: Traits, symptom: str) -> Cause:
        experiments, diagnosis = self._experiments, ""
        if isinstance(minimal, Transfer) and symptom in MISMATCHES:
            diagnosis = diagnose(minimal, necessary, experiments)
        issue = issue_covering(self._issues, minimal, necessary, symptom, diagnosis)
        explanation = experiments.driver.explain(minimal, afresh=issue is None)
        cause = Cause(minimal, necessary, explanation, diagnosis, issue)
        if explanation.verdict.symptom == symptom:
            self._causes[minimal] = cause
        return cause


def cause_of_issue(issue: KnownIssue, driver: Driver, apis: Iterable[str]) -> Cause | None:
    """None unless its example fails here as it is said to."""
    example, after = issue.example_on(apis), list(map(read_case, issue.after))
    explanation = example and driver.explain(example, after, afresh=issue.depends_on_history or bool(after))
    if not example or not explanation or explanation.verdict.symptom not in issue.symptoms:
        return None
    necessary = traits_of(example)
    # An example is minimal, but even the smallest image may happen to have padded rows.
    if isinstance(example, Transfer) and "padding" in necessary and (tight := without(example, "padding")):
        is_fatal = explanation.verdict.symptom in FATAL
        if is_fatal or driver.run([Trial(tight)])[0].symptom == explanation.verdict.symptom:
            del necessary["padding"]
    return Cause(example, necessary, explanation, issue.diagnoses[0], issue, after)


def cause_of_hold(hold: Hold, spare_deaths: int, experiments: Experiments) -> Cause:
    """The run has found the trigger. What deaths are left to spend go to shrinking the rest of the case."""
    verdict, trigger = FATAL[hold.symptom], hold.relatives.trigger
    *after, case = map(read_case, hold.example)
    explanation = Explanation(verdict, hold.detail, None, hold.output)
    if verdict == BREAKS_LATER_CALLS:
        return Cause(after[0], _present(after[0], trigger), explanation, victim=case)
    deaths = []

    def still_dies(other: Case) -> bool:
        seen = experiments.verdict(other)
        deaths.extend([seen] * (seen.symptom in FATAL))
        return seen == verdict

    # A hang costs a timeout, and a reset may cost a minute of waiting.
    budget = min(spare_deaths, {CRASHED: _MOST_CRASHES, HUNG: 1}.get(verdict, 0)) * (not after)
    minimal, necessary = reduce(case, still_dies, lambda: len(deaths) < budget)
    if len(deaths) >= budget:
        necessary = _present(minimal, trigger)
    return Cause(minimal, necessary, explanation, after=after)


def _present(case: Case, trigger: Traits) -> Traits:
    return {name: value for name, value in traits_of(case).items() if name in trigger}
