"""What the searches for one cause may cost: in the guard, in shrinking and in the write-up together."""

from collections.abc import Mapping
from math import inf

from conformance.verdict import CRASHED, HUNG, LOST_CONTEXT, Verdict

MOST_DEATHS: Mapping[Verdict, int] = {CRASHED: 40, HUNG: 5, LOST_CONTEXT: 6}
"""A crash costs a new process, a hang costs a timeout, and three resets cost a minute's pause."""
MOST_WORK = 120_000
"""In small cases, which makes it about as long as a default run.

Seconds would make findings depend on how busy the machine is.
"""
WORK_OF_A_PROCESS = 300


class Budget:
    """An account of deaths and work. What it is charged, the account that it lies within is charged too."""

    def __init__(
        self,
        deaths: Mapping[Verdict, float] | None = None,
        work: float = MOST_WORK,
        within: "Budget | None" = None,
    ) -> None:
        """`deaths` replace the usual limits of their kinds."""
        self._deaths_left: dict[Verdict, float] = {**MOST_DEATHS, **(deaths or {})}
        self._work_left = work
        self._within = within

    @classmethod
    def for_all_causes(cls) -> "Budget":
        """Bounds the hangs and resets that experiments run into by accident."""
        return cls({CRASHED: inf}, work=inf)

    @property
    def is_spent(self) -> bool:
        if self._within and self._within.is_spent:
            return True
        return self._work_left <= 0 or min(self._deaths_left.values()) <= 0

    def charge(self, work: int, verdict: Verdict | None = None) -> None:
        """The verdict counts only if it is a death."""
        self._work_left -= work
        if verdict in self._deaths_left:
            self._deaths_left[verdict] -= 1
            self._work_left -= WORK_OF_A_PROCESS
        if self._within:
            self._within.charge(work, verdict)

    def half(self) -> "Budget":
        """A part for one search, which leaves deaths for those that follow it."""
        return Budget({death: left // 2 for death, left in self._deaths_left.items()}, within=self)
