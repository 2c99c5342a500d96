"""The guard: after a crash, a hang or a reset, which cases to hold back so that it is not paid for again.

Experiments that a worker survives cost next to nothing, so they are ordered to need only one death.
"""

from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace

from cases.analysis.relatives import (
    Likeness,
    Relatives,
    kept_traits,
    memberships,
    scope_of,
    special_class,
    stripped,
    traits_of,
    without_trigger,
)
from cases.analysis.traits import Traits, group_of
from cases.case import Case, Transfer
from cases.ids import read_case
from cases.rules.states_and_sequences import earlier_call
from conformance.budget import MOST_DEATHS, Budget
from conformance.outcomes import Hold, deaths_of
from conformance.verdict import CRASHED, HUNG, LOST_CONTEXT, Verdict
from conformance.workers.worker import WorkerDied

_FIRST_SCOPES = {
    HUNG: ("direction", "family", "entry", "class", "pixels", "dimensions"),
    LOST_CONTEXT: ("direction", "family"),
}
"""The scope of the first hold after a costly death.

After a crash, a hold starts as narrow as its case and widens with each further death. Hangs and resets
cost too much for that, so their holds start wider.
"""
_LOCATIONS = {"target", "entry"}
"""The traits that say where a transfer goes, not how it is laid out."""


class Guard:
    """Owns the holds of a run. Any thread may read them; only the earliest unfinished batch adds one."""

    def __init__(self, earlier_holds: Iterable[Hold] = ()) -> None:
        self.holds = tuple(earlier_holds)
        self._unrepeated: defaultdict[Verdict, list[Case]] = defaultdict(list)
        """The cases that died after others and survive alone, once for each death, by its verdict."""

    @property
    def held(self) -> tuple[Relatives, ...]:
        """The cases that each hold keeps from running."""
        return tuple(hold.relatives for hold in self.holds)

    def look_into(
        self, case: Case, death: WorkerDied, verdict_of: Callable[[Case], Verdict], deaths: int = 1
    ) -> Hold | None:
        """Add a hold for a case that died, unless it survives alone. It has cost `deaths` workers so far."""
        hold = _TriggerSearch(case, death, self.holds, verdict_of, deaths).hold()
        if hold:
            self.holds += (hold,)
        return hold

    def note_unrepeated(self, case: Case, death: WorkerDied, deaths: int = 1) -> Hold | None:
        """Count a death that needs earlier cases, and leave it to triage to find them.

        Once such deaths have taken half of a budget, add a hold for what their cases have in common.
        """
        victims = self._unrepeated[death.verdict]
        victims += [case] * deaths
        if 2 * len(victims) < _most_deaths(death):
            return None
        scope = _shared(scope_of(one) for one in victims)
        kept_keys = ("direction",) if death.is_costly else ("direction", "family")
        relatives = Relatives(_part(scope, kept_keys), _shared(traits_of(one) for one in victims))
        if not relatives.scope or not relatives.trigger:
            relatives.scope = _part(scope_of(case), ("family",))
        earlier = [one for one in self.holds if not one.dies_alone and one.symptom == death.verdict.symptom]
        cause = earlier[0].cause if earlier else len(self.holds)
        hold = _hold(case, death, relatives, cause, len(victims) - deaths_of(cause, self.holds))
        hold.dies_alone = False
        self.holds += (hold,)
        return hold


