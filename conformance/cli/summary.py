"""What `pixelstore run` and `pixelstore triage` print at the end."""

from pathlib import Path
from textwrap import indent

from conformance.engine.output.folder import FINDINGS_FOLDER, KNOWN_ISSUES_FILE
from conformance.verdict import SHORT_OF_MEMORY
from reports.assessment.severity import ranked
from reports.records import Finding, RunResult, Status
from reports.text import counted
from reports.writers.tables import FAILURES_FILE
from reports.writers.terminal import about_shortage, about_stale_entry, plain, tally

_MARGIN = " " * 11


def summarise(result: RunResult, folder: Path, details: dict[str, str] | None = None) -> None:
    """Print the totals, the findings, and where to look next.

    `details` is None for a level. If cases were asked for by name, it has those that did not pass.
    """
    print(f"{counted(sum(result.counts.values()), 'case')} in {result.seconds:.1f} s: {tally(result.counts)}")
    for case_id, detail in (details or {}).items():
        print(plain(f"{case_id}:\n{indent(detail, '  ')}"))
    _print_findings(ranked(result.findings), details)
    for entry in result.stale_entries:
        print(about_stale_entry(entry))
    if details is not None:
        for note in result.notes:
            print(plain(f"  {note.status}: {note.reason} ({note.example})"))
    if shortage := sum(note.cases for note in result.notes if note.reason == SHORT_OF_MEMORY.symptom):
        print(about_shortage(shortage))
    _print_next_steps(result, folder)


def _print_findings(findings: list[Finding], details: dict[str, str] | None) -> None:
    expected = [one for one in findings if not one.unexpected]
    groups = {
        "Unexpected findings": [one for one in findings if one.unexpected],
        "Known issues": [one for one in expected if one.known_issue],
        "Findings that the baseline or flakes expect": [one for one in expected if not one.known_issue],
    }
    for heading, members in groups.items():
        if members:
            print(f"{heading} ({len(members)}):")
            print("\n".join(plain(_describe(finding, details)) for finding in members))
    for note in dict.fromkeys(one.known_issue_note for one in findings if one.known_issue_note):
        print(plain(f"Known issues were matched although {note}."))


def _print_next_steps(result: RunResult, folder: Path) -> None:
    if improved := result.counts.get(Status.UNEXPECTED_IMPROVEMENT):
        print(f"Passing, but in the baseline: {counted(improved, 'case')} in {folder / FAILURES_FILE}")
    if result.findings:
        print(f"Each has a C reproducer and a bug report in {folder / FINDINGS_FOLDER}")
    if any(one.issue_entry and one.unexpected for one in result.findings):
        print(f"To accept the unexpected ones, pass a copy of {folder / KNOWN_ISSUES_FILE} to --known-issues")
    if result.untriaged:
        print(f"Not triaged: {counted(result.untriaged, 'failure')}; see `pixelstore triage {folder.parent}`")


def _describe(finding: Finding, details: dict[str, str] | None) -> str:
    lines = [f"  {finding.cases:>6,} x {finding.title}"]
    if finding.unexpected or details is not None:
        lines.append(_MARGIN + finding.rerun)
    if details is not None and finding.case not in details:
        lines.append(indent(finding.detail, _MARGIN))
    return "\n".join(lines)
