"""Running one batch, a chunk at a time, past the cases that end a worker."""

from collections.abc import Callable

from cases.analysis.relatives import family_name, memberships
from cases.case import Case
from cases.ids import read_case
from cases.plan import Batch, Plan
from conformance.contexts.context import ContextError
from conformance.engine.experiments import CHUNK, WorkerDriver, not_run
from conformance.engine.guard import Guard
from conformance.engine.verdicts import RawBatch
from conformance.judging.messages import Request, Results
from conformance.options.checked import Options
from conformance.outcomes import FATAL, HELD_BACK, UNREPEATED, Hold
from conformance.verdict import Verdict, skipped
from conformance.workers.pool import WorkerPool
from conformance.workers.worker import FLOODED, Limits, Worker, WorkerDied
from reports.records import Status

SKIPPED_BY_USER = skipped("listed in the skips file")
_PLANNING = Limits(900)
"""The first batch of `full` plans its whole kind of command, which takes minutes on a small board."""
_MOST_GROWTH = 70_000_000
"""Bytes, within a batch of `full`, which is long and has large images."""


class BatchRun:
    def __init__(
        self, batch: Batch, plan: Plan, options: Options, pool: WorkerPool, holds: list[Hold]
    ) -> None:
        """`holds` are those of the whole run. Only the earliest unfinished batch adds to them."""
        self._plan, self._options, self._pool, self._holds = plan, options, pool, holds
        self.raw = RawBatch(batch.prefix)
        self.family = ""
        self.is_finished = False
        self.death: WorkerDied | None = None
        self._is_planned = False
        self._position = 0
        self._holds_applied = 0
        self._decided: dict[int, Verdict] = {}
        self._careful_until = 0
        """Up to here, cases run one at a time."""
        self._suspect: int | None = None
        """The case at which a queue died, if it does not die alone."""

    @property
    def is_stuck(self) -> bool:
        """Whether it waits for the guard, which takes deaths in the order of the plan."""
        if self.death is None or not self.death.case_id:
            return self.death is not None
        return not memberships([read_case(self.death.case_id)], [hold.relatives for hold in self._holds])

    def advance(self, worker: Worker, may_go_on: Callable[[], bool]) -> None:
        """Until the batch is finished, its worker dies, or it is told to stop."""
        self.death, raw = None, self.raw
        if not self._is_planned:
            self._list_cases(worker)
        while self._position < len(raw.ids):
            if not may_go_on():
                return
            if self._plan.level == "full" and self._position >= self._careful_until:
                worker.restart_if_large(_MOST_GROWTH)
            try:
                self._run_chunk(worker)
            except WorkerDied as death:
                self.death = death
                return
            except ContextError as error:
                raw.verdicts |= dict.fromkeys(range(self._position, len(raw.ids)), not_run(error))
                break
        self.is_finished = True

    def apply_earlier_holds(self) -> None:
        """Once all earlier batches are done. What ran ahead of their holds ends as if it had waited."""
        raw, first = self.raw, self._holds_applied
        late = [hold.relatives for hold in self._holds[first:]]
        self._holds_applied = len(self._holds)
        if any(one.scope.get("family", self.family) == self.family for one in late):
            for position, index in memberships(list(map(read_case, raw.ids[: self._position])), late).items():
                if position not in self._decided and position not in raw.hold_of:
                    raw.verdicts[position], raw.hold_of[position] = HELD_BACK, first + index

    def look_into_death(self, worker: Worker) -> None:
        assert self.death
        death, raw, driver = self.death, self.raw, WorkerDriver(self._pool, worker)
        chunk, was_careful = self._chunk(), self._position < self._careful_until
        position = next((at for at in chunk if raw.ids[at] == death.case_id), None)
        if position is None and (was_careful or len(chunk) == 1):
            position = chunk[0]
        hold = None
        if position is not None:
            case = read_case(raw.ids[position])
            if death.how == FLOODED and not self._pool.flood_means_hang(worker, case.id, death.output):
                return
            history = (lambda: self._history(position)) if was_careful else None
            hold = Guard(case, death, self._holds, driver).hold(history, int(self._suspect is not None))
        if hold:
            self._add(hold, position or 0)
        elif was_careful and position is not None:
            verdict = driver.explain(read_case(raw.ids[position])).verdict
            self._decided[position] = raw.verdicts[position] = (
                verdict if verdict.status is Status.FAIL else UNREPEATED
            )
        else:
            # The driver may work behind the calls, or an earlier case may have done the harm.
            self._suspect = chunk[0] if position is None else position
            self._careful_until = self._position + CHUNK
            self._position *= position is None

    def _add(self, hold: Hold, position: int) -> None:
        raw = self.raw
        if hold.case in raw.ids:
            position = raw.ids.index(hold.case)
        self._decided[position] = raw.verdicts[position] = FATAL[hold.symptom]
        raw.hold_of[position] = len(self._holds)
        raw.holds.append(hold)
        self._holds.append(hold)
        self._holds_applied, self._suspect, self._careful_until = len(self._holds), None, 0

    def _list_cases(self, worker: Worker) -> None:
        raw = self.raw
        try:
            planned = worker.call("plan", self._plan, raw.batch, limits=_PLANNING)
        except WorkerDied:
            # Planning touches no GL, so only what an earlier case left behind can have killed it.
            planned = worker.call("plan", self._plan, raw.batch, limits=_PLANNING)
        raw.ids, raw.masks, raw.formats = planned
        raw.microseconds = [0] * len(raw.ids)
        if (expectations := self._options.expectations).skips:
            skips = (position for position, one in enumerate(raw.ids) if expectations.is_skipped(one))
            self._decided = dict.fromkeys(skips, SKIPPED_BY_USER)
            raw.verdicts |= self._decided
        self.family = family_name(read_case(raw.ids[0])) if raw.ids else ""
        self._is_planned, self._holds_applied = True, len(self._holds)

    def _chunk(self) -> list[int]:
        end = min(self._position + CHUNK, len(self.raw.ids))
        return [position for position in range(self._position, end) if position not in self._decided]

    def _preamble(self) -> list[Case]:
        return [case for case in self._options.after if case.api == self.raw.batch.api]

    def _history(self, position: int) -> list[Case]:
        raw = self.raw
        ran = [read_case(raw.ids[at]) for at in range(position) if at not in self._decided]
        held = memberships(ran, [hold.relatives for hold in self._holds])
        return [*self._preamble(), *(case for at, case in enumerate(ran) if at not in held)]

    def _run_chunk(self, worker: Worker) -> None:
        raw, chunk = self.raw, self._chunk()
        first = [] if self._position else [case.id for case in self._preamble()]
        if chunk:
            ids, held = (
                [*first, *(raw.ids[at] for at in chunk)],
                tuple(hold.relatives for hold in self._holds),
            )
            queued = self._position >= self._careful_until
            request = Request(ids, None, held, queued, alone_first=bool(self._plan.case_ids))
            self._store(self._pool.call(worker, "run", request), chunk, len(first))
        self._position += CHUNK
        if self._suspect is not None and self._position >= self._careful_until:
            raw.verdicts.setdefault(self._suspect, UNREPEATED)
            self._suspect = None
            self._pool.note_death_of_a_queue()

    def _store(self, results: Results, chunk: list[int], first: int) -> None:
        """`first` is the index in the results of the first case of the chunk."""
        raw = self.raw
        for position, taken in zip(chunk, results.microseconds[first:], strict=True):
            raw.microseconds[position] = taken
        for position in chunk if self._careful_until else ():
            raw.verdicts.pop(position, None)
            raw.twins.pop(position, None)
        for index, verdict in results.verdicts.items():
            if index >= first:
                position = chunk[index - first]
                raw.verdicts[position] = verdict
                if index in results.twins:
                    raw.twins[position] = results.twins[index]
                if index in results.holds:
                    raw.hold_of[position] = results.holds[index]
