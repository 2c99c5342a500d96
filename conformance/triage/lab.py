"""Experiments on single cases, in a worker of their own."""

from collections.abc import Sequence
from dataclasses import dataclass

from cases.case import Case, Transfer
from conformance.comparison.verdict import Verdict
from conformance.triage.patterns import HELD_BACK, Knowledge
from conformance.workers.worker import Limits, Worker, WorkerDied
from reports.records import Evidence

_MOST_REMEMBERED = 50_000
_HASTY_SECONDS = 1.0
_CONFIRMING_FLOOD_SECONDS = 0.75


@dataclass
class Confirmation:
    verdict: Verdict
    detail: str
    evidence: Evidence | None
    output: str


class Lab:
    def __init__(self, worker: Worker, knowledge: Knowledge) -> None:
        self.worker, self._knowledge = worker, knowledge
        self._verdicts: dict[str, Verdict] = {}
        self.deaths = 0

    @property
    def _hasty(self) -> Limits:
        """While shrinking, a hang may be presumed early: the result is confirmed at the full limit."""
        seconds, flooding_seconds = self.worker.limits
        return Limits(min(seconds, _HASTY_SECONDS), flooding_seconds)

    def forget(self, case: Case) -> None:
        """Before an investigation. Other verdicts are kept, since shrinking often ends on the same path."""
        self._verdicts.pop(case.id, None)
        if len(self._verdicts) > _MOST_REMEMBERED:
            self._verdicts.clear()

    def distrust(self) -> None:
        """After a sign that the process was spoilt."""
        self.worker.stop()
        self._verdicts.clear()

    def remembered(self, case: Case) -> Verdict | None:
        return self._verdicts.get(case.id)

    def verdict(self, case: Case) -> Verdict:
        case_id = case.id
        if case_id not in self._verdicts:
            is_held = self._knowledge.holder(case) is not None
            self._verdicts[case_id] = HELD_BACK if is_held else self.run(case.api, [case_id], self._hasty)
        return self._verdicts[case_id]

    def run(self, api: str, ids: Sequence[str], limits: Limits | None = None) -> Verdict:
        """The verdict of the last of several cases, or how the worker died."""
        try:
            verdict: Verdict = self.worker.use(api).call("judge", list(ids), limits=limits)
        except WorkerDied as death:
            self.deaths += 1
            return death.verdict
        return verdict

    def run_afresh(self, api: str, ids: Sequence[str]) -> Verdict:
        self.worker.stop()
        verdict = self.run(api, ids)
        self.worker.stop()
        return verdict

    def fitting(self, case: Transfer, diagnoses: list[str]) -> list[str]:
        try:
            fitting: list[str] = self.worker.use(case.api).call("fitting", case.id, diagnoses)
        except WorkerDied:
            return []
        return fitting

    def confirm(self, case: Case) -> Confirmation:
        """Run a case alone in a fresh process."""
        self.worker.stop()
        seconds, flooding_seconds = self.worker.limits
        limits = Limits(seconds, max(flooding_seconds, _CONFIRMING_FLOOD_SECONDS))
        try:
            found = self.worker.use(case.api).call("explain", case.id, limits=limits)
        except WorkerDied as death:
            return Confirmation(death.verdict, f"the driver {death.how}", None, death.output)
        return Confirmation(found.verdict, found.detail, found.evidence, self.worker.output)
