"""The data that the page's script draws."""

from typing import Any, NamedTuple

from reference import APIS, RULES
from reports.assessment.advice import MOST_TO_AVOID
from reports.assessment.compatibility import is_legacy_row
from reports.assessment.naming import driver_version, gpu_name, run_labels
from reports.assessment.severity import SEVERITY_WORDS, is_legacy, rank, ranked, rarity, severity
from reports.assessment.statuses import FAILING, PASSING
from reports.html.table import ColumnTables, row_names
from reports.plain import field_values
from reports.records import Finding, Note, RunResult, Status
from reports.runs.changes import Changes, Difference
from reports.runs.conclusion import judge
from reports.runs.merging import Run
from reports.text import extent, one_line, printable, title, trigger, without_repeats, workaround
from reports.writers.markdown import calls_that_matter, finding_markdown

Plain = dict[str, Any]

_MOST_CHANGE_GROUPS = 40
_MOST_NOTES = 100
_PLATFORMS = {"Windows": "win32", "Darwin": "darwin"}


class RunPair(NamedTuple):
    """Two successive runs of one driver, and how they differ."""

    earlier: Run
    later: Run
    changes: Changes


def overview(runs: list[Run], comparisons: list[RunPair], notices: list[str]) -> Plain:
    """Everything that is shown before a finding is opened."""
    rows = row_names(runs)
    apis = [api for api in APIS if any(api in run.result.driver.contexts for run in runs)]
    everything = sorted((found for run in runs for found in run.result.findings), key=rank)
    bugs = {key: number for number, key in enumerate(dict.fromkeys(map(_bug_key, everything)))}
    labels = run_labels([run.result for run in runs])
    cited = {finding.rule for run in runs for finding in run.result.findings}
    cited |= {note.reason for run in runs for note in run.result.notes if note.status is Status.WARN}
    return {
        "rows": {axis: _lines(names) for axis, names in rows.items()},
        "legacyRows": [row for axis, names in rows.items() for row in names if is_legacy_row(axis, row)],
        "apis": apis,
        "mostToAvoid": MOST_TO_AVOID,
        "columns": [_column(run, label, rows, apis, bugs) for run, label in zip(runs, labels, strict=True)],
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
        "severities": SEVERITY_WORDS,
    }


def attachments(runs: list[Run]) -> list[list[Plain]]:
    """The bulky parts of each finding, by column and in the order of `overview`."""
    return [[_attachment(found, run.result) for found in ranked(run.result.findings)] for run in runs]


def _bug_key(finding: Finding) -> str:
    """Equal for the findings of one bug on several drivers."""
    return finding.known_issue or finding.name


def _column(run: Run, label: str, rows: dict[str, list[str]], apis: list[str], bugs: dict[str, int]) -> Plain:
    """All that the page shows of one run. `bugs` numbers the bugs of all runs, by `_bug_key`."""
    result, driver = run.result, run.result.driver
    findings = ranked(result.findings)
    tables = ColumnTables(run, rows, apis, {found.name: number for number, found in enumerate(findings)})
    shards = f", {len(run.shards)} of {result.plan.fraction} shards" if result.plan.fraction > 1 else ""
    return {
        "label": label,
        "gpu": gpu_name(driver.renderer),
        "version": driver_version(driver),
        "vendor": one_line(driver.vendor),
        "renderer": one_line(driver.renderer),
        "route": one_line(driver.route),
        "selection": _lines([f"--{option} {value}" for option, value in driver.selection.items()]),
        "remarks": _lines(driver.remarks),
        "software": driver.software,
        "contexts": [
            {
                "api": one_line(api),
                "version": one_line(context.version_string),
                "renderer": one_line(context.renderer),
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
        "untriaged": result.untriaged,
        "views": tables.views,
        "caveats": list(tables.caveats),
        "findings": [_finding(found, bugs[_bug_key(found)]) for found in findings],
        "notes": [_note(note) for note in _ranked_notes(result)[:_MOST_NOTES]],
        "omittedNotes": max(0, len(result.notes) - _MOST_NOTES),
    }


def _finding(finding: Finding, bug: int) -> Plain:
    advice, passing_case = workaround(finding)
    return {
        "name": one_line(finding.name),
        "bug": bug,
        "title": one_line(title(finding)),
        "severity": severity(finding),
        "rarity": rarity(finding),
        "legacy": is_legacy(finding),
        "when": one_line(trigger(finding)),
        "apis": _lines(finding.apis),
        "status": finding.status,
        "rule": one_line(finding.rule),
        "case": one_line(finding.case),
        "rerun": printable(finding.rerun),
        "diagnosis": one_line(finding.diagnosis),
        "workaround": advice,
        "passingCase": passing_case,
        "knownIssue": one_line(finding.known_issue),
        "knownIssueNote": one_line(finding.known_issue_note),
        "parameters": _lines(finding.parameters),
        "extent": extent(finding),
        "unexpected": finding.unexpected,
    }


def _ranked_notes(result: RunResult) -> list[Note]:
    return sorted(result.notes, key=lambda note: (note.status is Status.SKIP, -note.cases))


def _note(note: Note) -> Plain:
    return {**field_values(note), "reason": one_line(note.reason), "example": one_line(note.example)}


def _attachment(finding: Finding, result: RunResult) -> Plain:
    driver = result.driver
    platform = _PLATFORMS.get(result.system.partition(" ")[0], "linux")
    return {
        "calls": printable(calls_that_matter(finding, driver)),
        "after": _lines(finding.after),
        "irrelevant": _lines(finding.irrelevant),
        "entryPoints": finding.entry_points,
        "formats": finding.formats,
        "evidence": field_values(finding.evidence) if finding.evidence else None,
        "detail": printable(finding.detail),
        "driverOutput": printable(without_repeats(finding.driver_output)),
        "cSource": printable(finding.c_source),
        "markdown": finding_markdown(finding, driver, platform),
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
