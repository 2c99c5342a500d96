"""The verdict of one case, run alone and with plain controls."""

from cases.analysis.hypotheses import Trial, layout_under
from cases.case import Probe, Transfer
from cases.layouts import transfer_layout
from cases.rules.open_formats import has_extension_format_in_3d
from cases.rules.transfers import is_s3tc_on_a_cube
from cases.scripts.controls import TIGHT, Controls
from cases.scripts.fixture import Fixture
from cases.scripts.obligations import Refusal, refusal
from cases.scripts.state_tests import StateScript, probe_requirement, reason_to_skip
from cases.scripts.transfer import Script, build
from conformance import verdict
from conformance.drivers.functions import MissingFunction
from conformance.judging.arbiter import Arbiter
from conformance.judging.comparison.state import compare_state
from conformance.judging.comparison.transfers import compare
from conformance.judging.draws import OWN_DRAW_FAILS, own_draw_fails
from conformance.judging.executor import Executor
from conformance.judging.judgement import HARMLESS, PASSED, Judgement, judged, run_script
from conformance.judging.observation import NO_ERROR, OUT_OF_MEMORY, Observation
from conformance.judging.preparation import Preparation
from conformance.judging.programs import ShaderError
from conformance.judging.shortage import driver_has_memory, needs_little_memory
from conformance.judging.support import skip_unless
from conformance.verdict import PASS, Verdict, broken, skipped
from reference import Layout, Profile
from reports.records import Status

OBSTACLES = (MemoryError, MissingFunction, ShaderError)
"""What may be raised while a script is written or run."""
_UNOBSERVABLE = skipped("the hypothesis reaches memory that the case cannot observe")


class Judge:
    """Writes the script of a case, runs it in one context, and compares what it observed."""

    def __init__(self, executor: Executor, api: str, *, version_is_forced: bool) -> None:
        """`version_is_forced` says that a variable makes the driver report a version that it may not have."""
        self.executor = executor
        identity = executor.gl.identity
        self.profile = Profile(api, identity.version, frozenset(identity.extensions))
        self.preparation = Preparation(executor, self.profile)
        self._arbiter = Arbiter(executor, self.preparation)
        self._version_is_forced = version_is_forced

    def judge(self, trial: Trial, case_id: str) -> Judgement:
        """Run one case, without its twin."""
        case = trial.case
        try:
            if isinstance(case, Probe):
                return self._probe(case)
            judgement = self._transfer(case, trial.hypothesis, case_id)
            if judgement.verdict.error == OUT_OF_MEMORY and self._is_short_of_memory(case):
                return Judgement(verdict.SHORT_OF_MEMORY)
        except OBSTACLES as obstacle:
            self.preparation.tear_down()
            return _obstructed(trial, obstacle)
        return judgement.with_verdict(_allowing_for_open_formats(case, judgement.verdict))

    def script(self, trial: Trial, case_id: str, fixture: Fixture, controls: Controls) -> Script | None:
        """The script of a transfer. None if the trial's hypothesis cannot be observed, or changes nothing."""
        case = trial.case
        assert isinstance(case, Transfer)
        if not trial.hypothesis:
            # This quick test spares most cases the search for a refusal.
            may_be_refused = case.memory.twin or case.shift or fixture.block
            expected_refusal = refusal(case) if may_be_refused else None
            return build(case, case_id, fixture, expected_refusal, controls=controls)
        layout = layout_under(trial.hypothesis, case, self.profile)
        if _is_right_layout(layout, case):
            return None
        # A hypothesis with no layout says that the call does nothing: a refusal that raises no error.
        no_effect = None if layout else Refusal(("NO_ERROR",), "legal-call", case)
        try:
            return build(
                case, case_id, fixture, no_effect, controlled=True, controls=controls, hypothesis=layout
            )
        except IndexError:
            return None

    def clean_up_after(self, script: Script, observed: Observation) -> None:
        """Make the context fit for the next case, after a script that observed an error or should have."""
        self.executor.drain_errors()
        if script.case.memory.fit == "short" and observed.error == NO_ERROR:
            # The driver may have written past the buffer, and freeing it would then kill a later case.
            self.executor.abandon(script.fixture.buffer)
            self.preparation.tear_down()
        elif OUT_OF_MEMORY in observed.errors:
            # That error leaves the objects in an undefined state.
            self.preparation.tear_down()

    def _probe(self, probe: Probe) -> Judgement:
        if skip := skip_unless(self.profile, probe_requirement(probe)):
            return Judgement(skip)
        if reason := reason_to_skip(probe, self.profile, version_is_forced=self._version_is_forced):
            return Judgement(skipped(reason))
        self.preparation.tear_down()
        self.executor.drain_errors()
        script = StateScript(probe, self.profile, self.executor)
        result, detail = compare_state(script, self.executor.run(script.steps))
        self.executor.run(script.cleanup)
        return Judgement(result, detail=detail)

    def _transfer(self, case: Transfer, hypothesis: str, case_id: str) -> Judgement:
        fixture = self.preparation.fixture_for(case)
        if isinstance(fixture, Verdict):
            return Judgement(fixture)
        if hypothesis:
            return self._under_hypothesis(case, hypothesis, case_id, fixture)
        script = self.script(Trial(case), case_id, fixture, fixture.controls)
        assert script
        observed = run_script(self.executor, script)
        first = judged(script, observed)
        if first.verdict is PASS:
            return PASSED
        self.clean_up_after(script, observed)
        final = self._arbiter.decide(first, case_id)
        if final.verdict.status is Status.FAIL and own_draw_fails(case, self.executor, self.preparation):
            return Judgement(OWN_DRAW_FAILS)
        return final

    def _under_hypothesis(self, case: Transfer, hypothesis: str, case_id: str, fixture: Fixture) -> Judgement:
        """Pass if the driver's bytes are those that the hypothesis predicts."""
        if _is_right_layout(layout_under(hypothesis, case, self.profile), case):
            return Judgement(broken("addressing", verdict.WRONG_PIXELS))
        # The fault may be one that disturbs tight controls, and then padded ones tell the truth.
        for alignment in (TIGHT, *fixture.padding_alignments):
            script = self.script(Trial(case, hypothesis), case_id, fixture, fixture.controls_at(alignment))
            if script is None:
                return Judgement(_UNOBSERVABLE)
            result = compare(script, run_script(self.executor, script), trust_control=True).verdict
            if result is PASS or result.rule in HARMLESS:
                return PASSED
        # A warning, too, says that the bytes are not those of the hypothesis.
        return Judgement(result._replace(status=Status.FAIL))

    def _is_short_of_memory(self, case: Transfer) -> bool:
        """Whether an OUT_OF_MEMORY may be true. Otherwise it is the refusal of a legal call."""
        if not needs_little_memory(case):
            return True
        return not driver_has_memory(self.executor, self.preparation)


