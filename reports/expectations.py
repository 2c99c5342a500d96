"""Baselines, skips and flakes: what a CI job already knows about its driver."""

import re
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path

from reference import InputError, choose
from reports.edited import QUOTES, content_lines
from reports.records import FAILURES, UNEXPECTED, Status

_SEPARATOR = re.compile(r"[,;\t]")
_CASE_ID = re.compile(r"[!-~]+")
_STATUSES = {status.lower(): status for status in Status}
_COLUMN_TITLES = {"status", "result"}
_ABORTS = frozenset({Status.CRASH, Status.TIMEOUT})


@dataclass(frozen=True)
class Expectations:
    baseline: dict[str, Status] = field(default_factory=dict)
    """The expected failures, by case id in lower case."""
    skips: tuple[str, ...] = ()
    flakes: tuple[str, ...] = ()
    """Both hold unanchored regular expressions, to be matched in any letter case."""

    def apply(self, case_id: str, observed: Status, known: bool) -> Status:
        """The status to record. `known` says that a shipped known issue covers the failure."""
        expected = self.baseline.get(case_id.lower())
        status = observed
        if observed in FAILURES and (known or _is_same_failure(observed, expected)):
            status = Status.EXPECTED_FAIL
        elif observed is Status.PASS and _is_failure(expected):
            status = Status.UNEXPECTED_IMPROVEMENT
        if (status is Status.FLAKE or status in UNEXPECTED) and any(
            pattern.search(case_id) for pattern in self._flake_patterns
        ):
            return Status.KNOWN_FLAKE
        return status

    def is_skipped(self, case_id: str) -> bool:
        return any(re.search(source, case_id, re.IGNORECASE) for source in self.skips)

    @cached_property
    def _flake_patterns(self) -> list[re.Pattern[str]]:
        return [re.compile(source, re.IGNORECASE) for source in self.flakes]


def load_expectations(baseline: Path | None, skips: Path | None, flakes: Path | None) -> Expectations:
    return Expectations(
        baseline=_read_baseline(baseline) if baseline else {},
        skips=_read_patterns(skips) if skips else (),
        flakes=_read_patterns(flakes) if flakes else (),
    )


def _is_failure(status: Status | None) -> bool:
    return status in FAILURES or status is Status.EXPECTED_FAIL


def _is_same_failure(observed: Status, expected: Status | None) -> bool:
    if expected in (observed, Status.EXPECTED_FAIL):
        return True
    # Which cases of a shared crash are run and which are held back depends on the shard and selection.
    pair = {observed, expected}
    return Status.MISSING in pair and bool(pair & _ABORTS)


def _read_baseline(path: Path) -> dict[str, Status]:
    baseline: dict[str, Status] = {}
    for place, line in content_lines(path):
        case_id, word, *_ = (_unquoted(cell) for cell in (*_SEPARATOR.split(line), ""))
        if word.lower() in _COLUMN_TITLES:
            continue
        if not word or not _CASE_ID.fullmatch(case_id):
            raise InputError(f"{place}: expected a case id, a comma and a status, but found {line[:200]!r}")
        status = _status(word, place)
        # The last line wins, so a failures.csv can be appended to the baseline that it was run against.
        if _is_failure(status):
            baseline[case_id.lower()] = status
        else:
            baseline.pop(case_id.lower(), None)
    return baseline


def _status(word: str, place: str) -> Status:
    try:
        return _STATUSES.get("".join(word.lower().split())) or Status(choose("status", word[:60], Status))
    except InputError as error:
        raise InputError(f"{place}: {error}") from None


def _read_patterns(path: Path) -> tuple[str, ...]:
    sources = []
    for place, line in content_lines(path):
        # No id holds a separator or a quote, so at the ends of a line they are a spreadsheet's doing.
        source = _unquoted(line.strip(",; \t")).removeprefix("(?i)")
        if not source or not _CASE_ID.fullmatch(source) or ";" in source or _has_second_cell(source):
            raise InputError(
                f"{place}: expected one regular expression for case ids, but found {line[:200]!r}"
            )
        try:
            re.compile(source)
            # Callers may join the expressions into one.
            re.compile(f"(?:{source})")
        except (re.error, OverflowError, RecursionError) as error:
            raise InputError(f"{place}: {source[:200]!r} is not a regular expression: {error}") from None
        sources.append(source)
    return tuple(sources)


def _has_second_cell(source: str) -> bool:
    """Whether it is a baseline's line, which as an expression would silently match nothing."""
    return "," in source and _unquoted(source.split(",")[1]).lower() in _STATUSES


def _unquoted(cell: str) -> str:
    return cell.strip().strip(QUOTES).strip()
