"""Limits: what all the failing neighbours of a minimal case have in common, and the passing ones lack.

Shrinking shows which traits a bug needs. It cannot show that the bug needs this very format, or a small
size, because the simplest case has a format and a size too. So a survey runs neighbours, which differ from
the minimal case in one such respect, and splits them into failing and passing ones. The simplest limits
that account for the split go into the title.
"""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from itertools import combinations
from typing import NamedTuple

from cases.analysis.hypotheses import Trial
from cases.analysis.traits import Traits, mode_traits
from cases.analysis.variations import is_testable
from cases.case import Transfer
from cases.layouts import has_huge_stride, transfer_layout
from cases.scripts.obligations import refusal
from conformance.triage.experiments import Experiments
from conformance.verdict import Verdict
from reports.records import Status

MOST_NAMED = 3
"""How many values the words of one limit may name."""
_MOST_LIMITS = 3
"""How many limits may be combined to account for one split."""
_LEAST_SHARE_EXPLAINED = 0.75
"""The share of the passing cases that a limit must rule out, if none rules out all."""


class Limit(NamedTuple):
    """A condition that a bug may need, such as "an odd width"."""

    key: str
    """What it is about."""
    words: str
    applies_to: Callable[[Transfer], bool]
    values: int = 1
    """How many values its words name. The fewer, the likelier it is to be the cause."""


@dataclass
class Split:
    """The neighbours that fail as the minimal case does, and those that pass."""

    failing: list[Transfer]
    passing: list[Transfer] = field(default_factory=list)


Candidates = Callable[[Split], list[Limit]]
"""Gives the limits that apply to every failing case, the likeliest first."""


@dataclass
class Survey:
    """Runs neighbours of a minimal case, to see which of them fail in the same way."""

    minimal: Transfer
    necessary: Traits
    verdict: Verdict
    experiments: Experiments
    also_failing: Sequence[Transfer] = ()
    """Other cases that are known to have this bug."""

    @property
    def is_fatal(self) -> bool:
        return self.verdict.status is not Status.FAIL

    def could_show(self, other: Transfer) -> bool:
        """Whether a case is legal, and the necessary modes do to it what they do to the minimal case.

        If not, its passing would say nothing about where the bug shows.
        """
        minimal = self.minimal
        if not is_testable(other) or bool(refusal(other)) != bool(refusal(minimal)):
            return False
        ours = transfer_layout(minimal.subject, minimal.store)
        theirs = transfer_layout(other.subject, other.store)
        if self.needs_padding and bool(theirs.padding) != bool(ours.padding):
            return False
        if has_huge_stride(theirs) != has_huge_stride(ours) or (theirs.swap_size > 1) != (ours.swap_size > 1):
            return False
        return mode_traits(minimal).items() <= mode_traits(other).items()

    @property
    def needs_padding(self) -> bool:
        return "alignment" in self.necessary or "padding" in self.necessary

    def passes(self, case: Transfer) -> bool:
        """Whether the case could show the bug, and is seen to pass."""
        return self.could_show(case) and self.experiments.verdict(case).status is Status.PASS

    def fails(self, case: Transfer) -> bool:
        """Whether the case could show the bug, and is seen to fail in the same way."""
        return self.could_show(case) and self._is_same(self.experiments.verdict(case))

    def has_stopped_failing(self) -> bool:
        """Whether the minimal case itself now passes. A death is too costly to try again."""
        if self.is_fatal:
            return False
        (verdict,) = self.experiments.driver.run([Trial(self.minimal)])
        return verdict.status is Status.PASS

    def split(self, neighbours: Iterable[Transfer], candidates: Candidates) -> Split:
        """Sort the neighbours by running them. For a death, only those that tell something new are run."""
        split = Split([self.minimal, *self.also_failing])
        untried = [
            one for one in dict.fromkeys(neighbours) if one not in split.failing and self.could_show(one)
        ]
        if not self.is_fatal:
            self._run(untried, split)
            return split
        while untried and not self.experiments.budget.is_spent:
            cases = _most_informative(untried, candidates(split), split)
            if not cases:
                break
            for case in cases:
                untried.remove(case)
                self._run([case], split)
                if case in split.failing:
                    # That changes the candidates, and with them which case is worth a death.
                    break
        return split

    def _run(self, cases: list[Transfer], split: Split) -> None:
        for case, verdict in zip(cases, self.experiments.verdicts(map(Trial, cases)), strict=True):
            if self._is_same(verdict):
                split.failing.append(case)
            elif verdict.status is Status.PASS:
                split.passing.append(case)

    def _is_same(self, verdict: Verdict) -> bool:
        return (verdict.status, verdict.symptom) == (self.verdict.status, self.verdict.symptom)


