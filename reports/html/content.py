"""The data that the page's script draws."""

from collections import Counter
from collections.abc import Callable
from typing import Any, NamedTuple

from reference import PARAMETERS, RULES
from reports.changes import Changes, Difference
from reports.markdown import finding_markdown
from reports.plain import field_values
from reports.records import AXES, DriverInfo, Finding, Note, RunResult, Status
from reports.runs import Run
from reports.text import NO_DIAGNOSIS, extent, one_line, printable
from reports.verdicts import FAILING, PASSING, judge

Plain = dict[str, Any]

_MOST_CHANGE_GROUPS = 40
_MOST_NOTES = 100
_QUALIFIERS: tuple[Callable[[RunResult], str], ...] = (
    lambda result: result.host,
    lambda result: result.started[:19].replace("T", " "),
)


class Comparison(NamedTuple):
    earlier: Run
    later: Run
    changes: Changes


def column_labels(runs: list[Run]) -> list[str]:
    """Each driver's name, and as much of host and time as tells it from the others of that name."""
    labels = [one_line(run.result.driver.name) for run in runs]
    for qualifier in _QUALIFIERS:
        values = [one_line(qualifier(run.result)) for run in runs]
        variants = Counter(label for label, _ in set(zip(labels, values, strict=True)))
        labels = [
            f"{label} · {value}" if variants[label] > 1 else label
            for label, value in zip(labels, values, strict=True)
        ]
    return [
        f"{label} · {labels[:index].count(label) + 1}" if labels.count(label) > 1 else label
        for index, label in enumerate(labels)
    ]


def ranked_findings(result: RunResult) -> list[Finding]:
    """New before known, then the widest first."""
    return sorted(result.findings, key=lambda found: (not found.unexpected, -found.cases, found.name))


def overview(runs: list[Run], comparisons: list[Comparison], notices: list[str]) -> Plain:
    """Everything that is shown before a finding is opened."""
    rows = {axis: _row_names(axis, runs) for axis in AXES}
    cited = {finding.rule for run in runs for finding in run.result.findings}
    cited |= {note.reason for run in runs for note in run.result.notes if note.status is Status.WARN}
    return {
        "rows": {axis: _lines(names) for axis, names in rows.items()},
        "columns": [_column(run, label, rows) for run, label in zip(runs, column_labels(runs), strict=True)],
        "comparisons": [
            {
                "earlier": runs.index(earlier),
                "later": runs.index(later),
                "regressions": _difference(changes.regressions),
                "fixes": _difference(changes.fixes),
            }
            for earlier, later, changes in comparisons
        ],
        "rules": [field_values(RULES[name]) for name in sorted(cited & RULES.keys())],
        "notices": _lines(notices),
        "noDiagnosis": NO_DIAGNOSIS,
    }


def attachments(runs: list[Run]) -> list[list[Plain]]:
    """The bulky parts of each finding, by column and in the order of `overview`."""
    return [[_attachment(found, run.result.driver) for found in ranked_findings(run.result)] for run in runs]


def _row_names(axis: str, runs: list[Run]) -> list[str]:
    names = {row for run in runs for row in run.result.matrix.get(axis, {})}
    first = list(PARAMETERS) if axis == "parameters" else []
    return first + sorted(names.difference(first))


def _column(run: Run, label: str, rows: dict[str, list[str]]) -> Plain:
    result, driver = run.result, run.result.driver
    findings = ranked_findings(result)
    numbers = {finding.name: number for number, finding in enumerate(findings)}
    shards = f", {len(run.shards)} of {result.plan.fraction} shards" if result.plan.fraction > 1 else ""
    return {
        "label": label,
        "vendor": one_line(driver.vendor),
        "renderer": one_line(driver.renderer),
        "route": one_line(driver.route),
        "software": driver.software,
        "contexts": [
            {
                "api": one_line(api),
                "version": one_line(context.version_string),
                "extensions": _lines(context.extensions),
            }
            for api, context in driver.contexts.items()
        ],
        "unavailable": [[one_line(api), one_line(why)] for api, why in driver.unavailable.items()],
        "host": one_line(result.host),
        "system": one_line(result.system),
        "started": one_line(result.started),
        "seconds": result.seconds,
        "toolVersion": one_line(result.tool_version),
        "plan": one_line(f"level {result.plan.level}{shards}"),
        "verdict": field_values(judge(run)),
        "counts": {status: result.counts[status] for status in Status if result.counts.get(status)},
        "passing": sum(result.counts.get(status, 0) for status in PASSING),
        "failing": sum(result.counts.get(status, 0) for status in FAILING),
        "cells": {axis: [_cell(result, axis, row, numbers) for row in names] for axis, names in rows.items()},
        "findings": [_finding(finding) for finding in findings],
        "notes": [_note(note) for note in _ranked_notes(result)[:_MOST_NOTES]],
        "omittedNotes": max(0, len(result.notes) - _MOST_NOTES),
    }


def _cell(result: RunResult, axis: str, row: str, numbers: dict[str, int]) -> list[Any] | None:
    cell = result.matrix.get(axis, {}).get(row)
    if cell is None:
        return None
    findings = sorted(numbers[name] for name in cell.findings if name in numbers)
    return [cell.passed, cell.failed, cell.warned, cell.unsupported, findings]


def _finding(finding: Finding) -> Plain:
    return {
        "name": one_line(finding.name),
        "title": one_line(finding.title),
        "status": finding.status,
        "rule": one_line(finding.rule),
        "case": one_line(finding.case),
        "rerun": printable(finding.rerun),
        "diagnosis": one_line(finding.diagnosis),
        "workaround": one_line(finding.workaround),
        "knownIssue": one_line(finding.known_issue),
        "parameters": _lines(finding.parameters),
        "extent": extent(finding),
        "unexpected": finding.unexpected,
    }


def _ranked_notes(result: RunResult) -> list[Note]:
    return sorted(result.notes, key=lambda note: (note.status is Status.SKIP, -note.cases))


def _note(note: Note) -> Plain:
    return {**field_values(note), "reason": one_line(note.reason), "example": one_line(note.example)}


def _attachment(finding: Finding, driver: DriverInfo) -> Plain:
    return {
        "necessary": _lines(finding.necessary),
        "irrelevant": _lines(finding.irrelevant),
        "apis": finding.apis,
        "entryPoints": finding.entry_points,
        "formats": finding.formats,
        "evidence": finding.evidence and field_values(finding.evidence),
        "detail": printable(finding.detail),
        "driverOutput": printable(finding.driver_output),
        "cSource": printable(finding.c_source),
        "markdown": finding_markdown(finding, driver),
    }


def _difference(difference: Difference) -> Plain:
    return {
        "cases": difference.passing.total(),
        "failing": difference.failing,
        "unjudged": difference.unjudged,
        "groups": [
            {"finding": one_line(name), "cases": cases, "examples": difference.examples[name]}
            for name, cases in difference.passing.most_common(_MOST_CHANGE_GROUPS)
        ],
    }


def _lines(texts: list[str]) -> list[str]:
    return [one_line(text) for text in texts]