def _obstructed(trial: Trial, obstacle: Exception) -> Judgement:
    """The judgement of a case that one of the `OBSTACLES` stopped.

    It is Skip, since what the harness needs is not under test. But a promised function must be there.
    """
    if isinstance(obstacle, MemoryError):
        return Judgement(verdict.SHORT_OF_MEMORY)
    if not (isinstance(obstacle, MissingFunction) and obstacle.is_promised):
        return Judgement(skipped(str(obstacle)))
    command, case = obstacle.name.removeprefix("gl"), trial.case
    if isinstance(case, Probe) or command.startswith(case.subject.entry.name):
        return Judgement(broken("legal-call", verdict.MISSING_FUNCTION), detail=str(obstacle))
    failure = broken("control-transfer", verdict.MISSING_FUNCTION)._replace(control=command)
    return Judgement(failure, detail=str(obstacle))


def _allowing_for_open_formats(case: Transfer, found: Verdict) -> Verdict:
    """Turn a failure into a warning where the specifications leave open whether the format is available."""
    if found.status is not Status.FAIL:
        return found
    if is_s3tc_on_a_cube(case.subject):
        return broken("s3tc-on-cubes", found.symptom)
    if found.error and has_extension_format_in_3d(case.subject):
        return broken("extension-format-in-3d", found.symptom)
    return found


def _is_right_layout(layout: Layout | None, case: Transfer) -> bool:
    """Whether a hypothesis gives this case its right layout, and so cannot be why the case fails."""
    if layout is None:
        return False
    right = transfer_layout(case.subject, case.store)
    # The distance to a next row or image moves no byte if there is none.
    if right.height == 1:
        layout = layout._replace(row_stride=right.row_stride)
    if right.depth == 1:
        layout = layout._replace(image_stride=right.image_stride)
    return layout._replace(padding=right.padding) == right
