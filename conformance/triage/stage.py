"""The triage stage: from failed cases to causes, and the cases that each explains.

A run leaves three kinds of failure. Cases that fail alone go to `attribution`, cases that pass alone go to
`sequences`, and the holds that deaths led to go to `investigation`.
"""

from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from math import inf
from typing import NamedTuple

from cases.analysis.relatives import class_of, family_name, memberships, traits_of
from cases.analysis.traits import Traits
from cases.case import Case
from cases.catalog.tokens import GL
from cases.ids import read_case
from conformance.budget import MOST_WORK, Budget
from conformance.outcomes import FATAL, Hold, as_failure, as_flake, deaths_of
from conformance.triage.attribution import Attribution, Group
from conformance.triage.experiments import Driver, Experiments, InParallel
from conformance.triage.investigation import cause_of_holds, cause_of_issue, cause_of_race
from conformance.triage.known.issues import KnownIssue, command_of, issue_covering
from conformance.triage.reduction import Cause
from conformance.triage.sequences import OrderBug, order_bugs
from conformance.triage.signatures import finding_name
from conformance.verdict import CRASHED, LOST_CONTEXT, PASS, SHORT_OF_MEMORY, Verdict
from reports.records import DriverInfo, Finding, StaleEntry, Status

_UNCOUNTED_RESETS = 2
"""An allowance for the resets that other workers met at the same moment as the first.

Their true number depends on timing, so counting them would make findings vary.
"""
_WORK_PER_FAILURE = 10
"""What each failure adds to its group's budget. It runs again without a trigger, and under a diagnosis."""
_MOST_FLAKES_RETRIED = 32
"""How many flakes are tried again alone. Each needs a new process."""


@dataclass
class Failures:
    """What a run leaves to explain."""

    verdicts: dict[Case, Verdict]
    """Fail, or Flake for those that passed alone. In the order of the plan."""
    holds: Sequence[Hold]
    causes_of_death: set[int]
    """The `cause` of each hold that needs a finding."""
    history_of: Callable[[Case], list[Case]]
    """Gives the cases that ran before a case, in its worker."""
    blames_earlier: bool = True
    """False if the earlier cases are not the run's own, and so cannot take the blame."""


class Blame(NamedTuple):
    """Why one case failed."""

    findings: dict[str, Traits]
    """Their names, the best proven first, each with the traits of the case that it needs."""
    is_whole: bool = True
    """False if part of the failure has no finding."""
    verdict: Verdict | None = None
    """The case's true verdict, if the one from the run depended on what had run before it."""


@dataclass
class Triage:
    """The result of the triage stage."""

    causes: dict[str, list[Cause]] = field(default_factory=dict)
    """By the name of their finding."""
    findings: dict[str, Finding] = field(default_factory=dict)
    """The causes once they are written up, as yet with no cases."""
    of_cases: dict[str, Blame] = field(default_factory=dict)
    """By the id of the case."""
    of_holds: dict[int, Blame] = field(default_factory=dict)
    """By the index of the hold."""
    culprits: list[str] = field(default_factory=list)
    """The ids of cases that passed, but made later ones fail."""
    stale_entries: list[StaleEntry] = field(default_factory=list)

    @cached_property
    def best_proven(self) -> set[str]:
        """The names of the findings that come first in the blame for some case."""
        blames = (*self.of_cases.values(), *self.of_holds.values())
        return {next(iter(blame.findings)) for blame in blames if blame.findings}


