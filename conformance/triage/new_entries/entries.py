"""For each new finding, the entry that would accept it as a known issue."""

import re
from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

from cases.analysis.relatives import Relatives, special_class
from cases.analysis.traits import Traits
from cases.case import Case, Probe, Transfer
from cases.catalog.entries import ENTRIES
from cases.ids import read_case
from conformance.outcomes import FATAL
from conformance.triage.experiments import Driver, Experiments
from conformance.triage.known.issues import PROPERTIES, command_of
from conformance.triage.new_entries.reach import Need, OtherBugs, Reach, ReachSearch
from conformance.triage.reduction import Cause
from conformance.verdict import CRASHED
from reports.records import DriverInfo, Finding, IssueEntry
from reports.writers.known_issues import code_base_name

Restrictions = dict[str, list[str]]


class Failure(NamedTuple):
    """A case of the run that one finding accounts for."""

    case: Case
    necessary: Traits
    symptom: str


class EntryWriter:
    def __init__(
        self,
        causes: Mapping[str, Sequence[Cause]],
        driver: DriverInfo,
        known: OtherBugs,
        held: Sequence[Relatives],
    ) -> None:
        """`causes` are those of every finding, by its name."""
        self._causes, self._info, self._known, self._held = causes, driver, known, held

    def entry(self, finding: Finding, failures: Iterable[Failure], driver: Driver) -> IssueEntry:
        causes = self._causes[finding.name]
        example = read_case(finding.case)
        cause = next((one for one in causes if one.minimal == example), causes[0])
        reach = Reach.of(cause)
        for other in causes:
            reach.take_in(other.minimal, other.necessary, other.verdict.symptom)
            reach.failing += other.also_failing
        for failure in failures:
            reach.take_in(*failure)
        entry = IssueEntry(
            title=finding.title,
            name=f"known-{finding.name}",
            drivers=[code_base_name(self._info)],
            example=cause.minimal.id,
            after=[case.id for case in cause.after],
            victim=cause.victim.id if cause.victim else "",
            commands="",
            symptoms=reach.symptoms,
            diagnoses=[cause.diagnosis],
            depends_on_history=bool(cause.after) or cause.fails_only_in_a_run,
        )
        if _can_search(cause):
            others = self._other_bugs(finding.name, cause)
            experiments = Experiments(
                driver, self._held if cause.avoided is None else cause.avoided, cause.budget
            )
            ReachSearch(cause, reach, others, experiments).run(list(self._info.contexts))
            _describe(entry, reach)
        else:
            _describe_untried(entry, reach)
        return entry

    def _other_bugs(self, name: str, cause: Cause) -> OtherBugs:
        # A diagnosis tells its bug from any other.
        causes = [
            other
            for other_name, others in self._causes.items()
            for other in others
            if other_name != name and not other.issue and not cause.diagnosis
            if other.verdict.symptom == cause.verdict.symptom
        ]
        # A known issue in the way of the minimal case itself would leave nothing to try.
        issues = [issue for issue in self._known.issues if not issue.may_show_in(cause.minimal)]
        return OtherBugs(self._known.is_skipped, issues, causes)


def _can_search(cause: Cause) -> bool:
    """A hang costs a timeout, a reset may cost a minute, and a sequence costs a process for every try."""
    is_costly = cause.verdict.symptom in FATAL and cause.verdict.symptom != CRASHED.symptom
    return not (is_costly or cause.needs_other_cases or cause.budget.is_spent)


def _describe(entry: IssueEntry, reach: Reach) -> None:
    commands = dict.fromkeys(map(command_of, reach.failing))
    entry.commands = " ".join(sorted(commands, key=_command_order))
    entry.needs = list(map(_need_expression, reach.needs))
    if failed_probes := [case for case in reach.failing if isinstance(case, Probe)]:
        entry.case = _probe_expression(failed_probes)
        return
    passing = [case for case in reach.passing if command_of(case) in commands]
    entry.only, entry.excluding = _restrictions(_transfers(reach.failing), _transfers(passing))


def _describe_untried(entry: IssueEntry, reach: Reach) -> None:
    """With no experiments, the entry takes in the families of commands in which the bug was seen."""
    _describe(entry, reach)
    cases = _transfers(reach.failing)
    if not cases:
        return
    families = {case.subject.entry.family for case in cases}
    entry.commands = " ".join(name for name, row in ENTRIES.items() if row.family in families)
    classes = sorted(set(map(special_class, reach.failing)))
    if all(classes):
        entry.formats = f"^{_any_of(classes)}$"
    elif not reach.needs:
        entry.only = {key: _values(key, cases) for key in ("format", "type")}


def _command_order(command: str) -> int:
    return list(ENTRIES).index(command) if command in ENTRIES else 0


def _transfers(cases: Iterable[Case]) -> list[Transfer]:
    return [case for case in cases if isinstance(case, Transfer)]


def _values(key: str, cases: Iterable[Transfer]) -> list[str]:
    return sorted(set(map(PROPERTIES[key], cases)))


def _restrictions(failing: list[Transfer], passing: list[Transfer]) -> tuple[Restrictions, Restrictions]:
    """`only` and `excluding`, with as few properties as will leave out the passing cases."""
    only: Restrictions = {}
    excluding: Restrictions = {}
    failed = {key: _values(key, failing) for key in PROPERTIES}

    failed_pixels = {case.subject.pixels for case in failing}

    def left_out_by(key: str) -> list[Transfer]:
        # If its pixels are not known to fail either, they may be why a case passes.
        return [
            case
            for case in passing
            if PROPERTIES[key](case) not in failed[key]
            and (key in ("format", "type") or case.subject.pixels in failed_pixels)
        ]

    while left_out := left_out_by(key := max(PROPERTIES, key=lambda key: len(left_out_by(key)))):
        sound = _values(key, left_out)
        # Values that could not be tried go with the majority.
        if len(failed[key]) <= len(sound):
            only[key] = failed[key]
        else:
            excluding[key] = sound
        passing = [case for case in passing if PROPERTIES[key](case) in failed[key]]
    return only, excluding


def _need_expression(need: Need) -> str:
    # A need matches the start of a trait, and one value may be the start of another.
    return "|".join(f"{name}=set" if value == "set" else f"{name}={value}$" for name, value in need)


def _probe_expression(failing: list[Probe]) -> str:
    parts = [sorted({probe.parameter for probe in failing}), sorted({probe.value for probe in failing})]
    words = [_any_of(choices) for choices in parts if any(choices)]
    return "".join(rf"\.{word}" for word in words) + "$" if words else ""


def _any_of(words: list[str]) -> str:
    escaped = [re.escape(word).replace(r"\ ", " ") for word in words]
    return escaped[0] if len(escaped) == 1 else f"({'|'.join(escaped)})"
