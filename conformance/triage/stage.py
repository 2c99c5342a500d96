"""The triage stage: from failed cases to findings, and the cases that each explains."""

import re
from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple, Protocol

from cases.case import Case, Transfer
from cases.ids import read_case
from cases.relatives import Relatives, class_of, family_name, memberships, traits_of
from cases.shrinking import complexity
from conformance.comparison.verdict import PASS, Verdict
from conformance.outcomes import UNREPEATED, Hold
from conformance.triage.attribution import Attribution, Group
from conformance.triage.experiments import Driver, Experiments
from conformance.triage.investigation import cause_of_hold, cause_of_issue
from conformance.triage.known import KnownIssue
from conformance.triage.reduction import Cause
from conformance.triage.sequences import order_bugs
from conformance.triage.signatures import finding_name
from conformance.triage.writeup import write_up
from reports.records import DriverInfo, Finding, Status


class InParallel(Protocol):
    def __call__(self, doing: str, function: Callable[[Driver, Any], Any], items: Sequence[Any]) -> list[Any]:
        """Apply a function to each item, on some driver. The results are in the order of the items."""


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

    findings: tuple[str, ...] = ()
    """Their names, the best proven first."""
    triggers: tuple[str, ...] = ()
    """The traits of the case that they need."""
    is_whole: bool = True
    """False if part of the failure has no finding."""
    verdict: Verdict | None = None
    """If the run's was wrong, because of what had run before."""


@dataclass
class Triage:
    findings: dict[str, Finding] = field(default_factory=dict)
    """By name, as yet with no cases."""
    of_cases: dict[str, Blame] = field(default_factory=dict)
    of_holds: dict[int, Blame] = field(default_factory=dict)
    culprits: list[str] = field(default_factory=list)
    """The ids of cases that passed, but made later ones fail."""


def triage(
    failures: Failures, driver: DriverInfo, issues: list[KnownIssue], in_parallel: InParallel
) -> Triage:
    held = [hold.relatives for hold in failures.holds]
    result, names = Triage(), _Names()
    groups = _groups(failures)
    confirmed = _confirmed(issues, groups, driver, held, in_parallel)

    def explain(one: Driver, group: Group) -> Group:
        example = next(iter(group.failures))
        near = {issue: cause for issue, cause in confirmed.items() if _may_concern(issue, example)}
        return Attribution(group, Experiments(one, held), near).explain()

    by_size = sorted(groups, key=lambda group: -len(group.failures))
    in_parallel("explaining failures", explain, by_size)
    for group in groups:
        for case in filter(failures.verdicts.__contains__, group.links):
            chain = list(group.chain(case))[::-1]
            links = [link for link in chain if link]
            triggers = tuple(name for link in links for name in link.trigger)
            result.of_cases[case.id] = Blame(
                tuple(names.of(link.cause) for link in links), triggers, all(chain)
            )
    for index, cause in _causes_of_holds(failures, issues, driver, in_parallel).items():
        result.of_holds[index] = Blame((names.of(cause),), tuple(failures.holds[index].relatives.trigger))
    unrepeated = {case for group in groups for case in group.unrepeated}
    victims = [case for case, one in failures.verdicts.items() if one == UNREPEATED or case in unrepeated]
    _explain_victims(victims, failures, confirmed, result, names, in_parallel)
    findings = in_parallel(
        "writing findings",
        lambda one, name: write_up(name, names.causes[name], driver, Experiments(one, held)),
        list(names.causes),
    )
    result.findings = {finding.name: finding for finding in findings}
    return result


class _Names:
    """Causes with one name are one finding. It is shown by the simplest of them."""

    def __init__(self) -> None:
        self.causes: dict[str, list[Cause]] = {}
        self._names: dict[int, str] = {}

    def of(self, cause: Cause) -> str:
        if id(cause) not in self._names:
            name = self._names[id(cause)] = finding_name(cause)
            self.causes.setdefault(name, []).append(cause)
            self.causes[name].sort(
                key=lambda one: complexity(one.minimal) if isinstance(one.minimal, Transfer) else ()
            )
        return self._names[id(cause)]


