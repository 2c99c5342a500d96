"""Failures that pass alone. If the same sequence fails again, the order of the calls matters.

This is the only search for such bugs, whether they give wrong bytes or errors, or end the worker.
"""

from collections import Counter
from collections.abc import Callable, Iterable, Mapping
from functools import partial
from math import inf
from typing import NamedTuple

from cases.analysis.histories import shortest_history
from cases.analysis.relatives import family_name, stands_out, stripped, traits_of
from cases.analysis.traits import Traits
from cases.case import Case
from conformance.budget import MOST_DEATHS, Budget
from conformance.outcomes import BREAKS_LATER_CALLS, FATAL, Explanation, as_failure
from conformance.triage.experiments import BudgetedDriver, Driver
from conformance.triage.reduction import Cause, as_found_in, reduce
from conformance.verdict import CRASHED, MISMATCHES, Verdict
from reports.records import Status

_MOST_SEARCHES = 8
_MOST_FRUITLESS_SEARCHES = 3
_MOST_REPLAYS = 40
"""For shrinking one case of a sequence. Each needs a new process."""
_MOST_SHRUNK = 3
_RETRIES = 10
"""To tell the reader of a finding that it is a race."""
_FAILED = (Status.FAIL, Status.CRASH, Status.TIMEOUT, Status.FLAKE)
"""One that is Flake in a replay failed in the queue, which is all that a sequence needs."""


class OrderBug(NamedTuple):
    cause: Cause
    victims: list[Case]
    culprit: Case | None
    """The case of the run that left the driver broken for good, if there is one. It takes the blame."""


def order_bugs(
    victims: Mapping[Case, Verdict],
    history_of: Callable[[Case], list[Case]],
    driver: Driver,
    *,
    blames_earlier: bool,
) -> list[OrderBug]:
    """`victims` have the verdicts that they got in the run. Those that are in no bug are flakes."""
    found: list[OrderBug] = []
    left = dict(victims)
    budget = _budget_of_all_searches(victims.values())
    for search in range(_MOST_SEARCHES):
        if not left or budget.is_spent or search - len(found) >= _MOST_FRUITLESS_SEARCHES:
            break
        victim = next(iter(left))
        seen = left.pop(victim)
        others = [case for case, verdict in left.items() if _is_alike(verdict, seen)]
        searching = _Search(victim, seen, BudgetedDriver(driver, Budget(within=budget)))
        if bug := searching.bug(history_of(victim), others, blames_earlier=blames_earlier):
            found.append(bug)
            for case in bug.victims:
                left.pop(case, None)
            if bug.culprit and seen.error:
                # A broken driver refuses all sorts of calls. More searches would only find it again.
                left = {case: verdict for case, verdict in left.items() if verdict.error != seen.error}
    return found


def _budget_of_all_searches(seen: Iterable[Verdict]) -> Budget:
    """The victims may all have one cause, so the hangs and resets that they cost in the run count."""
    spent = Counter(FATAL.get(verdict.symptom) for verdict in seen)
    # One more replay is always allowed, or the bug would pass for a flake.
    deaths: dict[Verdict, float] = {death: max(1, most - spent[death]) for death, most in MOST_DEATHS.items()}
    return Budget(deaths | {CRASHED: inf})


def _is_alike(one: Verdict, other: Verdict) -> bool:
    """Stale bytes may fall on pixels in one process, and beside them in the next."""
    return one.symptom == other.symptom or (one.symptom in MISMATCHES and other.symptom in MISMATCHES)


