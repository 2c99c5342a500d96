"""What the searches for one cause may cost: in the guard, in shrinking and in the write-up together.

A search costs work, which is counted in small cases, and deaths: crashes, hangs and GPU resets. Without a
bound, one bad driver could keep a run going for hours.
"""

from collections.abc import Mapping
from math import inf

from conformance.verdict import CRASHED, HUNG, LOST_CONTEXT, Verdict

MOST_DEATHS: Mapping[Verdict, int] = {CRASHED: 40, HUNG: 5, LOST_CONTEXT: 6}
"""How many deaths of each kind one cause may cost.

A crash costs only a new process. A hang costs a timeout, and three resets cost a minute's pause.
"""
MOST_WORK = 120_000
"""How many small cases one cause may cost. They take about as long as a default run.

A limit in seconds would make findings depend on how busy the machine is.
"""
WORK_OF_A_PROCESS = 300
"""Starting a worker takes about as long as this many small cases."""


class Budget:
    """The deaths and the work that a search has left.

    Budgets nest: whatever one is charged, the budget that it lies `within` is charged too.
    """

    def __init__(
        self,
        deaths: Mapping[Verdict, float] | None = None,
        work: float = MOST_WORK,
        within: "Budget | None" = None,
    ) -> None:
        """`deaths` gives limits in place of those in `MOST_DEATHS`. Kinds that it leaves out keep theirs."""
        self._deaths_left: dict[Verdict, float] = {**MOST_DEATHS, **(deaths or {})}
        self._work_left = work
        self._within = within

    @classmethod
    def for_all_causes(cls) -> "Budget":
        """A budget that limits only hangs and resets, for those that experiments meet by accident."""
        return cls({CRASHED: inf}, work=inf)

    @property
    def is_spent(self) -> bool:
        """Whether the work or any one kind of death has run out, here or in the enclosing budget."""
        if self._within and self._within.is_spent:
            return True
        return self._work_left <= 0 or any(left <= 0 for left in self._deaths_left.values())

    def charge(self, work: int, verdict: Verdict | None = None) -> None:
        """Take off some work, and one death if the verdict is a death."""
        self._work_left -= work
        if verdict in self._deaths_left:
            self._deaths_left[verdict] -= 1
            self._work_left -= WORK_OF_A_PROCESS
        if self._within:
            self._within.charge(work, verdict)

    def half(self) -> "Budget":
        """A budget within this one that has half of its deaths, so that later searches still have some."""
        return Budget({death: left // 2 for death, left in self._deaths_left.items()}, within=self)
