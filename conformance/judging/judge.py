"""The verdict of one case, run alone and with plain controls."""

from dataclasses import replace
from typing import Any, NamedTuple

from cases.analysis.hypotheses import Trial, layout_under
from cases.case import Probe, Subject, Transfer
from cases.legality import is_s3tc_on_a_cube
from cases.scripts.controls import TIGHT, Controls
from cases.scripts.fixture import Fixture
from cases.scripts.geometry import transfer_layout
from cases.scripts.obligations import Refusal, refusal
from cases.scripts.state import StateScript, probe_requirement, reason_to_skip
from cases.scripts.transfer import Script, build
from conformance import verdict
from conformance.contexts.functions import MissingFunction
from conformance.judging.comparison.state import compare_state
from conformance.judging.comparison.transfers import Comparison, changed_mode, compare, passes, passes_plainly
from conformance.judging.executor import Executor, ShaderError
from conformance.judging.preparation import Preparation
from conformance.verdict import PASS, Verdict, broken, skipped
from reference import Layout, Profile, Store
from reports.records import Status

HARMLESS = ("padding", "conversion")
"""The rules of warnings under which every pixel is in its place."""
OBSTACLES = (MemoryError, MissingFunction, ShaderError)
"""What may be raised while a script is written or run."""
UNOBSERVABLE = skipped("the hypothesis reaches memory that the case cannot observe")


class Judgement(NamedTuple):
    """A verdict with what explains it."""

    verdict: Verdict
    script: Script | None = None
    comparison: Comparison | None = None
    detail: str = ""


_WRONG_BYTES = (*verdict.MISMATCHES, verdict.REFUSED_BUT_WROTE)
_PASSED = Judgement(PASS)


