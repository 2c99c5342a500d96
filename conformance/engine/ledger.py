"""Final statuses, and the totals that go into a `RunResult`."""

from collections import Counter
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from cases.labels import PARAMETER_BITS, entry_label
from conformance.engine.sweep import Sweep
from conformance.triage.investigation import Cause
from conformance.triage.patterns import HELD_BACK, Outcome
from reports.expectations import Expectations
from reports.records import AXES, FAILURES, UNEXPECTED, Cell, Finding, Note, RunResult, Status

_PARAMETERS, _ENTRY_POINTS, _FORMATS = AXES
_FIELDS = {Status.SKIP: "unsupported", Status.WARN: "warned", Status.FLAKE: "warned"}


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
        for axis in AXES:
            result.matrix.setdefault(axis, {})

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
        self._count_unfailed(sweep)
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
            self._charge(sweep, position, finding, status, verdict == HELD_BACK)
        elif note := self._notes.get((verdict.status, reason)):
            note.cases += 1
        else:
            self._notes[verdict.status, reason] = note = Note(verdict.status, reason, 1, case_id)
            self.result.notes.append(note)
        return Row(status, finding.name + " (held back)" * (verdict == HELD_BACK) if finding else reason)

    def _charge(
        self, sweep: Sweep, position: int, finding: Finding | None, status: Status, is_held: bool
    ) -> None:
        entry, format_ = entry_label(sweep.batch.prefix), sweep.planned.formats[position]
        cells = [self._cell(_ENTRY_POINTS, entry), *([self._cell(_FORMATS, format_)] if format_ else [])]
        if finding:
            finding.cases += 1
            finding.held_back += is_held
            finding.unexpected += status in UNEXPECTED
            for seen, value in (
                (finding.apis, sweep.batch.api),
                (finding.entry_points, entry),
                (finding.formats, format_),
            ):
                if value and value not in seen:
                    seen.append(value)
            cells += [
                self._cell(_PARAMETERS, name)
                for name in self._charged(finding, sweep.planned.masks[position], format_)
            ]
        for cell in cells:
            cell.failed += 1
            if finding and finding.name not in cell.findings:
                cell.findings.append(finding.name)

    @staticmethod
    def _charged(finding: Finding, mask: int, format_: str) -> list[str]:
        """A state test is about the one parameter that it sets."""
        return (
            finding.parameters
            if format_ or not mask
            else [name for name, bit in PARAMETER_BITS.items() if mask & bit]
        )

    def _count_unfailed(self, sweep: Sweep) -> None:
        if not sweep.ids:
            return
        groups: dict[str, list[int]] = {"unsupported": [], "warned": []}
        for position, outcome in sweep.outcomes.items():
            if field := _FIELDS.get(outcome.verdict.status):
                groups[field].append(position)
        groups["passed"] = [position for position in range(len(sweep.ids)) if position not in sweep.outcomes]
        masks, formats = np.array(sweep.planned.masks), sweep.planned.formats
        for field, positions in groups.items():
            chosen = masks[positions]
            totals = {
                (_PARAMETERS, name): int(np.count_nonzero(chosen & bit))
                for name, bit in PARAMETER_BITS.items()
            }
            totals[_ENTRY_POINTS, entry_label(sweep.batch.prefix)] = len(positions)
            totals |= {
                (_FORMATS, name): count
                for name, count in Counter(map(formats.__getitem__, positions)).items()
                if name
            }
            for (axis, name), count in totals.items():
                if count:
                    cell = self._cell(axis, name)
                    setattr(cell, field, getattr(cell, field) + count)

    def _cell(self, axis: str, name: str) -> Cell:
        rows = self.result.matrix[axis]
        return rows.get(name) or rows.setdefault(name, Cell())