class _Search:
    """Looks for the earlier cases that make one victim fail as it did in the run."""

    def __init__(self, victim: Case, seen: Verdict, driver: BudgetedDriver) -> None:
        self._victim, self._driver = victim, driver
        self._seen = seen
        """The victim's verdict when it last failed."""

    def bug(self, history: list[Case], others: list[Case], *, blames_earlier: bool) -> OrderBug | None:
        victim = self._victim
        after = shortest_history(history, lambda earlier: self._fails(*earlier, victim))
        # With no earlier case, only its own queue is left to make it fail.
        if not after and (history or not self._fails(victim)):
            return None
        if blames_earlier and len(after) == 1 and (bug := self._spoilt_by(after[0], others)):
            return bug
        cause = self._shrunk_sequence(after)
        trigger = as_found_in(victim, cause.necessary)
        return OrderBug(cause, [victim, *self._relatives(others, trigger)], None)

    def _fails(self, *cases: Case) -> bool:
        verdict = self._driver.replay(cases)[-1]
        if self._is_hit(verdict):
            self._seen = verdict
        return self._is_hit(verdict)

    def _is_hit(self, verdict: Verdict) -> bool:
        return verdict.status in _FAILED and _is_alike(verdict, self._seen)

    def _spoilt_by(self, earlier: Case, others: list[Case]) -> OrderBug | None:
        """The bug, if the earlier case breaks the driver for good, and not just for the next call."""
        victim = self._victim
        if not self._fails(earlier, next(stripped(victim)), victim) or self._fails(victim):
            return None
        culprit, necessary = reduce(earlier, lambda one: self._fails(one, victim), most_trials=_MOST_REPLAYS)
        # If any call at all upsets the victim, the fault is its own.
        if not stands_out(culprit, necessary):
            return None
        detail = f"after this case, in the same process, {victim.id} fails; alone, it passes"
        cause = Cause(culprit, necessary, Explanation(BREAKS_LATER_CALLS, detail), victim=victim)
        cause.harm, cause.is_cut_short = as_failure(self._seen), self._driver.budget.is_spent
        same_api = [one for one in others if one.api == victim.api]
        if self._seen.symptom in FATAL:
            hit = same_api
        else:
            verdicts = self._driver.replay([culprit, *same_api])[1:]
            hit = [one for one, verdict in zip(same_api, verdicts, strict=True) if self._is_hit(verdict)]
        elsewhere = self._relatives([one for one in others if one.api != victim.api], {})
        return OrderBug(cause, [victim, *hit, *elsewhere], earlier)

    def _shrunk_sequence(self, after: list[Case]) -> Cause:
        if len(after) == 1 and self._fails(self._victim):
            after = []

        def still_fails(one: Case) -> bool:
            # A case that fails without the earlier ones has another bug.
            return self._fails(*after, one) and not (after and self._fails(one))

        minimal, necessary = reduce(self._victim, still_fails, most_trials=_MOST_REPLAYS)

        def fails_with(index: int, one: Case) -> bool:
            return self._fails(*after[:index], one, *after[index + 1 :], minimal)

        if len(after) <= _MOST_SHRUNK:
            for index, earlier in enumerate(after):
                after[index], _ = reduce(earlier, partial(fails_with, index), most_trials=_MOST_REPLAYS // 2)
        is_cut_short = self._driver.budget.is_spent
        return Cause(
            minimal,
            necessary,
            self._explanation(minimal, after),
            after=after,
            fails_only_in_a_run=True,
            is_cut_short=is_cut_short,
        )

    def _explanation(self, minimal: Case, after: list[Case]) -> Explanation:
        explanation = self._driver.explain(minimal, after)
        if explanation.verdict.status in _FAILED:
            return explanation
        verdict = as_failure(self._seen)
        if self._driver.budget.is_spent:
            return Explanation(verdict, "it failed in the run, and again when the same cases were replayed")
        detail = "it fails only if nothing waits for the GPU between these cases"
        if verdict.status is Status.FAIL:
            repeats = sum(self._fails(*after, minimal) for _ in range(_RETRIES))
            if repeats < _RETRIES:
                detail += f", and then not always: in {repeats} of {_RETRIES} further tries"
        return Explanation(verdict, detail)

    def _relatives(self, others: list[Case], trigger: Traits) -> list[Case]:
        """The failures of the same family that share the trigger.

        They are not tried, since each would need a new process.
        """
        family = family_name(self._victim)
        return [
            one for one in others if family_name(one) == family and trigger.items() <= traits_of(one).items()
        ]
