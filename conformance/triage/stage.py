"""The triage stage: from failed cases to findings, and the cases that each explains."""

from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from cases.analysis.relatives import class_of, family_name, memberships, traits_of
from cases.analysis.traits import Traits
from cases.case import Case
from cases.ids import read_case
from conformance.outcomes import UNREPEATED, Hold
from conformance.triage.attribution import Attribution, Group
from conformance.triage.experiments import Driver, Experiments, InParallel
from conformance.triage.investigation import cause_of_hold, cause_of_issue
from conformance.triage.known import KnownIssue, command_of, issue_covering
from conformance.triage.reduction import Cause
from conformance.triage.sequences import OrderBug, order_bugs
from conformance.triage.signatures import finding_name
from conformance.verdict import PASS, Verdict
from reports.records import DriverInfo, Finding, StaleEntry, Status


@dataclass
class Failures:
    """What a run leaves to explain."""

    verdicts: dict[Case, Verdict]
    """Fail, or Flake for those that passed alone. In the order of the plan."""
    holds: list[Hold]
    spare_deaths: dict[int, int]
    """For the cause of each hold that needs a finding, how many more workers it may cost."""
    history_of: Callable[[Case], list[Case]]
    blames_earlier: bool = True
    """False if the earlier cases are not the run's own, and so cannot take the blame."""


class Blame(NamedTuple):
    """Why one case failed."""

    findings: dict[str, Traits]
    """Their names, the best proven first, each with the traits of the case that it needs."""
    is_whole: bool = True
    """False if part of the failure has no finding."""
    verdict: Verdict | None = None
    """If the run's was wrong, because of what had run before."""


@dataclass
class Triage:
    causes: dict[str, list[Cause]] = field(default_factory=dict)
    """By the name of their finding."""
    findings: dict[str, Finding] = field(default_factory=dict)
    """The causes once they are written up, as yet with no cases."""
    of_cases: dict[str, Blame] = field(default_factory=dict)
    of_holds: dict[int, Blame] = field(default_factory=dict)
    culprits: list[str] = field(default_factory=list)
    """The ids of cases that passed, but made later ones fail."""
    stale_entries: list[StaleEntry] = field(default_factory=list)


