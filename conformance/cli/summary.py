"""What `pixelstore run` prints."""

import sys
from collections.abc import Mapping
from pathlib import Path
from textwrap import indent
from time import monotonic
from typing import Self

from conformance.engine.folder import FINDINGS_FOLDER
from conformance.engine.session import Session
from reports.records import DriverInfo, Finding, RunResult, Status
from reports.tables import FAILURES_FILE
from reports.text import counted

_SECONDS_BETWEEN_LOG_LINES = 5


def plain(text: str) -> str:
    """A driver's text, unable to move the cursor or colour the terminal."""
    return "".join(character if character.isprintable() or character == "\n" else "?" for character in text)


def introduction(driver: DriverInfo) -> str:
    lines = [f"{driver.name}: {driver.renderer}, through {driver.route}"]
    lines += (f"  {api}: {context.version_string}" for api, context in driver.contexts.items())
    if driver.unavailable:
        lines.append(f"  not offered: {', '.join(driver.unavailable)}")
    if driver.software:
        lines.append("  This is a software renderer: no GPU is being tested.")
    return plain("\n".join(lines))


def tally(counts: Mapping[Status, int]) -> str:
    return ", ".join(f"{counts[status]:,} {status}" for status in Status if counts.get(status))


class ProgressLine:
    """One line that is rewritten on a terminal, and now and then a new line in a log."""

    def __init__(self, session: Session) -> None:
        self._session = session
        self._suites = [suite.suite for suite in session.plan.suites()]
        self._shown = monotonic()
        self._width = 0

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        if self._width:
            print("\r" + " " * self._width + "\r", end="", flush=True)

    def show(self, suite: str) -> None:
        result = self._session.result
        line = (
            f"  [{self._suites.index(suite) + 1}/{len(self._suites)}] {sum(result.counts.values()):,} cases, "
            f"{result.unexpected:,} unexpected, {len(result.findings)} findings"
        )
        if sys.stdout.isatty():
            print("\r" + line.ljust(self._width), end="", flush=True)
            self._width = len(line)
        elif monotonic() - self._shown > _SECONDS_BETWEEN_LOG_LINES:
            print(line, flush=True)
            self._shown = monotonic()


def summarise(result: RunResult, folder: Path, show_details: bool) -> None:
    print(f"{counted(sum(result.counts.values()), 'case')} in {result.seconds:.1f} s: {tally(result.counts)}")
    groups = (
        ("Unexpected findings", [one for one in result.findings if one.unexpected]),
        ("Known issues", [one for one in result.findings if not one.unexpected and one.known_issue]),
        (
            "Findings that the baseline or flakes expect",
            [one for one in result.findings if not one.unexpected and not one.known_issue],
        ),
    )
    for heading, findings in groups:
        if findings:
            print(f"{heading} ({len(findings)}):")
            print("\n".join(plain(_describe(finding, show_details)) for finding in findings))
    for note in result.notes if show_details else []:
        print(plain(f"  {note.status}: {note.reason} ({note.example})"))
    if improved := result.counts.get(Status.UNEXPECTED_IMPROVEMENT):
        print(f"Passing, but in the baseline: {counted(improved, 'case')} in {folder / FAILURES_FILE}")
    if result.findings:
        print(f"Each has a C reproducer and a bug report in {folder / FINDINGS_FOLDER}")


def _describe(finding: Finding, show_details: bool) -> str:
    lines = [f"  {finding.cases:>6,} x {finding.title}"]
    if finding.unexpected or show_details:
        lines.append(f"           {finding.rerun}")
    if show_details:
        lines.append(indent(finding.detail, " " * 11))
    return "\n".join(lines)
