"""From a case to its verdict, in one context."""

from typing import NamedTuple, get_args

from cases.case import Case, Probe, Subject, Transfer
from cases.catalog.memories import MEMORIES
from cases.legality import mode_fields, subject_requirement
from cases.scripts.controls import TIGHT
from cases.scripts.fixture import Fixture
from cases.scripts.obligations import Refusal, refusal, twin
from cases.scripts.state import StateScript, probe_requirement, reason_to_skip
from cases.scripts.steps import GET_ERROR, Precondition
from cases.scripts.transfer import Script, build
from conformance.comparison import verdict
from conformance.comparison.state import compare_state
from conformance.comparison.transfers import (
    Comparison,
    changed_mode,
    compare,
    judge_setup_error,
    passes_plainly,
)
from conformance.comparison.verdict import PASS, Verdict, broken, skipped
from conformance.contexts.functions import MissingFunction
from conformance.execution.executor import Executor, ShaderError
from reference import Layout, Profile, Store
from reference.parameters import BY_FIELD, INITIAL, Direction
from reports.records import Status


class Judgement(NamedTuple):
    """A verdict with what explains it."""

    verdict: Verdict
    script: Script | None = None
    comparison: Comparison | None = None
    detail: str = ""


_PASSED = Judgement(PASS)
_HARMLESS = ("padding", "conversion")


