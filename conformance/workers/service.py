"""What a worker can be asked to do."""

import os
import re
from array import array
from collections.abc import Callable
from dataclasses import dataclass
from time import perf_counter
from typing import NamedTuple

from cases.case import Case, Transfer
from cases.hypotheses import hypothesis
from cases.ids import read_case
from cases.labels import format_label, parameter_mask
from cases.plan import Batch, Plan
from conformance.comparison.evidence import evidence, hex_diff
from conformance.comparison.verdict import LOST_CONTEXT, Verdict, skipped
from conformance.contexts.context import Context
from conformance.contexts.functions import Identity
from conformance.contexts.opening import open_context
from conformance.execution.executor import Executor
from conformance.execution.judge import Judge
from conformance.triage.attribution import Attribution
from conformance.triage.patterns import Knowledge, Outcome
from conformance.workers.heap import scribble_on_heap
from reports.records import Evidence

_SKIPPED_BY_USER = Outcome(skipped("listed in the skips file"))
_VERSION_OVERRIDES = {"gl": "MESA_GL_VERSION_OVERRIDE", "es": "MESA_GLES_VERSION_OVERRIDE"}


class ContextLost(Exception):
    """The process is of no further use."""


class Planned(NamedTuple):
    """The cases of a batch, as the parent needs them."""

    ids: list[str]
    masks: "array[int]"
    formats: list[str]


@dataclass
class Explanation:
    verdict: Verdict
    detail: str
    evidence: Evidence | None = None


class Service:
    def __init__(self, route: str, announce: Callable[[str], None]) -> None:
        self._route, self._announce = route, announce
        self._judges: dict[str, Judge] = {}
        self._judge: Judge
        self._knowledge = Knowledge()
        self._planned: dict[str, Case] = {}

    def open(self, api: str) -> Identity:
        """Make the API's context current, creating it if need be."""
        if api not in self._judges:
            is_forced = bool(os.environ.get(_VERSION_OVERRIDES["es" if api.startswith("gles") else "gl"]))
            self._judges[api] = Judge(Executor(lambda: self._open_context(api)), api, is_forced)
        self._judge = self._judges[api]
        self._judge.executor.context.make_current()
        return self._judge.executor.gl.identity

    def _open_context(self, api: str) -> Context:
        scribble_on_heap(False)
        try:
            return open_context(self._route, api)
        finally:
            scribble_on_heap(True)

    def learn(self, knowledge: Knowledge) -> None:
        self._knowledge = knowledge

    def plan(self, plan: Plan, batch: Batch) -> Planned:
        # The batches of other levels are too big to keep, so their cases are read back from the ids.
        self._planned = dict(plan.cases(batch)) if plan.level == "quick" else {}
        planned = Planned(list(self._planned) if plan.level == "quick" else plan.ids(batch), array("L"), [])
        for case in self._planned.values() or map(read_case, planned.ids):
            planned.masks.append(parameter_mask(case))
            planned.formats.append(format_label(case))
        return planned

    def sweep(self, ids: list[str], skips: tuple[str, ...]) -> tuple[dict[int, Outcome], "array[float]"]:
        """The outcomes other than Pass, by position, and how long each case took."""
        outcome_of = Attribution(self._judge, self._knowledge, self._announce).outcome
        patterns = [re.compile(source, re.IGNORECASE) for source in skips]
        outcomes, seconds, planned = {}, array("f"), self._planned
        start = perf_counter()
        for position, case_id in enumerate(ids):
            if patterns and any(pattern.search(case_id) for pattern in patterns):
                outcomes[position] = _SKIPPED_BY_USER
            elif outcome := outcome_of(planned.get(case_id) or read_case(case_id), case_id):
                outcomes[position] = outcome
                _check_context(outcome.verdict)
            end = perf_counter()
            seconds.append(end - start)
            start = end
        return outcomes, seconds

    def judge(self, ids: list[str]) -> Verdict:
        """Run the cases in turn; the verdict is that of the last."""
        for case_id in ids:
            self._announce(case_id)
            verdict = self._judge.judge(read_case(case_id), case_id).verdict
            _check_context(verdict)
        return verdict

    def fitting(self, case_id: str, diagnoses: list[str]) -> list[str]:
        """The diagnoses under which the driver's bytes are right."""
        case = read_case(case_id)
        assert isinstance(case, Transfer)
        self._announce(case_id)
        layouts = {diagnosis: hypothesis(diagnosis, case, self._judge.profile) for diagnosis in diagnoses}
        fits = {layout: self._judge.passes_under(case, layout) for layout in dict.fromkeys(layouts.values())}
        return [diagnosis for diagnosis in diagnoses if fits[layouts[diagnosis]]]

    def explain(self, case_id: str) -> Explanation:
        self._announce(case_id)
        verdict, script, comparison, detail = self._judge.judge(read_case(case_id), case_id)
        _check_context(verdict)
        if script and comparison and comparison.wrong is not None:
            found = evidence(script, comparison)
            return Explanation(verdict, hex_diff(found, int(comparison.wrong.sum())), found)
        if script and script.refusal and not detail:
            detail = f"expected {' or '.join(dict.fromkeys(script.refusal.errors))}, got {verdict.symptom}"
        return Explanation(verdict, detail or f"expected no error, got {verdict.symptom}")


def _check_context(verdict: Verdict) -> None:
    if verdict == LOST_CONTEXT:
        raise ContextLost
