"""One driver, from opening it to the last settled batch."""

import platform
from collections.abc import Generator, Iterable
from contextlib import closing
from dataclasses import replace
from datetime import UTC, datetime
from types import TracebackType
from typing import Self

from cases.plan import Batch
from conformance import __version__
from conformance.contexts.catalog import Driver
from conformance.engine.crew import Crew
from conformance.engine.discovery import check_renderer, discover
from conformance.engine.ledger import BatchResult, Ledger
from conformance.engine.lookahead import Lookahead
from conformance.engine.options import Options
from conformance.engine.settlement import settle
from conformance.engine.sweep import Sweep
from conformance.triage.investigation import Casebook, Investigator
from conformance.triage.known import known_issues
from conformance.workers.launching import Launcher, make_launcher
from conformance.workers.worker import Limits, Worker
from reports.records import PlanInfo, RunResult

_FLOODING_SECONDS = 0.03
_CASES_PER_PROCESS = 120_000
"""Then it is replaced, because drivers keep what they compile and seldom give memory back."""


class Session:
    """A context manager. Raises `InputError` if the driver is not usable or not the one expected."""

    def __init__(self, driver: Driver, options: Options, launcher: Launcher | None = None) -> None:
        self.options = options
        self._launcher = launcher or make_launcher(driver.environment())
        self._workers: list[Worker] = []
        self._trusted: set[Worker] = set()
        limits = Limits(options.timeout, _FLOODING_SECONDS)
        try:
            self.driver, first = discover(driver, options.plan.apis, self._launcher, limits)
            self._workers.append(first)
            check_renderer(self.driver, options.renderer_check)
        except BaseException:
            self.close()
            raise
        self.plan = replace(options.plan, apis=tuple(self.driver.contexts))
        """The plan, less the APIs that the driver lacks."""
        self._sweepers = [first, *(self._new_worker(limits) for _ in range(options.jobs - 1))]
        self._lab_worker = self._new_worker(limits)
        self._settler = first if options.jobs == 1 else self._new_worker(limits)
        self._trusted = set(self._workers)
        self.restore(self._blank_result(), Casebook())

    def __enter__(self) -> Self:
        return self

    def __exit__(
        self, kind: type[BaseException] | None, error: BaseException | None, trace: TracebackType | None
    ) -> None:
        self.close()

    def rest(self) -> None:
        """End the worker processes. They start again when needed."""
        for worker in self._workers:
            worker.stop()

    def close(self) -> None:
        self.rest()
        self._launcher.close()

    @property
    def result(self) -> RunResult:
        return self._ledger.result

    @property
    def casebook(self) -> Casebook:
        return self._investigator.book

    def restore(self, result: RunResult, book: Casebook) -> None:
        """Go on from an earlier state."""
        known = [] if self.options.strict else known_issues(self.driver)
        self._investigator = Investigator(self._lab_worker, self.driver, known, book)
        result.findings = [cause.finding for cause in book.causes if cause.finding.cases]
        self._ledger = Ledger(result, book.causes, self.options.expectations)

    def run(self, batches: Iterable[Batch]) -> Generator[BatchResult, None, None]:
        """Run batches and yield their results in the same order. `result` keeps the totals."""
        ahead = Lookahead(self._sweepers, self._sweep, self._advance, lambda: self._investigator.published)
        sweeps = (
            ahead.sweeps(batches)
            if self.options.jobs > 1
            else (self._sweep(batch, self._settler) for batch in batches)
        )
        crew = Crew(self._settler, self._distrust, self._be_patient, ahead.catch_up)
        with closing(sweeps):
            for sweep in sweeps:
                settle(sweep, self._investigator, crew)
                yield self._ledger.enter(sweep)

    def _sweep(self, batch: Batch, worker: Worker) -> Sweep:
        if worker.cases_started > _CASES_PER_PROCESS:
            worker.stop()
        sweep = Sweep(self.plan, batch, self.options.expectations.skips, self._sound(worker))
        return self._advance(sweep, worker)

    def _advance(self, sweep: Sweep, worker: Worker) -> Sweep:
        sweep.advance(self._sound(worker), lambda: self._investigator.published)
        return sweep

    def _sound(self, worker: Worker) -> Worker:
        """The worker, less any process that may have been spoilt."""
        if worker not in self._trusted:
            worker.stop()
            self._trusted.add(worker)
        return worker

    def _new_worker(self, limits: Limits) -> Worker:
        self._workers.append(Worker(self._launcher, self.driver.route, limits))
        return self._workers[-1]

    def _distrust(self) -> None:
        self._settler.stop()
        self._trusted = set()

    def _be_patient(self) -> bool:
        patient = Limits(self.options.timeout, self.options.timeout)
        was_hasty = self._settler.limits != patient
        for worker in self._workers:
            worker.limits = patient
        return was_hasty

    def _blank_result(self) -> RunResult:
        plan, selection = self.options.plan, _selection(self.options)
        info = PlanInfo(
            plan.level, list(plan.apis), selection, plan.digest, plan.fraction, plan.fraction_start
        )
        started = datetime.now(UTC).isoformat(timespec="seconds")
        system = f"{platform.system()} {platform.release()} {platform.machine()}"
        return RunResult(__version__, started, platform.node(), system, self.driver, info)


def _selection(options: Options) -> str:
    plan = options.plan
    count = len(plan.case_ids)
    parts = (
        count and f"{count} named case{'s' * (count > 1)}",
        plan.include and f"ids matching {plan.include}",
        options.expectations.skips and "without the cases that a skips file matches",
    )
    return "; ".join(part for part in parts if part)