class Judge:
    def __init__(self, executor: Executor, api: str, version_is_forced: bool) -> None:
        self.executor = executor
        identity = executor.gl.identity
        self.profile = Profile(api, identity.version, frozenset(identity.extensions))
        self.preparation = Preparation(executor, self.profile)
        self._version_is_forced = version_is_forced
        self._checked_controls: tuple[Subject, bool] | None = None

    def judge(self, trial: Trial, case_id: str) -> Judgement:
        """The case's twin is not run."""
        judgement = self._judgement(trial, case_id)
        result, case = judgement.verdict, trial.case
        if result.status is Status.FAIL and isinstance(case, Transfer) and is_s3tc_on_a_cube(case.subject):
            # Here even the set-up and the controls may be refused.
            return judgement._replace(verdict=broken("s3tc-on-cubes", result.symptom))
        return judgement

    def _judgement(self, trial: Trial, case_id: str) -> Judgement:
        try:
            if isinstance(trial.case, Probe):
                return self._probe(trial.case)
            fixture = self.preparation.fixture_for(trial.case)
            if isinstance(fixture, Verdict):
                return Judgement(fixture)
            return (self._hypothesis if trial.hypothesis else self._transfer)(trial, case_id, fixture)
        except OBSTACLES as error:
            self.preparation.tear_down()
            if isinstance(error, MemoryError):
                return Judgement(skipped("out of memory"))
            return Judgement(broken("control-transfer", f"{verdict.CONTROL_FAILED}: {error}"))

    def script(self, trial: Trial, case_id: str, fixture: Fixture, controls: Controls) -> Script | None:
        """None if the trial's hypothesis cannot be observed, or changes nothing."""
        case: Any = trial.case
        if not trial.hypothesis:
            may_be_refused = case.memory.twin or case.shift or fixture.block
            return build(case, case_id, fixture, refusal(case) if may_be_refused else None, False, controls)
        layout = layout_under(trial.hypothesis, case, self.profile)
        if _is_right(layout, case):
            return None
        no_effect = None if layout else Refusal(("NO_ERROR",), "legal-call", case)
        try:
            return build(case, case_id, fixture, no_effect, True, controls, layout)
        except IndexError:
            return None

    def clean_up_after(self, script: Script, seen: list[Any]) -> None:
        """After a script that observed an error, or should have."""
        self.executor.drain_errors()
        if script.case.memory.fit == "short" and not any(one for one in seen if type(one) is int):
            # The driver may have written past the buffer, and freeing it would then kill a later case.
            self.executor.abandon(script.fixture.buffer)
            self.preparation.tear_down()

    def _probe(self, probe: Probe) -> Judgement:
        if (lacking := self.preparation.support(probe_requirement(probe))) is not PASS:
            return Judgement(lacking)
        if reason := reason_to_skip(probe, self.profile, self._version_is_forced):
            return Judgement(skipped(reason))
        self.preparation.tear_down()
        self.executor.drain_errors()
        script = StateScript(probe, self.profile, self.executor)
        result, detail = compare_state(script, self.executor.run(script.steps))
        self.executor.run(script.cleanup)
        return Judgement(result, detail=detail)

    def _hypothesis(self, trial: Trial, case_id: str, fixture: Fixture) -> Judgement:
        assert isinstance(trial.case, Transfer)
        if _is_right(layout_under(trial.hypothesis, trial.case, self.profile), trial.case):
            return Judgement(broken("addressing", verdict.WRONG_PIXELS))
        # The fault may be one that disturbs tight controls, and then padded ones tell the truth.
        for alignment in (TIGHT, *fixture.padding_alignments):
            script = self.script(trial, case_id, fixture, fixture.controls_at(alignment))
            if script is None:
                return Judgement(UNOBSERVABLE)
            result = compare(script, self.executor.run(script.steps), trust_control=True).verdict
            if result is PASS or result.rule in HARMLESS:
                return _PASSED
        # A warning, too, says that the bytes are not those of the hypothesis.
        return Judgement(result._replace(status=Status.FAIL))

    def _transfer(self, trial: Trial, case_id: str, fixture: Fixture) -> Judgement:
        script = self.script(trial, case_id, fixture, fixture.controls)
        assert script
        seen = self.executor.run(script.steps)
        if passes_plainly(script, seen):
            return _PASSED
        comparison = compare(script, seen)
        result = comparison.verdict
        if result is PASS:
            return _PASSED
        self.clean_up_after(script, seen)
        first = Judgement(result, script, comparison, changed_mode(seen))
        if result.symptom not in (*_WRONG_BYTES, verdict.CONTROL_FAILED) or result.rule == "padding":
            return first
        return self._with_controls_ruled_out(first, script, case_id)

    def _with_controls_ruled_out(self, first: Judgement, script: Script, case_id: str) -> Judgement:
        """Before a mismatch is blamed on the call under test, rule out conversion and the controls."""
        fixture, judgement = script.fixture, first
        if first.verdict.symptom != verdict.CONTROL_FAILED and self._controls_are_sound(script):
            return self._allowing_for_rounding(first)
        if not script.is_controlled and fixture.surface.has_control:
            second = _compared(*self._run_controlled(script, case_id, TIGHT))
            if second.verdict.rule in ("conversion", "control-transfer"):
                judgement = second
        # A driver that mistakes ALIGNMENT may have disturbed only the tight controls.
        for alignment in fixture.padding_alignments if judgement.verdict.status is Status.FAIL else ():
            padded = self._run_controlled(script, case_id, alignment)
            if passes(*padded):
                return judgement if passes(*self._run_controlled(script, case_id, TIGHT)) else _PASSED
            if judgement.verdict.symptom == verdict.CONTROL_FAILED and (
                (other := _compared(*padded)).verdict.symptom in verdict.MISMATCHES
            ):
                return other
        is_control_wrong = judgement.verdict.symptom == verdict.CONTROL_FAILED
        return self._read_another_way(script, case_id) or judgement if is_control_wrong else judgement

    def _read_another_way(self, script: Script, case_id: str) -> Judgement | None:
        """If the control works with another command for reading, that tells which call is wrong."""
        with self.preparation.second_reading(script.case.subject) as fixture:
            second = fixture and _compared(
                *self._run_controlled(replace(script, fixture=fixture), case_id, TIGHT)
            )
        return (
            second if second and (second.verdict is PASS or second.verdict.symptom in _WRONG_BYTES) else None
        )

    def _controls_are_sound(self, script: Script) -> bool:
        """Whether the plainest case of the subject passes, at whatever alignment its controls run."""
        subject, fixture = script.case.subject, script.fixture
        if not self._checked_controls or self._checked_controls[0] != subject:
            plain = Transfer(subject, Store(TIGHT), calm=True)
            # One that shows the model's values to be exact, and one that shows the tight rows to be tight.
            alignments = (TIGHT, *fixture.padding_alignments[-1:])[not fixture.surface.is_exact :]
            scripts = (
                build(plain, plain.id, fixture, None, False, fixture.controls_at(one)) for one in alignments
            )
            self._checked_controls = (
                subject,
                all(passes(one, self.executor.run(one.steps)) for one in scripts),
            )
        return self._checked_controls[1]

    def _allowing_for_rounding(self, first: Judgement) -> Judgement:
        """Sound controls would return the model's values, so those stand in for them."""
        script, comparison = first.script, first.comparison
        assert script
        assert comparison
        if script.is_controlled or not script.fixture.surface.has_control or comparison.actual is None:
            return first
        seen = [script.modelled_surface(), 0, 0, comparison.actual.tobytes(), 0]
        second = compare(replace(script, is_controlled=True), seen, trust_control=True)
        return Judgement(second.verdict, script, second) if second.verdict.rule == "conversion" else first

    def _run_controlled(self, first: Script, case_id: str, alignment: int) -> tuple[Script, list[Any]]:
        fixture = first.fixture
        script = build(first.case, case_id, fixture, first.refusal, True, fixture.controls_at(alignment))
        return script, self.executor.run(script.steps)


def _compared(script: Script, seen: list[Any]) -> Judgement:
    comparison = compare(script, seen)
    return Judgement(comparison.verdict, script, comparison)


def _is_right(layout: Layout | None, case: Transfer) -> bool:
    """A wrong rule that gives this case its right layout cannot be why the case fails."""
    right = transfer_layout(case.subject, case.store)
    return layout is not None and layout._replace(padding=right.padding) == right
