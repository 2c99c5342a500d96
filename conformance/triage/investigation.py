"""From one failure, known issue or death to its cause."""

from collections.abc import Iterable, Sequence

from cases.analysis.hypotheses import Trial, hypotheses
from cases.analysis.relatives import traits_of
from cases.analysis.shrinking import is_costly
from cases.analysis.traits import Traits, without
from cases.case import Case, Transfer
from cases.ids import read_case
from conformance.budget import Budget
from conformance.outcomes import BREAKS_LATER_CALLS, FATAL, Explanation, Hold, as_failure
from conformance.triage.controls import clearer_cases
from conformance.triage.diagnosis import diagnose
from conformance.triage.experiments import Driver, Experiments, with_ample_memory
from conformance.triage.known.issues import KnownIssue, issue_covering
from conformance.triage.reduction import Cause, Reduction, reduce
from conformance.verdict import CRASHED, HUNG, LOST_CONTEXT, MISMATCHES, PASS, Verdict
from reports.records import Status


class Investigator:
    """Finds the cause of a failing case: shrinks it, diagnoses it, and looks for a known issue.

    It remembers the causes that it has found, because many failures shrink to the same minimal case.
    """

    def __init__(self, experiments: Experiments, issues: Sequence[KnownIssue]) -> None:
        self._experiments, self._issues = experiments, issues
        self._causes: dict[Case, Cause] = {}
        """By minimal case."""

    def cause_of(self, case: Case, unexplained_by: str = "") -> Cause | None:
        """The cause of a failure, or None if the case passes alone.

        If a call other than the one under test is at fault, the cause is a case that tests that call.
        `unexplained_by` is a diagnosis. Shrinking then avoids the cases that it explains, and so finds a
        second bug in a case that has two.
        """
        cause = self._own_cause(case, unexplained_by)
        if cause is None or cause.issue:
            return cause
        for other in clearer_cases(cause.minimal, cause.verdict):
            if _is_clearer(self._experiments.verdict(other), cause.verdict):
                return self._own_cause(other) or cause
        return cause

    def _own_cause(self, case: Case, unexplained_by: str = "") -> Cause | None:
        """The cause that the case itself shrinks to, or None if it passes in a new process."""
        experiments = self._experiments
        if experiments.verdict(case).status is Status.FAIL:
            cause = self._shrunk(case, unexplained_by)
            if cause.verdict.symptom == experiments.verdict(case).symptom:
                return cause
        # The verdicts contradict each other. An earlier experiment may have left the driver broken.
        experiments.forget()
        alone = experiments.driver.explain(case)
        if alone.verdict.status is not Status.FAIL:
            return None
        experiments.remember(case, alone.verdict)
        cause = self._shrunk(case, unexplained_by)
        if cause.verdict.symptom == alone.verdict.symptom:
            return cause
        # Shrinking cannot be trusted here, so the case is reported as it is.
        return Cause(case, traits_of(case), alone)

    def _shrunk(self, case: Case, unexplained_by: str, avoided: KnownIssue | None = None) -> Cause:
        """The cause at which shrinking ends. It does not pass through cases that are near `avoided`."""
        budget = Budget(within=self._experiments.budget)
        experiments = self._experiments.charging(budget.half())
        symptom = experiments.verdict(case).symptom
        # Shrinking keeps to a rule that explains the case, or it may drift to another bug nearby.
        rules = _rules_that_fit(case, symptom, experiments)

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
            return not rules or bool(experiments.fitting(other, rules))

        known_minimal = {minimal: cause.necessary for minimal, cause in self._causes.items()}
        minimal, necessary = reduce(case, still_fails, known_minimal=known_minimal)
        cause = self._causes.get(minimal)
        if cause is None:
            cause = self._new_cause(minimal, necessary, symptom, budget)
            cause.is_cut_short = experiments.budget.is_spent
        if cause.issue and not cause.issue.is_near(case) and not avoided:
            # The issue was never confirmed for the command that failed, so it must not take that failure.
            return self._shrunk(case, unexplained_by, avoided=cause.issue)
        return cause

    def _new_cause(self, minimal: Case, necessary: Traits, symptom: str, budget: Budget) -> Cause:
        """Diagnose a minimal case and get its diff. It is remembered only if it fails in the same way."""
        experiments = self._experiments.charging(budget)
        diagnosis = ""
        if isinstance(minimal, Transfer) and symptom in MISMATCHES:
            diagnosis = diagnose(minimal, necessary, experiments)
        issue = issue_covering(self._issues, minimal, necessary, symptom, diagnosis)
        # A new bug is confirmed in a new process. A known one is not worth that cost.
        explanation = experiments.driver.explain(minimal, afresh=issue is None)
        cause = Cause(minimal, necessary, explanation, diagnosis=diagnosis, issue=issue, budget=budget)
        if explanation.verdict.symptom == symptom:
            self._causes[minimal] = cause
        return cause


