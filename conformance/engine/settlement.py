"""Finishing a batch: every crash investigated, every failure charged to a cause.

Batches are settled one at a time in the order of the plan, whatever order they were swept in.
That makes the findings the same for any number of jobs.
"""

from collections.abc import Callable, ItemsView

from cases.case import Transfer
from cases.ids import read_case
from cases.traits import format_class, traits
from conformance.comparison.verdict import Verdict
from conformance.contexts.context import ContextError
from conformance.engine.sweep import CHUNK, Sweep
from conformance.triage.investigation import Investigator
from conformance.triage.patterns import SPOILS, Outcome, Pattern, family_name
from conformance.workers.worker import FLOODED, Worker, WorkerDied
from reports.records import Status

_MOST_INVESTIGATIONS = 150
"""For one batch. Beyond it, failures are still reported, but with no finding."""
_FLAKE = Outcome(Verdict(Status.FLAKE, symptom="failed once, and passed in a fresh process"))


class Settlement:
    def __init__(
        self,
        sweep: Sweep,
        investigator: Investigator,
        worker: Worker,
        distrust: Callable[[], None],
        be_patient: Callable[[], bool],
    ) -> None:
        """`distrust` retires every worker; `be_patient` stops taking a flood of output for a hang."""
        self._sweep, self._investigator, self._worker = sweep, investigator, worker
        self._distrust, self._be_patient = distrust, be_patient
        self._pending: dict[int, tuple[str, str, ItemsView[str, str]]] = {}
        """The unexplained failures by position, each with its family, format class and traits."""

    def settle(self) -> None:
        sweep = self._sweep
        try:
            self._apply_newer_holds()
            while sweep.death:
                self._after_death(sweep.death)
                sweep.advance(self._worker, lambda: self._investigator.published)
            self._explain_failures()
        except ContextError:
            # The driver no longer starts. What it failed stays failed, and the rest is not run.
            sweep.give_up("not run: the driver no longer starts")

    def _apply_newer_holds(self) -> None:
        """A worker that ran ahead may have run cases that an earlier batch has since ruled out."""
        sweep, knowledge = self._sweep, self._investigator.published
        newer = [hold for hold in knowledge.holds if hold not in (sweep.oldest_holds or [])]
        if not sweep.ids or not any(
            hold.family.partition(":")[0] == family_name(read_case(sweep.ids[0])).partition(":")[0]
            for hold in newer
        ):
            return
        for position, case_id in enumerate(sweep.ids[: sweep.position]):
            if not sweep.is_skipped(case_id) and (hold := knowledge.hold_on(read_case(case_id))):
                sweep.outcomes[position] = hold.outcome

    def _after_death(self, death: WorkerDied) -> None:
        sweep, investigator = self._sweep, self._investigator
        chunk = sweep.chunk
        # With no case named, the worker died between cases; the next one stands in for it.
        case_id = death.case_id or chunk[0]
        case = read_case(case_id)
        if investigator.published.holder(case) is not None and death.case_id:
            return
        cause = investigator.fatality(case, death.verdict)
        if cause is not None:
            sweep.decided[case_id] = Outcome(death.verdict, (cause,))
            sweep.chunk_size = CHUNK
            return
        if death.how == FLOODED and self._be_patient():
            return
        position = sweep.position + (chunk.index(case_id) if case_id in chunk else len(chunk))
        if self._find_spoiler(position, case_id):
            return
        if case_id in chunk or len(chunk) == 1:
            suspect = case_id if case_id in chunk else chunk[0]
            sweep.decided[suspect] = self._alone(suspect)
            sweep.chunk_size = CHUNK
        else:
            sweep.chunk_size = 1

    def _alone(self, case_id: str) -> Outcome:
        """For a case whose worker died but which survives alone: its own failure, or a flake."""
        verdict = self._investigator.lab.verdict(read_case(case_id))
        return Outcome(verdict, (), case_id) if verdict.status is Status.FAIL else _FLAKE

    def _find_spoiler(self, position: int, victim_id: str) -> bool:
        sweep = self._sweep
        knowledge = self._investigator.published
        ran = [
            one
            for one in sweep.ids[:position]
            if one not in sweep.decided and knowledge.holder(read_case(one)) is None
        ]
        found = self._investigator.spoiler(
            [one for one in ran if not sweep.is_skipped(one)], read_case(victim_id)
        )
        if found:
            culprit, cause = found
            sweep.decided[culprit] = Outcome(SPOILS, (cause,))
            if (index := sweep.ids.index(culprit)) < sweep.position:
                sweep.outcomes[index] = sweep.decided[culprit]
        return bool(found)

    def _explain_failures(self) -> None:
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
        is_spoilt = self._find_spoiler(first, sweep.ids[first])
        self._distrust()
        self._investigator.lab.distrust()
        suspects = [one for one in self._pending if one != position or is_spoilt]
        self._sweep_again(suspects, flakes=False)
        cleared = [one for one in suspects if one not in sweep.outcomes]
        # Once a process is spoilt, nearly everything fails; a flaky driver fails here and there.
        if not is_spoilt and len(cleared) <= (len(sweep.ids) - first) // 2:
            sweep.outcomes |= dict.fromkeys(cleared, _FLAKE)
        if position in self._pending:
            # If only what was left of the failure has gone, the causes already found account for it.
            outcome = sweep.outcomes[position]
            sweep.outcomes[position] = outcome._replace(remainder="") if outcome.causes else _FLAKE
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
                    self._worker.use(self._sweep.batch.api)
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
