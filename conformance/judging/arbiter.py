"""Before a mismatch is blamed on the call under test, rule out rounding and the calls around it."""

from dataclasses import replace

from cases.case import Transfer
from cases.catalog.subject import Subject
from cases.layouts import control_layout
from cases.scripts.checks.estimates import is_predictable
from cases.scripts.controls import TIGHT, Controls
from cases.scripts.fixture import Fixture
from cases.scripts.obligations import ambiguity
from cases.scripts.steps import Step
from cases.scripts.transfer import Script, build
from conformance import verdict
from conformance.drivers.functions import MissingFunction
from conformance.judging.comparison.plausibility import holds_the_fill
from conformance.judging.comparison.transfers import compare, passes
from conformance.judging.executor import Executor
from conformance.judging.judgement import Judgement, judged, run_script
from conformance.judging.observation import OUT_OF_MEMORY, Observation, observe
from conformance.judging.other_calls import blaming, first_refused, reading_call, writing_call
from conformance.judging.preparation import Preparation
from conformance.judging.programs import ShaderError
from conformance.verdict import PASS, Verdict, broken
from reference import Store
from reports.records import Status

_WRONG_BYTES = (*verdict.MISMATCHES, verdict.REFUSED_BUT_WROTE)


class Arbiter:
    """Runs further scripts after a failure, to tell whether the call under test or a control is wrong."""

    def __init__(self, executor: Executor, preparation: Preparation) -> None:
        self._executor, self._preparation = executor, preparation
        self._checked_subject: Subject | None = None
        self._controls_were_sound = False
        """What `_controls_are_sound` found for that subject."""

    def decide(self, first: Judgement, case_id: str) -> Judgement:
        """The final judgement of a case whose script did not pass. It is never Pass."""
        script, found = first.script, first.verdict
        assert script
        if found.error and found.rule == "control-transfer":
            return self._naming_the_refused_call(first, script, case_id)
        if not _may_be_due_to_a_control(found):
            return first
        if self._preparation.fixture_for(script.case) is not script.fixture:
            # Its objects were given up, so nothing more can be tried on them.
            return first
        if found.symptom != verdict.CONTROL_FAILED and self._controls_are_sound(script):
            return _allowing_for_rounding(first, script)
        judgement = self._checked_by_a_control(first, script, case_id)
        if judgement.verdict.status is not Status.FAIL:
            return judgement
        return self._with_suspect_controls(judgement, script, case_id)

    def _checked_by_a_control(self, first: Judgement, script: Script, case_id: str) -> Judgement:
        """Repeat a case that was compared with the model, now with a control.

        The new judgement counts if it shows that the values are only rounded, or that the control fails.
        """
        if script.is_controlled or not script.fixture.surface.has_control:
            return first
        controlled = self._with_control(script, script.fixture, case_id, TIGHT)
        return controlled if controlled.verdict.rule in ("conversion", "control-transfer") else first

    def _with_suspect_controls(self, failure: Judgement, script: Script, case_id: str) -> Judgement:
        """The judgement of a failure on a subject whose controls may themselves be wrong."""
        fixture = script.fixture
        is_control_wrong = failure.verdict.symptom == verdict.CONTROL_FAILED
        # A driver that mistakes ALIGNMENT may have disturbed only the tight controls.
        for alignment in _independent_alignments(script):
            padded = self._with_control(script, fixture, case_id, alignment)
            if padded.verdict is PASS:
                # If it now passes with tight controls too, they do not explain the failure.
                tight_passes = self._with_control(script, fixture, case_id, TIGHT).verdict is PASS
                return failure if tight_passes else _other_call_at_fault(failure)
            if is_control_wrong and padded.verdict.symptom in verdict.MISMATCHES:
                return padded
        if is_control_wrong:
            return self._with_failed_control(failure, script, case_id)
        if not script.is_controlled or is_predictable(script):
            # The model vouches for the expected values.
            return failure
        counterpart = reading_call(fixture) if fixture.is_pack else _control_upload(script)
        return _undecided(failure, counterpart)

    def _with_failed_control(self, failure: Judgement, script: Script, case_id: str) -> Judgement:
        """Find which is wrong when the control's upload and read-back disagree, by other ways of reading."""
        upload, reading = _control_upload(script), reading_call(script.fixture)
        is_misread = script.fixture.is_pack and self._holds_its_fill(script)
        if is_misread and self._agrees_with_its_control(script, case_id):
            # The call under test reads the same wrong values as its control does.
            rule = ambiguity(script.case) or "image-contents"
            return failure.with_verdict(broken(rule, verdict.WRONG_PIXELS))
        second = self._with_second_reading(script, case_id)
        if second and second.verdict is PASS:
            return _other_call_at_fault(failure)
        if second and second.verdict.symptom in _WRONG_BYTES:
            return second
        if is_misread:
            return failure.with_verdict(blaming(failure.verdict, reading))
        if second and second.verdict.symptom == verdict.CONTROL_FAILED:
            # Two ways of reading disagree with the upload.
            return failure.with_verdict(blaming(failure.verdict, upload))
        return _undecided(failure, upload if script.fixture.is_pack else reading)

    def _with_second_reading(self, script: Script, case_id: str) -> Judgement | None:
        """Run the case again, with controls that read by another command. None if the driver has none."""
        try:
            with self._preparation.second_reading(script.case.subject) as fixture:
                return self._with_control(script, fixture, case_id, TIGHT) if fixture else None
        except (MissingFunction, ShaderError):
            # Raised any further, these would turn the failure into a Skip.
            self._preparation.tear_down()
            return None

    def _holds_its_fill(self, script: Script) -> bool:
        """Whether the source of a read-back gives the right values when they need no conversion."""
        fixture, surface = script.fixture, script.fixture.surface
        if surface.read_format is fixture.observed_format:
            return False
        unconverted = Controls(surface, fixture.control_format, surface.read_format, TIGHT)
        outputs = self._executor.run([*unconverted.fill(script.image), *unconverted.read_back])
        self._executor.drain_errors()
        return holds_the_fill(script, observe(outputs).result)

    def _agrees_with_its_control(self, first: Script, case_id: str) -> bool:
        if first.refusal:
            return False
        script = build(first.case, case_id, first.fixture, None, controlled=True)
        return passes(script, run_script(self._executor, script), trust_control=True)

    def _naming_the_refused_call(self, failure: Judgement, script: Script, case_id: str) -> Judgement:
        """Run the script again with a check after each step, to find the control that raises the error."""
        fixture = self._preparation.fixture_for(script.case)
        if isinstance(fixture, Verdict):
            return failure
        again = build(script.case, case_id, fixture, script.refusal)
        refused = first_refused(self._executor, again.steps, under_test=again.phases.call)
        if failure.verdict.error == OUT_OF_MEMORY:
            self._preparation.tear_down()
        return failure.with_verdict(blaming(failure.verdict, refused)) if refused else failure

    def _controls_are_sound(self, script: Script) -> bool:
        """Whether the plainest case of the subject passes. The answer is kept for its other cases."""
        subject, fixture = script.case.subject, script.fixture
        if subject != self._checked_subject:
            plain = Transfer(subject, Store(TIGHT), calm=True)
            self._controls_were_sound = all(
                self._passes_at(plain, fixture, alignment) for alignment in _alignments_to_check(fixture)
            )
            self._checked_subject = subject
        return self._controls_were_sound

    def _passes_at(self, case: Transfer, fixture: Fixture, alignment: int) -> bool:
        """Whether a legal case passes with controls at this alignment."""
        script = build(case, case.id, fixture, None, controls=fixture.controls_at(alignment))
        return passes(script, run_script(self._executor, script))

    def _with_control(self, first: Script, fixture: Fixture, case_id: str, alignment: int) -> Judgement:
        """Run the case again, with values from a control transfer at this alignment."""
        controls = fixture.controls_at(alignment)
        script = build(first.case, case_id, fixture, first.refusal, controlled=True, controls=controls)
        return judged(script, run_script(self._executor, script))


