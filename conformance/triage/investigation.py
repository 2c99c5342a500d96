"""From one failure, crash or hang to its cause."""

from collections.abc import Iterable, Sequence

from cases.analysis.hypotheses import Trial, hypotheses
from cases.analysis.relatives import traits_of
from cases.analysis.shrinking import is_costly
from cases.analysis.traits import Traits, without
from cases.case import Case, Transfer
from cases.ids import read_case
from conformance.budget import Budget
from conformance.outcomes import BREAKS_LATER_CALLS, FATAL, Explanation, Hold
from conformance.triage.controls import clearer_cases
from conformance.triage.diagnosis import diagnose
from conformance.triage.experiments import Driver, Experiments, with_ample_memory
from conformance.triage.known.issues import KnownIssue, issue_covering
from conformance.triage.reduction import Cause, reduce
from conformance.verdict import HUNG, LOST_CONTEXT, MISMATCHES
from reports.records import Status


class Investigator:
    def __init__(self, experiments: Experiments, issues: Sequence[KnownIssue]) -> None:
        self._experiments, self._issues = experiments, issues
        self._causes: dict[Case, Cause] = {}

    def cause_of(self, case: Case, unexplained_by: str = "") -> Cause | None:
        """None if the failure does not repeat alone. The cause may be in the call of a control."""
        cause = self._own_cause(case, unexplained_by)
        if cause is None or cause.issue:
            return cause
        for other in clearer_cases(cause.minimal, cause.verdict):
            seen = self._experiments.verdict(other)
            if (
                seen.status is Status.FAIL
                and not seen.is_undecided
                and (cause.verdict.control or not seen.control)
            ):
                return self._own_cause(other) or cause
        return cause

    def _own_cause(self, case: Case, unexplained_by: str = "") -> Cause | None:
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
        if cause.verdict.symptom == alone.verdict.symptom:
            return cause
        return Cause(case, traits_of(case), alone)

    def _shrunk(self, case: Case, unexplained_by: str, avoided: KnownIssue | None = None) -> Cause:
        budget = Budget(within=self._experiments.budget)
        experiments = self._experiments.charging(budget.half())
        symptom = experiments.verdict(case).symptom
        # Shrinking keeps to a rule that explains the case, or it may drift to another bug nearby.
        anchors = []
        can_anchor = symptom in MISMATCHES and "stride" not in traits_of(case) and not is_costly(case)
        # Rules are tried on the twin with room, and prove nothing if that passes.
        if (
            isinstance(case, Transfer)
            and can_anchor
            and experiments.verdict(with_ample_memory(case)).status is Status.FAIL
        ):
            anchors = experiments.fitting(case, hypotheses(case))

        def still_fails(other: Case) -> bool:
            if avoided and avoided.is_near(other):
                return False
            seen = experiments.verdict(other)
            if seen.status is not Status.FAIL or seen.symptom != symptom:
                return False
            if not isinstance(other, Transfer):
                return True
            if unexplained_by and experiments.fitting(other, [unexplained_by]):
                return False
            return not anchors or bool(experiments.fitting(other, anchors))

        ends = {minimal: cause.necessary for minimal, cause in self._causes.items()}
        minimal, necessary = reduce(case, still_fails, ends=ends)
        cause = self._causes.get(minimal)
        if cause is None:
            cause = self._cause(minimal, necessary, symptom, budget)
            cause.is_cut_short = experiments.budget.is_spent
        if cause.issue and not cause.issue.is_near(case) and not avoided:
            # The issue was never confirmed for this command, so shrinking keeps clear of it.
            return self._shrunk(case, unexplained_by, cause.issue)
        return cause

    def _cause(self, minimal: Case, necessary: Traits, symptom: str, budget: Budget) -> Cause:
        experiments, diagnosis = self._experiments.charging(budget), ""
        if isinstance(minimal, Transfer) and symptom in MISMATCHES:
            diagnosis = diagnose(minimal, necessary, experiments)
        issue = issue_covering(self._issues, minimal, necessary, symptom, diagnosis)
        explanation = experiments.driver.explain(minimal, afresh=issue is None)
        cause = Cause(minimal, necessary, explanation, diagnosis, issue, budget=budget)
        if explanation.verdict.symptom == symptom:
            self._causes[minimal] = cause
        return cause


def cause_of_issue(issue: KnownIssue, driver: Driver, apis: Iterable[str]) -> Cause | None:
    """None unless its example fails here as it is said to."""
    example, after = issue.example_on(apis), list(map(read_case, issue.after))
    if not example:
        return None
    needs_new_process = issue.depends_on_history or bool(after)
    explanation = driver.explain(example, after, afresh=needs_new_process)
    is_cheap_to_repeat = explanation.verdict not in (HUNG, LOST_CONTEXT)
    if explanation.verdict.symptom not in issue.symptoms and not needs_new_process and is_cheap_to_repeat:
        # What this worker happened to run before must not decide whether an issue is known.
        explanation = driver.explain(example)
    if explanation.verdict.symptom not in issue.symptoms:
        return None
    necessary = traits_of(example)
    # An example is minimal, but even the smallest image may happen to have padded rows.
    if isinstance(example, Transfer) and "padding" in necessary and (tight := without(example, "padding")):
        is_fatal = explanation.verdict.symptom in FATAL
        if is_fatal or driver.run([Trial(tight)])[0].symptom == explanation.verdict.symptom:
            del necessary["padding"]
    return Cause(example, necessary, explanation, issue.diagnoses[0], issue, after)


def cause_of_holds(holds: Sequence[Hold], experiments: Experiments) -> Cause:
    """The run has found the trigger. Half the deaths that are left go to shrinking the rest of the case."""
    first, budget = holds[0], experiments.budget
    verdict, trigger = FATAL[first.symptom], first.relatives.trigger
    *after, case = map(read_case, first.example)
    explanation = Explanation(verdict, first.detail, None, first.output)
    if verdict == BREAKS_LATER_CALLS:
        return Cause(after[0], _present(after[0], trigger), explanation, victim=case)
    if after or not first.dies_alone:
        explanation.detail += ", but only after other cases"
        necessary = _present(case, trigger)
        return Cause(
            case, necessary, explanation, after=after, fails_only_in_a_run=True, is_cut_short=not after
        )
    shrinking = experiments.charging(budget.half())
    minimal, necessary = reduce(case, lambda other: shrinking.verdict(other) == verdict)
    is_cut_short = shrinking.budget.is_spent
    return Cause(
        minimal,
        _present(minimal, trigger) if is_cut_short else necessary,
        explanation,
        also_failing=[case, *(read_case(hold.case) for hold in holds)],
        budget=budget,
        is_cut_short=is_cut_short,
    )


def _present(case: Case, trigger: Traits) -> Traits:
    return {name: value for name, value in traits_of(case).items() if name in trigger}