def _most_informative(untried: list[Transfer], limits: list[Limit], split: Split) -> list[Transfer]:
    """The cases to run next, if each failure is a death. Empty if none would tell anything.

    First come those that should pass if the best limits so far are right: they cost a death only if they
    refute those. Then comes the case that breaks the most limits, whose one death would refute them all.
    """
    chosen = best_limits(limits, split)
    expected_to_pass = [case for case in untried if not all(one.applies_to(case) for one in chosen)]
    if expected_to_pass:
        return expected_to_pass
    single_valued = [limit for limit in limits if limit.values == 1]

    def broken_limits(case: Transfer) -> int:
        return len([limit for limit in single_valued if not limit.applies_to(case)])

    furthest = max(untried, key=broken_limits)
    return [furthest] if broken_limits(furthest) else []


def best_limits(limits: list[Limit], split: Split) -> list[Limit]:
    """The simplest limits that together rule out every passing case.

    If there are none, it is the one limit that rules out most of them, or nothing.
    """
    ruled_out = {limit: _ruled_out_by(limit, split) for limit in limits}
    useful = [limit for limit in limits if ruled_out[limit]]
    complete = []
    for count in range(1, _MOST_LIMITS + 1):
        for chosen in combinations(useful, count):
            together = frozenset[int]().union(*(ruled_out[limit] for limit in chosen))
            if len(together) == len(split.passing):
                complete.append(chosen)
    if complete:
        return list(min(complete, key=lambda chosen: sum(limit.values for limit in chosen)))
    # Some neighbours pass by a coincidence that hides the fault.
    nearly = [one for one in useful if len(ruled_out[one]) >= _LEAST_SHARE_EXPLAINED * len(split.passing)]
    return [max(nearly, key=lambda limit: len(ruled_out[limit]))] if nearly else []


def _ruled_out_by(limit: Limit, split: Split) -> frozenset[int]:
    """The positions of the passing cases to which a limit does not apply."""
    return frozenset(position for position, case in enumerate(split.passing) if not limit.applies_to(case))


def among(key: str, value_of: Callable[[Transfer], str], split: Split, words: str = "{}") -> list[Limit]:
    """The limit to the values that the failing cases have, as a list of one. Empty if they are many.

    `words` has braces for the values. `value_of` gives an empty string for a case that has no such value.
    """
    values = list(dict.fromkeys(map(value_of, split.failing)))
    if len(values) > MOST_NAMED or "" in values:
        return []
    return [Limit(key, words.format(" or ".join(values)), lambda case: value_of(case) in values, len(values))]


def other_than(key: str, value_of: Callable[[Transfer], str], split: Split, words: str) -> list[Limit]:
    """The limit that leaves out the values that only passing cases have. Empty unless those are few."""
    failing = set(map(value_of, split.failing))
    spared = [one for one in dict.fromkeys(map(value_of, split.passing)) if one not in failing]
    if not 0 < len(spared) < min(MOST_NAMED, len(failing)) or "" in spared:
        return []
    return [
        Limit(key, words.format(" or ".join(spared)), lambda case: value_of(case) not in spared, MOST_NAMED)
    ]


def common_to(limits: Iterable[Limit], split: Split) -> list[Limit]:
    """Those of the limits that apply to every failing case."""
    return [limit for limit in limits if all(map(limit.applies_to, split.failing))]
