"""What a worker can be asked to do."""

from collections.abc import Callable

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
from conformance.drivers.functions import Identity
from conformance.drivers.opening import open_context
from conformance.judging.acceptance import error_for
from conformance.judging.batch import BatchJudge, Outcome, job_for
from conformance.judging.comparison.evidence import evidence, hex_diff
from conformance.judging.executor import Executor
from conformance.judging.judge import Judge
from conformance.judging.memory.heap import scribble_on_heap
from conformance.judging.messages import NO_CASE, Planned, Request, Results
from conformance.judging.resets import ContextLost, check_reset_status, moves_pixels
from conformance.outcomes import HELD_BACK, Explanation
from conformance.verdict import PASS, UNSUPPORTED, Verdict, skipped

_VERSION_OVERRIDES = {"gl": "MESA_GL_VERSION_OVERRIDE", "es": "MESA_GLES_VERSION_OVERRIDE"}

ContextKind = tuple[str, int | None]
"""An API, and the samples of the default framebuffer if there is one."""


class Service:
    def __init__(self, route: str, announce: Callable[[str], None]) -> None:
        self._route, self._name_running_case = route, announce
        self._judges: dict[ContextKind, BatchJudge | Verdict] = {}
        self._current: BatchJudge | None = None
        self._planned: dict[str, Case] = {}

    def open(self, api: str) -> Identity:
        """Make the API's context current, creating it if need be."""
        batch = self._enter((api, None))
        assert isinstance(batch, BatchJudge)
        return batch.judge.executor.gl.identity

    def plan(self, plan: Plan, batch: Batch) -> Planned:
        self._planned.clear()
        cases = self._planned = dict(plan.cases(batch))
        return Planned(
            list(cases), list(map(parameter_mask, cases.values())), list(map(format_label, cases.values()))
        )

    def run(self, request: Request) -> Results:
        ids, known = request.ids, self._planned
        cases = [known.get(case_id) or read_case(case_id) for case_id in ids]
        holds = memberships(cases, request.held)
        results = Results(dict.fromkeys(holds, HELD_BACK), {}, holds, [0] * len(ids))
        trials = list(map(Trial, cases, request.hypotheses) if request.hypotheses else map(Trial, cases))
        kinds = {
            position: _context_kind(case) for position, case in enumerate(cases) if position not in holds
        }
        for kind in dict.fromkeys(kinds.values()):
            positions = [position for position, own in kinds.items() if own == kind]
            batch = self._enter(kind)
            if isinstance(batch, Verdict):
                results.verdicts.update(dict.fromkeys(positions, batch))
                continue
            # One at a time, the context is checked after each case, so that a reset has its culprit.
            together = request.queued or request.hypotheses
            for chosen in [positions] if together else [[position] for position in positions]:
                jobs = [job_for(trials[position], ids[position]) for position in chosen]
                outcomes = batch.outcomes(jobs, queued=request.queued, alone_first=request.alone_first)
                for position, outcome in zip(chosen, outcomes, strict=True):
                    _store(results, position, outcome)
                if any(one.verdict is not PASS and one.verdict.rule != UNSUPPORTED for one in outcomes):
                    self._announce(ids[chosen[0]] if len(chosen) == 1 else NO_CASE)
                    self._check_context(batch.judge, request.checks_context)
        return results

    def explain(self, request: Request) -> Explanation:
        """Run one case alone, and say what went wrong."""
        (case_id,) = request.ids
        case = read_case(case_id)
        batch = self._enter(_context_kind(case))
        if isinstance(batch, Verdict):
            return Explanation(batch, "")
        verdict, script, comparison, detail = batch.alone(job_for(Trial(case), case_id))
        if verdict is PASS:
            return Explanation(PASS, "")
        self._check_context(batch.judge, request.checks_context)
        if script and comparison and comparison.wrong is not None:
            found = evidence(script, comparison)
            return Explanation(verdict, hex_diff(found, int(comparison.wrong.sum())), found)
        if script and script.refusal and not detail:
            detail = f"expected {' or '.join(dict.fromkeys(script.refusal.errors))}, got {verdict.symptom}"
        return Explanation(
            verdict, detail or (f"expected no error, got {verdict.symptom}" if script else verdict.symptom)
        )

    def limit(self, api: str, name: str) -> int:
        """The value of a limit such as MAX_TEXTURE_SIZE, or a negative number if the context lacks it."""
        executor = self._judge_of(api).executor
        (value,) = executor.run([("get_integer", (GL[name],)), ("discard_errors", ())])
        return int(value)

    def error_for(self, api: str, trial: FormatTrial) -> str:
        return error_for(self._judge_of(api), trial)

    def _judge_of(self, api: str) -> Judge:
        batch = self._enter((api, None))
        assert isinstance(batch, BatchJudge)
        return batch.judge

    def moves_pixels(self) -> bool:
        """Whether a plain transfer works in the current context."""
        assert self._current
        return moves_pixels(self._current.judge)

    def _announce(self, case_id: str) -> None:
        # A call that an agent has yet to make belongs to the case before.
        current_process().finish()
        self._name_running_case(case_id)

    def _check_context(self, judge: Judge, by_transfer: bool) -> None:
        check_reset_status(judge)
        if by_transfer and not moves_pixels(judge):
            raise ContextLost(is_suspected=True)

    def _enter(self, kind: ContextKind) -> BatchJudge | Verdict:
        """Raises ContextError for an API that does not start. With no default framebuffer, gives Skip."""
        if kind not in self._judges:
            self._announce("")
            self._current = None
            api, samples = kind
            is_forced = bool(
                current_process().getenv(_VERSION_OVERRIDES["es" if api.startswith("gles") else "gl"])
            )
            try:
                judge = Judge(Executor(lambda: self._open_context(kind)), api, is_forced)
                self._judges[kind] = BatchJudge(judge, self._announce)
            except ContextError as error:
                if samples is None:
                    raise
                self._judges[kind] = skipped(" ".join(str(error).split()))
        batch = self._judges[kind]
        if isinstance(batch, BatchJudge) and batch is not self._current:
            batch.judge.executor.context.make_current()
            self._current = batch
        return batch

    def _open_context(self, kind: ContextKind) -> Context:
        scribble_on_heap(False)
        try:
            return open_context(self._route, *kind)
        finally:
            scribble_on_heap(True)


def _store(results: Results, position: int, outcome: Outcome) -> None:
    results.microseconds[position] = int(outcome.seconds * 1e6)
    if outcome.verdict is not PASS:
        results.verdicts[position] = outcome.verdict
    if outcome.twin_id:
        results.twins[position] = outcome.twin_id


def _context_kind(case: Case) -> ContextKind:
    if isinstance(case, Probe):
        return case.api, None
    subject = case.subject
    return subject.api, window_samples(subject.surface) if subject.surface else None
