"""What a worker can be asked to do."""

from collections import defaultdict
from collections.abc import Callable
from typing import NamedTuple

from cases.analysis.hypotheses import Trial
from cases.analysis.matrix_rows import format_label, parameter_mask
from cases.analysis.relatives import memberships
from cases.case import Case, Probe
from cases.catalog.surfaces import window_samples
from cases.catalog.tokens import GL
from cases.ids import read_case
from cases.plan import Batch, Plan
from cases.usage.trial import FormatTrial
from conformance.drivers.context import Context, ContextError
from conformance.drivers.current_process import current_process
from conformance.drivers.identity import Identity
from conformance.drivers.opening import open_context
from conformance.judging.acceptance import error_for
from conformance.judging.batch import BatchJudge, Job, job_for
from conformance.judging.comparison.evidence import evidence, hex_diff
from conformance.judging.executor import Executor
from conformance.judging.judge import Judge
from conformance.judging.judgement import Judgement
from conformance.judging.memory.heap import scribble_on_heap
from conformance.judging.messages import NO_CASE, Planned, Request, Results
from conformance.judging.resets import ContextLost, check_reset_status, moves_pixels
from conformance.outcomes import HELD_BACK, Explanation
from conformance.verdict import PASS, UNSUPPORTED, Verdict, skipped


class _ContextKind(NamedTuple):
    api: str
    samples: int | None = None
    """Those of the default framebuffer, or None if the cases need none."""


