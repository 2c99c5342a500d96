"""Giving each new finding of a triage its entry for known-issues.toml."""

from collections import defaultdict

from cases.ids import read_case
from conformance.engine.failures import RawBatches
from conformance.engine.session import Session
from conformance.outcomes import FATAL
from conformance.triage.experiments import Driver
from conformance.triage.new_entries.entries import EntryWriter, Failure
from conformance.triage.new_entries.reach import OtherBugs
from conformance.triage.stage import Triage
from reports.records import Finding, Status


def add_entries(triage: Triage, session: Session, batches: RawBatches) -> None:
    """Set `issue_entry` on each finding that no known issue covers."""
    new = [finding for finding in triage.findings.values() if not finding.known_issue]
    if not new:
        return
    failures = _failures_by_finding(triage, session, batches)
    writer = EntryWriter(triage.causes, session.driver, _known_bugs(session), session.held)

    def add(driver: Driver, finding: Finding) -> None:
        finding.issue_entry = writer.entry(finding, failures[finding.name], driver)

    session.in_parallel("writing known issues", add, new)


def _known_bugs(session: Session) -> OtherBugs:
    """The bugs that the experiments for a new entry must stay clear of."""
    issues, options = session.known_issues, session.options
    # A strict run may be looking at a shipped issue, but it need not walk into the crashes of others.
    shipped = [one for one in issues.shipped if not options.strict or FATAL.keys() & one.symptoms]
    return OtherBugs(options.expectations.is_skipped, [*shipped, *issues.own])


def _failures_by_finding(triage: Triage, session: Session, batches: RawBatches) -> dict[str, list[Failure]]:
    """The failed cases of each finding, by its name.

    A case with several causes is left out, since it does not show that each of them reaches it.
    """
    found: dict[str, list[Failure]] = defaultdict(list)
    for raw in batches():
        for position, verdict in sorted(raw.verdicts.items()):
            case_id = raw.failing_id(position)
            blame = triage.of_cases.get(case_id)
            if not blame or len(blame.findings) != 1:
                continue
            seen = blame.verdict or verdict
            if seen.status is Status.FAIL:
                ((name, necessary),) = blame.findings.items()
                found[name].append(Failure(read_case(case_id), necessary, seen.symptom))
    for index, blame in triage.of_holds.items():
        hold = session.holds[index]
        for name, necessary in blame.findings.items():
            found[name].append(Failure(read_case(hold.case), necessary, hold.symptom))
    return found
