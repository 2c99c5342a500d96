"""Limits: what all the failing neighbours of a minimal case have in common, and the passing ones lack.

Shrinking shows which traits a bug needs. It cannot show that the bug needs this very format, or a small
size, because the simplest case has a format and a size too.
"""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from itertools import combinations
from typing import NamedTuple

from cases.analysis.hypotheses import Trial
from cases.analysis.traits import Traits, mode_traits
from cases.case import Transfer
from cases.layouts import has_huge_stride, transfer_layout
from cases.rules.transfers import transfer_problem
from cases.scripts.obligations import ambiguity, refusal
from conformance.triage.experiments import Experiments
from conformance.verdict import Verdict
from reports.records import Status

MOST_NAMED = 3
"""Values in one limit."""
_MOST_LIMITS = 3
_LEAST_SHARE_EXPLAINED = 0.75


class Limit(NamedTuple):
    key: str
    words: str
    holds: Callable[[Transfer], bool]
    values: int = 1
    """How many values its words name. The fewer, the likelier it is to be the cause."""


@dataclass
class Split:
    failing: list[Transfer]
    passing: list[Transfer] = field(default_factory=list)


Candidates = Callable[[Split], list[Limit]]
"""Gives limits that hold for every failing case, the likeliest first."""


@dataclass
class Survey:
    """Tries the neighbours of a minimal case."""

    minimal: Transfer
    necessary: Traits
    verdict: Verdict
    experiments: Experiments
    also_failing: Sequence[Transfer] = ()

    @property
    def is_fatal(self) -> bool:
        return self.verdict.status is not Status.FAIL

    def could_show(self, other: Transfer) -> bool:
        """Whether it is legal, and the necessary modes do to it what they do to the minimal case."""
        minimal = self.minimal
        if transfer_problem(other) or ambiguity(other) or bool(refusal(other)) != bool(refusal(minimal)):
            return False
        ours, theirs = (transfer_layout(one.subject, one.store) for one in (minimal, other))
        if self.needs_padding and bool(theirs.padding) != bool(ours.padding):
            return False
        if has_huge_stride(theirs) != has_huge_stride(ours) or (theirs.swap_size > 1) != (ours.swap_size > 1):
            return False
        return mode_traits(minimal).items() <= mode_traits(other).items()

    @property
    def needs_padding(self) -> bool:
        return "alignment" in self.necessary or "padding" in self.necessary

    def passes(self, case: Transfer) -> bool:
        return self.could_show(case) and self.experiments.verdict(case).status is Status.PASS

    def fails(self, case: Transfer) -> bool:
        return self.could_show(case) and self._is_same(self.experiments.verdict(case))

    def split(self, neighbours: Iterable[Transfer], candidates: Candidates) -> Split:
        """Run the neighbours. If each failure is a death, run only those that can tell something new."""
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
    """Those that should pass if the present explanation is right, or else one that breaks the most limits.

    The first cost nothing unless they refute it. If the second fails, it refutes many limits with one death.
    """
    chosen = explanation(limits, split)
    if expected_to_pass := [case for case in untried if not all(one.holds(case) for one in chosen)]:
        return expected_to_pass
    sharp = [limit for limit in limits if limit.values == 1]
    broken = {case: sum(not limit.holds(case) for limit in sharp) for case in untried}
    furthest = max(broken, key=broken.__getitem__)
    return [furthest] if broken[furthest] else []


def explanation(limits: list[Limit], split: Split) -> list[Limit]:
    """The simplest limits that rule out every passing case, or failing that, one that rules out most."""
    ruled_out = {
        limit: frozenset(at for at, case in enumerate(split.passing) if not limit.holds(case))
        for limit in limits
    }
    useful = [limit for limit in limits if ruled_out[limit]]
    complete = [
        chosen
        for count in range(1, _MOST_LIMITS + 1)
        for chosen in combinations(useful, count)
        if len(frozenset().union(*(ruled_out[one] for one in chosen))) == len(split.passing)
    ]
    if complete:
        return list(min(complete, key=lambda chosen: sum(one.values for one in chosen)))
    # Some neighbours pass by a coincidence that hides the fault.
    nearly = [one for one in useful if len(ruled_out[one]) >= _LEAST_SHARE_EXPLAINED * len(split.passing)]
    return sorted(nearly, key=lambda one: -len(ruled_out[one]))[:1]


def among(key: str, value_of: Callable[[Transfer], str], split: Split, words: str = "{}") -> list[Limit]:
    """The limit to the values that the failing cases have, if those are few."""
    values = list(dict.fromkeys(map(value_of, split.failing)))
    if len(values) > MOST_NAMED or "" in values:
        return []
    return [Limit(key, words.format(" or ".join(values)), lambda case: value_of(case) in values, len(values))]


def other_than(key: str, value_of: Callable[[Transfer], str], split: Split, words: str) -> list[Limit]:
    """The limit that leaves out the values that only passing cases have, if those are few."""
    failing = set(map(value_of, split.failing))
    spared = [one for one in dict.fromkeys(map(value_of, split.passing)) if one not in failing]
    if not 0 < len(spared) < min(MOST_NAMED, len(failing)) or "" in spared:
        return []
    return [
        Limit(key, words.format(" or ".join(spared)), lambda case: value_of(case) not in spared, MOST_NAMED)
    ]


def common_to(limits: Iterable[Limit], split: Split) -> list[Limit]:
    """Those of the limits that hold for every failing case."""
    return [limit for limit in limits if all(map(limit.holds, split.failing))]
