"""Running the cases of one batch, a chunk at a time, until they are done or the worker dies."""

import re
from array import array
from collections.abc import Callable
from typing import TYPE_CHECKING

from cases.plan import Batch, Plan
from conformance.comparison.verdict import Verdict
from conformance.contexts.context import ContextError
from conformance.triage.patterns import Hold, Knowledge, Outcome
from conformance.workers.worker import Worker, WorkerDied
from reports.records import Status

if TYPE_CHECKING:
    from conformance.workers.service import Planned

CHUNK = 256


class Sweep:
    def __init__(self, plan: Plan, batch: Batch, skips: tuple[str, ...], worker: Worker) -> None:
        self.batch, self._skips = batch, skips
        try:
            self.planned: Planned = worker.call("plan", plan, batch)
        except WorkerDied:
            # Planning touches no GL, so only what an earlier case left behind can have killed it.
            self.planned = worker.call("plan", plan, batch)
        self.ids = self.planned.ids
        self.outcomes: dict[int, Outcome] = {}
        """By position; a case that is not here passed."""
        self.seconds = array("f")
        self.decided: dict[str, Outcome] = {}
        """Cases that must not be run again, because they ended a worker."""
        self.death: WorkerDied | None = None
        self.chunk_size = CHUNK
        self.oldest_holds: list[Hold] | None = None

    @property
    def position(self) -> int:
        return len(self.seconds)

    @property
    def chunk(self) -> list[str]:
        return self.ids[self.position : self.position + self.chunk_size]

    def is_skipped(self, case_id: str) -> bool:
        return any(re.search(source, case_id, re.IGNORECASE) for source in self._skips)

    def advance(self, worker: Worker, knowledge: Callable[[], Knowledge]) -> None:
        self.death = None
        while chunk := self.chunk:
            known = knowledge()
            if self.oldest_holds is None:
                self.oldest_holds = known.holds
            try:
                self._run(chunk, worker.use(self.batch.api).teach(known))
            except WorkerDied as death:
                self.death = death
                return
            except ContextError as error:
                self.give_up(f"not run: {error}")

    def _run(self, chunk: list[str], worker: Worker) -> None:
        start = self.position
        if not self.decided:
            outcomes, seconds = worker.call("sweep", chunk, self._skips)
            self.outcomes |= {start + index: outcome for index, outcome in outcomes.items()}
            self.seconds += seconds
            return
        open_ = [index for index, case_id in enumerate(chunk) if case_id not in self.decided]
        outcomes, seconds = worker.call("sweep", [chunk[index] for index in open_], self._skips)
        self.outcomes |= {start + open_[index]: outcome for index, outcome in outcomes.items()}
        self.outcomes |= {
            start + index: self.decided[one] for index, one in enumerate(chunk) if one in self.decided
        }
        taken = dict(zip(open_, seconds, strict=True))
        self.seconds.extend(taken.get(index, 0.0) for index in range(len(chunk)))

    def give_up(self, reason: str) -> None:
        outcome = Outcome(Verdict(Status.MISSING, symptom=" ".join(reason.split())))
        self.outcomes |= dict.fromkeys(range(self.position, len(self.ids)), outcome)
        self.seconds.extend([0.0] * (len(self.ids) - self.position))
