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

_NO_BLAME = Blame({})


class Row(NamedTuple):
    """A case that did not simply pass."""

    status: Status
    reason: str
    """The name of its finding, the rule of its warning, or its symptom."""
    is_held_back: bool = False
    """Whether it was not run, because of the finding that `reason` names."""

    @property
    def note(self) -> str:
        """The reason as details.csv gives it."""
        return f"{self.reason} (held back)" if self.is_held_back else self.reason


@dataclass
class BatchResult:
    """The final statuses of one batch. A case without a row passed."""

    suite: str
    ids: list[str]
    microseconds: list[int]
    rows: dict[int, Row]
    """By position in `ids`."""


def blame_for(raw: RawBatch, position: int, triage: Triage) -> Blame:
    """What triage found out about one case. It is empty if triage did not look at it."""
    if position in raw.hold_of:
        return triage.of_holds.get(raw.hold_of[position], _NO_BLAME)
    return triage.of_cases.get(raw.failing_id(position), _NO_BLAME)


class Report:
    """Gives the cases their final statuses, a batch at a time, and keeps the totals in `result`."""

    def __init__(self, blank: RunResult, expectations: Expectations) -> None:
        self.result = deepcopy(blank)
        self._expectations = expectations
        self._findings: dict[str, Finding] = {}
        self._notes: dict[tuple[Status, str], Note] = {}

    def add(self, raw: RawBatch, triage: Triage) -> BatchResult:
        """Count a batch. With an empty triage, a failure keeps its verdict unless the baseline expects it."""
        self.result.stale_entries = triage.stale_entries
        counts = BatchCounts(raw)
        rows: dict[int, Row] = {}
        # A culprit may have passed: triage blames it for the failures of later cases.
        culprits = {raw.ids.index(case_id) for case_id in triage.culprits if case_id in raw.ids}
        for position in sorted(raw.verdicts.keys() | culprits):
            blame = blame_for(raw, position, triage)
            verdict = blame.verdict or raw.verdicts[position]
            if verdict == PASS:
                continue
            finding = self._finding(blame, triage)
            counts.count(position, verdict, finding, blame.findings[finding.name] if finding else {})
            if finding:
                rows[position] = self._add_to_finding(finding, raw, position, verdict, blame)
            else:
                rows[position] = self._add_without_finding(raw.ids[position], verdict)
        if self._expectations.baseline:
            rows |= self._passes_in_the_baseline(raw, rows)
        statuses = Counter(row.status for row in rows.values())
        statuses[Status.PASS] += len(raw.ids) - len(rows)
        self.result.counts = dict(Counter(self.result.counts) + statuses)
        counts.add_to(self.result)
        return BatchResult(raw.batch.suite, raw.ids, raw.microseconds, dict(sorted(rows.items())))

    def _finding(self, blame: Blame, triage: Triage) -> Finding | None:
        """The result's finding that a case counts towards.

        Of several causes, a new bug comes before a known one. Then comes one that would otherwise
        get no case at all, and then the best proven.
        """
        if not blame.findings:
            return None

        def order(name: str) -> tuple[bool, bool]:
            has_other_cases = name in self._findings or name in triage.best_proven
            return bool(triage.findings[name].known_issue), has_other_cases

        name = min(blame.findings, key=order)
        if name not in self._findings:
            self._findings[name] = deepcopy(triage.findings[name])
            self.result.findings.append(self._findings[name])
        return self._findings[name]

    def _add_to_finding(
        self, finding: Finding, raw: RawBatch, position: int, verdict: Verdict, blame: Blame
    ) -> Row:
        is_known = bool(finding.known_issue) and blame.is_whole
        status = self._expectations.apply(raw.ids[position], verdict.status, known=is_known)
        finding.cases += 1
        if status in UNEXPECTED:
            finding.unexpected += 1
        _add_if_new(finding.apis, raw.batch.api)
        _add_if_new(finding.entry_points, entry_label(raw.prefix))
        _add_if_new(finding.formats, raw.formats[position])
        if verdict == HELD_BACK:
            finding.held_back += 1
            return Row(status, finding.name, is_held_back=True)
        return Row(status, finding.name)

    def _add_without_finding(self, case_id: str, verdict: Verdict) -> Row:
        """Count a failure as untriaged, and any other verdict in the note for its reason."""
        reason = verdict.rule if verdict.status is Status.WARN else verdict.symptom
        if verdict.status in FAILURES:
            self.result.untriaged += 1
        elif note := self._notes.get((verdict.status, reason)):
            note.cases += 1
        else:
            note = Note(verdict.status, reason, cases=1, example=case_id)
            self._notes[verdict.status, reason] = note
            self.result.notes.append(note)
        return Row(self._expectations.apply(case_id, verdict.status, known=False), reason)

    def _passes_in_the_baseline(self, raw: RawBatch, not_passed: dict[int, Row]) -> dict[int, Row]:
        """The rows of the cases that passed although the baseline expects them to fail."""
        rows = {}
        for position, case_id in enumerate(raw.ids):
            if position not in not_passed:
                status = self._expectations.apply(case_id, Status.PASS, known=False)
                if status is not Status.PASS:
                    rows[position] = Row(status, "listed in the baseline")
        return rows


def _add_if_new(values: list[str], value: str) -> None:
    if value and value not in values:
        values.append(value)