class Service:
    """The methods that `Worker.call` reaches. It opens a context for each kind that the cases need."""

    def __init__(self, route: str, announce: Callable[[str], None]) -> None:
        """`announce` is told the id of each case as it starts."""
        self._route, self._name_running_case = route, announce
        self._judges: dict[_ContextKind, BatchJudge | Verdict] = {}
        """For a kind of context that the driver lacks, the Skip of its cases."""
        self._current: BatchJudge | None = None
        self._planned: dict[str, Case] = {}
        """The cases of the last batch, whose ids then need not be parsed again."""

    def open(self, api: str) -> Identity:
        """Make the API's context current, creating it if need be."""
        return self._judge_of(api).executor.gl.identity

    def plan(self, plan: Plan, batch: Batch) -> Planned:
        """List the cases of a batch."""
        # The last batch goes first, so that two are never in memory together.
        self._planned.clear()
        self._planned = dict(plan.cases(batch))
        cases = self._planned.values()
        return Planned(
            ids=list(self._planned),
            masks=[parameter_mask(case) for case in cases],
            formats=[format_label(case) for case in cases],
        )

    def run(self, request: Request) -> Results:
        """Run the cases that are not held back. Raises ContextLost after a reset."""
        cases = [self._planned.get(case_id) or read_case(case_id) for case_id in request.ids]
        holds = memberships(cases, request.held)
        results = Results(
            verdicts=dict.fromkeys(holds, HELD_BACK), twins={}, holds=holds, microseconds=[0] * len(cases)
        )
        hypotheses = request.hypotheses or [""] * len(cases)
        jobs_by_kind: defaultdict[_ContextKind, dict[int, Job]] = defaultdict(dict)
        for position, case in enumerate(cases):
            if position not in holds:
                trial = Trial(case, hypotheses[position])
                jobs_by_kind[_context_kind(case)][position] = job_for(trial, request.ids[position])
        for kind, jobs in jobs_by_kind.items():
            self._run_in_context(kind, list(jobs.values()), request)
            for position, job in jobs.items():
                _store(results, position, job)
        return results

    def explain(self, request: Request) -> Explanation:
        """Run one case alone, and say what went wrong."""
        (case_id,) = request.ids
        case = read_case(case_id)
        batch = self._enter(_context_kind(case))
        if isinstance(batch, Verdict):
            return Explanation(batch, "")
        judgement = batch.alone(job_for(Trial(case), case_id))
        if judgement.verdict is PASS:
            return Explanation(PASS, "")
        _check_context(batch.judge, by_transfer=request.checks_context)
        return _explanation(judgement)

    def limit(self, api: str, name: str) -> int:
        """The value of a limit such as MAX_TEXTURE_SIZE, or a negative number if the context lacks it."""
        executor = self._judge_of(api).executor
        (value,) = executor.run([("get_integer", (GL[name],)), ("discard_errors", ())])
        return int(value)

    def error_for(self, api: str, trial: FormatTrial) -> str:
        """The name of the error with which the driver refuses an application's formats, or ""."""
        return error_for(self._judge_of(api), trial)

    def moves_pixels(self) -> bool:
        """Whether a plain transfer works in the current context."""
        assert self._current
        return moves_pixels(self._current.judge)

    def _run_in_context(self, kind: _ContextKind, jobs: list[Job], request: Request) -> None:
        batch = self._enter(kind)
        if isinstance(batch, Verdict):
            for job in jobs:
                job.record(batch)
        elif request.queued or request.hypotheses:
            self._run_and_check(batch, jobs, request)
        else:
            # The context is checked after each case, so that a reset is laid to the right one.
            for job in jobs:
                self._run_and_check(batch, [job], request)

    def _run_and_check(self, batch: BatchJudge, jobs: list[Job], request: Request) -> None:
        """Run the jobs. If one does not pass, make sure that the reason is not a lost context."""
        batch.run(jobs, queued=request.queued, alone_first=request.alone_first)
        if any(job.verdict is not PASS and job.verdict.rule != UNSUPPORTED for job in jobs):
            self._announce(jobs[0].case_id if len(jobs) == 1 else NO_CASE)
            _check_context(batch.judge, by_transfer=request.checks_context)

    def _announce(self, case_id: str) -> None:
        # A call that an agent has yet to make belongs to the case before.
        current_process().finish()
        self._name_running_case(case_id)

    def _judge_of(self, api: str) -> Judge:
        batch = self._enter(_ContextKind(api))
        assert isinstance(batch, BatchJudge)
        return batch.judge

    def _enter(self, kind: _ContextKind) -> BatchJudge | Verdict:
        """Make a context of this kind current, and give its judge.

        Gives Skip if the driver has no such default framebuffer. Raises ContextError if it lacks the API.
        """
        if kind not in self._judges:
            self._judges[kind] = self._new_judge(kind)
        batch = self._judges[kind]
        if isinstance(batch, BatchJudge) and batch is not self._current:
            batch.judge.executor.context.make_current()
            self._current = batch
        return batch

    def _new_judge(self, kind: _ContextKind) -> BatchJudge | Verdict:
        self._announce("")
        self._current = None
        override = "MESA_GLES_VERSION_OVERRIDE" if kind.api.startswith("gles") else "MESA_GL_VERSION_OVERRIDE"
        is_forced = bool(current_process().getenv(override))
        try:
            executor = Executor(lambda: self._open_context(kind))
        except ContextError as error:
            if kind.samples is None:
                raise
            return skipped(" ".join(str(error).split()))
        return BatchJudge(Judge(executor, kind.api, version_is_forced=is_forced), self._announce)

    def _open_context(self, kind: _ContextKind) -> Context:
        scribble_on_heap(is_on=False)
        try:
            return open_context(self._route, kind.api, kind.samples)
        finally:
            scribble_on_heap(is_on=True)


def _context_kind(case: Case) -> _ContextKind:
    if isinstance(case, Probe) or not case.subject.surface:
        return _ContextKind(case.api)
    return _ContextKind(case.api, window_samples(case.subject.surface))


def _check_context(judge: Judge, *, by_transfer: bool) -> None:
    """Raise ContextLost if the driver reports a reset or, with `by_transfer`, no longer moves pixels."""
    check_reset_status(judge)
    if by_transfer and not moves_pixels(judge):
        raise ContextLost(is_suspected=True)


def _store(results: Results, position: int, job: Job) -> None:
    results.microseconds[position] = int(job.seconds * 1e6)
    if job.verdict is not PASS:
        results.verdicts[position] = job.verdict
    if job.twin_id:
        results.twins[position] = job.twin_id


def _explanation(judgement: Judgement) -> Explanation:
    verdict, script, comparison = judgement.verdict, judgement.script, judgement.comparison
    if script and comparison and comparison.wrong is not None:
        found = evidence(script, comparison)
        return Explanation(verdict, hex_diff(found, int(comparison.wrong.sum())), found)
    if judgement.detail or script is None:
        return Explanation(verdict, judgement.detail or verdict.symptom)
    expected = " or ".join(dict.fromkeys(script.refusal.errors)) if script.refusal else "no error"
    return Explanation(verdict, f"expected {expected}, got {verdict.symptom}")