class _TriggerSearch:
    """Finds the trigger of one death, and makes its hold. `holds` are those of all earlier deaths."""

    def __init__(
        self,
        case: Case,
        death: WorkerDied,
        holds: Sequence[Hold],
        verdict_of: Callable[[Case], Verdict],
        deaths: int,
    ) -> None:
        self._case = case
        self._death = death
        self._holds = holds
        self._verdict_of = verdict_of
        self._scope = scope_of(case)
        self._traits = traits_of(case)
        self._deaths = deaths
        self._budget = Budget({death.verdict: _most_deaths(death) - deaths})
        kind = (death.verdict.symptom, _most_deaths(death))
        self._alike = [one for one in holds if one.dies_alone and (one.symptom, one.most_deaths) == kind]
        """The earlier holds for the same kind of death."""

    def hold(self) -> Hold | None:
        """The hold for this death. None if the case survives alone."""
        # The latest hold of the same family is the likeliest to have the same cause.
        latest_first = self._alike[::-1]
        for earlier in sorted(latest_first, key=lambda hold: not self._shares(hold, "family")):
            if (trigger := self._trigger_like(earlier)) is not None:
                return self._widened(earlier, trigger)
        if hold := self._last_resort():
            return hold
        earlier_case = earlier_call(self._case) if isinstance(self._case, Transfer) else None
        if earlier_case and (hold := self._with_new_trigger(earlier_case)):
            return hold
        return self._with_new_trigger(self._case)

    def _shares(self, hold: Hold, key: str) -> bool:
        """Whether a hold's scope agrees with this case in one key, such as its family."""
        return hold.relatives.scope.get(key) == self._scope.get(key)

    def _trigger_like(self, earlier: Hold) -> Traits | None:
        """The trigger of this case, if its death has the cause of an earlier one."""
        relatives = earlier.relatives
        is_same_family = self._shares(earlier, "family")
        if not relatives.trigger:
            # With no trigger, only the format says that the fault is the same.
            if self._shares(earlier, "class") and (is_same_family or special_class(self._case)):
                return {}
            return None
        if not (is_same_family or self._death.is_costly):
            return None
        trigger = relatives.trigger if relatives.have_trigger(self._case) else self._counterpart(earlier)
        if trigger is None:
            return None
        other = without_trigger(self._case, trigger)
        if other and self._dies(other):
            # It dies without the trigger too, so its cause is another.
            return None
        return trigger

    def _counterpart(self, earlier: Hold) -> Traits | None:
        """The traits of this case that stand in for an earlier trigger; None if it lacks one."""
        found: Traits = {}
        for key, value in earlier.relatives.trigger.items():
            if key == "target" and self._shares(earlier, "dimensions"):
                own = _part(self._traits, [key])
            elif self._death.is_costly:
                # A search for each related trait, such as each skip, would cost too many deaths.
                related = [one for one in self._traits if group_of(one) == group_of(key)]
                own = _part(self._traits, related[:1])
            else:
                own = {key: value} if self._traits.get(key) == value else {}
            if not own:
                return None
            found |= own
        return found

    def _widened(self, earlier: Hold, trigger: Traits) -> Hold:
        """A hold with the cause of an earlier one, whose scope keeps only what the two deaths share."""
        shared = {key for key in earlier.relatives.scope if self._shares(earlier, key)}
        keys = {"direction", "family"} | (shared - {"internal", "target"})
        if not self._death.is_costly:
            return self._hold(Relatives(_part(self._scope, keys), trigger), earlier.cause)
        # If the two deaths differ in a target, a command or a related trait, hold back all of that
        # kind: a third death would cost too much.
        before = earlier.relatives.trigger
        differing = {key for key in {*trigger, *before} if trigger.get(key) != before.get(key)}
        keys = self._costly_scope(keys, earlier, trigger)
        if "target" in differing and self._shares(earlier, "dimensions"):
            keys.add("dimensions")
        relatives = Relatives(
            _part(self._scope, keys),
            _part(trigger, trigger.keys() - (differing & _LOCATIONS)),
            takes_like_traits=earlier.relatives.takes_like_traits or bool(differing - _LOCATIONS),
        )
        return self._hold(relatives, earlier.cause)

    def _costly_scope(self, keys: set[str], earlier: Hold, trigger: Traits) -> set[str]:
        """The keys of the scope after a repeated hang or reset. Few are left once the budget is spent."""
        is_special = bool(special_class(self._case))
        if deaths_of(earlier.cause, self._holds) + self._deaths < _most_deaths(self._death):
            if trigger and not is_special:
                return keys - {"entry", "class", "encoded", "es"}
            return keys
        if is_special and "class" in keys:
            return {"class"}
        return {"direction"} if trigger.keys() - _LOCATIONS else {"family"}

    def _last_resort(self) -> Hold | None:
        """Hold back what the deaths share, if they have spent a budget and no one trigger explains them."""
        if not self._death.is_costly:
            return None
        near = [
            one
            for one in self._alike
            if self._shares(one, "family") and special_class(read_case(one.case)) == special_class(self._case)
        ]
        if not near or sum(one.deaths for one in near) + self._deaths < _most_deaths(self._death):
            return None
        trigger = _shared([self._traits, *(one.relatives.trigger for one in near)])
        keys = ("direction", "family", "class") if special_class(self._case) else ("direction", "family")
        return self._hold(Relatives(_part(self._scope, keys), trigger), near[0].cause)

    def _with_new_trigger(self, case: Case) -> Hold | None:
        """A hold whose trigger is that of the simplest variant of `case` that still dies.

        `case` is the one that died, or the earlier call of its sequence.
        """
        for other in stripped(case):
            # A case that is held back already counts as dying, at no cost.
            held = memberships([other], [hold.relatives for hold in self._holds])
            known = self._holds[held[0]] if held else None
            dies = known.symptom == self._death.verdict.symptom if known else self._dies(other)
            if not dies:
                continue
            trigger = _part(traits_of(case), kept_traits(other))
            scope = _shared([self._first_scope(case, trigger), scope_of(other)])
            cause = known.cause if known else len(self._holds)
            example = case if known else other
            return replace(self._hold(Relatives(scope, trigger), cause), example=[example.id])
        return None

    def _first_scope(self, case: Case, trigger: Traits) -> Likeness:
        if not self._death.is_costly:
            return scope_of(case)
        keys = set(_FIRST_SCOPES[self._death.verdict])
        if special_class(case):
            keys.add("class")
        if not trigger:
            keys |= {"class", "pixels"}
        if "target" in trigger:
            keys.add("dimensions")
        return _part(scope_of(case), keys)

    def _hold(self, relatives: Relatives, cause: int) -> Hold:
        return _hold(self._case, self._death, relatives, cause, self._deaths)

    def _dies(self, case: Case) -> bool:
        """Whether a case dies in the same way. False, without running it, once the budget is spent."""
        if self._budget.is_spent:
            return False
        verdict = self._verdict_of(case)
        self._budget.charge(1, verdict)
        if verdict in MOST_DEATHS:
            self._deaths += 1
        return verdict == self._death.verdict


def _hold(case: Case, death: WorkerDied, relatives: Relatives, cause: int, deaths: int) -> Hold:
    return Hold(
        case=case.id,
        symptom=death.verdict.symptom,
        relatives=relatives,
        cause=cause,
        example=[case.id],
        detail=f"the driver {death.how}",
        output=death.output,
        deaths=deaths,
        most_deaths=_most_deaths(death),
    )


def _most_deaths(death: WorkerDied) -> int:
    return MOST_DEATHS[death.verdict if death.is_costly else CRASHED]


def _part(table: dict[str, str], keys: Iterable[str]) -> dict[str, str]:
    """The items of the table that have one of the keys."""
    wanted = set(keys)
    return {key: value for key, value in table.items() if key in wanted}


def _shared(tables: Iterable[dict[str, str]]) -> dict[str, str]:
    """The items that all the tables have."""
    first, *others = tables
    return {key: value for key, value in first.items() if all(one.get(key) == value for one in others)}