class TriageStage:
    """Its steps run in parallel, and their results are merged in the order of the plan."""

    def __init__(
        self, failures: Failures, driver: DriverInfo, issues: list[KnownIssue], in_parallel: InParallel
    ) -> None:
        self._failures, self._driver, self._in_parallel = failures, driver, in_parallel
        self._held = [hold.relatives for hold in failures.holds]
        self._issues: dict[KnownIssue, Cause | None] = dict.fromkeys(issues)
        """Each has a cause once its example has been seen to fail on this driver."""
        self._names: dict[Cause, str] = {}
        self._result = Triage()

    def run(self) -> Triage:
        self._confirm_known_issues()
        unrepeated = self._explain_failures()
        self._explain_holds()
        verdicts = self._failures.verdicts
        self._explain_victims(
            [case for case in verdicts if verdicts[case].status is Status.FLAKE or case in unrepeated]
        )
        return self._result

    def _name(self, cause: Cause) -> str:
        if cause not in self._names:
            self._names[cause] = finding_name(cause)
            self._result.causes.setdefault(self._names[cause], []).append(cause)
        return self._names[cause]

    def _confirm_known_issues(self) -> None:
        apis = self._driver.contexts
        kinds = {
            (command_of(case), class_of(case), one.symptom): case
            for case, one in self._failures.verdicts.items()
        }
        wanted = [
            issue
            for issue in self._issues
            if any(issue.resembles(case, symptom) for (*_, symptom), case in kinds.items())
            and (example := issue.example_on(apis))
            and not memberships([example], self._held)
        ]
        causes = self._in_parallel(
            "confirming known issues", lambda one, issue: cause_of_issue(issue, one, apis), wanted
        )
        self._issues.update(zip(wanted, causes, strict=True))

    def _explain_failures(self) -> set[Case]:
        """Returns the cases that do not fail again."""
        members: defaultdict[tuple[str, str], dict[Case, Verdict]] = defaultdict(dict)
        for case, verdict in self._failures.verdicts.items():
            if verdict.status is Status.FAIL:
                members[family_name(case), class_of(case)][case] = verdict
        groups = list(map(Group, members.values()))

        def explain(driver: Driver, group: Group) -> None:
            Attribution(group, Experiments(driver, self._held), self._issues).explain()

        self._in_parallel(
            "explaining failures", explain, sorted(groups, key=lambda group: -len(group.failures))
        )
        for group in groups:
            for case in filter(self._failures.verdicts.__contains__, group.links):
                chain = list(group.chain(case))[::-1]
                findings = {self._name(link.cause): link.trigger for link in chain if link}
                self._result.of_cases[case.id] = Blame(findings, all(chain))
        return {case for group in groups for case in group.unrepeated}

    def _explain_holds(self) -> None:
        """Holds of one cause share a finding, but a known issue takes only those whose cases it covers."""
        holds, spare_deaths = self._failures.holds, self._failures.spare_deaths
        sharing: defaultdict[KnownIssue | int, list[int]] = defaultdict(list)
        for index, hold in enumerate(holds):
            if hold.cause in spare_deaths:
                case, trigger = read_case(hold.case), hold.relatives.trigger
                issues = (one for one in self._issues if len(hold.example) > len(one.after))
                sharing[issue_covering(issues, case, trigger, hold.symptom) or hold.cause].append(index)

        def reduce(driver: Driver, source: KnownIssue | int) -> Cause:
            hold, issue = holds[sharing[source][0]], source if isinstance(source, KnownIssue) else None
            spare = spare_deaths[hold.cause]
            if issue and spare and (cause := cause_of_issue(issue, driver, self._driver.contexts)):
                return cause
            others = [other.relatives for other in holds if other.cause != hold.cause]
            return replace(
                cause_of_hold(hold, 0 if issue else spare, Experiments(driver, others)), issue=issue
            )

        causes = self._in_parallel("reducing crashes and hangs", reduce, list(sharing))
        for cause, indices in zip(causes, sharing.values(), strict=True):
            for index in indices:
                self._result.of_holds[index] = Blame({self._name(cause): holds[index].relatives.trigger})

    def _explain_victims(self, victims: list[Case]) -> None:
        """Those failed in the run, and pass alone."""
        failures, result = self._failures, self._result
        result.of_cases |= {
            case.id: self._known_to_vary(case) or Blame({}, True, UNREPEATED) for case in victims
        }
        left = [case for case in victims if not result.of_cases[case.id].findings]

        def search(driver: Driver, cases: list[Case]) -> list[OrderBug]:
            return order_bugs(cases, failures.history_of, driver, failures.blames_earlier)

        for bugs in self._in_parallel("replaying sequences", search, [left] if left else []):
            for cause, cases, culprit in bugs:
                if culprit:
                    cause.issue = issue_covering(
                        self._issues, cause.minimal, cause.necessary, cause.verdict.symptom
                    )
                blame = Blame({self._name(cause): cause.necessary}, True, cause.verdict)
                result.of_cases |= {case.id: Blame({}, True, PASS) if culprit else blame for case in cases}
                if culprit:
                    result.of_cases[culprit.id] = blame
                    result.culprits.append(culprit.id)

    def _known_to_vary(self, case: Case) -> Blame | None:
        """If a known issue is the reason why the case depends on what ran before it."""
        for issue, cause in self._issues.items():
            is_near = cause and issue.depends_on_history and issue.is_near(case)
            if cause and is_near and (trigger := issue.trigger_in(case, traits_of(case))) is not None:
                return Blame({self._name(cause): trigger}, True, cause.verdict)
        return None
