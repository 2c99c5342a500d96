"""The verdicts of many cases. They are queued together, and only a mismatch is run again alone."""

from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from time import perf_counter
from typing import NamedTuple

from cases.analysis.hypotheses import Trial
from cases.case import Probe, Transfer
from cases.scripts.obligations import twin
from conformance.judging.judge import Judge
from conformance.judging.judgement import HARMLESS, Judgement
from conformance.judging.queue import REQUIREMENT
from conformance.judging.queued_run import Mismatch, QueuedCase, QueuedRun
from conformance.judging.resets import ContextLost
from conformance.outcomes import as_flake
from conformance.verdict import LOST_CONTEXT, PASS, Verdict
from reports.records import Status


@dataclass(slots=True)
class Job:
    """A case to run, and what has come of it."""

    trial: Trial
    case_id: str
    announced_id: str
    """For a twin, the case on whose behalf it runs."""
    twin: "Job | None"
    """It runs first."""
    verdict: Verdict = PASS
    verdict_of: str = ""
    """The id of a twin, if the verdict is that of the twin."""
    seconds: float = 0.0

    @property
    def round(self) -> int:
        """How many twins run before it."""
        return self.twin.round + 1 if self.twin else 0


class Outcome(NamedTuple):
    verdict: Verdict
    twin_id: str
    """The id of a twin, if the verdict is that of the twin."""
    seconds: float


def job_for(trial: Trial, case_id: str, announced_id: str = "") -> Job:
    announced_id, case = announced_id or case_id, trial.case
    first = None
    if isinstance(case, Transfer) and not trial.hypothesis and _may_have_a_twin(case):
        first = twin(case)
    return Job(trial, case_id, announced_id, job_for(Trial(first), first.id, announced_id) if first else None)


class BatchJudge:
    def __init__(self, judge: Judge, announce: Callable[[str], None]) -> None:
        self.judge, self._announce = judge, announce

    def outcomes(self, jobs: list[Job], *, queued: bool, alone_first: bool) -> list[Outcome]:
        """With `alone_first`, only the cases that pass alone go on to the queue."""
        queued = queued and self.judge.profile.has(REQUIREMENT)
        if alone_first or not queued:
            for job in jobs:
                self.alone(job)
        if queued:
            self._run_queued([job for job in jobs if job.verdict is PASS])
        return [Outcome(job.verdict, job.verdict_of, job.seconds) for job in jobs]

    def alone(self, job: Job) -> Judgement:
        """Run it with plain controls, after its twin."""
        of_twin = self.alone(job.twin) if job.twin else None
        if _may_run_after_its_twin(job):
            judgement = self._run_plainly(job)
            if judgement.verdict is not PASS:
                job.verdict, job.verdict_of = judgement.verdict, ""
            if job.verdict_of == "":
                return judgement
        assert of_twin
        return of_twin

    @cached_property
    def _queued_run(self) -> QueuedRun:
        return QueuedRun(self.judge, self._announce)

    def _run_queued(self, jobs: list[Job]) -> None:
        rounds: defaultdict[int, list[Job]] = defaultdict(list)
        for job in jobs:
            rounds[job.round].append(job)
        for last in jobs:
            first = last.twin
            while first:
                rounds[first.round].append(first)
                first = first.twin
        cases_with_twins = (job.trial.case for job in jobs if job.twin)
        with self.judge.preparation.keeping(
            one.subject for one in cases_with_twins if not isinstance(one, Probe)
        ):
            for number in sorted(rounds):
                self._run_round([job for job in rounds[number] if _may_run_after_its_twin(job)])

    def _run_round(self, jobs: list[Job]) -> None:
        queued = [QueuedCase(job.trial, job.case_id, job.announced_id) for job in jobs]
        self._queued_run.run(queued)
        for job, case in zip(jobs, queued, strict=True):
            job.seconds += case.seconds
            if case.has_passed:
                continue
            found = self._verdict_after_the_queue(job, case)
            if found is not PASS:
                job.verdict, job.verdict_of = found, ""

    def _verdict_after_the_queue(self, job: Job, case: QueuedCase) -> Verdict:
        """The verdict of a case that did not pass in the queue."""
        if job.trial.hypothesis:
            return self._run_plainly(job).verdict
        if case.mismatch:
            return self._after_a_mismatch(job, case.mismatch)
        found = self._run_plainly(job).verdict
        if found is PASS and case.failed_set_up:
            return as_flake(case.failed_set_up)
        return found

    def _after_a_mismatch(self, job: Job, mismatch: Mismatch) -> Verdict:
        """Run it on new objects, as it runs alone, and then on used ones, as it may have in the queue."""
        self._announce(job.announced_id)
        self.judge.preparation.discard(mismatch.script.case.subject)
        if job.twin:
            # Alone, it finds the objects as its twin leaves them.
            self.alone(job_for(job.twin.trial, job.twin.case_id, job.announced_id))
        for _ in range(2):
            found = self._run_plainly(job).verdict
            if found is not PASS:
                return found
        return self._queued_run.verdict_after_passing_alone(mismatch)

    def _run_plainly(self, job: Job) -> Judgement:
        started = perf_counter()
        self._announce(job.announced_id)
        judgement = self.judge.judge(job.trial, job.case_id)
        if judgement.verdict == LOST_CONTEXT:
            raise ContextLost
        job.seconds += perf_counter() - started
        return judgement


def _may_have_a_twin(case: Transfer) -> bool:
    return bool(case.memory.twin or case.shift or case.store.block_size)


def _may_run_after_its_twin(job: Job) -> bool:
    """The job first takes over the verdict of its twin, which only a mismatch of its own replaces."""
    first = job.twin
    if first is None:
        return True
    job.seconds += first.seconds
    if first.verdict is PASS:
        return True
    job.verdict, job.verdict_of = first.verdict, first.verdict_of or first.case_id
    return first.verdict.status is Status.FLAKE or first.verdict.rule in HARMLESS
