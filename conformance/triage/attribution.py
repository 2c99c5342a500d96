"""Charging a failure to the causes found so far. This runs in the worker, beside the driver.

Looking like a cause is not enough. The failure must go away when the cause's trigger is taken out
of the case, and where the cause has a diagnosis, that must explain the bytes. Whatever is left over
becomes a finding of its own, so a known bug cannot hide a new one.
"""

from collections.abc import Callable

from cases.case import Case, Subject, Transfer
from cases.hypotheses import hypothesis
from cases.traits import format_class, traits, without
from conformance.comparison.verdict import Verdict
from conformance.execution.judge import Judge
from conformance.triage.patterns import Hold, Knowledge, Outcome, Pattern
from reports.records import Status


class Attribution:
    def __init__(self, judge: Judge, knowledge: Knowledge, announce: Callable[[str], None]) -> None:
        self._judge, self._knowledge, self._announce = judge, knowledge, announce
        self._patterns: dict[tuple[str, str, str], list[Pattern]] = {}
        for pattern in knowledge.patterns:
            self._patterns.setdefault((pattern.family, pattern.format_class, pattern.symptom), []).append(
                pattern
            )
        self._subject: Subject | None = None
        self._holds: list[Hold] = []

    def outcome(self, case: Case, case_id: str, trail: tuple[Case, ...] = ()) -> Outcome | None:
        """None if the case passes. `trail` holds the cases that it was made from."""
        for hold in self._holds_near(case):
            if hold.has_trigger(case):
                return hold.outcome
        self._announce(case_id)
        judgement = self._judge.judge(case, case_id, hasty=True)
        status = judgement.verdict.status
        if status is Status.PASS:
            return None
        if status is not Status.FAIL:
            return Outcome(judgement.verdict)
        if not isinstance(case, Transfer):
            return Outcome(judgement.verdict, (), case_id)
        # This is the twin, if the twin is what failed.
        failed = judgement.script.case if judgement.script else case
        if explained := self._explained(failed, judgement.verdict, trail):
            return explained
        self._announce(case_id)
        verdict = self._judge.judge(case, case_id).verdict
        if verdict.status is Status.PASS:
            # Either the controls were at fault, or the failure does not repeat.
            repeats = self._judge.judge(case, case_id, hasty=True).verdict.status is Status.FAIL
            return None if repeats else Outcome(judgement.verdict, (), case_id)
        if verdict.status is not Status.FAIL:
            return Outcome(verdict)
        again = self._explained(failed, verdict, trail) if verdict != judgement.verdict else None
        return again or Outcome(verdict, (), failed.id)

    def _holds_near(self, case: Case) -> list[Hold]:
        """Those whose scope takes the case in. That is the same for all the cases of a subject."""
        subject = case.subject if isinstance(case, Transfer) else None
        if subject is None or subject is not self._subject:
            self._subject, self._holds = (
                subject,
                [hold for hold in self._knowledge.holds if hold.is_near(case)],
            )
        return self._holds

    def _explained(self, case: Transfer, verdict: Verdict, trail: tuple[Case, ...]) -> Outcome | None:
        subject = case.subject
        key = (subject.entry.family.name, format_class(subject.internal, subject.pixels), verdict.symptom)
        if key not in self._patterns:
            return None
        present = traits(case)
        for pattern in self._patterns[key]:
            if not pattern.traits.items() <= present.items():
                continue
            cured = next(filter(None, (without(case, trait) for trait in pattern.traits)), None)
            if cured == case or cured in trail:
                continue
            rest = self.outcome(cured, cured.id, (*trail, case)) if cured else None
            if rest and rest.verdict.status in (Status.FAIL, Status.MISSING):
                return Outcome(
                    verdict, (*rest.causes, pattern.cause), rest.remainder, (*rest.triggers, *pattern.traits)
                )
            if not pattern.diagnosis or "stride" in present or self._fits(pattern.diagnosis, case):
                return Outcome(verdict, (pattern.cause,), "", tuple(pattern.traits))
        return None

    def _fits(self, diagnosis: str, case: Transfer) -> bool:
        self._announce(case.id)
        return self._judge.passes_under(case, hypothesis(diagnosis, case, self._judge.profile)) is not False
