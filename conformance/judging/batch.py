"""The verdicts of many cases. They are queued together, and only a mismatch is run again alone."""

from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from time import perf_counter

from cases.analysis.hypotheses import Trial
from cases.case import Transfer
from cases.scripts.obligations import twin
from conformance.judging.judge import Judge
from conformance.judging.judgement import HARMLESS, PASSED, Judgement
from conformance.judging.queue import REQUIREMENT
from conformance.judging.queued_run import Mismatch, QueuedCase, QueuedRun
from conformance.judging.resets import ContextLost
from conformance.outcomes import as_flake
from conformance.verdict import LOST_CONTEXT, PASS, Verdict
from reports.records import Status

_RUNS_ALONE_AFTER_A_MISMATCH = 2
"""The first is on new objects, as when the case is named. The second is on used ones, as in the queue."""


@dataclass(slots=True)
class Job:
    """A case to run, and what has come of it."""

    trial: Trial
    case_id: str
    announced_id: str
    """The case that gets the blame for a crash. For a twin, it is the case on whose behalf it runs."""
    twin: "Job | None" = None
    """The job that runs before this one."""
    verdict: Verdict = PASS
    twin_id: str = ""
    """The id of a twin, if the verdict is that of the twin."""
    seconds: float = 0.0

    @property
    def round(self) -> int:
        """How many twins run before it."""
        return self.twin.round + 1 if self.twin else 0

    @property
    def is_stopped_by_twin(self) -> bool:
        """Whether its twin has failed or was skipped, so that running it would tell nothing more."""
        if self.twin is None or self.twin.verdict is PASS:
            return False
        found = self.twin.verdict
        return found.status is not Status.FLAKE and found.rule not in HARMLESS

    def take_over_from_twin(self) -> None:
        """Start from the time and the verdict of its twin, which has run."""
        if self.twin is None:
            return
        self.seconds += self.twin.seconds
        if self.twin.verdict is not PASS:
            self.verdict = self.twin.verdict
            self.twin_id = self.twin.twin_id or self.twin.case_id

    def record(self, found: Verdict) -> None:
        """Note the verdict of its own run. A Pass does not replace the verdict of its twin."""
        if found is not PASS:
            self.verdict, self.twin_id = found, ""


def job_for(trial: Trial, case_id: str, announced_id: str = "") -> Job:
    """The job of a trial, with that of its twin. A twin may in turn have a twin."""
    job = Job(trial, case_id, announced_id or case_id)
    case = trial.case
    if isinstance(case, Transfer) and not trial.hypothesis and _may_have_a_twin(case):
        twin_case = twin(case)
        if twin_case:
            job.twin = job_for(Trial(twin_case), twin_case.id, job.announced_id)
    return job


class BatchJudge:
    """Gives jobs their verdicts, in one context. `announce` is told the id of each case as it starts."""

    def __init__(self, judge: Judge, announce: Callable[[str], None]) -> None:
        self.judge = judge
        self._announce = announce

    def run(self, jobs: list[Job], *, queued: bool, alone_first: bool) -> None:
        """Run the jobs. With `alone_first`, only those that pass alone go on to the queue."""
        uses_queue = queued and self.judge.profile.has(REQUIREMENT)
        if alone_first or not uses_queue:
            for job in jobs:
                self.alone(job)
        if uses_queue:
            self._run_queued([job for job in jobs if job.verdict is PASS])

    def alone(self, job: Job) -> Judgement:
        """Run a job after its twin, with no queue. Returns the judgement that gave it its verdict."""
        of_twin = self.alone(job.twin) if job.twin else PASSED
        job.take_over_from_twin()
        if job.is_stopped_by_twin:
            return of_twin
        own = self._run_once_alone(job)
        job.record(own.verdict)
        return of_twin if job.twin_id else own

    @cached_property
    def _queued_run(self) -> QueuedRun:
        return QueuedRun(self.judge, self._announce)

    def _run_queued(self, jobs: list[Job]) -> None:
        cases_with_twins = [job.trial.case for job in jobs if job.twin]
        subjects = [case.subject for case in cases_with_twins if isinstance(case, Transfer)]
        with self.judge.preparation.keeping(subjects):
            for jobs_of_round in _in_rounds(jobs):
                for job in jobs_of_round:
                    job.take_over_from_twin()
                self._run_round([job for job in jobs_of_round if not job.is_stopped_by_twin])

    def _run_round(self, jobs: list[Job]) -> None:
        queued = [QueuedCase(job.trial, job.case_id, job.announced_id) for job in jobs]
        self._queued_run.run(queued)
        for job, case in zip(jobs, queued, strict=True):
            job.seconds += case.seconds
            if not case.has_passed:
                job.record(self._verdict_after_the_queue(job, case))

    def _verdict_after_the_queue(self, job: Job, case: QueuedCase) -> Verdict:
        """The verdict of a case that did not pass in the queue."""
        if job.trial.hypothesis:
            return self._run_once_alone(job).verdict
        if case.mismatch:
            return self._verdict_after_a_mismatch(job, case.mismatch)
        found = self._run_once_alone(job).verdict
        if found is PASS and case.failed_set_up:
            return as_flake(case.failed_set_up)
        return found

    def _verdict_after_a_mismatch(self, job: Job, mismatch: Mismatch) -> Verdict:
        """The verdict of a case whose bytes or errors were wrong in the queue. It is never Pass."""
        self._announce(job.announced_id)
        self.judge.preparation.discard(mismatch.script.case.subject)
        if job.twin:
            # A case that is run alone finds the objects as its twin leaves them.
            self.alone(job_for(job.twin.trial, job.twin.case_id, job.announced_id))
        for _ in range(_RUNS_ALONE_AFTER_A_MISMATCH):
            found = self._run_once_alone(job).verdict
            if found is not PASS:
                return found
        return self._queued_run.verdict_after_passing_alone(mismatch)

    def _run_once_alone(self, job: Job) -> Judgement:
        """Run the job's own case, without its twin. Raises ContextLost."""
        started = perf_counter()
        self._announce(job.announced_id)
        judgement = self.judge.judge(job.trial, job.case_id)
        if judgement.verdict == LOST_CONTEXT:
            raise ContextLost
        job.seconds += perf_counter() - started
        return judgement


def _may_have_a_twin(case: Transfer) -> bool:
    """A quick test that spares most cases the search for a twin."""
    return bool(case.memory.twin or case.shift or case.store.block_size)


def _in_rounds(jobs: list[Job]) -> list[list[Job]]:
    """The jobs and their twins, grouped so that each twin is in an earlier group than its job."""
    rounds: defaultdict[int, list[Job]] = defaultdict(list)
    for job in jobs:
        rounds[job.round].append(job)
    for job in jobs:
        earlier = job.twin
        while earlier:
            rounds[earlier.round].append(earlier)
            earlier = earlier.twin
    return [rounds[number] for number in sorted(rounds)]
