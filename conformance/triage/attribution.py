"""Charging a failure to the causes found so far. This runs in the worker, beside the driver.

Looking like a cause is not enough. The failure must go away when the cause's trigger is taken out
of the case, and where the cause has a diagnosis, that must explain the bytes. Whatever is left over
becomes a finding of its own, so a known bug cannot hide a new one.
"""

from collections.abc import Callable

from cases.case import Case, Transfer
from cases.scripts.geometry import SPARSE_ABOVE
from cases.traits import format_class, traits, without
from conformance.execution.judge import Judge, Judgement
from conformance.triage.beliefs import belief
from conformance.triage.patterns import HELD_BACK, Knowledge, Outcome, Pattern
from reports.records import Status


class Attribution:
    def __init__(self, judge: Judge, knowledge: Knowledge, announce: Callable[[str], None]) -> None:
        self._judge, self._knowledge, self._announce = judge, knowledge, announce
        self._patterns: dict[tuple[str, str, str], list[Pattern]] = {}
        for pattern in knowledge.patterns:
            self._patterns.setdefault((pattern.family, pattern.format_class, pattern.symptom), []).append(
                pattern
            )
        self._held_families = {hold.family for hold in knowledge.holds}

    def outcome(self, case: Case, case_id: str, trail: tuple[Case, ...] = ()) -> Outcome | None:
        """None if the case passes. `trail` holds the cases that it was made from."""
        may_be_held = not isinstance(case, Transfer) or case.subject.entry.family.name in self._held_families
        if may_be_held and (cause := self._knowledge.holder(case)) is not None:
            return Outcome(HELD_BACK, (cause,))
        self._announce(case_id)
        judgement = self._judge.judge(case, case_id, hasty=True)
        status = judgement.verdict.status
        if status is Status.PASS:
            return None
        if status is not Status.FAIL:
            return Outcome(judgement.verdict)
        if not judgement.script:
            return Outcome(judgement.verdict, (), case_id)
        if explained := self._explained(judgement, trail):
            return explained
        self._announce(case_id)
        verdict = self._judge.judge(case, case_id).verdict
        if verdict.status is Status.PASS:
            # Either the controls were at fault, or the failure does not repeat.
            repeats = self._judge.judge(case, case_id, hasty=True).verdict.status is Status.FAIL
            return None if repeats else Outcome(judgement.verdict, (), case_id)
        if verdict.status is not Status.FAIL:
            return Outcome(verdict)
        again = (
            self._explained(judgement._replace(verdict=verdict), trail)
            if verdict != judgement.verdict
            else None
        )
        return again or Outcome(verdict, (), judgement.script.case.id)

    def _explained(self, judgement: Judgement, trail: tuple[Case, ...]) -> Outcome | None:
        assert judgement.script
        # This is the twin, if the twin is what failed.
        case, verdict = judgement.script.case, judgement.verdict
        subject = case.subject
        key = (subject.entry.family.name, format_class(subject.internal, subject.pixels), verdict.symptom)
        if key not in self._patterns:
            return None
        present = traits(case).items()
        for pattern in self._patterns[key]:
            if not pattern.traits.items() <= present:
                continue
            cured = next(filter(None, (without(case, trait) for trait in pattern.traits)), None)
            if cured == case or cured in trail:
                continue
            rest = self.outcome(cured, cured.id, (*trail, case)) if cured else None
            if rest and rest.verdict.status in (Status.FAIL, Status.MISSING):
                return Outcome(verdict, (pattern.cause, *rest.causes), rest.remainder)
            if self._fits(pattern.diagnosis, case, judgement.script.footprint.required):
                return Outcome(verdict, (pattern.cause,))
        return None

    def _fits(self, diagnosis: str, case: Transfer, required: int) -> bool:
        if not diagnosis or required > SPARSE_ABOVE:
            return True
        self._announce(case.id)
        return self._judge.passes_under(case, belief(diagnosis, case, self._judge.profile))
