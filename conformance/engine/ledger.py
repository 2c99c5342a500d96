"""Final statuses, and the totals that go into a `RunResult`."""

from collections import Counter
from dataclasses import dataclass
from typing import NamedTuple

from cases.labels import entry_label
from conformance.engine.matrix import Matrix
from conformance.engine.sweep import Sweep
from conformance.triage.investigation import Cause
from conformance.triage.patterns import HELD_BACK, Outcome
from reports.expectations import Expectations
from reports.records import FAILURES, UNEXPECTED, Finding, Note, RunResult, Status


class Row(NamedTuple):
    """A case that did not simply pass."""

    status: Status
    note: str
    """The name of its finding, the rule of its warning, or a reason."""


@dataclass
class BatchResult:
    suite: str
    ids: list[str]
    seconds: list[float]
    rows: dict[int, Row]
    """By position in `ids`."""


class Ledger:
    def __init__(self, result: RunResult, causes: list[Cause], expectations: Expectations) -> None:
        self.result, self._causes, self._expectations = result, causes, expectations
        self._notes = {(note.status, note.reason): note for note in result.notes}
        self._matrix = Matrix(result.matrix)

    def enter(self, sweep: Sweep) -> BatchResult:
        ids = sweep.ids
        rows = {
            position: self._enter_outcome(sweep, position, sweep.outcomes[position])
            for position in sorted(sweep.outcomes)
        }
        if baseline := self._expectations.baseline:
            listed = (
                position
                for position, one in enumerate(ids)
                if position not in rows and one.lower() in baseline
            )
            statuses = {
                position: self._expectations.apply(ids[position], Status.PASS, False) for position in listed
            }
            rows |= {
                position: Row(status, "listed in the baseline")
                for position, status in statuses.items()
                if status is not Status.PASS
            }
        counts = Counter(row.status for row in rows.values()) + Counter({Status.PASS: len(ids) - len(rows)})
        self.result.counts = dict(Counter(self.result.counts) + counts)
        self._matrix.count_the_rest(sweep)
        self.result.findings = [cause.finding for cause in self._causes if cause.finding.cases]
        return BatchResult(sweep.batch.suite, ids, sweep.seconds.tolist(), dict(sorted(rows.items())))

    def _enter_outcome(self, sweep: Sweep, position: int, outcome: Outcome) -> Row:
        case_id, verdict = sweep.ids[position], outcome.verdict
        findings = [self._causes[index].finding for index in dict.fromkeys(outcome.causes)]
        # A case with several causes is expected to fail only if all are known, and belongs to a new one.
        # A finding that has no case yet comes first, or it would go unreported.
        finding = min(findings, key=lambda one: (bool(one.known_issue), one.cases > 0), default=None)
        is_known = bool(finding and finding.known_issue and not outcome.remainder)
        status = self._expectations.apply(case_id, verdict.status, is_known)
        reason = verdict.rule if verdict.status is Status.WARN else verdict.symptom
        if verdict.status in FAILURES:
            self._matrix.count_failure(sweep, position, finding)
            if finding:
                _count(finding, sweep, position, status)
        elif note := self._notes.get((verdict.status, reason)):
            note.cases += 1
        else:
            self._notes[verdict.status, reason] = note = Note(verdict.status, reason, 1, case_id)
            self.result.notes.append(note)
        return Row(status, finding.name + " (held back)" * (verdict == HELD_BACK) if finding else reason)


def _count(finding: Finding, sweep: Sweep, position: int, status: Status) -> None:
    finding.cases += 1
    finding.held_back += sweep.outcomes[position].verdict == HELD_BACK
    finding.unexpected += status in UNEXPECTED
    for seen, value in (
        (finding.apis, sweep.batch.api),
        (finding.entry_points, entry_label(sweep.batch.prefix)),
        (finding.formats, sweep.planned.formats[position]),
    ):
        if value and value not in seen:
            seen.append(value)
