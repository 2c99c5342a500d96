"""junit.xml: a test for each unexpected case, and one for each group of the others."""

import heapq
from collections import Counter, defaultdict
from collections.abc import Callable
from dataclasses import dataclass
from html import escape
from pathlib import Path
from typing import Literal

from reports.assessment.severity import harm, ranked
from reports.files import write_atomically
from reports.records import UNEXPECTED, Finding, PlanInfo, RunResult, Status
from reports.text import counted, one_line, printable, title
from reports.writers.tables import Detail, passes_by_suite, read_details, suite_of

JUNIT_FILE = "junit.xml"
MOST_SINGLE_CASES = 20_000
"""Further unexpected cases are grouped by finding, since GitLab refuses a file of 30 MB."""
_MOST_REASONS = 20

_Outcome = Literal["passed", "failure", "error", "skipped"]
_TOTALS = {"failure": "failures", "error": "errors", "skipped": "skipped"}
_OUTCOMES: dict[Status, _Outcome] = {
    Status.PASS: "passed",
    Status.WARN: "passed",
    Status.FLAKE: "passed",
    Status.KNOWN_FLAKE: "passed",
    Status.SKIP: "skipped",
    Status.EXPECTED_FAIL: "skipped",
    Status.FAIL: "failure",
    Status.UNEXPECTED_IMPROVEMENT: "failure",
    Status.CRASH: "error",
    Status.TIMEOUT: "error",
    Status.MISSING: "error",
}


@dataclass
class _Test:
    """One <testcase>: an unexpected case, or a group of cases."""

    name: str
    status: Status
    message: str
    body: str = ""
    rank: int = 0
    """The place of its finding among the run's; after all of them if it has none."""

    @property
    def order(self) -> tuple[bool, int]:
        """A sort key: unexpected tests first, and then the worst finding."""
        return self.status not in UNEXPECTED, self.rank


def write_junit(result: RunResult, folder: Path) -> None:
    """Write junit.xml from the result and the tables in the folder."""
    suites = _tests_by_suite(result, folder)
    if not result.complete:
        suites["run"].append(_Test("completed", Status.MISSING, "The run was stopped; --resume finishes it."))
    for tests in suites.values():
        tests.sort(key=lambda test: test.order)
    everything = [test for tests in suites.values() for test in tests]
    totals = _totals(everything, "failure", "error")
    lines = [
        '<?xml version="1.0" encoding="UTF-8"?>',
        f'<testsuites name="pixelstore" {totals} time="{result.seconds:.3f}">',
    ]
    for suite in sorted(suites, key=lambda suite: (suites[suite][0].order, suite)):
        tests = suites[suite]
        name = _quoted(f"{result.driver.name}.{suite}")
        totals = _totals(tests, "failure", "error", "skipped")
        lines.append(f"<testsuite name={name} {totals} hostname={_quoted(result.host)}>")
        lines.append(
            f'<properties><property name="renderer" value={_quoted(result.driver.renderer)}/></properties>'
        )
        lines += (_element(test, name) for test in tests)
        lines.append("</testsuite>")
    write_atomically(folder / JUNIT_FILE, "\n".join([*lines, "</testsuites>\n"]))


def _tests_by_suite(result: RunResult, folder: Path) -> defaultdict[str, list[_Test]]:
    findings = {finding.name: finding for finding in ranked(result.findings)}
    ranks = {name: rank for rank, name in enumerate(findings)}

    def rank_of(note: str) -> int:
        return ranks.get(_finding_name(note), len(ranks))

    suites: defaultdict[str, list[_Test]] = defaultdict(list)
    groups = _count_notes(folder, complete=result.complete)
    unexpected = (one for one in read_details(folder, complete=result.complete) if one.status in UNEXPECTED)
    for detail in heapq.nsmallest(MOST_SINGLE_CASES, unexpected, key=lambda one: rank_of(one.note)):
        suite = suite_of(detail.case)
        message, body = _describe(detail, findings.get(_finding_name(detail.note)))
        suites[suite].append(_Test(detail.case, detail.status, message, body, rank_of(detail.note)))
        groups[suite, detail.status][detail.note] -= 1
    for (suite, status), counts in groups.items():
        left = {note: count for note, count in counts.items() if count > 0}
        if left:
            suites[suite].append(_group_test(_group_name(status, result.plan), status, left, rank_of))
    return suites


def _count_notes(folder: Path, *, complete: bool) -> dict[tuple[str, Status], Counter[str]]:
    """For each suite and status, how many cases have each note."""
    groups: defaultdict[tuple[str, Status], Counter[str]] = defaultdict(Counter)
    for suite, count in passes_by_suite(folder, complete=complete).items():
        groups[suite, Status.PASS][""] = count
    for detail in read_details(folder, complete=complete):
        groups[suite_of(detail.case), detail.status][detail.note] += 1
    return groups


def _group_name(status: Status, plan: PlanInfo) -> str:
    which = "further" if status in UNEXPECTED else "all"
    # GitLab merges tests of one name across jobs, so each shard's groups need their own.
    shard = f" in shard {plan.fraction_start} of {plan.fraction}" if plan.fraction > 1 else ""
    return f"{which} {status} cases{shard}"


def _group_test(name: str, status: Status, counts: dict[str, int], rank_of: Callable[[str], int]) -> _Test:
    """One test for many cases. `counts` says how many of them have each note."""
    notes = sorted(counts, key=lambda note: (rank_of(note), -counts[note]))[:_MOST_REASONS]
    reasons = "\n".join(f"{counted(counts[note], 'case')}: {note}" for note in notes if note)
    return _Test(name, status, counted(sum(counts.values()), "case"), reasons, rank_of(notes[0]))


def _finding_name(note: str) -> str:
    """The first word of a note in details.csv, which is the name of a finding if the case has one."""
    return note.partition(" ")[0]


def _describe(detail: Detail, finding: Finding | None) -> tuple[str, str]:
    """The message and the body, each bounded, as there may be thousands."""
    if detail.status is Status.UNEXPECTED_IMPROVEMENT:
        return "The case passes now; remove it from the baseline.", ""
    if finding is None:
        return detail.note[:200] or detail.status, ""
    body = f"Severity: {harm(finding)}\nSee findings/{finding.name}.md\nMinimal case: {finding.rerun}"
    return f"{finding.name}: {title(finding)}"[:400], body[:600]


def _element(test: _Test, quoted_class: str) -> str:
    outcome = _OUTCOMES[test.status]
    if outcome == "passed":
        output = f"{test.message}\n{test.body}".strip()
        inner = f"<system-out>{_escaped(output)}</system-out>"
    else:
        # The older of Jenkins's schemas allows `skipped` no attributes.
        attributes = (
            "" if outcome == "skipped" else f" type={_quoted(test.status)} message={_quoted(test.message)}"
        )
        body = _escaped(test.body or test.message)
        inner = f"<{outcome}{attributes}>{body}</{outcome}>"
    return f"<testcase classname={quoted_class} name={_quoted(test.name)}>{inner}</testcase>"


def _totals(tests: list[_Test], *counted_outcomes: _Outcome) -> str:
    outcomes = Counter(_OUTCOMES[test.status] for test in tests)
    counts = (f'{_TOTALS[outcome]}="{outcomes[outcome]}"' for outcome in counted_outcomes)
    return " ".join([f'tests="{len(tests)}"', *counts])


def _escaped(text: str) -> str:
    return escape(printable(text), quote=False)


def _quoted(text: str) -> str:
    return f'"{escape(one_line(text))}"'
