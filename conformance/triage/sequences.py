"""The search for bugs that depend on the order of calls.

A victim is a case that failed in the run but passes alone. Its history is the cases that its worker ran
before it. If replaying the history makes it fail again, the search shortens the history and then finds
one of two kinds of bug:

- An earlier case, the culprit, leaves the driver broken for good. The finding is about the culprit.
- The victim fails only after certain calls. The finding is about the victim, and lists those calls.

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
"""How many simpler forms of one case are tried. Each needs a new process."""
_MOST_SHRUNK = 3
"""The earlier cases are shrunk too if there are at most this many."""
_LONGEST_SEQUENCE = 128
"""A finding lists no more earlier cases than this. Its C program has some 8 KB for each."""
_RETRIES = 10
"""How often a sequence is repeated, to tell the reader of its finding whether it is a race."""
_FAILED = (Status.FAIL, Status.CRASH, Status.TIMEOUT, Status.FLAKE)
"""The statuses that count as failing in a replay. Flake means that the case failed in the queue."""


class OrderBug(NamedTuple):
    """A cause that depends on the order of calls, and the victims that it explains."""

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
    """The bugs that explain the victims. A victim that none of them lists is a flake.

    `victims` have the verdicts that they got in the run. Without `blames_earlier`, no bug has a culprit.
    """
    found: list[OrderBug] = []
    left = dict(victims)
    budget = _budget_of_all_searches(victims.values())
    for searches in range(_MOST_SEARCHES):
        fruitless = searches - len(found)
        if not left or budget.is_spent or fruitless >= _MOST_FRUITLESS_SEARCHES:
            break
        victim = next(iter(left))
        seen = left.pop(victim)
        others = [case for case, verdict in left.items() if _is_alike(verdict, seen)]
        search = _Search(victim, seen, BudgetedDriver(driver, Budget(within=budget)))
        if bug := search.bug(history_of(victim), others, blames_earlier=blames_earlier):
            found.append(bug)
            for case in bug.victims:
                left.pop(case, None)
            if bug.culprit and seen.error:
                # A broken driver refuses all sorts of calls. More searches would only find it again.
                left = {case: verdict for case, verdict in left.items() if verdict.error != seen.error}
    return _without_variants(found)


def _without_variants(bugs: list[OrderBug]) -> list[OrderBug]:
    """Give the victims of a bug to a later one that needs only some of its traits."""
    kept: list[OrderBug] = []
    for bug in bugs:
        variants = [earlier for earlier in kept if _is_variant(earlier, of=bug)]
        kept = [earlier for earlier in kept if earlier not in variants]
        victims = [case for one in (*variants, bug) for case in one.victims]
        kept.append(bug._replace(victims=victims))
    return kept


def _is_variant(bug: OrderBug, *, of: OrderBug) -> bool:
    if bug.culprit or of.culprit or not _is_alike(bug.cause.verdict, of.cause.verdict):
        return False
    is_same_family = family_name(bug.cause.minimal) == family_name(of.cause.minimal)
    return is_same_family and of.cause.necessary.items() <= bug.cause.necessary.items()


def _budget_of_all_searches(seen: Iterable[Verdict]) -> Budget:
    """One budget for all victims, since they may have one cause, less their hangs and resets in the run."""
    spent = Counter(FATAL.get(verdict.symptom) for verdict in seen)
    # One more replay is always allowed, or the bug would pass for a flake.
    deaths: dict[Verdict, float] = {death: max(1, most - spent[death]) for death, most in MOST_DEATHS.items()}
    return Budget(deaths | {CRASHED: inf})


def _is_alike(one: Verdict, other: Verdict) -> bool:
    """Whether two failures may be the same bug.

    Both kinds of mismatch count as one: stale bytes may fall on pixels once, and beside them the next time.
    """
    return one.symptom == other.symptom or (one.symptom in MISMATCHES and other.symptom in MISMATCHES)


class _Search:
    """Looks for the earlier cases that make one victim fail as it did in the run."""

    def __init__(self, victim: Case, seen: Verdict, driver: BudgetedDriver) -> None:
        self._victim, self._driver = victim, driver
        self._seen = seen
        """The victim's verdict when it last failed."""

    def bug(self, history: list[Case], others: list[Case], *, blames_earlier: bool) -> OrderBug | None:
        """The victim's bug, or None if no replay makes it fail. `others` are victims that may share it."""
        victim = self._victim
        if history:
            after = shortest_history(history, lambda earlier: self._fails(*earlier, victim))
            if not after:
                return None
        elif self._fails(victim):
            # It was the first case of its worker, and being queued is enough to make it fail.
            after = []
        else:
            return None
        if len(after) > _LONGEST_SEQUENCE:
            return self._bug_without_a_sequence(len(after))
        if blames_earlier and len(after) == 1 and (bug := self._spoilt_by(after[0], others)):
            return bug
        cause = self._shrunk_sequence(after)
        trigger = as_found_in(victim, cause.necessary)
        return OrderBug(cause, [victim, *self._relatives(others, trigger)], culprit=None)

    def _bug_without_a_sequence(self, length: int) -> OrderBug:
        """The bug of a victim that failed again, but only after too many cases to list or to shrink it."""
        detail = f"it passes alone, and fails again when {length:,} of the cases before it are replayed"
        cause = Cause(
            self._victim,
            traits_of(self._victim),
            Explanation(as_failure(self._seen), detail),
            fails_only_in_a_run=True,
            is_cut_short=True,
        )
        return OrderBug(cause, [self._victim], culprit=None)

    def _fails(self, *cases: Case) -> bool:
        """Replay the cases in a new process, and say whether the last fails as the victim did."""
        verdict = self._driver.replay(cases)[-1]
        if not self._is_same_failure(verdict):
            return False
        self._seen = verdict
        return True

    def _is_same_failure(self, verdict: Verdict) -> bool:
        return verdict.status in _FAILED and _is_alike(verdict, self._seen)

    def _spoilt_by(self, earlier: Case, others: list[Case]) -> OrderBug | None:
        """The bug, if the earlier case breaks the driver for good, and not just for the next call."""
        victim = self._victim
        plain_case = next(stripped(victim))
        if not self._fails(earlier, plain_case, victim) or self._fails(victim):
            return None
        culprit, necessary = reduce(earlier, lambda one: self._fails(one, victim), most_trials=_MOST_REPLAYS)
        # If any call at all makes the victim fail, the fault is the victim's own.
        if not stands_out(culprit, necessary):
            return None
        detail = f"after this case, in the same process, {victim.id} fails; alone, it passes"
        cause = Cause(
            culprit,
            necessary,
            Explanation(BREAKS_LATER_CALLS, detail),
            victim=victim,
            harm=as_failure(self._seen),
            is_cut_short=self._driver.budget.is_spent,
        )
        return OrderBug(cause, [victim, *self._other_victims(culprit, others)], culprit=earlier)

    def _other_victims(self, culprit: Case, others: list[Case]) -> list[Case]:
        """Those of the other victims that the culprit explains too.

        One replay tries all that use the victim's API. Deaths are not tried, since the first would end it.
        """
        api = self._victim.api
        same_api = [one for one in others if one.api == api]
        if self._seen.symptom not in FATAL:
            _, *verdicts = self._driver.replay([culprit, *same_api])
            tried = zip(same_api, verdicts, strict=True)
            same_api = [one for one, verdict in tried if self._is_same_failure(verdict)]
        return same_api + self._relatives([one for one in others if one.api != api], trigger={})

    def _shrunk_sequence(self, after: list[Case]) -> Cause:
        """The cause of a victim that fails after these cases. Both it and they are shrunk."""
        if len(after) == 1 and self._fails(self._victim):
            after = []

        def still_fails(one: Case) -> bool:
            if not self._fails(*after, one):
                return False
            # A case that fails without the earlier ones has another bug.
            return not after or not self._fails(one)

        minimal, necessary = reduce(self._victim, still_fails, most_trials=_MOST_REPLAYS)
        if len(after) <= _MOST_SHRUNK:
            after = self._shrunk_history(after, minimal)
        is_cut_short = self._driver.budget.is_spent
        return Cause(
            minimal,
            necessary,
            self._explanation(minimal, after),
            after=after,
            fails_only_in_a_run=True,
            is_cut_short=is_cut_short,
        )

    def _shrunk_history(self, history: list[Case], victim: Case) -> list[Case]:
        """The earlier cases, each made as simple as it can be while the victim still fails."""
        shrunk = list(history)

        def fails_with(index: int, replacement: Case) -> bool:
            return self._fails(*shrunk[:index], replacement, *shrunk[index + 1 :], victim)

        for index, earlier in enumerate(history):
            shrunk[index] = reduce(
                earlier, partial(fails_with, index), most_trials=_MOST_REPLAYS // 2
            ).minimal
        return shrunk

    def _explanation(self, minimal: Case, after: list[Case]) -> Explanation:
        """The diff of the sequence. If it fails only when queued there is none, and the words say so."""
        explanation = self._driver.explain(minimal, after)
        if explanation.verdict.status in _FAILED:
            return explanation
        verdict = as_failure(self._seen)
        if self._driver.budget.is_spent:
            return Explanation(verdict, "it failed in the run, and again when the same cases were replayed")
        detail = "it fails only if nothing waits for the GPU between these cases"
        if verdict.status is Status.FAIL:
            repeats = [self._fails(*after, minimal) for _ in range(_RETRIES)].count(True)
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