def _groups(failures: Failures) -> list[Group]:
    groups: defaultdict[tuple[str, str], dict[Case, Verdict]] = defaultdict(dict)
    for case, verdict in failures.verdicts.items():
        if verdict.status is Status.FAIL:
            groups[family_name(case), class_of(case)][case] = verdict
    return [Group(group) for group in groups.values()]


def _may_concern(issue: KnownIssue, example: Case) -> bool:
    return bool(re.search(issue.formats, class_of(example)))


def _confirmed(
    issues: list[KnownIssue],
    groups: list[Group],
    driver: DriverInfo,
    held: list[Relatives],
    in_parallel: InParallel,
) -> dict[KnownIssue, Cause | None]:
    """Each issue's cause, if some failure resembles it and its minimal case fails on this driver."""
    kinds = {
        (case.subject.entry if isinstance(case, Transfer) else None, index, verdict.symptom): case
        for index, group in enumerate(groups)
        for case, verdict in group.failures.items()
    }
    wanted = [
        issue
        for issue in issues
        if any(symptom in issue.symptoms and issue.is_near(case) for (*_, symptom), case in kinds.items())
    ]

    def confirm(one: Driver, issue: KnownIssue) -> Cause | None:
        example = issue.example_on(driver.contexts)
        is_safe = example and not memberships([example], held)
        return cause_of_issue(issue, one, driver.contexts) if is_safe else None

    return dict.fromkeys(issues) | dict(
        zip(wanted, in_parallel("confirming known issues", confirm, wanted), strict=True)
    )


def _causes_of_holds(
    failures: Failures, issues: list[KnownIssue], driver: DriverInfo, in_parallel: InParallel
) -> dict[int, Cause]:
    """By the index of the hold. A known issue takes only those whose own cases it covers."""
    holds = failures.holds
    sources: dict[int, tuple[KnownIssue | None, int]] = {}
    firsts: dict[object, int] = {}
    for index, hold in enumerate(holds):
        if hold.cause in failures.spare_deaths:
            case, trigger = read_case(hold.case), hold.relatives.trigger
            issue = next((one for one in issues if one.covers(case, trigger, hold.symptom)), None)
            sources[index] = issue, firsts.setdefault(issue or hold.cause, index)

    def reduce(one: Driver, source: tuple[KnownIssue | None, int]) -> Cause:
        issue, hold = source[0], holds[source[1]]
        spare = failures.spare_deaths[hold.cause]
        if issue and spare and (cause := cause_of_issue(issue, one, driver.contexts)):
            return cause
        others = [other.relatives for other in holds if other.cause != hold.cause]
        cause = cause_of_hold(hold, 0 if issue else spare, Experiments(one, others))
        cause.issue = issue
        return cause

    distinct = list(dict.fromkeys(sources.values()))
    causes = dict(zip(distinct, in_parallel("reducing crashes and hangs", reduce, distinct), strict=True))
    return {index: causes[source] for index, source in sources.items()}


def _explain_victims(
    victims: list[Case],
    failures: Failures,
    confirmed: dict[KnownIssue, Cause | None],
    result: Triage,
    names: _Names,
    in_parallel: InParallel,
) -> None:
    """For the cases that failed in the run and pass alone."""
    stale = [(issue, cause) for issue, cause in confirmed.items() if cause and issue.reads_stale_memory]
    left = []
    for case in victims:
        triggers = (
            (cause, issue.trigger_in(case, traits_of(case))) for issue, cause in stale if issue.is_near(case)
        )
        if found := next((pair for pair in triggers if pair[1] is not None), None):
            result.of_cases[case.id] = Blame(
                (names.of(found[0]),), tuple(found[1] or ()), True, found[0].verdict
            )
        else:
            result.of_cases[case.id] = Blame(verdict=UNREPEATED)
            left.append(case)

    def search(one: Driver, cases: list[Case]) -> Any:
        return order_bugs(cases, failures.history_of, one, failures.blames_earlier)

    for bugs in in_parallel("replaying sequences", search, [left] if left else []):
        for cause, cases, culprit in bugs:
            blame = Blame((names.of(cause),), tuple(cause.necessary), True, cause.verdict)
            result.of_cases |= {case.id: Blame(verdict=PASS) if culprit else blame for case in cases}
            if culprit:
                result.of_cases[culprit.id] = blame
                result.culprits.append(culprit.id)
