"""Shrinking a failure, and finding which of its traits it needs."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import chain
from typing import NamedTuple

from cases.analysis.relatives import Relatives, in_plain_formats, traits_of
from cases.analysis.shrinking import simpler
from cases.analysis.traits import Traits, without
from cases.case import Case, Transfer
from conformance.budget import Budget
from conformance.outcomes import Explanation
from conformance.triage.experiments import Driver, Experiments
from conformance.triage.known.issues import KnownIssue
from conformance.verdict import Verdict

MOST_TRIALS = 600
"""How many different cases one reduction may try."""
_ALIGNMENT_TRAITS = frozenset({"alignment", "padding"})
"""Both pad rows, and shrinking often exchanges one for the other."""


@dataclass(eq=False)
class Cause:
    """A failure, reduced as far as it will go. Causes that are the same bug become one finding."""

    minimal: Case
    """The simplest case that was seen to fail."""
    necessary: Traits
    """The traits of the minimal case without which it passes."""
    explanation: Explanation
    diagnosis: str = ""
    """The key of the wrong rule that explains every byte, if one does."""
    issue: KnownIssue | None = None
    """The known issue that covers it."""
    after: list[Case] = field(default_factory=list)
    """What must run first, if the minimal case passes alone."""
    victim: Case | None = None
    """The later case that fails, if the minimal one only leaves the driver broken."""
    harm: Verdict | None = None
    """How the victim fails."""
    also_failing: list[Case] = field(default_factory=list)
    """Cases that died of it in the run. They show what it does not need, at no further cost."""
    avoided: list[Relatives] | None = None
    """The held cases that its experiments must leave out. None stands for all of them.

    The neighbours of a death are in its own holds, so it leaves out only those of other deaths.
    """
    budget: Budget = field(default_factory=Budget)
    """What is left for writing it up."""
    fails_only_in_a_run: bool = False
    """Whether it passes when it runs alone. `after` may still be empty: a queue alone can make it fail."""
    is_cut_short: bool = False
    """Whether a budget ran out before the case was minimal."""

    @property
    def verdict(self) -> Verdict:
        return self.explanation.verdict

    @property
    def needs_other_cases(self) -> bool:
        """Whether running the minimal case alone does not show the bug."""
        return bool(self.after or self.victim) or self.fails_only_in_a_run

    def experiments(self, driver: Driver, held: Sequence[Relatives]) -> Experiments:
        """Experiments around the minimal case, charged to this cause. `held` are the run's holds."""
        return Experiments(driver, held if self.avoided is None else self.avoided, self.budget)


class Reduction(NamedTuple):
    """The end of shrinking: the simplest case that still fails, and the traits that it needs."""

    minimal: Case
    necessary: Traits


def reduce(
    case: Case,
    still_fails: Callable[[Case], bool],
    *,
    most_trials: int = MOST_TRIALS,
    known_minimal: Mapping[Case, Traits] | None = None,
) -> Reduction:
    """Shrink a failing case: take the first simpler one that still fails, until there is none.

    `still_fails` is asked about at most `most_trials` cases, and any further one counts as passing.
    `known_minimal` has the necessary traits of earlier minimal cases. Shrinking stops if it reaches one.
    """
    tried: dict[Case, bool] = {}

    def fails(candidate: Case) -> bool:
        if candidate not in tried and len(tried) < most_trials:
            tried[candidate] = still_fails(candidate)
        return tried.get(candidate, False)

    while step := next(filter(fails, chain(simpler(case), in_plain_formats(case))), None):
        case = step
        if known_minimal and case in known_minimal:
            return Reduction(case, known_minimal[case])
    return Reduction(case, _necessary_traits(case, fails))


def _necessary_traits(case: Case, fails: Callable[[Case], bool]) -> Traits:
    """The traits without which the case is not seen to fail, such as those that cannot be taken away."""
    if not isinstance(case, Transfer):
        return {}
    necessary = {}
    for key, value in traits_of(case).items():
        other = without(case, key)
        if other is None or not fails(other):
            necessary[key] = value
    return necessary


def as_found_in(case: Case, necessary: Traits) -> Traits:
    """A cause's trigger in one of its cases: the necessary traits, with the values that they have there."""
    keys = set(necessary)
    if keys & _ALIGNMENT_TRAITS:
        keys |= _ALIGNMENT_TRAITS
    return {key: value for key, value in traits_of(case).items() if key in keys}
