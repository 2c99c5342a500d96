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
from conformance.judging.executor import Executor, ShaderError
from conformance.judging.judgement import Judgement, judged, run_script
from conformance.judging.observation import OUT_OF_MEMORY, Observation, observe
from conformance.judging.other_calls import blaming, first_refused, reading_call, writing_call
from conformance.judging.preparation import Preparation
from conformance.verdict import PASS, Verdict, broken
from reference import Store
from reports.records import Status

_WRONG_BYTES = (*verdict.MISMATCHES, verdict.REFUSED_BUT_WROTE)


class Arbiter:
    def __init__(self, executor: Executor, preparation: Preparation) -> None:
        self._executor, self._preparation = executor, preparation
        self._checked_subject: Subject | None = None
        self._controls_were_sound = False

    def decide(self, first: Judgement, case_id: str) -> Judgement:
        """The final judgement of a case whose script did not pass. It is never Pass."""
        script, found = first.script, first.verdict
        assert script
        if found.error and found.rule == "control-transfer":
            return self._naming_the_refused_call(first, script, case_id)
        if found.symptom not in (*_WRONG_BYTES, verdict.CONTROL_FAILED) or found.rule == "padding":
            return first
        if found.rule == "untouched-images":
            # Both of its read-backs came from the same controls, so those are not at fault.
            return first
        if self._preparation.fixture_for(script.case) is not script.fixture:
            # Its objects were given up, so nothing more can be tried on them.
            return first
        if found.symptom != verdict.CONTROL_FAILED and self._controls_are_sound(script):
            return _allowing_for_rounding(first, script)
        return self._with_suspect_controls(first, script, case_id)

    def _with_suspect_controls(self, first: Judgement, script: Script, case_id: str) -> Judgement:
        fixture, judgement = script.fixture, first
        if not script.is_controlled and fixture.surface.has_control:
            controlled = self._with_control(script, fixture, case_id, TIGHT)
            if controlled.verdict.rule in ("conversion", "control-transfer"):
                judgement = controlled
        if judgement.verdict.status is not Status.FAIL:
            return judgement
        is_control_wrong = judgement.verdict.symptom == verdict.CONTROL_FAILED
        # A driver that mistakes ALIGNMENT may have disturbed only the tight controls.
        for alignment in _independent_alignments(script):
            padded = self._with_control(script, fixture, case_id, alignment)
            if padded.verdict is PASS:
                tight_passes = self._with_control(script, fixture, case_id, TIGHT).verdict is PASS
                return judgement if tight_passes else _cleared(judgement)
            if is_control_wrong and padded.verdict.symptom in verdict.MISMATCHES:
                return padded
        if is_control_wrong:
            return self._with_failed_control(judgement, script, case_id)
        if not script.is_controlled or is_predictable(script):
            return judgement
        other = reading_call(fixture) if fixture.is_pack else _control_upload(script)
        return judgement._replace(verdict=_undecided(judgement.verdict, other))

    def _with_failed_control(self, failure: Judgement, script: Script, case_id: str) -> Judgement:
        """The control's upload and read-back disagree. Another way of reading may tell which is wrong."""
        upload, reading = _control_upload(script), reading_call(script.fixture)
        is_misread = script.fixture.is_pack and self._holds_its_fill(script)
        if is_misread and self._agrees_with_its_control(script, case_id):
            return failure._replace(
                verdict=broken(ambiguity(script.case) or "image-contents", verdict.WRONG_PIXELS)
            )
        second = self._with_second_reading(script, case_id)
        if second and second.verdict is PASS:
            return _cleared(failure)
        if second and second.verdict.symptom in _WRONG_BYTES:
            return second
        if is_misread:
            return failure._replace(verdict=blaming(failure.verdict, reading))
        if second and second.verdict.symptom == verdict.CONTROL_FAILED:
            return failure._replace(verdict=blaming(failure.verdict, upload))
        other = upload if script.fixture.is_pack else reading
        return failure._replace(verdict=_undecided(failure.verdict, other))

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
        read = observe(self._executor.run([*unconverted.fill(script.image), *unconverted.read_back])).result
        self._executor.drain_errors()
        return holds_the_fill(script, read)

    def _agrees_with_its_control(self, first: Script, case_id: str) -> bool:
        if first.refusal:
            return False
        script = build(first.case, case_id, first.fixture, None, controlled=True)
        return passes(script, run_script(self._executor, script), trust_control=True)

    def _naming_the_refused_call(self, failure: Judgement, script: Script, case_id: str) -> Judgement:
        fixture = self._preparation.fixture_for(script.case)
        if isinstance(fixture, Verdict):
            return failure
        again = build(script.case, case_id, fixture, script.refusal)
        refused = first_refused(self._executor, again.steps, under_test=again.phases.call)
        if failure.verdict.error == OUT_OF_MEMORY:
            self._preparation.tear_down()
        return failure._replace(verdict=blaming(failure.verdict, refused)) if refused else failure

    def _controls_are_sound(self, script: Script) -> bool:
        """Whether the plainest case of the subject passes. The answer is kept for its other cases."""
        subject, fixture = script.case.subject, script.fixture
        if subject != self._checked_subject:
            # Tight controls show that the model's values are exact; padded ones, that tight rows are tight.
            alignments = fixture.padding_alignments[-1:]
            if fixture.surface.is_exact or not alignments:
                alignments = [TIGHT, *alignments]
            plain = Transfer(subject, Store(TIGHT), calm=True)
            scripts = (
                build(plain, plain.id, fixture, None, controls=fixture.controls_at(one)) for one in alignments
            )
            self._controls_were_sound = all(passes(one, run_script(self._executor, one)) for one in scripts)
            self._checked_subject = subject
        return self._controls_were_sound

    def _with_control(self, first: Script, fixture: Fixture, case_id: str, alignment: int) -> Judgement:
        """Run the case again, with values from a control transfer at this alignment."""
        controls = fixture.controls_at(alignment)
        script = build(first.case, case_id, fixture, first.refusal, controlled=True, controls=controls)
        return judged(script, run_script(self._executor, script))


def _allowing_for_rounding(first: Judgement, script: Script) -> Judgement:
    """Sound controls would return the model's values, so those stand in for them."""
    actual = first.comparison.actual if first.comparison else None
    if script.is_controlled or script.refusal or not script.fixture.surface.has_control or actual is None:
        return first
    observed = Observation(result=actual.tobytes(), control=script.modelled_surface())
    second = compare(replace(script, is_controlled=True), observed, trust_control=True)
    return Judgement(second.verdict, script, second) if second.verdict.rule == "conversion" else first


def _independent_alignments(script: Script) -> list[int]:
    """Those at which a padded control can vouch for the call under test.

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


def _cleared(judgement: Judgement) -> Judgement:
    """The call under test is right. A mismatch was seen all the same, so the case is no Pass."""
    return judgement._replace(verdict=broken(verdict.OTHER_CALL_AT_FAULT, judgement.verdict.symptom))


def _undecided(found: Verdict, other: Step) -> Verdict:
    return blaming(found, other)._replace(is_undecided=True)
