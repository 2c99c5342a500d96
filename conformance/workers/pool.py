"""The workers of one driver, and the rules that hold across all of them."""

from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor, wait
from contextlib import contextmanager
from dataclasses import replace
from math import inf
from queue import LifoQueue
from typing import Any, TypeVar

from conformance.judging.messages import Request
from conformance.verdict import LOST_CONTEXT
from conformance.workers.protocol import INNOCENT_RESET_STATUS, SUSPECTED_RESET_STATUS
from conformance.workers.resets import ResetLimit
from conformance.workers.worker import Limits, Worker, WorkerDied

Item = TypeVar("Item")
Result = TypeVar("Result")

POLL_SECONDS = 0.2
"""On Windows, Ctrl-C does not end a wait that has no time limit."""
_MOST_GROWTH = 115_000_000
"""The bytes by which a worker may have grown, before it starts a batch or a step of triage."""
_MOST_INNOCENT_RESETS = 3
_MOST_DEATHS_OF_QUEUES = 3
_LARGEST_FINITE_FLOOD = 1 << 26
"""A case that prints more bytes than this is taken never to stop."""


class WorkerPool:
    """Lends workers to threads, and remembers what their deaths have shown about the driver."""

    def __init__(self, workers: list[Worker]) -> None:
        self.workers = workers
        self.resets = ResetLimit()
        self._deaths_of_queues = 0
        self._has_endless_flood = False
        self._checks_contexts = True
        self._idle: LifoQueue[Worker] = LifoQueue()
        for worker in reversed(workers):
            self._idle.put(worker)

    def call(self, worker: Worker, method: str, request: Request, limits: Limits | None = None) -> Any:
        """Have a worker run cases. Raises WorkerDied, or ContextError if the driver no longer starts."""
        api, _, _ = request.ids[0].partition(".")
        innocent_resets = 0
        while True:
            adjusted = request._replace(
                queued=request.queued and self._deaths_of_queues < _MOST_DEATHS_OF_QUEUES,
                checks_context=self._checks_contexts,
            )
            with self.resets.permit():
                try:
                    return worker.use(api).call(method, adjusted, limits=limits)
                except WorkerDied as death:
                    if death.status == SUSPECTED_RESET_STATUS and not self._moves_pixels(worker, api):
                        # The plain transfer fails in a new process too, so it tells nothing about resets.
                        self._checks_contexts = False
                        continue
                    if death.status == INNOCENT_RESET_STATUS and innocent_resets < _MOST_INNOCENT_RESETS:
                        innocent_resets += 1
                        continue
                    if death.verdict == LOST_CONTEXT:
                        self.resets.record()
                    raise

    def note_death_of_a_queue(self) -> None:
        """Count a queue that died although its cases survive one at a time. After a few, none is used."""
        self._deaths_of_queues += 1

    def flood_means_hang(self, worker: Worker, case_id: str, output: str) -> bool:
        """Whether a case that floods the output does so for good. If not, floods get the whole timeout."""
        if self._has_endless_flood or worker.limits.is_endless(output):
            return True
        patient = replace(worker.limits, output_bytes=_LARGEST_FINITE_FLOOD)
        try:
            self.call(worker, "run", Request([case_id]), patient)
        except WorkerDied:
            self._has_endless_flood = True
            return True
        for each in self.workers:
            each.limits = replace(each.limits, output_bytes=inf)
        return False

    def _moves_pixels(self, worker: Worker, api: str) -> bool:
        try:
            return bool(worker.use(api).call("moves_pixels"))
        except WorkerDied:
            return False
        finally:
            worker.stop()

    @contextmanager
    def lease(self) -> Iterator[Worker]:
        """A worker for this thread alone. It waits until one is idle."""
        worker = self._idle.get()
        try:
            worker.restart_if_large(_MOST_GROWTH)
            yield worker
        finally:
            self._idle.put(worker)

    @contextmanager
    def threads(self) -> Iterator[ThreadPoolExecutor]:
        """A thread for each worker. An exception in the block aborts the workers for good."""
        with ThreadPoolExecutor(len(self.workers)) as executor:
            try:
                yield executor
            except BaseException:
                for worker in self.workers:
                    worker.abort()
                self.resets.cancel()
                executor.shutdown(cancel_futures=True)
                raise

    def map(self, function: Callable[[Worker, Item], Result], items: Iterable[Item]) -> list[Result]:
        """Call the function for each item, on any idle worker. The results are in the order of the items."""

        def on_a_worker(item: Item) -> Result:
            with self.lease() as worker:
                return function(worker, item)

        with self.threads() as executor:
            futures = [executor.submit(on_a_worker, item) for item in items]
            return [_result(future) for future in futures]

    def stop(self) -> None:
        """End the processes. They start again when needed."""
        for worker in self.workers:
            worker.stop()


def _result(future: Future[Result]) -> Result:
    """The result of a future, waited for in short steps so that Ctrl-C gets through."""
    while not wait([future], POLL_SECONDS).done:
        pass
    return future.result()
