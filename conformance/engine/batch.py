"""Running one batch, a chunk at a time, past the cases that end a worker."""

from collections import deque
from collections.abc import Callable
from enum import Enum, auto
from typing import NamedTuple

from cases.analysis.hypotheses import Trial
from cases.analysis.relatives import family_name, memberships
from cases.case import Case
from cases.ids import read_case
from cases.plan import Batch, Plan
from conformance.drivers.context import ContextError
from conformance.engine.experiments import CHUNK, WorkerDriver, not_run
from conformance.engine.guard import Guard
from conformance.engine.options.checked import Options
from conformance.engine.verdicts import RawBatch
from conformance.judging.messages import Request, Results
from conformance.outcomes import FATAL, HELD_BACK, Hold, as_flake
from conformance.verdict import Verdict, skipped
from conformance.workers.pool import WorkerPool
from conformance.workers.worker import FLOODED, Limits, Worker, WorkerDied
from reports.records import Status

SKIPPED_BY_USER = skipped("listed in the skips file")
_PLANNING = Limits(900)
"""The first batch of `full` plans its whole kind of command, which takes minutes on a small board."""
_MOST_GROWTH = 70_000_000
"""Bytes that a worker may grow by within a batch of `full`, which is long and has large images."""


class Pace(Enum):
    """How a chunk runs. `BatchRun.look_into_death` has the transitions."""

    QUEUED = auto()
    ONE_AT_A_TIME = auto()
    """The queued chunk died, but not of the case that was running: a driver may finish a call later."""
    BEFORE_A_VICTIM = auto()
    """One at a time, and the worker is then stopped, since these cases may have corrupted it.

    They come before a victim: a case that died after them, and survives alone.
    """


class Chunk(NamedTuple):
    """Cases that go to a worker in one request."""

    positions: range
    pace: Pace = Pace.QUEUED
    queue_death: WorkerDied | None = None
    """The death of its queue, while no case has been found to explain it."""