def _is_clearer(seen: Verdict, original: Verdict) -> bool:
    """Whether a verdict is a failure that says which call is wrong, and blames no control anew."""
    if seen.status is not Status.FAIL or seen.is_undecided:
        return False
    return bool(original.control) or not seen.control


def _rules_that_fit(case: Case, symptom: str, experiments: Experiments) -> list[str]:
    """The hypotheses that explain a failure's bytes. Empty if they cannot be tried on it."""
    if not isinstance(case, Transfer) or symptom not in MISMATCHES:
        return []
    if "stride" in traits_of(case) or is_costly(case):
        return []
    # Rules are tried on the twin with ample memory, and prove nothing if that passes.
    if experiments.verdict(with_ample_memory(case)).status is not Status.FAIL:
        return []
    return experiments.fitting(case, hypotheses(case))


def cause_of_issue(issue: KnownIssue, driver: Driver, apis: Iterable[str]) -> Cause | None:
    """A known issue as a cause, or None unless its example fails on this driver with one of its symptoms."""
    example = issue.example_on(apis)
    if not example:
        return None
    after = [read_case(case_id) for case_id in issue.after]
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
    if "padding" in necessary and _fails_without_padding(example, explanation.verdict.symptom, driver):
        del necessary["padding"]
    return Cause(example, necessary, explanation, diagnosis=issue.diagnoses[0], issue=issue, after=after)


def cause_of_race(issue: KnownIssue, victim: Case, trigger: Traits, seen: Verdict) -> Cause:
    """A known race as a cause, shown by a case that failed in the run and passes alone."""
    explanation = Explanation(as_failure(seen), "it failed in the run, but does not fail every time")
    return Cause(victim, trigger, explanation, issue=issue, fails_only_in_a_run=True)


def _fails_without_padding(example: Case, symptom: str, driver: Driver) -> bool:
    """Whether it has the same symptom with tight rows. For a death that is assumed, to save another."""
    tight = without(example, "padding") if isinstance(example, Transfer) else None
    if tight is None:
        return False
    return symptom in FATAL or driver.run([Trial(tight)])[0].symptom == symptom


def cause_of_holds(holds: Sequence[Hold], experiments: Experiments) -> Cause:
    """The cause of the deaths that led to these holds.

    The guard has already found the trigger. Half of the deaths that are left go to shrinking the rest of the
    case, and the other half stay for the write-up.
    """
    first, budget = holds[0], experiments.budget
    verdict, trigger = FATAL[first.symptom], first.relatives.trigger
    *after, case = map(read_case, first.example)
    explanation = Explanation(verdict, first.detail, output=first.output)
    if verdict == BREAKS_LATER_CALLS:
        return Cause(after[0], _trigger_in(after[0], trigger), explanation, victim=case)
    shrinking = experiments.charging(budget.half())
    shrunk = _shrunk_death(case, verdict, shrinking) if first.dies_alone and not after else None
    if shrunk is None:
        explanation.detail += ", but only after other cases"
        necessary = _trigger_in(case, trigger)
        return Cause(
            case, necessary, explanation, after=after, fails_only_in_a_run=True, is_cut_short=not after
        )
    minimal, necessary = shrunk
    is_cut_short = shrinking.budget.is_spent
    if is_cut_short:
        # Traits that there was no budget to test would count as necessary. The trigger is nearer the truth.
        necessary = _trigger_in(minimal, trigger)
    return Cause(
        minimal,
        necessary,
        explanation,
        also_failing=[case, *(read_case(hold.case) for hold in holds)],
        budget=budget,
        is_cut_short=is_cut_short,
    )


def _shrunk_death(case: Case, death: Verdict, experiments: Experiments) -> Reduction | None:
    """Shrink a case that the guard saw die. None if it turns out to survive in a new process.

    Experiments share a process, so a case may die only of what earlier ones left behind. For a crash that is
    checked, and shrinking then starts again with a new process for each experiment. A hang or a reset is too
    costly to check.
    """

    def alone(other: Case) -> Verdict:
        return experiments.driver.replay([other])[0]

    shrunk = reduce(case, lambda other: experiments.verdict(other) == death)
    if death != CRASHED or alone(shrunk.minimal) != PASS:
        return shrunk
    if alone(case) == PASS:
        return None
    experiments.forget()
    return reduce(case, lambda other: alone(other) == death)


def _trigger_in(case: Case, trigger: Traits) -> Traits:
    """The traits of the case whose keys are in the trigger."""
    return {name: value for name, value in traits_of(case).items() if name in trigger}
