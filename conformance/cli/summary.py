"""What `pixelstore run` prints."""

import sys
from pathlib import Path
from textwrap import indent
from time import monotonic
from typing import TYPE_CHECKING, Self

from reports.records import DriverInfo, Finding, RunResult, Status

if TYPE_CHECKING:
    from conformance.engine.session import Session

_SECONDS_BETWEEN_LOG_LINES = 5


def plain(text: str) -> str:
    """A driver's text, unable to move the cursor or colour the terminal."""
    return "".join(character if character.isprintable() or character == "\n" else "?" for character in text)


def introduce(driver: DriverInfo) -> None:
    print(plain(f"{driver.name}: {driver.renderer}, through {driver.route}"))
    for api, context in driver.contexts.items():
        print(plain(f"  {api}: {context.version_string}"))
    if driver.unavailable:
        print(f"  not offered: {', '.join(driver.unavailable)}")
    if driver.software:
        print("  This is a software renderer: no GPU is being tested.")
    sys.stdout.flush()


class ProgressLine:
    """One line that is rewritten on a terminal, and now and then a new line in a log."""

    def __init__(self, session: "Session") -> None:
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
    counts = ", ".join(f"{result.counts[status]:,} {status}" for status in Status if status in result.counts)
    total = sum(result.counts.values())
    print(f"{total:,} case{'s' * (total > 1)} in {result.seconds:.1f} s: {counts}")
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
    if result.findings:
        print(f"Each has a C reproducer and a bug report in {folder / 'findings'}")


def _describe(finding: Finding, show_details: bool) -> str:
    lines = [f"  {finding.cases:>6,} x {finding.title}"]
    if finding.unexpected or show_details:
        lines.append(f"           {finding.rerun}")
    if show_details:
        lines.append(indent(finding.detail, " " * 11))
    return "\n".join(lines)
