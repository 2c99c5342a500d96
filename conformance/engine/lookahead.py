"""Sweeping later batches on other workers while the present one is settled."""

from collections import deque
from collections.abc import Callable, Generator, Iterable
from concurrent.futures import Future, ThreadPoolExecutor
from functools import partial
from queue import SimpleQueue

from cases.ids import read_case
from cases.plan import Batch
from conformance.engine.sweep import Sweep
from conformance.triage.patterns import Knowledge
from conformance.workers.worker import Worker

_BATCHES_AHEAD = 3
"""For each worker. Further ahead, more is run before its bugs are known, and has to be run again."""


class Lookahead:
    def __init__(
        self,
        workers: list[Worker],
        start: Callable[[Batch, Worker], Sweep],
        resume: Callable[[Sweep, Worker], Sweep],
        knowledge: Callable[[], Knowledge],
    ) -> None:
        self._workers, self._start, self._resume, self._knowledge = workers, start, resume, knowledge
        self._idle: SimpleQueue[Worker] = SimpleQueue()
        for worker in workers:
            self._idle.put(worker)
        self._pool = ThreadPoolExecutor(len(workers))
        self._ahead: deque[Future[Sweep]] = deque()

    def sweeps(self, batches: Iterable[Batch]) -> Generator[Sweep, None, None]:
        """In the order of the batches, each as far as it got. It can be used once."""
        with self._pool:
            try:
                for batch in batches:
                    self._ahead.append(self._submit(partial(self._start, batch)))
                    if len(self._ahead) > _BATCHES_AHEAD * len(self._workers):
                        yield self._next()
                while self._ahead:
                    yield self._next()
            except BaseException:
                for worker in self._workers:
                    worker.abort()
                self._pool.shutdown(cancel_futures=True)
                raise

    def catch_up(self) -> None:
        """Go on with the sweeps that died on a case which is now held back."""
        for index, future in enumerate(list(self._ahead)):
            if not future.done() or future.exception():
                continue
            sweep = future.result()
            if (
                sweep.death
                and sweep.death.case_id
                and self._knowledge().hold_on(read_case(sweep.death.case_id))
            ):
                self._ahead[index] = self._submit(partial(self._resume, sweep))

    def _next(self) -> Sweep:
        self.catch_up()
        return self._ahead.popleft().result()

    def _submit(self, job: Callable[[Worker], Sweep]) -> Future[Sweep]:
        def on_an_idle_worker() -> Sweep:
            worker = self._idle.get()
            try:
                return job(worker)
            finally:
                self._idle.put(worker)

        return self._pool.submit(on_an_idle_worker)
