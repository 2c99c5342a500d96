"""Regressions and fixes between two runs of one driver."""

import heapq
import re
from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import pairwise

from reports.assessment.statuses import FAILING, PASSING
from reports.records import Status
from reports.runs.merging import Run
from reports.writers.tables import Detail, StatusCursor, read_details

MOST_EXAMPLES = 10

_VERSION_NUMBER = re.compile(r"\b\d+\.\d[\w.+-]*")


@dataclass
class Difference:
    """What became, in the other run, of the cases that fail in one."""

    passing: Counter[str] = field(default_factory=Counter)
    """Those that pass there, by the name of their finding."""
    examples: defaultdict[str, list[str]] = field(default_factory=lambda: defaultdict(list))
    failing: int = 0
    unjudged: int = 0
    """Those that are absent, skipped or flaky there."""


@dataclass
class Changes:
    """How a later run differs from an earlier one."""

    regressions: Difference
    fixes: Difference


def successive_runs(runs: list[Run]) -> list[tuple[Run, Run]]:
    """Pair each run with the next of the same driver, whose version may differ."""
    histories: defaultdict[tuple[str, ...], list[Run]] = defaultdict(list)
    for run in sorted(runs, key=lambda run: run.result.started):
        driver = run.result.driver
        histories[driver.name, driver.vendor, _VERSION_NUMBER.sub("", driver.renderer)].append(run)
    return [pair for history in histories.values() for pair in pairwise(history)]


def compare(earlier: Run, later: Run) -> Changes:
    return Changes(regressions=_difference(later, earlier), fixes=_difference(earlier, later))


def _difference(run: Run, other: Run) -> Difference:
    """What became in `other` of the cases that fail in `run`."""
    difference = Difference()
    cursors = [StatusCursor(folder, complete=result.complete) for folder, result in other.shards]
    for failure in _failures(run):
        status = _status(cursors, failure.case)
        if status in PASSING:
            difference.passing[failure.note] += 1
            if difference.passing[failure.note] <= MOST_EXAMPLES:
                difference.examples[failure.note].append(failure.case)
        elif status in FAILING:
            difference.failing += 1
        else:
            difference.unjudged += 1
    return difference


def _failures(run: Run) -> Iterator[Detail]:
    """The failed cases of all shards, in order of id."""
    shards = [read_details(folder, complete=result.complete) for folder, result in run.shards]
    return heapq.merge(*(filter(_is_failure, details) for details in shards))


def _is_failure(detail: Detail) -> bool:
    return detail.status in FAILING


def _status(cursors: list[StatusCursor], case_id: str) -> Status | None:
    """The status of a case in whichever shard holds it."""
    for cursor in cursors:
        if status := cursor.status(case_id):
            return status
    return None
