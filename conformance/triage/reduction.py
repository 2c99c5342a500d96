"""Shrinking a failure, and finding which of its traits it needs."""

from collections.abc import Callable, Mapping
from typing import NamedTuple

from cases.case import Case, Transfer
from cases.shrinking import simpler
from cases.traits import Traits, traits, without
from conformance.triage.lab import Lab

MOST_TRIALS = 600
MOST_DEATHS = 12
"""Each costs a new process, and a hang some waiting as well."""


class Reduction(NamedTuple):
    minimal: Case
    necessary: Traits


def reduce(
    case: Case,
    lab: Lab,
    still_fails: Callable[[Case], bool],
    most_deaths: int = MOST_DEATHS,
    ends: Mapping[str, Reduction] | None = None,
) -> Reduction:
    """Take the first simpler case that still fails, again and again, within the budget.

    `ends` holds earlier results by id. On reaching one of them there is nothing more to learn.
    """
    tried: dict[str, bool] = {}
    deaths = lab.deaths

    def fails(candidate: Case) -> bool:
        candidate_id = candidate.id
        if candidate_id not in tried:
            if len(tried) >= MOST_TRIALS or lab.deaths - deaths >= most_deaths:
                return False
            tried[candidate_id] = still_fails(candidate)
        return tried[candidate_id]

    while (step := next(filter(fails, simpler(case)), None)) is not None:
        case = step
        if ends and case.id in ends:
            return ends[case.id]
    if not isinstance(case, Transfer):
        return Reduction(case, {})
    # A trait that could not be taken away, or not within the budget, counts as necessary.
    others = {name: without(case, name) for name in traits(case)}
    return Reduction(
        case,
        {
            name: value
            for name, value in traits(case).items()
            if not ((other := others[name]) and fails(other))
        },
    )
