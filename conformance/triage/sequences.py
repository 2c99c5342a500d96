"""Failures that pass alone. If the same sequence fails again, the order of the calls matters."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import NamedTuple

from cases.analysis.histories import shortest_history
from cases.analysis.relatives import family_name, stands_out, stripped, traits_of
from cases.analysis.traits import Traits
from cases.case import Case
from conformance.outcomes import BREAKS_LATER_CALLS, HELD_BACK, Explanation
from conformance.triage.experiments import Driver
from conformance.triage.reduction import Cause, as_found_in, reduce
from conformance.verdict import WRONG_PIXELS, Verdict, broken
from reports.records import FAILURES, Status

_MOST_SEARCHES = 8
_MOST_FRUITLESS_SEARCHES = 3
_MOST_REPLAYS = 40
"""For shrinking one case of a sequence. Each needs a new process."""
_MOST_SHRUNK = 3
_RETRIES = 10
"""To tell the reader of a finding that it is a race."""


class OrderBug(NamedTuple):
    cause: Cause
    victims: list[Case]
    culprit: Case | None
    """The case of the run that left the driver broken for good, if there is one. It takes the blame."""


def order_bugs(
    victims: list[Case], history_of: Callable[[Case], list[Case]], driver: Driver, blames_earlier: bool
) -> list[OrderBug]:
    """The victims that are in none of them are flakes."""
    found: list[OrderBug] = []
    for search in range(_MOST_SEARCHES):
        if not victims or search - len(found) >= _MOST_FRUITLESS_SEARCHES:
            break
        first, *others = victims
        bug = _order_bug(first, others, history_of(first), driver, blames_earlier)
        found += [bug] if bug else []
        explained = set(bug.victims if bug else ())
        victims = [one for one in others if one not in explained]
    return found


def _failed(verdict: Verdict) -> bool:
    """One that is Flake here failed in the queue, which is all that a sequence needs."""
    return verdict.status is Status.FLAKE or (verdict.status in FAILURES and verdict != HELD_BACK)


def _order_bug(
    victim: Case, others: list[Case], history: list[Case], driver: Driver, blames_earlier: bool
) -> OrderBug | None:
    def fails(*cases: Case) -> bool:
        return _failed(driver.replay(cases)[-1])

    after = shortest_history(history, lambda earlier: fails(*earlier, victim))
    if not after:
        return None
    if blames_earlier and len(after) == 1 and fails(*after, next(stripped(victim)), victim):
        culprit, necessary = reduce(after[0], lambda one: fails(one, victim), most_trials=_MOST_REPLAYS)
        # If any call at all upsets the victim, the fault is its own.
        if stands_out(culprit, necessary):
            detail = f"after this case, in the same process, {victim.id} fails; alone, it passes"
            cause = Cause(culprit, necessary, Explanation(BREAKS_LATER_CALLS, detail), victim=victim)
            same_api = [one for one in others if one.api == victim.api]
            verdicts = zip(same_api, driver.replay([culprit, *same_api])[1:], strict=True)
            hit = [one for one, verdict in verdicts if _failed(verdict)]
            elsewhere = _alike(victim, {}, [one for one in others if one.api != victim.api])
            return OrderBug(cause, [victim, *hit, *elsewhere], after[0])
    cause = _shrunk_sequence(after, victim, fails, driver)
    return OrderBug(cause, [victim, *_alike(victim, as_found_in(victim, cause.necessary), others)], None)


def _shrunk_sequence(after: list[Case], victim: Case, fails: Callable[..., bool], driver: Driver) -> Cause:
    def fails_only_after(one: Case) -> bool:
        return fails(*after, one) and not fails(one)

    minimal, necessary = reduce(victim, fails_only_after, most_trials=_MOST_REPLAYS)

    def fails_with(index: int, one: Case) -> bool:
        return fails(*after[:index], one, *after[index + 1 :], minimal)

    for index in range(len(after)) if len(after) <= _MOST_SHRUNK else ():
        after[index], _ = reduce(after[index], partial(fails_with, index), most_trials=_MOST_REPLAYS // 2)
    explanation = driver.explain(minimal, after)
    if explanation.verdict.status not in FAILURES:
        detail = "it fails only if nothing waits for the GPU between these cases"
        if (repeats := sum(fails(*after, minimal) for _ in range(_RETRIES))) < _RETRIES:
            detail += f", and then not always: in {repeats} of {_RETRIES} further tries"
        explanation = Explanation(broken("addressing", WRONG_PIXELS), detail)
    return Cause(minimal, necessary, explanation, after=after)


def _alike(victim: Case, trigger: Traits, others: Sequence[Case]) -> list[Case]:
    """To try each of them would take a process each."""
    family = family_name(victim)
    return [one for one in others if family_name(one) == family and trigger.items() <= traits_of(one).items()]
