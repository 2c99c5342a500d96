"""The guard: after a crash, a hang or a reset, which cases to hold back so that it is not paid for again.

Experiments that a worker survives cost next to nothing, so they are ordered to need only one death.
"""

from collections.abc import Callable, Sequence

from cases.analysis.histories import shortest_history
from cases.analysis.hypotheses import Trial
from cases.analysis.relatives import (
    Relatives,
    Scope,
    cured,
    kept_traits,
    memberships,
    scope_of,
    special_class,
    stands_out,
    stripped,
    traits_of,
)
from cases.analysis.traits import Traits
from cases.case import Case, Transfer
from cases.circumstances import earlier_call
from conformance.engine.experiments import WorkerDriver
from conformance.outcomes import BREAKS_LATER_CALLS, FATAL, Hold
from conformance.verdict import HUNG, LOST_CONTEXT
from conformance.workers.worker import WorkerDied

_MOST_CRASHES = 20
_MOST_COSTLY_DEATHS = {HUNG.symptom: 5, LOST_CONTEXT.symptom: 6}
_COARSE_SCOPES = {
    HUNG.symptom: ("direction", "family", "entry", "class", "pixels"),
    LOST_CONTEXT.symptom: ("direction", "family"),
}
"""A hold starts as narrow as its case and widens with each death, which these cannot afford."""
_INCIDENTAL = ("internal", "target")
"""These go at the first widening."""


def deaths_of(cause: int, holds: Sequence[Hold]) -> int:
    return sum(hold.deaths for hold in holds if hold.cause == cause)


class Guard:
    """It looks into one death. The holds that it is given are those of all earlier ones."""

    def __init__(self, case: Case, death: WorkerDied, holds: Sequence[Hold], driver: WorkerDriver) -> None:
        self._case, self._death, self._holds, self._driver = case, death, holds, driver
        self._symptom = death.verdict.symptom
        self._deaths = 1
        self._is_costly = death.is_costly
        self._most_deaths = _MOST_COSTLY_DEATHS[self._symptom] if self._is_costly else _MOST_CRASHES

    def hold(self, history: Callable[[], list[Case]] | None, earlier_deaths: int = 0) -> Hold | None:
        """None if the death does not repeat. With a history, the earlier cases may be to blame."""
        self._deaths += earlier_deaths
        if alike := self._with_the_same_trigger():
            return self._widened(alike)
        earlier = earlier_call(self._case) if isinstance(self._case, Transfer) else None
        for case in (earlier, self._case) if earlier else (self._case,):
            if found := self._trigger(case, [], []):
                found.case = self._case.id
                return found
        after = shortest_history(history(), lambda cases: self._dies(*cases, self._case)) if history else []
        if not after:
            return None
        # A huge stride is likelier to be at fault than any call before it.
        suspects_earlier = len(after) == 1 and "stride" not in traits_of(self._case)
        found = self._trigger(after[0], [], [self._case]) if suspects_earlier else None
        if found and stands_out(after[0], found.relatives.trigger):
            found.symptom = BREAKS_LATER_CALLS.symptom
            found.detail = f"after this case, in the same process, {self._case.id} fails; alone, it passes"
            return found
        # Any earlier call will do, or it takes several, so the fault is that of the case itself.
        whole = self._new(self._case, traits_of(self._case), [*after, self._case], len(self._holds))
        return self._trigger(self._case, after, []) or whole

    def _with_the_same_trigger(self) -> Hold | None:
        case, own = self._case, scope_of(self._case)
        by_family = sorted(self._holds, key=lambda hold: hold.relatives.scope.get("family") == own["family"])
        for hold in reversed(by_family):
            relatives = hold.relatives
            if (hold.symptom, hold.most_deaths) != (self._symptom, self._most_deaths):
                continue
            is_near = relatives.scope.get("family") == own["family"]
            if not relatives.trigger:
                # With no trigger, only the format says that the fault is the same.
                if relatives.scope.get("class") == own.get("class") and (is_near or special_class(case)):
                    return hold
            elif (is_near or self._is_costly) and relatives.have_trigger(case):
                other = cured(case, relatives.trigger)
                if not (other and self._dies(other)):
                    return hold
        return None

    def _widened(self, earlier: Hold) -> Hold:
        own, before = scope_of(self._case), earlier.relatives.scope
        shared = [key for key in before if key not in _INCIDENTAL and before[key] == own.get(key)]
        keys = {"direction", "family", *shared}
        if self._is_costly and deaths_of(earlier.cause, self._holds) + self._deaths >= self._most_deaths:
            keys = {"class"} & keys if special_class(self._case) else set()
            keys = keys or {"direction" if earlier.relatives.trigger else "family"}
        scope = {key: value for key, value in own.items() if key in keys}
        hold = self._new(self._case, earlier.relatives.trigger, [self._case], earlier.cause)
        hold.relatives.scope = scope
        return hold

    def _trigger(self, case: Case, before: list[Case], behind: list[Case]) -> Hold | None:
        for other in stripped(case):
            # A case that is held back already counts as dying, at no cost.
            held = memberships([other], [hold.relatives for hold in self._holds]) if not behind else {}
            known = self._holds[held[0]] if held else None
            if known.symptom == self._symptom if known else self._dies(*before, other, *behind):
                trigger = {
                    name: value for name, value in traits_of(case).items() if name in kept_traits(other)
                }
                example = [*before, case if known else other, *behind]
                hold = self._new(case, trigger, example, known.cause if known else len(self._holds))
                hold.relatives.scope = dict(hold.relatives.scope.items() & scope_of(other).items())
                return hold
        return None

    def _new(self, case: Case, trigger: Traits, example: list[Case], cause: int) -> Hold:
        relatives = Relatives(self._first_scope(case, trigger), trigger)
        death, ids = self._death, [one.id for one in example]
        return Hold(
            case.id,
            self._symptom,
            relatives,
            cause,
            ids,
            f"the driver {death.how}",
            death.output,
            self._deaths,
            self._most_deaths,
        )

    def _first_scope(self, case: Case, trigger: Traits) -> Scope:
        keys = _COARSE_SCOPES[self._symptom] if self._is_costly else scope_of(case)
        wanted = {*keys, *["class"] * bool(special_class(case)), *["class", "pixels"] * (not trigger)}
        return {key: value for key, value in scope_of(case).items() if key in wanted}

    def _dies(self, *cases: Case) -> bool:
        if self._deaths >= self._most_deaths:
            return False
        driver = self._driver
        (*_, verdict) = (
            driver.replay(cases, queued=False) if len(cases) > 1 else driver.run([Trial(cases[0])])
        )
        self._deaths += verdict.symptom in FATAL
        return verdict.symptom == self._symptom