def _may_be_due_to_a_control(found: Verdict) -> bool:
    # No control touches padding, and the other images are read twice by the same controls.
    if found.rule in ("padding", "untouched-images"):
        return False
    return found.symptom in _WRONG_BYTES or found.symptom == verdict.CONTROL_FAILED


def _allowing_for_rounding(first: Judgement, script: Script) -> Judgement:
    """Turn a failure into a warning if the values differ from the model's only by rounding.

    Rounding is allowed only against a control. Sound controls would return the model's values, so those
    stand in for them.
    """
    actual = first.comparison.actual if first.comparison else None
    if script.is_controlled or script.refusal or not script.fixture.surface.has_control or actual is None:
        return first
    observed = Observation(result=actual.tobytes(), control=script.modelled_surface())
    second = compare(replace(script, is_controlled=True), observed, trust_control=True)
    return Judgement(second.verdict, script, second) if second.verdict.rule == "conversion" else first


def _alignments_to_check(fixture: Fixture) -> list[int]:
    """The alignments at which the controls must work to count as sound.

    Tight controls show that the model's values are exact. Padded ones show that tight rows are tight.
    """
    if not fixture.padding_alignments:
        return [TIGHT]
    padded = fixture.padding_alignments[-1]
    return [TIGHT, padded] if fixture.surface.is_exact else [padded]


def _independent_alignments(script: Script) -> list[int]:
    """The alignments at which a padded control can vouch for the call under test.

    With the same stride, both might go wrong alike, and only the model's values would show it.
    """
    fixture = script.fixture
    if fixture.surface.is_exact or is_predictable(script):
        return fixture.padding_alignments
    stride = script.footprint.layout.row_stride
    return [
        alignment
        for alignment in fixture.padding_alignments
        if control_layout(fixture.size, fixture.control_format, alignment).row_stride != stride
    ]


def _control_upload(script: Script) -> Step:
    """The upload whose pixels the control reads."""
    fixture = script.fixture
    if fixture.is_pack or script.refusal:
        return writing_call(fixture, script.image, of_region=False)
    return writing_call(fixture, script.values, of_region=True)


def _other_call_at_fault(failure: Judgement) -> Judgement:
    """The warning for a call under test that is right. A mismatch was seen, so the case is no Pass."""
    return failure.with_verdict(broken(verdict.OTHER_CALL_AT_FAULT, failure.verdict.symptom))


def _undecided(failure: Judgement, other: Step) -> Judgement:
    """The failure of a call that disagrees with another, when nothing tells which of them is wrong."""
    return failure.with_verdict(blaming(failure.verdict, other)._replace(is_undecided=True))
