"""What a run allows us to say about its driver."""

from dataclasses import dataclass
from typing import Literal

from reports.assessment.statuses import FAILING, PASSING
from reports.records import Status
from reports.runs.merging import Run
from reports.text import counted, one_line


@dataclass(frozen=True)
class Conclusion:
    """Whether the driver conforms, as far as one run shows."""

    kind: Literal["conforms", "fails", "open"]
    headline: str
    limits: list[str]
    """Why the run does not answer the question for the whole driver."""


def judge(run: Run) -> Conclusion:
    """A driver conforms only if a whole level ran on all its APIs, with no failure and no flake."""
    counts = run.result.counts
    limits = [*missing_work(run), *_narrowings(run)]
    if flaky := counts.get(Status.FLAKE, 0) + counts.get(Status.KNOWN_FLAKE, 0):
        limits.append(f"{counted(flaky, 'case')} gave no stable result")
    if run.result.findings or any(counts.get(status) for status in FAILING):
        return Conclusion("fails", "Does not conform", limits)
    if not any(counts.get(status) for status in PASSING):
        return Conclusion("open", "Nothing was tested", limits)
    if limits:
        return Conclusion("open", "Inconclusive", limits)
    return Conclusion("conforms", "Conforms", limits)


def is_whole(run: Run) -> bool:
    """Whether every case of a level ran on the APIs that were asked for."""
    return not missing_work(run) and not run.result.plan.selection


def missing_work(run: Run) -> list[str]:
    """What was planned and has no result."""
    gaps = []
    fraction = run.result.plan.fraction
    if missing := run.missing_shards:
        if missing.isdecimal():
            gaps.append(f"shard {missing} of {fraction} is missing")
        else:
            gaps.append(f"shards {missing} of {fraction} are missing")
    for _, result in run.shards:
        if not result.complete:
            subject = f"shard {result.plan.fraction_start} of {fraction}" if fraction > 1 else "the run"
            done = counted(sum(result.counts.values()), "case")
            gaps.append(f"{subject} is incomplete: it stopped after {done}")
    return gaps


def _narrowings(run: Run) -> list[str]:
    """What the user chose to leave out, in words."""
    plan = run.result.plan
    narrowings = [f"only a selection was run: {one_line(plan.selection)}"] if plan.selection else []
    if untested := [api for api in run.result.driver.contexts if api not in plan.apis]:
        narrowings.append(f"not tested: {one_line(', '.join(untested))}")
    return narrowings
