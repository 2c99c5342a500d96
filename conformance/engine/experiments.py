"""A worker as the guard and triage see it: something that gives verdicts, whatever the driver does."""

from collections.abc import Sequence
from itertools import groupby

from cases.analysis.hypotheses import Trial
from cases.case import Case
from conformance.drivers.context import ContextError
from conformance.judging.messages import Request
from conformance.outcomes import NOT_TRIED, Explanation
from conformance.verdict import PASS, Verdict
from conformance.workers.pool import WorkerPool
from conformance.workers.worker import Worker, WorkerDied
from reports.records import Status

CHUNK = 256
"""The cases in one request to a worker."""


def not_run(error: ContextError) -> Verdict:
    """The verdict of a case whose context could not be opened."""
    return Verdict(Status.MISSING, symptom="not run: " + " ".join(str(error).split()))


class WorkerDriver:
    """Runs triage's experiments on one worker, and turns the worker's deaths into verdicts."""

    def __init__(self, pool: WorkerPool, worker: Worker) -> None:
        self._pool, self._worker = pool, worker

    def run(self, trials: Sequence[Trial]) -> list[Verdict]:
        """A verdict for each trial. Those after a costly death are NOT_TRIED."""
        # One case under many hypotheses mostly mismatches, so a queue would only double the work.
        queued = bool(trials) and trials[0].case != trials[-1].case
        verdicts: list[Verdict] = []
        for chunk in _chunks(trials):
            verdicts += self._surviving(chunk, queued=queued)
            if NOT_TRIED in verdicts[-len(chunk) :]:
                break
        return verdicts + [NOT_TRIED] * (len(trials) - len(verdicts))

    def replay(self, cases: Sequence[Case]) -> list[Verdict]:
        """Run the cases in order in a new process. If it dies, all unfinished cases get that verdict."""
        self._worker.stop()
        verdicts: list[Verdict] = []
        try:
            for chunk in _chunks([Trial(case) for case in cases]):
                verdicts += self._verdicts(chunk, queued=True)
        except WorkerDied as death:
            verdicts += [death.verdict] * (len(cases) - len(verdicts))
        self._worker.stop()
        return verdicts

    def explain(self, case: Case, after: Sequence[Case] = (), *, afresh: bool = True) -> Explanation:
        """Run a case alone, after the cases of `after`, and describe what it does wrong.

        With `afresh` it gets a process that has run nothing, so that the driver's output is its own.
        """
        if afresh and self._worker.cases_started:
            self._worker.stop()
        try:
            for chunk in _chunks([Trial(one) for one in after]):
                self._verdicts(chunk, queued=False)
            found: Explanation = self._pool.call(self._worker, "explain", Request([case.id]))
        except WorkerDied as death:
            return Explanation(death.verdict, f"the driver {death.how}", None, death.output)
        except ContextError as error:
            return Explanation(not_run(error), str(error))
        found.output = self._worker.output if afresh else ""
        if after:
            self._worker.stop()
        return found

    def _surviving(self, trials: list[Trial], *, queued: bool) -> list[Verdict]:
        """The verdicts of one chunk, even if some of its trials end the worker.

        After a death the others run again, one at a time. After a costly one they are left untried.
        """
        found: dict[int, Verdict] = {}
        while left := [index for index in range(len(trials)) if index not in found]:
            try:
                verdicts = self._verdicts([trials[index] for index in left], queued=queued)
                found.update(zip(left, verdicts, strict=True))
            except WorkerDied as death:
                guilty = [index for index in left if trials[index].case.id == death.case_id]
                if guilty or not queued:
                    found |= dict.fromkeys(guilty or left[:1], death.verdict)
                    if death.is_costly:
                        break
                queued = False
        return [found.get(index, NOT_TRIED) for index in range(len(trials))]

    def _verdicts(self, trials: list[Trial], *, queued: bool) -> list[Verdict]:
        names = [trial.hypothesis for trial in trials]
        ids = [trial.case.id for trial in trials]
        request = Request(ids, hypotheses=names if any(names) else None, queued=queued)
        try:
            found = self._pool.call(self._worker, "run", request).verdicts
        except ContextError as error:
            return [not_run(error)] * len(trials)
        return [found.get(position, PASS) for position in range(len(trials))]


def _chunks(trials: Sequence[Trial]) -> list[list[Trial]]:
    """The trials in their order, cut into chunks that each have one API."""
    chunks: list[list[Trial]] = []
    for _, group in groupby(trials, lambda trial: trial.case.api):
        of_one_api = list(group)
        chunks += (of_one_api[start : start + CHUNK] for start in range(0, len(of_one_api), CHUNK))
    return chunks