class BatchRun:
    """One batch while it runs: the chunks that are left, and the verdicts so far.

    One thread at a time works on it. Others only read `family`, `death` and `is_finished`.
    """

    def __init__(self, batch: Batch, plan: Plan, options: Options, pool: WorkerPool, guard: Guard) -> None:
        self._plan = plan
        self._options = options
        self._pool = pool
        self._guard = guard
        self.raw = RawBatch(batch.prefix)
        self.family = ""
        self.death: WorkerDied | None = None
        """How the worker died in the first chunk. It is cleared when the batch goes on."""
        self._chunks: deque[Chunk] = deque()
        """What is left to run."""
        self._is_planned = False
        self._holds_applied = 0
        """How many of the guard's holds the verdicts so far take into account."""
        self._holds_sent = 0
        """How many holds the last request knew of."""
        self._decided: set[int] = set()
        """The positions of the cases that have their verdict and must not run again."""

    @property
    def is_finished(self) -> bool:
        return self._is_planned and not self._chunks

    @property
    def is_stuck(self) -> bool:
        """Whether it waits for the guard, which takes deaths in the order of the plan."""
        death = self.death
        if death is None:
            return False
        is_held_already = death.case_id and memberships([read_case(death.case_id)], self._guard.held)
        return not is_held_already

    def advance(self, worker: Worker, may_go_on: Callable[[], bool]) -> None:
        """Run chunks until the batch is finished, its worker dies, or `may_go_on` says no."""
        self.death = None
        if not self._is_planned:
            self._list_cases(worker)
        while self._chunks and may_go_on():
            try:
                self._run(self._chunks[0], worker)
            except WorkerDied as death:
                self.death = death
                return
            except ContextError as error:
                self.raw.verdicts |= dict.fromkeys(range(self._done, len(self.raw.ids)), not_run(error))
                self._chunks.clear()
                return
            self._chunks.popleft()

    def apply_earlier_holds(self) -> None:
        """Mark as held back the cases that ran before an earlier batch added a hold for them.

        Call it once all earlier batches are done. The verdicts are then those that one job would give.
        """
        raw = self.raw
        first_new = self._holds_applied
        new_holds = self._guard.held[first_new:]
        self._holds_applied += len(new_holds)
        if not any(one.scope.get("family", self.family) == self.family for one in new_holds):
            return
        cases_run = [read_case(case_id) for case_id in raw.ids[: self._done]]
        for position, index in memberships(cases_run, new_holds).items():
            if position not in self._decided and position not in raw.hold_of:
                raw.verdicts[position] = HELD_BACK
                raw.hold_of[position] = first_new + index

    def look_into_death(self, worker: Worker) -> None:
        """Decide how the chunk that died runs next."""
        death, chunk = self.death, self._chunks[0]
        assert death
        if self._ran_a_case_now_held(chunk):
            # That may be what it died of, and with one job it would not have run.
            return
        position = self._position_of(death, chunk)
        if position is not None:
            case_id = self.raw.ids[position]
            if death.how == FLOODED and not self._pool.flood_means_hang(worker, case_id, death.output):
                return
            if self._hold_back(position, death, worker):
                self._chunks[0] = Chunk(chunk.positions)
                return
        if chunk.pace is Pace.QUEUED or position is None:
            self._chunks[0] = Chunk(chunk.positions, Pace.ONE_AT_A_TIME, queue_death=death)
            return
        self._set_victim_aside(position, death, worker)
        self._chunks[0] = Chunk(range(position + 1, chunk.positions.stop), chunk.pace)
        self._chunks.appendleft(Chunk(range(chunk.positions.start, position), Pace.BEFORE_A_VICTIM))

    @property
    def _done(self) -> int:
        """The number of cases before the first chunk."""
        return self._chunks[0].positions.start if self._chunks else len(self.raw.ids)

    @property
    def _deaths_of_chunk(self) -> int:
        """How many workers the first chunk has cost: one, and one more if its queue died before."""
        return 2 if self._chunks[0].queue_death else 1

    def _undecided(self, chunk: Chunk) -> list[int]:
        return [position for position in chunk.positions if position not in self._decided]

    def _ran_a_case_now_held(self, chunk: Chunk) -> bool:
        cases = [read_case(self.raw.ids[position]) for position in self._undecided(chunk)]
        return any(index >= self._holds_sent for index in memberships(cases, self._guard.held).values())

    def _position_of(self, death: WorkerDied, chunk: Chunk) -> int | None:
        """The position of the case that the worker died in. None if a queue died between cases."""
        positions = self._undecided(chunk)
        for position in positions:
            if self.raw.ids[position] == death.case_id:
                return position
        if chunk.pace is Pace.QUEUED and len(positions) != 1:
            return None
        return positions[0]

    def _hold_back(self, position: int, death: WorkerDied, worker: Worker) -> bool:
        """Have the guard add a hold for a case that died. Returns False if the case survives alone."""
        driver, case = WorkerDriver(self._pool, worker), read_case(self.raw.ids[position])
        hold = self._guard.look_into(
            case, death, lambda one: driver.run([Trial(one)])[0], self._deaths_of_chunk
        )
        if hold:
            self._decide(position, FATAL[hold.symptom])
            self.raw.hold_of[position] = len(self._guard.holds) - 1
            self._record(hold)
        return hold is not None

    def _set_victim_aside(self, position: int, death: WorkerDied, worker: Worker) -> None:
        """Give a verdict to a case that died only after other cases. Triage will look for those."""
        case = read_case(self.raw.ids[position])
        alone = WorkerDriver(self._pool, worker).run([Trial(case)])[0]
        self._decide(position, alone if alone.status is Status.FAIL else as_flake(death.verdict))
        self._record(self._guard.note_unrepeated(case, death, self._deaths_of_chunk))

    def _blame_the_queue(self, chunk: Chunk, death: WorkerDied) -> None:
        """Record a flake for a chunk that died when queued, and survived one case at a time."""
        position = self._position_of(death, Chunk(chunk.positions))
        if position is None:
            # It died while waiting for all of them, so a replay has to go up to the last.
            position = self._undecided(chunk)[-1]
            self._pool.note_death_of_a_queue()
        else:
            self._record(self._guard.note_unrepeated(read_case(self.raw.ids[position]), death))
        known = self.raw.verdicts.get(position)
        if known is None or known.status is Status.WARN:
            self._decide(position, as_flake(death.verdict))

    def _decide(self, position: int, verdict: Verdict) -> None:
        self._decided.add(position)
        self.raw.verdicts[position] = verdict

    def _record(self, hold: Hold | None) -> None:
        if hold:
            self.raw.holds.append(hold)
            self._holds_applied = len(self._guard.holds)

    def _list_cases(self, worker: Worker) -> None:
        raw = self.raw
        try:
            planned = worker.call("plan", self._plan, raw.batch, limits=_PLANNING)
        except WorkerDied:
            # Planning touches no GL, so only what an earlier case left behind can have killed it.
            planned = worker.call("plan", self._plan, raw.batch, limits=_PLANNING)
        raw.ids, raw.masks, raw.formats = planned
        raw.microseconds = [0] * len(raw.ids)
        expectations = self._options.expectations
        if expectations.skips:
            for position, case_id in enumerate(raw.ids):
                if expectations.is_skipped(case_id):
                    self._decide(position, SKIPPED_BY_USER)
        self.family = family_name(read_case(raw.ids[0])) if raw.ids else ""
        positions = range(len(raw.ids))
        for start in range(0, len(positions), CHUNK):
            self._chunks.append(Chunk(positions[start : start + CHUNK]))
        self._is_planned = True
        self._holds_applied = len(self._guard.holds)

    def _preamble(self) -> list[Case]:
        """The cases of --after, which run unjudged before the batch's own."""
        return [case for case in self._options.after if case.api == self.raw.batch.api]

    def _run(self, chunk: Chunk, worker: Worker) -> None:
        positions = self._undecided(chunk)
        is_queued = chunk.pace is Pace.QUEUED
        if not positions:
            return
        if self._plan.level == "full" and is_queued:
            worker.restart_if_large(_MOST_GROWTH)
        preamble = [case.id for case in self._preamble()] if chunk.positions.start == 0 else []
        ids = [*preamble, *(self.raw.ids[position] for position in positions)]
        held = self._guard.held
        self._holds_sent = len(held)
        request = Request(ids, held=held, queued=is_queued, alone_first=bool(self._plan.case_ids))
        self._store(self._pool.call(worker, "run", request), positions, len(preamble))
        if chunk.queue_death:
            self._blame_the_queue(chunk, chunk.queue_death)
        if chunk.pace is Pace.BEFORE_A_VICTIM:
            worker.stop()

    def _store(self, results: Results, positions: list[int], first: int) -> None:
        """Copy a worker's results into the batch. Those before index `first` belong to the preamble."""
        raw = self.raw
        for position, taken in zip(positions, results.microseconds[first:], strict=True):
            raw.microseconds[position] = taken
        for index, verdict in results.verdicts.items():
            if index >= first:
                position = positions[index - first]
                raw.verdicts[position] = verdict
                if index in results.twins:
                    raw.twins[position] = results.twins[index]
                if index in results.holds:
                    raw.hold_of[position] = results.holds[index]
