"""Baselines, skips, flakes and known issues: what a CI job already knows about its driver."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path

from cases.plan.patterns import Matcher, check_expression, literal_expression
from reference import InputError, choose
from reports.inputs.caselists import transfer_id
from reports.inputs.edited import cells, content_lines, unquoted
from reports.inputs.issue_files import IssueFile
from reports.records import FAILURES, UNEXPECTED, Status

Files = Iterable[Path] | Path | None

_CASE_ID = re.compile(r"[!-~]+")
_PLAIN_ID = re.compile(r"[\w.-]+")
_STATUSES = {status.lower(): status for status in Status} | {
    # deqp-runner writes these too.
    "unexpectedimprovement(skip)": Status.SKIP,
    "unexpectedimprovement(warn)": Status.WARN,
    "unexpectedpass": Status.PASS,
}
_COLUMN_TITLES = {"status", "result"}
_ABORTS = frozenset({Status.CRASH, Status.TIMEOUT})


@dataclass(frozen=True)
class Expectations:
    """What the user's files say about the cases of a run."""

    baseline: dict[str, Status] = field(default_factory=dict)
    """The expected failures, by canonical case id in lower case."""
    skips: tuple[str, ...] = ()
    flakes: tuple[str, ...] = ()
    """Both hold unanchored regular expressions, to be matched in any letter case."""
    known_issues: tuple[IssueFile, ...] = ()
    """The user's own. It takes triage to tell which failures they cover."""

    def apply(self, case_id: str, observed: Status, *, known: bool) -> Status:
        """The status to record. `known` says that a known issue covers the failure."""
        expected = self.baseline.get(case_id.lower())
        status = observed
        if observed in FAILURES and (known or _is_same_failure(observed, expected)):
            status = Status.EXPECTED_FAIL
        elif observed is Status.PASS and _is_failure(expected):
            status = Status.UNEXPECTED_IMPROVEMENT
        if (status is Status.FLAKE or status in UNEXPECTED) and self._flaky.matches(case_id):
            return Status.KNOWN_FLAKE
        return status

    def is_skipped(self, case_id: str) -> bool:
        return self._skipped.matches(case_id)

    @cached_property
    def _skipped(self) -> Matcher:
        return Matcher(self.skips)

    @cached_property
    def _flaky(self) -> Matcher:
        return Matcher(self.flakes)


def load_expectations(baseline: Files, skips: Files, flakes: Files) -> Expectations:
    """Read the files. Several of one kind are read as if they were joined."""
    return Expectations(
        baseline=_read_baseline(_lines(baseline)),
        skips=_read_patterns(_lines(skips)),
        flakes=_read_patterns(_lines(flakes)),
    )


def _lines(files: Files) -> Iterator[tuple[str, str]]:
    if isinstance(files, Path):
        files = [files]
    for path in files or ():
        yield from content_lines(path)


def _is_failure(status: Status | None) -> bool:
    return status in FAILURES or status is Status.EXPECTED_FAIL


def _is_same_failure(observed: Status, expected: Status | None) -> bool:
    if expected in (observed, Status.EXPECTED_FAIL):
        return True
    # Which cases of a shared crash are run and which are held back depends on the shard and selection.
    pair = {observed, expected}
    return Status.MISSING in pair and bool(pair & _ABORTS)


def _read_baseline(lines: Iterable[tuple[str, str]]) -> dict[str, Status]:
    baseline: dict[str, Status] = {}
    for place, line in lines:
        case_id, *others = cells(line)
        word = others[0] if others else ""
        if word.lower() in _COLUMN_TITLES:
            continue
        if not word or not _CASE_ID.fullmatch(case_id):
            raise InputError(f"{place}: expected a case id, a comma and a status, but found {line[:200]!r}")
        status = _status(word, place)
        key = (transfer_id(case_id) or case_id).lower()
        # The last line wins, so a failures.csv can be appended to the baseline that it was run against.
        if _is_failure(status):
            baseline[key] = status
        else:
            baseline.pop(key, None)
    return baseline


def _status(word: str, place: str) -> Status:
    try:
        return _STATUSES.get("".join(word.lower().split())) or Status(choose("status", word[:60], Status))
    except InputError as error:
        raise InputError(f"{place}: {error}") from None


def _read_patterns(lines: Iterable[tuple[str, str]]) -> tuple[str, ...]:
    sources = []
    for place, line in lines:
        # No id holds a separator or a quote, so at the ends of a line they are a spreadsheet's doing.
        source = unquoted(line.strip(",; \t")).removeprefix("(?i)")
        if not source or not _CASE_ID.fullmatch(source) or ";" in source or _has_second_cell(source):
            raise InputError(
                f"{place}: expected one regular expression for case ids, but found {line[:200]!r}"
            )
        try:
            sources.append(_pattern(source))
        except InputError as error:
            raise InputError(f"{place}: {error}") from None
    return tuple(sources)


def _pattern(source: str) -> str:
    """The checked expression for a line of a skips or flakes file.

    A case id, whether bare, escaped or anchored, becomes a literal, which costs nothing to compile.
    """
    text = source.removeprefix("^").removesuffix("$").replace(r"\.", ".").replace(r"\-", "-")
    if _PLAIN_ID.fullmatch(text) and (canonical := transfer_id(text)):
        # A mode at its initial value is not part of an id, and leaving it out would match far more.
        is_whole = source.endswith("$") or canonical.count(".") < text.count(".")
        return literal_expression(canonical, is_whole=is_whole)
    check_expression(source)
    return source


def _has_second_cell(source: str) -> bool:
    """Whether it is a baseline's line, which as an expression would silently match nothing."""
    return "," in source and unquoted(source.split(",")[1]).lower() in _STATUSES
