"""How triage sees a driver."""

from collections.abc import Callable, Iterable, Sequence
from math import prod
from typing import Any, Protocol

from cases.analysis.hypotheses import Trial
from cases.analysis.relatives import Relatives, memberships
from cases.case import Case, Transfer
from cases.scripts.obligations import twin
from conformance.budget import WORK_OF_A_PROCESS, Budget
from conformance.outcomes import HELD_BACK, NOT_TRIED, Explanation
from conformance.verdict import Verdict
from reports.records import Status

_PIXELS_OF_A_SMALL_CASE = 2000


class Driver(Protocol):
    def run(self, trials: Sequence[Trial]) -> list[Verdict]:
        """The verdict of each. A death is a verdict too; after a costly one, others may be NOT_TRIED."""

    def replay(self, cases: Sequence[Case]) -> list[Verdict]:
        """The same, but in this order, and with nothing before them or left over afterwards."""

    def explain(self, case: Case, after: Sequence[Case] = (), afresh: bool = True) -> Explanation:
        """The verdict of one case, with its diff. `afresh` means that only `after` has run before it."""


class InParallel(Protocol):
    def __call__(self, doing: str, function: Callable[[Driver, Any], Any], items: Sequence[Any]) -> list[Any]:
        """Apply a function to each item, on some driver. The results are in the order of the items."""


class BudgetedDriver:
    """A driver that charges a budget for what it runs, and runs nothing once that is spent."""

    def __init__(self, driver: Driver, budget: Budget) -> None:
        self._driver, self.budget = driver, budget

    def run(self, trials: Sequence[Trial]) -> list[Verdict]:
        verdicts = [NOT_TRIED] * len(trials)
        left = list(range(len(trials)))
        while left and not self.budget.is_spent:
            for index, verdict in zip(left, self._driver.run([trials[at] for at in left]), strict=True):
                verdicts[index] = verdict
                self.budget.charge(_work([trials[index].case]), verdict)
            left = [index for index in left if verdicts[index] == NOT_TRIED]
        return verdicts

    def replay(self, cases: Sequence[Case]) -> list[Verdict]:
        if self.budget.is_spent:
            return [NOT_TRIED] * len(cases)
        verdicts = self._driver.replay(cases)
        self.budget.charge(WORK_OF_A_PROCESS + _work(cases), verdicts[-1])
        return verdicts

    def explain(self, case: Case, after: Sequence[Case] = (), afresh: bool = True) -> Explanation:
        if self.budget.is_spent:
            return Explanation(NOT_TRIED, "")
        explanation = self._driver.explain(case, after, afresh)
        start = WORK_OF_A_PROCESS if afresh else 0
        self.budget.charge(start + _work([*after, case]), explanation.verdict)
        return explanation


def _work(cases: Sequence[Case]) -> int:
    pixels = sum(prod(case.subject.size) for case in cases if isinstance(case, Transfer))
    return len(cases) + pixels // _PIXELS_OF_A_SMALL_CASE


class Experiments:
    """Verdicts, each asked for once and within a budget. A case that the run held back is not run here."""

    def __init__(self, driver: Driver, held: Sequence[Relatives], budget: Budget | None = None) -> None:
        self._unbounded, self._held = driver, held
        self.budget = budget or Budget()
        self.driver = BudgetedDriver(driver, self.budget)
        self.known: dict[Trial, Verdict] = {}

    def charging(self, budget: Budget) -> "Experiments":
        """The same experiments and what they have shown, on another account."""
        other = Experiments(self._unbounded, self._held, budget)
        other.known = self.known
        return other

    def verdicts(self, trials: Iterable[Trial]) -> list[Verdict]:
        trials = list(trials)
        new = [trial for trial in dict.fromkeys(trials) if trial not in self.known]
        # A hypothesis is only ever tried on a case that has run without harm.
        held = {at for at in memberships([trial.case for trial in new], self._held) if not new[at].hypothesis}
        self.known |= {new[position]: HELD_BACK for position in held}
        new = [trial for position, trial in enumerate(new) if position not in held]
        for trial, verdict in zip(new, self.driver.run(new), strict=True):
            if verdict != NOT_TRIED:
                self.known[trial] = verdict
        return [self.known.get(trial, NOT_TRIED) for trial in trials]

    def verdict(self, case: Case) -> Verdict:
        return self.verdicts([Trial(case)])[0]

    def fitting(self, case: Transfer, hypotheses: list[str]) -> list[str]:
        """Those under which the driver's bytes are right."""
        verdicts = self.verdicts(Trial(with_ample_memory(case), one) for one in hypotheses)
        return [
            one for one, verdict in zip(hypotheses, verdicts, strict=True) if verdict.status is Status.PASS
        ]


def with_ample_memory(case: Transfer) -> Transfer:
    """The twin whose memory has room for a wrong layout."""
    while first := twin(case):
        case = first
    return case
