"""The verdicts of many cases. They are queued together, and only a mismatch is run again alone."""

from collections import defaultdict
from collections.abc import Callable
from functools import cached_property
from time import perf_counter
from typing import Any, NamedTuple

from cases.analysis.hypotheses import Trial
from cases.case import Probe
from cases.scripts.controls import QueuedControls
from cases.scripts.obligations import twin
from cases.scripts.transfer import Script
from conformance.judging.comparison.transfers import compare, passes, passes_plainly
from conformance.judging.judge import HARMLESS, OBSTACLES, Judge, Judgement
from conformance.judging.messages import NO_CASE
from conformance.judging.queue import REQUIREMENT, BufferQueue
from conformance.judging.resets import CONTEXT_LOST, ContextLost
from conformance.outcomes import UNREPEATED
from conformance.verdict import LOST_CONTEXT, PASS, Verdict
from reports.records import Status


class Job(NamedTuple):
    trial: Trial
    case_id: str
    announced_id: str = ""
    """For a twin, the case on whose behalf it runs."""


class Outcome(NamedTuple):
    verdict: Verdict
    twin_id: str = ""
    """If the verdict is that of a twin, and the case itself was not run."""


class Mismatch(NamedTuple):
    script: Script
    seen: list[Any]


Outcomes = tuple[dict[int, Outcome], list[float]]
"""Those other than Pass, by position, and how long each job took."""


