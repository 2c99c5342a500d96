"""How triage runs cases on a driver.

`Driver` is all that triage knows of workers. `BudgetedDriver` adds a budget to one, and `Experiments` adds
a memory of the verdicts seen so far.
"""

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
    """Something that runs cases and gives their verdicts. A crash, a hang or a reset is a verdict too."""

    def run(self, trials: Sequence[Trial]) -> list[Verdict]:
        """The verdict of each trial, in a process that may have run other cases before.

        After a hang or a reset the remaining trials may come back as NOT_TRIED, so that the caller can
        decide whether to risk another.
        """

    def replay(self, cases: Sequence[Case]) -> list[Verdict]:
        """The verdict of each case, queued in this order in a process that runs nothing else."""

    def explain(self, case: Case, after: Sequence[Case] = (), *, afresh: bool = True) -> Explanation:
        """The verdict and the diff of one case, which runs after the cases in `after`.

        With `afresh`, the process has run nothing but those.
        """


class InParallel(Protocol):
    """Spreads one step of triage over the workers."""

    def __call__(self, doing: str, function: Callable[[Driver, Any], Any], items: Sequence[Any]) -> list[Any]:
        """Call `function` with some driver and each item, and return the results in the items' order.

        `doing` names the step in the progress display.
        """


class BudgetedDriver:
    """A driver that charges a budget for what it runs, and runs nothing once that is spent."""

    def __init__(self, driver: Driver, budget: Budget) -> None:
        self._driver, self.budget = driver, budget

    def run(self, trials: Sequence[Trial]) -> list[Verdict]:
        verdicts = [NOT_TRIED] * len(trials)
        untried = list(range(len(trials)))
        # The driver stops at a hang or a reset. It is asked for the rest only if the budget allows.
        while untried and not self.budget.is_spent:
            answers = self._driver.run([trials[index] for index in untried])
            for index, verdict in zip(untried, answers, strict=True):
                verdicts[index] = verdict
                self.budget.charge(_work([trials[index].case]), verdict)
            untried = [index for index in untried if verdicts[index] == NOT_TRIED]
        return verdicts

    def replay(self, cases: Sequence[Case]) -> list[Verdict]:
        if self.budget.is_spent:
            return [NOT_TRIED] * len(cases)
        verdicts = self._driver.replay(cases)
        self.budget.charge(WORK_OF_A_PROCESS + _work(cases), verdicts[-1])
        return verdicts

    def explain(self, case: Case, after: Sequence[Case] = (), *, afresh: bool = True) -> Explanation:
        if self.budget.is_spent:
            return Explanation(NOT_TRIED, "")
        explanation = self._driver.explain(case, after, afresh=afresh)
        start = WORK_OF_A_PROCESS if afresh else 0
        self.budget.charge(start + _work([*after, case]), explanation.verdict)
        return explanation


def _work(cases: Sequence[Case]) -> int:
    """What running the cases costs, in small cases."""
    pixels = sum(prod(case.subject.size) for case in cases if isinstance(case, Transfer))
    return len(cases) + pixels // _PIXELS_OF_A_SMALL_CASE


class Experiments:
    """Runs the cases that triage asks about: each only once, and within a budget.

    A case that the run held back is not run here either, and gets HELD_BACK. Once the budget is spent, a new
    case gets NOT_TRIED.
    """

    def __init__(self, driver: Driver, held: Sequence[Relatives], budget: Budget | None = None) -> None:
        self._unbounded, self._held = driver, held
        self.budget = budget or Budget()
        self.driver = BudgetedDriver(driver, self.budget)
        """For calls that must not be answered from memory."""
        self._known: dict[Trial, Verdict] = {}

    def charging(self, budget: Budget) -> "Experiments":
        """Experiments that share their verdicts with these, but charge another budget."""
        other = Experiments(self._unbounded, self._held, budget)
        other._known = self._known
        return other

    def forget(self) -> None:
        """Drop every verdict seen so far, because the driver may have been broken when it gave them."""
        self._known.clear()

    def remember(self, case: Case, verdict: Verdict) -> None:
        """Record a verdict that was found in another way."""
        self._known[Trial(case)] = verdict

    def verdicts(self, trials: Iterable[Trial]) -> list[Verdict]:
        """The verdict of each trial. Trials that are asked for together share their waits for the GPU."""
        trials = list(trials)
        new = [trial for trial in dict.fromkeys(trials) if trial not in self._known]
        held = memberships([trial.case for trial in new], self._held)
        to_run = []
        for position, trial in enumerate(new):
            # A hypothesis is only ever tried on a case that has run without harm.
            if position in held and not trial.hypothesis:
                self._known[trial] = HELD_BACK
            else:
                to_run.append(trial)
        for trial, verdict in zip(to_run, self.driver.run(to_run), strict=True):
            if verdict != NOT_TRIED:
                self._known[trial] = verdict
        return [self._known.get(trial, NOT_TRIED) for trial in trials]

    def verdict(self, case: Case) -> Verdict:
        return self.verdicts([Trial(case)])[0]

    def fitting(self, case: Transfer, hypotheses: list[str]) -> list[str]:
        """The hypotheses that predict every byte that the driver gives in this case."""
        verdicts = self.verdicts(Trial(with_ample_memory(case), one) for one in hypotheses)
        return [
            one for one, verdict in zip(hypotheses, verdicts, strict=True) if verdict.status is Status.PASS
        ]


def with_ample_memory(case: Transfer) -> Transfer:
    """The case's twin on ample memory, which has room for a wrong layout. It may be the case itself."""
    while first := twin(case):
        case = first
    return case
