"""From the cases of a suite to the outcome of one test."""

from collections import Counter
from dataclasses import dataclass, field
from textwrap import indent

import pytest

from conformance.engine.report import BatchResult, Row
from conformance.verdict import SHORT_OF_MEMORY
from reports.records import UNEXPECTED, Finding, RunResult, Status
from reports.text import counted, one_line
from reports.writers.terminal import about_shortage, plain, rerun_command, tally

_MOST_GROUPS_SHOWN = 20


@dataclass
class _Group:
    """Cases with one status for one reason."""

    row: Row
    example: str
    cases: int = 0


@dataclass
class SuiteOutcome:
    """The statuses of one suite's cases, which decide the outcome of its test."""

    result: RunResult
    """The result of the whole run so far, which has the findings."""
    skip_reason: str = "no case of this suite is selected"
    counts: Counter[Status] = field(default_factory=Counter)
    _groups: dict[Row, _Group] = field(default_factory=dict)

    def add(self, batch: BatchResult) -> None:
        self.counts[Status.PASS] += len(batch.ids) - len(batch.rows)
        for position, row in batch.rows.items():
            if row not in self._groups:
                self._groups[row] = _Group(row, batch.ids[position])
            self._groups[row].cases += 1
            self.counts[row.status] += 1

    def conclude(self, item: pytest.Item) -> None:
        """Fail, xfail or skip the test, or return if it passes."""
        summary = (
            f"{counted(self.counts.total(), 'case')} on {self.result.driver.renderer}: {tally(self.counts)}"
        )
        if shortage := self._groups.get(Row(Status.SKIP, SHORT_OF_MEMORY.symptom)):
            summary += f". {about_shortage(shortage.cases)}"
        unexpected = [group for group in self._groups.values() if group.row.status in UNEXPECTED]
        expected = [group for group in self._groups.values() if group.row.status is Status.EXPECTED_FAIL]
        if expected:
            item.add_report_section("call", "expected failures", self._explain(expected))
        if unexpected:
            pytest.fail(f"{one_line(summary)}\n\n{self._explain(unexpected)}", pytrace=False)
        if self.counts[Status.SKIP] == self.counts.total():
            reasons = "; ".join(group.row.note for group in self._groups.values())
            pytest.skip(one_line(reasons or self.skip_reason))
        item.add_report_section("call", "cases", one_line(summary))
        if expected:
            distinct_reasons = dict.fromkeys(self._why_expected(group) for group in expected)
            pytest.xfail(one_line("; ".join(distinct_reasons)))

    def _finding(self, group: _Group) -> Finding | None:
        return next((one for one in self.result.findings if one.name == group.row.reason), None)

    def _why_expected(self, group: _Group) -> str:
        finding = self._finding(group)
        if finding and finding.known_issue:
            return f"known issue: {finding.known_issue}"
        return f"in the baseline: {finding.title if finding else group.example}"

    def _explain(self, groups: list[_Group]) -> str:
        parts = [self._describe(group) for group in groups[:_MOST_GROUPS_SHOWN]]
        if rest := groups[_MOST_GROUPS_SHOWN:]:
            parts.append(f"and {counted(sum(group.cases for group in rest), 'more case')}")
        return plain("\n\n".join(parts))

    def _describe(self, group: _Group) -> str:
        finding = self._finding(group)
        heading = f"{group.cases:,} x {group.row.status}: {finding.title if finding else group.row.note}"
        if finding is None:
            command = rerun_command(self.result.driver, group.example)
            return f"{heading}\n  rerun: {command}"
        lines = [f"first here: {group.example}", f"reduced to: {finding.case}"]
        if group.row.is_held_back:
            lines.append("held back, because they would only repeat this")
        else:
            lines += ["", finding.detail, ""]
        return f"{heading}\n" + indent("\n".join([*lines, f"rerun: {finding.rerun}"]), "  ")
