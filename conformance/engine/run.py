"""The run stage: from the plan to a raw verdict for every case. It knows nothing of findings.

Batches run side by side, but deaths are looked into in the order of the plan, and each hold is applied to
all later batches. That makes the verdicts the same for any number of jobs.
"""

import threading
from collections import deque
from collections.abc import Callable, Generator, Iterable
from concurrent.futures import Future
from itertools import islice

from cases.plan import Batch
from conformance.engine.batch import BatchRun
from conformance.engine.verdicts import RawBatch
from conformance.workers.pool import POLL_SECONDS, WorkerPool

_BATCHES_AHEAD = 80
"""How many batches may be started beyond the earliest unfinished one, for each worker after the first."""


def run_stage(
    batches: Iterable[Batch], begin: Callable[[Batch], BatchRun], pool: WorkerPool
) -> Generator[RawBatch, None, None]:
    """Run the batches on the pool's workers, and yield their verdicts in the order of the batches."""
    upcoming = map(begin, batches)
    window = 2 + _BATCHES_AHEAD * (len(pool.workers) - 1)
    schedule = _Schedule(pool)
    with pool.threads() as threads:
        try:
            loops = [threads.submit(schedule.work) for _ in pool.workers]
            schedule.add(islice(upcoming, window))
            while schedule.runs:
                raw = schedule.take_first(loops)
                schedule.add(islice(upcoming, 1))
                yield raw
        finally:
            schedule.close()


class _Schedule:
    """Gives each idle worker the earliest batch that can go on."""

    def __init__(self, pool: WorkerPool) -> None:
        self._pool = pool
        self._changed = threading.Condition()
        self.runs: deque[BatchRun] = deque()
        self._busy: set[BatchRun] = set()
        self._is_closed = False

    def add(self, runs: Iterable[BatchRun]) -> None:
        with self._changed:
            self.runs += runs
            self._changed.notify_all()

    def close(self) -> None:
        with self._changed:
            self._is_closed = True
            self._changed.notify_all()

    def take_first(self, loops: list[Future[None]]) -> RawBatch:
        """Wait for the earliest batch to finish, and remove it. Raises what any of the `loops` raised."""
        with self._changed:
            first = self.runs[0]
            while not first.is_finished or first in self._busy:
                self._changed.wait(POLL_SECONDS)
                for loop in filter(Future.done, loops):
                    loop.result()
            first.apply_earlier_holds()
            self.runs.popleft()
            self._changed.notify_all()
        return first.raw

    def work(self) -> None:
        """The loop of one thread: advance batches until the schedule is closed."""
        while run := self._next():
            with self._pool.lease() as worker:
                if self._is_first(run):
                    run.apply_earlier_holds()
                    if run.is_stuck:
                        run.look_into_death(worker)
                run.advance(worker, lambda: self._may_go_on(run))
            with self._changed:
                self._busy.remove(run)
                self._changed.notify_all()

    def _next(self) -> BatchRun | None:
        """Wait for a batch that can go on, and mark it as busy. None once the schedule is closed."""
        with self._changed:
            while not self._is_closed:
                for run in self.runs:
                    if run.is_finished or run in self._busy:
                        continue
                    if self._is_first(run) or (not run.is_stuck and self._may_go_on(run)):
                        self._busy.add(run)
                        return run
                self._changed.wait()
        return None

    def _is_first(self, run: BatchRun) -> bool:
        with self._changed:
            return run is self.runs[0]

    def _may_go_on(self, run: BatchRun) -> bool:
        """False while an earlier batch has a death to look into that is likely, or costly, to repeat."""
        with self._changed:
            earlier = islice(self.runs, self.runs.index(run))
            return not any(
                other.death and (other.family == run.family or other.death.is_costly) for other in earlier
            )