class TriageStage:
    """Finds the causes of a run's failures.

    Each step runs in parallel, and its results are merged in the order of the plan. The findings therefore do
    not depend on the number of workers.
    """

    def __init__(
        self, failures: Failures, driver: DriverInfo, issues: list[KnownIssue], in_parallel: InParallel
    ) -> None:
        self._failures, self._driver, self._in_parallel = failures, driver, in_parallel
        self._held = [hold.relatives for hold in failures.holds]
        self._issues: dict[KnownIssue, Cause | None] = dict.fromkeys(issues)
        """Each has a cause once its example has been seen to fail on this driver."""
        self._budget = Budget.for_all_causes()
        self._order_findings: dict[str, str] = {}
        """For the id of each victim of earlier cases, the name of its finding."""
        self._names: dict[Cause, str] = {}
        self._result = Triage()

    def run(self) -> Triage:
        self._confirm_known_issues()
        verdicts = self._failures.verdicts | self._flakes_that_fail_alone()
        unrepeated = self._explain_failures(verdicts)
        victims = {
            case: seen for case, seen in verdicts.items() if seen.status is Status.FLAKE or case in unrepeated
        }
        self._explain_victims(victims)
        self._explain_holds()
        return self._result

    def _register(self, cause: Cause) -> str:
        """Add a cause to the result if it is not there yet, and return the name of its finding."""
        if cause not in self._names:
            self._names[cause] = finding_name(cause)
            self._result.causes.setdefault(self._names[cause], []).append(cause)
        return self._names[cause]

    def _confirm_known_issues(self) -> None:
        """Run the example of each known issue that some failure resembles.

        An issue is applied to failures without an investigation only if its example fails here too.
        """
        apis = self._driver.contexts
        # One failure of each kind is enough to compare with the issues.
        samples = {
            (command_of(case), class_of(case), seen.symptom): (case, seen.symptom)
            for case, seen in self._failures.verdicts.items()
        }

        def is_worth_running(issue: KnownIssue) -> bool:
            if not any(issue.resembles(case, symptom) for case, symptom in samples.values()):
                return False
            example = issue.example_on(apis)
            return example is not None and not memberships([example], self._held)

        wanted = list(filter(is_worth_running, self._issues))
        causes = self._in_parallel(
            "confirming known issues", lambda driver, issue: cause_of_issue(issue, driver, apis), wanted
        )
        self._issues.update(zip(wanted, causes, strict=True))

    def _flakes_that_fail_alone(self) -> dict[Case, Verdict]:
        """The flakes that a known issue may explain and that fail in a new process, with that verdict.

        A bug that reads stale memory can pass its second try by luck. It must not become a new order bug.
        """
        confirmed = [issue for issue, cause in self._issues.items() if cause and not issue.depends_on_history]
        flakes = [
            case
            for case, seen in self._failures.verdicts.items()
            if seen.status is Status.FLAKE
            and seen.symptom not in FATAL
            and any(issue.may_show_in(case) for issue in confirmed)
        ][:_MOST_FLAKES_RETRIED]
        alone = self._in_parallel(
            "trying flakes again", lambda driver, case: driver.explain(case).verdict, flakes
        )
        return {case: seen for case, seen in zip(flakes, alone, strict=True) if seen.status is Status.FAIL}

    def _explain_failures(self, verdicts: dict[Case, Verdict]) -> set[Case]:
        """Find the causes of the cases with status Fail, group by group. Returns those that pass alone."""
        members: defaultdict[tuple[str, str], dict[Case, Verdict]] = defaultdict(dict)
        for case, verdict in verdicts.items():
            if verdict.status is Status.FAIL:
                members[family_name(case), class_of(case)][case] = verdict
        groups = list(map(Group, members.values()))

        def explain(driver: Driver, group: Group) -> None:
            work = MOST_WORK + _WORK_PER_FAILURE * len(group.failures)
            budget = Budget({CRASHED: inf}, work, within=self._budget)
            Attribution(group, Experiments(driver, self._held, budget), self._issues).explain()

        # The largest start first, so that no worker is left with a long one at the end.
        largest_first = sorted(groups, key=lambda group: len(group.failures), reverse=True)
        self._in_parallel("explaining failures", explain, largest_first)
        for group in groups:
            for case in group.shares:
                # The others are remainders, which were not in the run.
                if case in verdicts:
                    self._result.of_cases[case.id] = self._blame(case, verdicts[case], group)
        return {case for group in groups for case in group.unrepeated}

    def _blame(self, case: Case, verdict: Verdict, group: Group) -> Blame:
        """The findings of a failure that its group has explained."""
        shares = list(group.chain(case))
        # The last is the best proven: taking its trigger away is what made the case pass.
        findings = {self._register(share.cause): share.trigger for share in reversed(shares) if share}
        was_flake = self._failures.verdicts[case].status is Status.FLAKE
        return Blame(findings, is_whole=None not in shares, verdict=verdict if was_flake else None)

    def _explain_holds(self) -> None:
        """Find the cause of each crash, hang and reset.

        The holds of one cause share a finding, but a known issue takes only those that it covers.
        """
        holds = self._failures.holds
        # The indices of holds, by their known issue, or else by the number of their cause.
        by_source: defaultdict[KnownIssue | int, list[int]] = defaultdict(list)
        for index, hold in enumerate(holds):
            if hold.cause not in self._failures.causes_of_death:
                continue
            if not hold.dies_alone and (name := self._order_findings.get(hold.case)):
                self._result.of_holds[index] = Blame({name: hold.relatives.trigger})
            else:
                by_source[self._issue_of(hold) or hold.cause].append(index)

        def find_cause(driver: Driver, source: KnownIssue | int) -> Cause:
            own = [holds[index] for index in by_source[source]]
            if isinstance(source, KnownIssue):
                return self._cause_of_known_holds(source, own, driver)
            return self._cause_of_new_holds(own, driver)

        causes = self._in_parallel("reducing crashes and hangs", find_cause, list(by_source))
        for cause, indices in zip(causes, by_source.values(), strict=True):
            for index in indices:
                self._result.of_holds[index] = Blame({self._register(cause): holds[index].relatives.trigger})

    def _issue_of(self, hold: Hold) -> KnownIssue | None:
        """The known issue that covers a hold, among those that need no more earlier cases than it does."""
        if hold.dies_alone:
            issues = [one for one in self._issues if len(hold.example) > len(one.after)]
        else:
            issues = [one for one in self._issues if one.depends_on_history]
        return issue_covering(issues, read_case(hold.case), hold.relatives.trigger, hold.symptom)

    def _deaths_left(self, hold: Hold) -> int:
        """How many more deaths the hold's cause may cost."""
        left = hold.most_deaths - deaths_of(hold.cause, self._failures.holds)
        return left - _UNCOUNTED_RESETS if hold.symptom == LOST_CONTEXT.symptom else left

    def _cause_of_known_holds(self, issue: KnownIssue, holds: list[Hold], driver: Driver) -> Cause:
        """The issue's own example if a death is left to confirm it, or else the case that died."""
        if self._deaths_left(holds[0]) > 0:
            cause = cause_of_issue(issue, driver, self._driver.contexts)
            if cause:
                return cause
        no_experiments = Experiments(driver, [], Budget(work=0))
        return replace(cause_of_holds(holds, no_experiments), issue=issue)

    def _cause_of_new_holds(self, holds: list[Hold], driver: Driver) -> Cause:
        """Shrink a death that no known issue covers.

        Shrinking may run the cases that new deaths with the same symptom hold back. If two such deaths
        are one bug, they then come to one minimal case.
        """
        first = holds[0]
        avoided = [
            other.relatives
            for other in self._failures.holds
            if other.symptom != first.symptom or self._issue_of(other)
        ]
        budget = Budget({FATAL[first.symptom]: self._deaths_left(first)})
        return replace(cause_of_holds(holds, Experiments(driver, avoided, budget)), avoided=avoided)

    def _explain_victims(self, victims: dict[Case, Verdict]) -> None:
        """Explain the cases that failed in the run and pass alone. Any that are left are flakes."""
        failures, result = self._failures, self._result
        left = {}
        for case, seen in victims.items():
            if seen.error == GL["OUT_OF_MEMORY"]:
                # A fresh process had room for it.
                result.of_cases[case.id] = Blame({}, verdict=SHORT_OF_MEMORY)
            elif known := self._known_to_vary(case, seen):
                result.of_cases[case.id] = known
            else:
                result.of_cases[case.id] = Blame({}, verdict=as_flake(seen))
                left[case] = seen

        def search(driver: Driver, cases: dict[Case, Verdict]) -> list[OrderBug]:
            return order_bugs(cases, failures.history_of, driver, blames_earlier=failures.blames_earlier)

        # The victims may all have one cause, so they are one item, with one budget.
        for bugs in self._in_parallel("replaying sequences", search, [left] if left else []):
            for bug in bugs:
                self._record_order_bug(bug)

    def _record_order_bug(self, bug: OrderBug) -> None:
        """Blame the culprit and pass its victims if the bug has a culprit, or else blame the victims."""
        cause, result = bug.cause, self._result
        issues = [one for one in self._issues if bug.culprit or one.depends_on_history or one.after]
        cause.issue = issue_covering(issues, cause.minimal, cause.necessary, cause.verdict.symptom)
        name = self._register(cause)
        blame = Blame({name: cause.necessary}, verdict=cause.verdict)
        for case in bug.victims:
            self._order_findings[case.id] = name
            result.of_cases[case.id] = Blame({}, verdict=PASS) if bug.culprit else blame
        if bug.culprit:
            result.of_cases[bug.culprit.id] = blame
            result.culprits.append(bug.culprit.id)

    def _known_to_vary(self, case: Case, seen: Verdict) -> Blame | None:
        """The blame for a victim, if a known issue that depends on earlier calls explains it."""
        for issue, cause in self._issues.items():
            if not (issue.depends_on_history and issue.resembles(case, seen.symptom)):
                continue
            trigger = issue.trigger_in(case, traits_of(case))
            if trigger is None or (cause is None and not issue.is_race):
                continue
            # A race may spare its example, and then this victim has to show it.
            shown_by = cause or cause_of_race(issue, case, trigger, seen)
            return Blame({self._register(shown_by): trigger}, verdict=as_failure(seen))
        return None
