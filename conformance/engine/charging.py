"""Charging each failure of a batch to a cause, and investigating those that have none yet."""

from collections.abc import ItemsView

from cases.case import Transfer
from cases.ids import read_case
from cases.traits import format_class, traits
from conformance.engine.crew import Crew
from conformance.engine.deaths import find_spoiler
from conformance.engine.sweep import CHUNK, Sweep
from conformance.triage.investigation import Investigator
from conformance.triage.patterns import FLAKE, Outcome, Pattern, family_name
from conformance.workers.worker import WorkerDied

_MOST_INVESTIGATIONS = 150
"""For one batch. Beyond it, failures are still reported, but with no finding."""


class Charging:
    def __init__(self, sweep: Sweep, investigator: Investigator, crew: Crew) -> None:
        self._sweep, self._investigator, self._crew = sweep, investigator, crew
        self._pending: dict[int, tuple[str, str, ItemsView[str, str]]] = {}
        """The unexplained failures by position, each with its family, format class and traits."""

    def explain_failures(self) -> None:
        sweep, investigator = self._sweep, self._investigator
        self._note_pending([position for position, outcome in sweep.outcomes.items() if outcome.remainder])
        self._sweep_again(self._matching(investigator.published.patterns))
        investigations = 0
        while self._pending and investigations < _MOST_INVESTIGATIONS:
            position = min(self._pending, key=lambda one: (len(sweep.outcomes[one].remainder), one))
            investigations += sweep.batch.entry != "state"
            self._investigate(position)

    def _investigate(self, position: int) -> None:
        sweep, investigator = self._sweep, self._investigator
        remainder = sweep.outcomes[position].remainder
        diagnosis = ""
        # If the diagnosis of the minimal case does not explain this one, there is a second cause in it.
        for _ in range(2):
            count = len(investigator.published.patterns)
            cause = investigator.failure(read_case(remainder), diagnosis)
            if cause is None:
                self._after_ghost(position)
                return
            learnt = investigator.published.patterns[count:]
            self._sweep_again(self._matching(learnt))
            if position not in self._pending or sweep.outcomes[position].remainder != remainder:
                return
            diagnosis = investigator.last_diagnosis
            if not diagnosis:
                break
        assert cause is not None
        outcome = sweep.outcomes[position]
        sweep.outcomes[position] = Outcome(outcome.verdict, (*outcome.causes, cause))
        del self._pending[position]

    def _after_ghost(self, position: int) -> None:
        """A failure did not repeat. Either it is flaky, or the process was spoilt and it is innocent."""
        sweep = self._sweep
        first = min(self._pending)
        is_spoilt = find_spoiler(sweep, first, sweep.ids[first], self._investigator)
        self._crew.distrust()
        self._investigator.lab.distrust()
        suspects = [one for one in self._pending if one != position or is_spoilt]
        self._sweep_again(suspects, flakes=False)
        cleared = [one for one in suspects if one not in sweep.outcomes]
        # Once a process is spoilt, nearly everything fails; a flaky driver fails here and there.
        if not is_spoilt and len(cleared) <= (len(sweep.ids) - first) // 2:
            sweep.outcomes |= dict.fromkeys(cleared, FLAKE)
        if position in self._pending:
            # If only what was left of the failure has gone, the causes already found account for it.
            outcome = sweep.outcomes[position]
            sweep.outcomes[position] = outcome._replace(remainder="") if outcome.causes else FLAKE
            del self._pending[position]

    def _note_pending(self, positions: list[int]) -> None:
        for position in positions:
            outcome = self._sweep.outcomes.get(position)
            self._pending.pop(position, None)
            if outcome and outcome.remainder:
                case = read_case(outcome.remainder)
                self._pending[position] = (
                    (
                        family_name(case),
                        format_class(case.subject.internal, case.subject.pixels),
                        traits(case).items(),
                    )
                    if isinstance(case, Transfer)
                    else ("", "", {}.items())
                )

    def _matching(self, patterns: list[Pattern]) -> list[int]:
        return sorted(
            position
            for position, (family, kind, present) in self._pending.items()
            if any(
                p.format_class == kind and p.family == family and p.traits.items() <= present
                for p in patterns
            )
        )

    def _sweep_again(self, positions: list[int], flakes: bool = True) -> None:
        """Let the worker charge these failures to what is known now."""
        sweep = self._sweep
        for start in range(0, len(positions), CHUNK):
            chunk = [one for one in positions[start : start + CHUNK] if sweep.ids[one] not in sweep.decided]
            outcomes = self._outcomes([sweep.ids[one] for one in chunk])
            for index, position in enumerate(chunk if outcomes is not None else []):
                assert outcomes is not None
                if index in outcomes:
                    sweep.outcomes[position] = outcomes[index]
                elif not flakes:
                    del sweep.outcomes[position]
            self._note_pending(chunk)

    def _outcomes(self, ids: list[str]) -> dict[int, Outcome] | None:
        """None if the worker dies for no reason that can be found."""
        investigator = self._investigator
        while True:
            try:
                outcomes: dict[int, Outcome] = (
                    self._crew.worker.use(self._sweep.batch.api)
                    .teach(investigator.published)
                    .call("sweep", ids, ())[0]
                )
            except WorkerDied as death:
                if (
                    not death.case_id
                    or investigator.fatality(read_case(death.case_id), death.verdict) is None
                ):
                    return None
            else:
                return outcomes
