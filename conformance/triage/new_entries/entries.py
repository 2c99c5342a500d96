"""For each new finding, the entry that would accept it as a known issue.

An entry must be wide enough to cover its bug at every level and in later releases, and narrow enough to
hide no other bug. `reach` finds out by experiment where the bug shows, and this module writes that down.
"""

import re
from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

from cases.analysis.relatives import Relatives, special_class
from cases.analysis.trait_rows import SET
from cases.analysis.traits import Traits
from cases.case import Case, Probe, Transfer
from cases.catalog.entries import ENTRIES
from cases.ids import read_case
from conformance.outcomes import FATAL
from conformance.triage.experiments import Driver
from conformance.triage.known.issues import PROPERTIES, command_of
from conformance.triage.new_entries.reach import Need, OtherBugs, Reach, ReachSearch
from conformance.triage.reduction import Cause
from conformance.verdict import CRASHED
from reports.records import DriverInfo, Finding, IssueEntry
from reports.writers.known_issues import code_base_name

Restrictions = dict[str, list[str]]
"""Values of `PROPERTIES`, as an entry's `only` and `excluding` hold them."""


class Failure(NamedTuple):
    """A case of the run that one finding accounts for."""

    case: Case
    necessary: Traits
    symptom: str


class EntryWriter:
    """Writes the entries for the new findings of one run."""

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
        """The entry for a finding, which covers at least `failures`. It may run experiments on the driver."""
        causes = self._causes[finding.name]
        example = read_case(finding.case)
        cause = next((one for one in causes if one.minimal == example), causes[0])
        reach = Reach.of(cause)
        for other in causes:
            reach.widen_to(other.minimal, other.necessary, other.verdict.symptom)
            reach.failing += other.also_failing
        for failure in failures:
            reach.widen_to(failure.case, failure.necessary, failure.symptom)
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
            experiments = cause.experiments(driver, self._held)
            ReachSearch(cause, reach, others, experiments).run(list(self._info.contexts))
            _describe(entry, reach)
        else:
            _describe_untried(entry, reach)
        return entry

    def _other_bugs(self, name: str, cause: Cause) -> OtherBugs:
        """The bugs whose failures could be taken for those of the finding with this name."""
        # A known issue that may show in the minimal case itself would leave nothing to try.
        issues = [issue for issue in self._known.issues if not issue.may_show_in(cause.minimal)]
        if cause.diagnosis:
            # The diagnosis tells this bug from the other new ones.
            return OtherBugs(self._known.is_skipped, issues)
        alike: list[Cause] = []
        for other_name, others in self._causes.items():
            if other_name != name:
                alike += (
                    one for one in others if not one.issue and one.verdict.symptom == cause.verdict.symptom
                )
        return OtherBugs(self._known.is_skipped, issues, alike)


def _can_search(cause: Cause) -> bool:
    """Whether experiments on the cause's reach can be afforded.

    A hang costs a timeout, a reset may cost a minute, and a sequence costs a process for every try.
    """
    is_costly = cause.verdict.symptom in FATAL and cause.verdict.symptom != CRASHED.symptom
    return not (is_costly or cause.needs_other_cases or cause.budget.is_spent)


def _describe(entry: IssueEntry, reach: Reach) -> None:
    """Fill in the entry's commands, needs and restrictions."""
    commands = dict.fromkeys(map(command_of, reach.failing))
    entry.commands = " ".join(sorted(commands, key=_command_order))
    entry.needs = list(map(_need_expression, reach.needs))
    if failed_probes := [case for case in reach.failing if isinstance(case, Probe)]:
        entry.case = _probe_expression(failed_probes)
        return
    passing = [case for case in reach.passing if command_of(case) in commands]
    entry.only, entry.excluding = _restrictions(_transfers(reach.failing), _transfers(passing))


def _describe_untried(entry: IssueEntry, reach: Reach) -> None:
    """Fill in an entry with no experiments: it takes in every command of the families that showed the bug."""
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
        # Nothing else would keep the entry from covering every failure of these commands.
        entry.only = {key: _values(key, cases) for key in ("format", "type")}


def _command_order(command: str) -> int:
    return list(ENTRIES).index(command) if command in ENTRIES else 0


def _transfers(cases: Iterable[Case]) -> list[Transfer]:
    return [case for case in cases if isinstance(case, Transfer)]


def _values(key: str, cases: Iterable[Transfer]) -> list[str]:
    return sorted(set(map(PROPERTIES[key], cases)))


def _restrictions(failing: list[Transfer], passing: list[Transfer]) -> tuple[Restrictions, Restrictions]:
    """`only` and `excluding`, with as few properties as will leave out the passing cases.

    Each round takes the property that leaves out the most of those that remain.
    """
    only: Restrictions = {}
    excluding: Restrictions = {}
    failing_values = {key: _values(key, failing) for key in PROPERTIES}
    failing_pixels = {case.subject.pixels for case in failing}

    def leaves_out(key: str, case: Transfer) -> bool:
        if PROPERTIES[key](case) in failing_values[key]:
            return False
        # If its pixels are not known to fail, they may be why the case passes, and not this property.
        return key in ("format", "type") or case.subject.pixels in failing_pixels

    while True:
        left_out = {key: [case for case in passing if leaves_out(key, case)] for key in PROPERTIES}
        best, cases = max(left_out.items(), key=lambda item: len(item[1]))
        if not cases:
            return only, excluding
        passing_values = _values(best, cases)
        # The shorter list is written, so values that could not be tried go with the majority.
        if len(failing_values[best]) <= len(passing_values):
            only[best] = failing_values[best]
        else:
            excluding[best] = passing_values
        passing = [case for case in passing if PROPERTIES[best](case) in failing_values[best]]


def _need_expression(need: Need) -> str:
    """A need as an entry gives it: a regular expression for the start of "key=value"."""
    # One value may be the start of another, which the $ rules out.
    return "|".join(f"{key}={SET}" if value == SET else f"{key}={value}$" for key, value in need)


def _probe_expression(failing: list[Probe]) -> str:
    """A regular expression for the ids of probes with these parameters and values."""
    parameters = sorted({probe.parameter for probe in failing})
    values = sorted({probe.value for probe in failing})
    parts = [rf"\.{_any_of(choices)}" for choices in (parameters, values) if any(choices)]
    return "".join(parts) + "$" if parts else ""


def _any_of(words: list[str]) -> str:
    """A regular expression that matches each of the words."""
    escaped = [re.escape(word).replace(r"\ ", " ") for word in words]
    return escaped[0] if len(escaped) == 1 else f"({'|'.join(escaped)})"
