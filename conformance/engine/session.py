"""One driver and its workers, with the three stages as methods: `run`, `triage` and `report`."""

import platform
from collections.abc import Callable, Generator, Iterable, Sequence
from dataclasses import replace
from datetime import UTC, datetime
from itertools import count
from typing import Any, Self

from cases.analysis.relatives import Relatives
from cases.plan import Batch, Plan
from conformance import __version__
from conformance.drivers.catalog import DriverChoice
from conformance.engine.batch import BatchRun
from conformance.engine.discovery.probing import check_renderer, discover
from conformance.engine.discovery.remote import RemoteDriver
from conformance.engine.experiments import WorkerDriver
from conformance.engine.failures import RawBatches, failures_in
from conformance.engine.guard import Guard
from conformance.engine.options.checked import Options, default_jobs
from conformance.engine.report import Report
from conformance.engine.run import run_stage
from conformance.engine.verdicts import RawBatch
from conformance.outcomes import Hold
from conformance.triage.known.review import KnownIssues
from conformance.triage.stage import Triage, TriageStage
from conformance.triage.writeup.findings import write_findings
from conformance.workers.launching import Launcher, make_launcher
from conformance.workers.pool import WorkerPool
from conformance.workers.worker import Limits, Worker
from reference import InputError
from reports.inputs.expectations import Expectations
from reports.records import PlanInfo, RunResult
from reports.text import counted


class Session:
    """An open driver with its workers. Use it as a context manager.

    Raises `InputError` if the driver is not usable, or is not the one expected.
    """

    def __init__(self, driver: DriverChoice, options: Options, launcher: Launcher | None = None) -> None:
        self.options = options
        self._launcher = launcher or make_launcher(driver.environment())
        self.pool = WorkerPool([])
        limits = Limits(options.timeout)
        try:
            self.driver, first = discover(driver, options.plan.apis, self._launcher, limits)
            self.known_issues = KnownIssues(self.driver, options.expectations)
            self.driver.remarks += self.known_issues.remarks()
            limits = replace(limits, endless_outputs=self.known_issues.endless_outputs())
            first.limits = limits
            jobs = options.jobs or _default_jobs(driver)
            others = [Worker(self._launcher, self.driver.route, limits) for _ in range(jobs - 1)]
            self.pool = WorkerPool([first, *others])
            check_renderer(self.driver, options.renderer_check)
        except BaseException:
            self.close()
            raise
        self.plan = replace(options.plan, apis=tuple(self.driver.contexts))
        """The plan, less the APIs that the driver lacks."""
        self._guard = Guard()
        self.blank_result = self._blank_result()
        self.activity = ""
        """What triage is doing, for a progress line."""

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        self.pool.stop()
        self._launcher.close()

    @property
    def holds(self) -> tuple[Hold, ...]:
        """The holds of every run of this session so far."""
        return self._guard.holds

    @property
    def held(self) -> tuple[Relatives, ...]:
        return self._guard.held

    def start_from(self, holds: Iterable[Hold]) -> None:
        """Take up the holds of a stored run in place of the session's own."""
        self._guard = Guard(holds)

    def run(self, batches: Iterable[Batch], plan: Plan | None = None) -> Generator[RawBatch, None, None]:
        """The run stage. The batches are those of `plan`, or else of the session's own plan."""

        def begin(batch: Batch) -> BatchRun:
            return BatchRun(batch, plan or self.plan, self.options, self.pool, self._guard)

        return run_stage(batches, begin, self.pool)

    def triage(self, batches: RawBatches, *, expected_too: bool = False) -> Triage:
        """The triage stage. With `expected_too` it also explains the failures that the baseline expects."""
        expectations = Expectations() if expected_too else self.options.expectations
        failures = failures_in(batches, self.holds, expectations, self.options.after)
        own = self.known_issues.review(self.held, self.plan, self.in_parallel)
        if not failures.verdicts and not failures.causes_of_death:
            return Triage(stale_entries=own.stale_entries())
        issues = own.issues if self.options.strict else [*self.known_issues.shipped, *own.issues]
        triage = TriageStage(failures, self.driver, issues, self.in_parallel).run()
        triage.findings = write_findings(triage.causes, self.driver, self.held, self.in_parallel)
        triage.stale_entries = own.stale_entries(triage.findings)
        return triage

    def report(self, blank: RunResult | None = None) -> Report:
        """The report stage. It starts from a copy of `blank`, or else of the session's own blank result."""
        return Report(blank or self.blank_result, self.options.expectations)

    def in_parallel(
        self, doing: str, function: Callable[[WorkerDriver, Any], Any], items: Sequence[Any]
    ) -> list[Any]:
        """Apply the function to each item on some worker. `doing` describes it for the progress line."""
        started = count(1)

        def apply(worker: Worker, item: Any) -> Any:
            self.activity = f"{doing} [{next(started)}/{len(items)}]"
            return function(WorkerDriver(self.pool, worker), item)

        return self.pool.map(apply, items)

    def _blank_result(self) -> RunResult:
        plan = self.options.plan
        if device := self.driver.device:
            host, system = device.model, device.system
        else:
            host, system = platform.node(), f"{platform.system()} {platform.release()} {platform.machine()}"
        return RunResult(
            tool_version=__version__,
            started=datetime.now(UTC).isoformat(timespec="seconds"),
            host=host,
            system=system,
            driver=self.driver,
            plan=PlanInfo(
                level=plan.level,
                apis=list(plan.apis),
                selection=_selection(self.options),
                digest=plan.digest,
                fraction=plan.fraction,
                fraction_start=plan.fraction_start,
            ),
        )


def _default_jobs(driver: DriverChoice) -> int:
    if isinstance(driver, RemoteDriver):
        return min(default_jobs(), driver.most_default_jobs)
    return default_jobs()


def check_something_to_run(session: Session) -> None:
    """Raise InputError if the skips match every selected case. A shard may still be left with none."""
    expectations = session.options.expectations
    if not expectations.skips:
        return
    unsharded = replace(session.plan, fraction=1, fraction_start=1)
    skipped = 0
    for batch in unsharded.batches():
        for case_id in unsharded.ids(batch):
            if not expectations.is_skipped(case_id):
                return
            skipped += 1
    if skipped:
        raise InputError(f"no case selected: the skips match all {counted(skipped, 'case')}")


def _selection(options: Options) -> str:
    parts = [options.plan.selection]
    if options.expectations.skips:
        parts.append("without the cases that a skips file matches")
    return "; ".join(filter(None, parts))
