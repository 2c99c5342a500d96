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
    difference = Difference()
    cursors = [StatusCursor(folder, result.complete) for folder, result in other.shards]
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
    return heapq.merge(
        *(
            (detail for detail in read_details(folder, result.complete) if detail.status in FAILING)
            for folder, result in run.shards
        )
    )


def _status(cursors: list[StatusCursor], case_id: str) -> Status | None:
    return next(filter(None, (cursor.status(case_id) for cursor in cursors)), None)
