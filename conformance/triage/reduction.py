"""Shrinking a failure, and finding which of its traits it needs."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from itertools import chain

from cases.analysis.relatives import Relatives, in_plain_formats, traits_of
from cases.analysis.shrinking import simpler
from cases.analysis.traits import Traits, without
from cases.case import Case, Transfer
from conformance.budget import Budget
from conformance.outcomes import Explanation
from conformance.triage.known.issues import KnownIssue
from conformance.verdict import Verdict

MOST_TRIALS = 600


@dataclass(eq=False)
class Cause:
    """A failure, reduced as far as it will go."""

    minimal: Case
    necessary: Traits
    explanation: Explanation
    diagnosis: str = ""
    issue: KnownIssue | None = None
    after: list[Case] = field(default_factory=list)
    """What must run first, if the minimal case passes alone."""
    victim: Case | None = None
    """The later case that fails, if the minimal one only leaves the driver broken."""
    harm: Verdict | None = None
    """How the victim fails."""
    also_failing: list[Case] = field(default_factory=list)
    """Cases that died of it in the run. They show what it does not need, at no further cost."""
    avoided: list[Relatives] | None = None
    """The held cases that its experiments must leave out, if not all. A death has to enter its own."""
    budget: Budget = field(default_factory=Budget)
    """What is left for writing it up."""
    fails_only_in_a_run: bool = False
    """Whether it passes alone although no earlier case is known to be needed, as a queue's failure may."""
    is_cut_short: bool = False
    """Whether a budget ran out before the case was minimal."""

    @property
    def verdict(self) -> Verdict:
        return self.explanation.verdict

    @property
    def needs_other_cases(self) -> bool:
        return bool(self.after or self.victim) or self.fails_only_in_a_run


def reduce(
    case: Case,
    still_fails: Callable[[Case], bool],
    *,
    most_trials: int = MOST_TRIALS,
    ends: Mapping[Case, Traits] | None = None,
) -> tuple[Case, Traits]:
    """Take the first simpler case that still fails, again and again, for as long as trials are allowed.

    `ends` holds the necessary traits of earlier minimal cases. At one of them there is no more to learn.
    """
    tried: dict[Case, bool] = {}

    def fails(candidate: Case | None) -> bool:
        if candidate is not None and candidate not in tried and len(tried) < most_trials:
            tried[candidate] = still_fails(candidate)
        return candidate is not None and tried.get(candidate, False)

    while (step := next(filter(fails, chain(simpler(case), in_plain_formats(case))), None)) is not None:
        case = step
        if ends and case in ends:
            return case, ends[case]
    # A trait that could not be taken away, or not within the budget, counts as necessary.
    return case, {
        name: value
        for name, value in traits_of(case).items()
        if not (isinstance(case, Transfer) and fails(without(case, name)))
    }


def as_found_in(case: Case, necessary: Traits) -> Traits:
    """The necessary traits, with the values that they have in the case from which the minimal one came."""
    names = {*necessary, *(("alignment", "padding") if {"alignment", "padding"} & necessary.keys() else ())}
    return {name: value for name, value in traits_of(case).items() if name in names}