class BatchJudge:
    def __init__(self, judge: Judge, announce: Callable[[str], None]) -> None:
        self.judge, self._announce = judge, announce

    def outcomes(self, jobs: list[Job], queued: bool, alone_first: bool) -> Outcomes:
        if not queued or not self.judge.profile.has(REQUIREMENT):
            return self._one_at_a_time(jobs)
        if not alone_first:
            return self._queued(jobs)
        found, seconds = self._one_at_a_time(jobs)
        passed = [position for position in range(len(jobs)) if position not in found]
        in_queue, _ = self._queued([jobs[position] for position in passed])
        return found | {passed[index]: one for index, one in in_queue.items()}, seconds

    def _queued(self, jobs: list[Job]) -> Outcomes:
        # A case runs in a later round than its twin, and only if that has passed.
        everything, twins = list(jobs), {}
        rounds: defaultdict[int, list[int]] = defaultdict(list)
        for position in range(len(jobs)):
            chain = [position]
            while first := _twin_of(everything[chain[-1]]):
                twins[chain[-1]] = len(everything)
                chain.append(len(everything))
                everything.append(first)
            for depth, index in enumerate(reversed(chain)):
                rounds[depth].append(index)
        found: dict[int, Outcome] = {}
        seconds = [0.0] * len(everything)
        cases = (everything[index].trial.case for index in twins)
        with self.judge.preparation.keeping(one.subject for one in cases if not isinstance(one, Probe)):
            for depth in sorted(rounds):
                for index in rounds[depth] if depth else ():
                    if before := found.get(twins[index]):
                        found[index] = Outcome(
                            before.verdict, before.twin_id or everything[twins[index]].case_id
                        )
                    seconds[index] = seconds[twins[index]]
                ready = [one for one in rounds[depth] if one not in found or _lets_run(found[one].verdict)]
                for index, in_queue in self._mismatches(everything, ready, seconds).items():
                    started = perf_counter()
                    if (result := self._second_try(everything[index], in_queue)) is not PASS:
                        found[index] = Outcome(result)
                    seconds[index] += perf_counter() - started
        return {index: one for index, one in found.items() if index < len(jobs)}, seconds[: len(jobs)]

    def alone(self, job: Job) -> Judgement:
        """With plain controls, and after its twin."""
        first = _twin_of(job)
        before = self.alone(first) if first else None
        if before and not _lets_run(before.verdict):
            return before
        judgement = self._plainly(job)
        return before if before and judgement.verdict is PASS else judgement

    def _one_at_a_time(self, jobs: list[Job]) -> Outcomes:
        found, seconds = {}, []
        for position, job in enumerate(jobs):
            started = perf_counter()
            result, script, *_ = self.alone(job)
            if result is not PASS:
                is_own = script is None or script.case == job.trial.case
                found[position] = Outcome(result, "" if is_own or not script else script.case.id)
            seconds.append(perf_counter() - started)
        return found, seconds

    def _plainly(self, job: Job) -> Judgement:
        self._announce(job.announced_id or job.case_id)
        judgement = self.judge.judge(job.trial, job.case_id)
        if judgement.verdict == LOST_CONTEXT:
            raise ContextLost
        return judgement

    def _second_try(self, job: Job, in_queue: Mismatch | None) -> Verdict:
        result = self._plainly(job).verdict
        if result is not PASS or job.trial.hypothesis or not _is_failure(in_queue):
            return result
        # If it mismatches again in a queue of its own, the fault is in reading into a buffer.
        return PASS if self._mismatches([job], [0], [0.0]) else UNREPEATED

    @cached_property
    def _queue(self) -> BufferQueue:
        return BufferQueue(self.judge.executor)

    def _mismatches(
        self, jobs: list[Job], chosen: list[int], seconds: list[float]
    ) -> dict[int, Mismatch | None]:
        """Queue the chosen jobs, wait once, and give those that did not pass: None if it never ran."""
        suspects: dict[int, Mismatch | None] = {}
        waiting: list[tuple[int, Script, list[Any]]] = []
        judge, run, announce = self.judge, self.judge.executor.run, self._announce
        fixture_for = judge.preparation.fixture_for
        last_fixture, controls = None, None
        with self._queue.gathering():
            start = perf_counter()
            for index in chosen:
                trial, case_id, announced_id = jobs[index]
                announce(announced_id or case_id)
                script, seen = None, []
                try:
                    fixture = None if isinstance(trial.case, Probe) else fixture_for(trial.case)
                    if fixture is not None and not isinstance(fixture, Verdict):
                        if fixture is not last_fixture or controls is None:
                            last_fixture, controls = fixture, QueuedControls(fixture.controls, self._queue)
                        script = judge.script(trial, case_id, fixture, controls)
                    seen = run(script.steps) if script else []
                except OBSTACLES:
                    judge.preparation.tear_down()
                    script = None
                if script is None:
                    suspects[index] = None
                elif CONTEXT_LOST in seen:
                    raise ContextLost
                elif slice in map(type, seen):
                    waiting.append((index, script, seen))
                elif not _passes(script, seen, trial):
                    suspects[index] = Mismatch(script, seen)
                if script:
                    # Freed now, their memory is used again while it is still in the processor's cache.
                    script.steps = []
                    if script.refusal or seen[-1]:
                        judge.clean_up_after(script, seen)
                end = perf_counter()
                seconds[index] += end - start
                start = end
        announce(NO_CASE)
        data = self._queue.collect()
        for index, script, seen in waiting:
            observed = [data[one] if type(one) is slice else one for one in seen]
            if not _passes(script, observed, jobs[index].trial):
                suspects[index] = Mismatch(script, observed)
        return dict(sorted(suspects.items()))


def _passes(script: Script, seen: list[Any], trial: Trial) -> bool:
    return passes_plainly(script, seen) or (
        _is_comparable(script) and passes(script, seen, bool(trial.hypothesis))
    )


def _is_failure(mismatch: Mismatch | None) -> bool:
    return bool(
        mismatch and _is_comparable(mismatch.script) and compare(*mismatch).verdict.status is Status.FAIL
    )


def _is_comparable(script: Script) -> bool:
    surface = script.fixture.surface
    return surface.queued_format is surface.observed_format


def _twin_of(job: Job) -> Job | None:
    case = job.trial.case
    if (
        isinstance(case, Probe)
        or job.trial.hypothesis
        or not (case.memory.twin or case.shift or case.store.block_size)
    ):
        return None
    first = twin(case)
    return first and Job(Trial(first), first.id, job.announced_id or job.case_id)


def _lets_run(of_twin: Verdict) -> bool:
    return of_twin.status in (Status.PASS, Status.FLAKE) or of_twin.rule in HARMLESS