class Judge:
    def __init__(self, executor: Executor, api: str, version_is_forced: bool) -> None:
        self.executor = executor
        identity = executor.gl.identity
        self.profile = Profile(api, identity.version, frozenset(identity.extensions))
        self._version_is_forced = version_is_forced
        self._absent_modes = {one: self._find_absent_modes(one) for one in get_args(Direction)}
        self._memory_support = {one: self._support(one.needs.on(api) or "") for one in MEMORIES.values()}
        self._subject: Subject | None = None
        self._fixture: Fixture | None = None
        self._obstacle = PASS
        """The verdict that the subject's set-up imposes on all its cases."""

    def judge(self, case: Case, case_id: str, hasty: bool = False) -> Judgement:
        """A `hasty` verdict of a mismatch is provisional: conversion and the controls are not ruled out."""
        try:
            if isinstance(case, Probe):
                return self._probe(case)
            return self._transfer(case, case_id, hasty)
        except MemoryError:
            obstacle = skipped("out of memory")
        except (MissingFunction, ShaderError) as error:
            obstacle = broken("control-transfer", f"{verdict.CONTROL_FAILED}: {error}")
        self.put_away()
        return Judgement(obstacle)

    def passes_under(self, case: Transfer, hypothesis: Layout | None) -> bool | None:
        """Whether the driver does just what it would if the layout were `hypothesis`; with none, nothing.

        None if the hypothesis reaches memory that the case cannot observe.
        """
        if self._prepare(case) is not PASS or self._fixture is None:
            return False
        no_effect = None if hypothesis else Refusal(("NO_ERROR",), "legal-call", case)
        # The fault may be one that disturbs tight controls, and then padded ones tell the truth.
        for alignment in (TIGHT, *self._fixture.padding_alignments):
            try:
                script = build(
                    case,
                    case.id,
                    self._fixture,
                    no_effect,
                    True,
                    self._fixture.controls_at(alignment),
                    hypothesis,
                )
            except IndexError:
                return None
            result = compare(script, self.executor.run(script.steps), trust_control=True).verdict
            if result is PASS or result.rule in _HARMLESS:
                return True
        return False

    def put_away(self) -> None:
        """Return the context to its initial state."""
        if self._fixture:
            self.executor.run(self._fixture.teardown)
        self.executor.release()
        self._subject = self._fixture = None

    def _probe(self, probe: Probe) -> Judgement:
        if (lacking := self._support(probe_requirement(probe))) is not PASS:
            return Judgement(lacking)
        if reason := reason_to_skip(probe, self.profile, self._version_is_forced):
            return Judgement(skipped(reason))
        self.put_away()
        self.executor.drain_errors()
        script = StateScript(probe, self.profile, self.executor)
        result, detail = compare_state(script, self.executor.run(script.steps))
        self.executor.run(script.cleanup)
        return Judgement(result, detail=detail)

    def _prepare(self, case: Transfer) -> Verdict:
        subject = case.subject
        if subject is not self._subject and subject != self._subject:
            self.put_away()
            self._obstacle = self._set_up(subject)
            self._subject = subject
        if self._obstacle is not PASS:
            return self._obstacle
        for position, lacking in self._absent_modes[subject.entry.family.direction]:
            if case.store[position] != INITIAL[position]:
                return lacking
        return self._memory_support[case.memory]

    def _support(self, requirement: str) -> Verdict:
        clause = self.profile.lacks(requirement)
        return skipped("needs " + clause.replace("|", " or ")) if clause else PASS

    def _find_absent_modes(self, direction: Direction) -> list[tuple[int, Verdict]]:
        """The place in a `Store` of each mode that the context lacks, and the verdict for using it."""
        verdicts = (
            (Store._fields.index(field), self._support(BY_FIELD[direction, field].requires))
            for field in mode_fields(self.profile.api, direction)
        )
        return [(position, lacking) for position, lacking in verdicts if lacking is not PASS]

    def _set_up(self, subject: Subject) -> Verdict:
        if (lacking := self._support(subject_requirement(subject))) is not PASS:
            return lacking
        executor = self.executor
        executor.drain_errors()
        self._fixture = fixture = Fixture(subject, self.profile, executor)
        if reason := self._first_unmet(fixture.surface.limits):
            return skipped(reason)
        (error,) = executor.run([*fixture.setup, GET_ERROR])
        if error:
            return judge_setup_error(error)
        reason = self._first_unmet(fixture.surface.preconditions)
        return skipped(reason) if reason else PASS

    def _first_unmet(self, preconditions: list[Precondition]) -> str:
        unmet = (one.reason for one in preconditions if not one.accepts(*self.executor.run([one.step])))
        return next(unmet, "")

    def _transfer(self, case: Transfer, case_id: str, hasty: bool) -> Judgement:
        if (obstacle := self._prepare(case)) is not PASS:
            return Judgement(obstacle)
        fixture = self._fixture
        assert fixture
        before = _PASSED
        refused = None
        if case.memory.twin or case.shift or fixture.block:
            refused = refusal(case)
            if first := twin(case):
                before = self._transfer(first, first.id, hasty)
                if before.verdict.status is not Status.PASS and before.verdict.rule not in _HARMLESS:
                    return before
        script = build(case, case_id, fixture, refused)
        seen = self.executor.run(script.steps)
        if passes_plainly(script, seen):
            return before
        comparison = compare(script, seen)
        if comparison.verdict is PASS:
            return before
        self.executor.drain_errors()
        if case.memory.fit == "short" and comparison.verdict.symptom == verdict.NO_ERROR_RAISED:
            # The driver may have written past the buffer, and freeing it would then kill a later case.
            self.executor.abandon(fixture.buffer)
            self.put_away()
        if comparison.verdict.symptom == verdict.WRONG_STATE:
            return Judgement(comparison.verdict, script, comparison, changed_mode(seen))
        if hasty and comparison.verdict.status is Status.FAIL:
            return Judgement(comparison.verdict, script, comparison)
        return self._second_look(script, case_id, comparison)

    def _second_look(self, script: Script, case_id: str, first: Comparison) -> Judgement:
        """Before a mismatch is blamed on the call under test, rule out conversion and the controls."""
        judgement = Judgement(first.verdict, script, first)
        if (
            first.verdict.symptom not in (*verdict.MISMATCHES, verdict.CONTROL_FAILED)
            or first.verdict.rule == "padding"
        ):
            return judgement
        fixture = script.fixture
        if not script.is_controlled and fixture.surface.has_control:
            second = self._attempt(script, case_id, TIGHT)
            if second.verdict.rule in ("conversion", "control-transfer"):
                judgement = second
        # A driver that mistakes ALIGNMENT may have disturbed only the tight controls.
        for alignment in fixture.padding_alignments if judgement.verdict.status is Status.FAIL else ():
            padded = self._attempt(script, case_id, alignment)
            if padded.verdict is PASS and self._attempt(script, case_id, TIGHT).verdict is not PASS:
                return _PASSED
            if (
                judgement.verdict.symptom == verdict.CONTROL_FAILED
                and padded.verdict.symptom in verdict.MISMATCHES
            ):
                return padded
        return judgement

    def _attempt(self, first: Script, case_id: str, alignment: int) -> Judgement:
        script = build(
            first.case, case_id, first.fixture, first.refusal, True, first.fixture.controls_at(alignment)
        )
        comparison = compare(script, self.executor.run(script.steps))
        return Judgement(comparison.verdict, script, comparison)
