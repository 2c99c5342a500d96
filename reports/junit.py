"""junit.xml: a test for each unexpected case, and one for each group of the others."""

from collections import Counter, defaultdict
from dataclasses import dataclass
from html import escape
from pathlib import Path
from typing import Literal

from reports.files import write_atomically
from reports.records import UNEXPECTED, Finding, RunResult, Status
from reports.tables import Detail, passes_by_suite, read_details, suite_of
from reports.text import counted, one_line, printable

JUNIT_FILE = "junit.xml"
MOST_SINGLE_CASES = 20_000
"""Further unexpected cases are grouped by finding, since GitLab refuses a file of 30 MB."""

_Outcome = Literal["passed", "failure", "error", "skipped"]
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
    name: str
    status: Status
    message: str
    body: str = ""


def write_junit(result: RunResult, folder: Path) -> None:
    suites = _tests_by_suite(result, folder)
    if not result.complete:
        suites["run"].append(_Test("completed", Status.MISSING, "The run was stopped; --resume finishes it."))
    everything = [test for tests in suites.values() for test in tests]
    lines = [
        '<?xml version="1.0" encoding="UTF-8"?>',
        f'<testsuites name="pixelstore" {_totals(everything)} time="{result.seconds:.3f}">',
    ]
    for suite, tests in sorted(suites.items()):
        name = _quoted(f"{result.driver.name}.{suite}")
        lines.append(f"<testsuite name={name} {_totals(tests)} hostname={_quoted(result.host)}>")
        lines.append(
            f'<properties><property name="renderer" value={_quoted(result.driver.renderer)}/></properties>'
        )
        lines += (_element(test, name) for test in tests)
        lines.append("</testsuite>")
    write_atomically(folder / JUNIT_FILE, "\n".join([*lines, "</testsuites>\n"]))


def _tests_by_suite(result: RunResult, folder: Path) -> defaultdict[str, list[_Test]]:
    findings = {finding.name: finding for finding in result.findings}
    suites: defaultdict[str, list[_Test]] = defaultdict(list)
    groups: defaultdict[tuple[str, Status], Counter[str]] = defaultdict(Counter)
    for suite, count in passes_by_suite(folder, result.complete).items():
        groups[suite, Status.PASS][""] = count
    singles = 0
    for detail in read_details(folder, result.complete):
        if detail.status in UNEXPECTED and singles < MOST_SINGLE_CASES:
            singles += 1
            suites[suite_of(detail.case)].append(_single(detail, findings.get(detail.note.partition(" ")[0])))
        else:
            groups[suite_of(detail.case), detail.status][detail.note] += 1
    # GitLab merges tests of one name across jobs, so each shard's groups need their own.
    plan = result.plan
    shard = f" in shard {plan.fraction_start} of {plan.fraction}" if plan.fraction > 1 else ""
    for (suite, status), notes in groups.items():
        name = f"{'further' if status in UNEXPECTED else 'all'} {status} cases{shard}"
        reasons = (f"{counted(count, 'case')}: {note}" for note, count in notes.most_common(20) if note)
        suites[suite].append(_Test(name, status, counted(notes.total(), "case"), "\n".join(reasons)))
    return suites


def _single(detail: Detail, finding: Finding | None) -> _Test:
    if detail.status is Status.UNEXPECTED_IMPROVEMENT:
        return _Test(detail.case, detail.status, "The case passes now; remove it from the baseline.")
    if finding is None:
        return _Test(detail.case, detail.status, detail.note[:200] or detail.status)
    body = f"Finding {finding.name}; see findings/{finding.name}.c\nMinimal case: {finding.rerun}"
    return _Test(detail.case, detail.status, f"{finding.name}: {finding.title}"[:300], body[:600])


def _element(test: _Test, quoted_class: str) -> str:
    outcome = _OUTCOMES[test.status]
    if outcome == "passed":
        output = f"{test.message}\n{test.body}".strip()
        inner = f"<system-out>{_escaped(output)}</system-out>"
    else:
        kind = "" if outcome == "skipped" else f" type={_quoted(test.status)}"
        body = _escaped(test.body or test.message)
        inner = f"<{outcome}{kind} message={_quoted(test.message)}>{body}</{outcome}>"
    return f"<testcase classname={quoted_class} name={_quoted(test.name)}>{inner}</testcase>"


def _totals(tests: list[_Test]) -> str:
    outcomes = Counter(_OUTCOMES[test.status] for test in tests)
    return (
        f'tests="{len(tests)}" failures="{outcomes["failure"]}" '
        f'errors="{outcomes["error"]}" skipped="{outcomes["skipped"]}"'
    )


def _escaped(text: str) -> str:
    return escape(printable(text), quote=False)


def _quoted(text: str) -> str:
    return f'"{escape(one_line(text))}"'
