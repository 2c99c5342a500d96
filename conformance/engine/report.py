"""The report stage: from raw verdicts, findings and the baseline to final statuses and their totals."""

from collections import Counter
from copy import deepcopy
from dataclasses import dataclass
from typing import NamedTuple

from cases.analysis.matrix_rows import entry_label
from conformance.engine.matrix import BatchCounts
from conformance.engine.verdicts import RawBatch
from conformance.outcomes import HELD_BACK
from conformance.triage.stage import Blame, Triage
from conformance.verdict import PASS, Verdict
from reports.inputs.expectations import Expectations
from reports.records import FAILURES, UNEXPECTED, Finding, Note, RunResult, Status

HELD_BACK_NOTE = " (held back)"
_NO_BLAME = Blame({})


class Row(NamedTuple):
    """A case that did not simply pass."""

    status: Status
    note: str
    """The name of its finding, the rule of its warning, or a reason."""


@dataclass
class BatchResult:
    suite: str
    ids: list[str]
    microseconds: list[int]
    rows: dict[int, Row]
    """By position in `ids`."""


def blame_for(raw: RawBatch, position: int, triage: Triage) -> Blame:
    if position in raw.hold_of:
        return triage.of_holds.get(raw.hold_of[position], _NO_BLAME)
    return triage.of_cases.get(raw.failing_id(position), _NO_BLAME)


class Report:
    def __init__(self, blank: RunResult, expectations: Expectations) -> None:
        self.result, self._expectations = deepcopy(blank), expectations
        self._findings: dict[str, Finding] = {}
        self._notes: dict[tuple[Status, str], Note] = {}

    def add(self, raw: RawBatch, triage: Triage) -> BatchResult:
        """With an empty triage, a failure keeps its raw verdict unless the baseline expects it."""
        self.result.stale_entries = triage.stale_entries
        counts, rows = BatchCounts(raw), {}
        for position in sorted(
            {*raw.verdicts, *(raw.ids.index(one) for one in triage.culprits if one in raw.ids)}
        ):
            blame = blame_for(raw, position, triage)
            verdict = blame.verdict or raw.verdicts[position]
            if verdict != PASS:
                finding = self._finding(blame, triage)
                counts.count(position, verdict, finding, blame.findings[finding.name] if finding else {})
                rows[position] = self._row(raw, position, verdict, finding, blame.is_whole)
        for position, case_id in enumerate(raw.ids) if self._expectations.baseline else ():
            if (
                position not in rows
                and (status := self._expectations.apply(case_id, Status.PASS, False)) != Status.PASS
            ):
                rows[position] = Row(status, "listed in the baseline")
        statuses = Counter(row.status for row in rows.values()) + Counter(
            {Status.PASS: len(raw.ids) - len(rows)}
        )
        self.result.counts = dict(Counter(self.result.counts) + statuses)
        counts.add_to(self.result)
        return BatchResult(raw.batch.suite, raw.ids, raw.microseconds, dict(sorted(rows.items())))

    def _finding(self, blame: Blame, triage: Triage) -> Finding | None:
        """A case with several causes belongs to a new one before a known one, and to one with no case yet."""
        name = min(
            blame.findings,
            key=lambda one: (bool(triage.findings[one].known_issue), one in self._findings),
            default="",
        )
        if name and name not in self._findings:
            self._findings[name] = deepcopy(triage.findings[name])
            self.result.findings.append(self._findings[name])
        return self._findings.get(name)

    def _row(
        self, raw: RawBatch, position: int, verdict: Verdict, finding: Finding | None, is_whole: bool
    ) -> Row:
        case_id = raw.ids[position]
        is_known = bool(finding and finding.known_issue and is_whole)
        status = self._expectations.apply(case_id, verdict.status, is_known)
        reason = verdict.rule if verdict.status is Status.WARN else verdict.symptom
        if finding:
            finding.cases += 1
            finding.held_back += verdict == HELD_BACK
            finding.unexpected += status in UNEXPECTED
            for seen, value in (
                (finding.apis, raw.batch.api),
                (finding.entry_points, entry_label(raw.prefix)),
                (finding.formats, raw.formats[position]),
            ):
                if value and value not in seen:
                    seen.append(value)
            return Row(status, finding.name + HELD_BACK_NOTE * (verdict == HELD_BACK))
        if verdict.status in FAILURES:
            self.result.untriaged += 1
        elif note := self._notes.get((verdict.status, reason)):
            note.cases += 1
        else:
            self._notes[verdict.status, reason] = note = Note(verdict.status, reason, 1, case_id)
            self.result.notes.append(note)
        return Row(status, reason)
