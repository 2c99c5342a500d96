"""Running many scripts with one wait for the GPU.

They are the scripts that the cases have alone. Only what follows the call under test differs: the
surface after an upload is read into the queue, and a pack buffer is copied into it.
"""

from collections.abc import Callable
from dataclasses import dataclass
from time import perf_counter
from typing import NamedTuple

from cases.analysis.hypotheses import Trial
from cases.case import Probe
from cases.scripts.checks.estimates import is_predictable
from cases.scripts.controls import Controls, QueuedControls
from cases.scripts.fixture import Fixture
from cases.scripts.steps import GET_ERROR, Phases, Step
from cases.scripts.transfer import Script
from conformance import verdict
from conformance.judging.comparison.plausibility import is_uniform
from conformance.judging.comparison.transfers import compare, passes
from conformance.judging.judge import OBSTACLES, Judge
from conformance.judging.messages import NO_CASE
from conformance.judging.observation import OUT_OF_MEMORY, Observation, Output, observe, with_phase_marks
from conformance.judging.queue import BufferQueue
from conformance.judging.resets import CONTEXT_LOST, ContextLost
from conformance.outcomes import as_flake
from conformance.verdict import Verdict, broken
from reference import PixelFormat
from reports.records import Status

_NO_PHASES = Phases(before=[], call=[], after=[], other_images=[], control=[], refilled=[])


class Mismatch(NamedTuple):
    """A script that did not pass in the queue, with what it observed there."""

    script: Script
    observed: Observation


@dataclass(slots=True)
class QueuedCase:
    """A case, and what the queue made of it. Unless it has passed, it must be run again alone."""

    trial: Trial
    case_id: str
    announced_id: str
    has_passed: bool = False
    mismatch: Mismatch | None = None
    failed_set_up: Verdict | None = None
    """The failure, if the driver refused to make the objects of its subject."""
    seconds: float = 0.0


class _Waiting(NamedTuple):
    """A case whose script has run, and some of whose outputs are still in the queue."""

    case: QueuedCase
    script: Script
    outputs: list[Output]


class QueuedRun:
    """The queue of one context. `announce` is told the id of each case as it starts."""

    def __init__(self, judge: Judge, announce: Callable[[str], None]) -> None:
        self._judge, self._announce = judge, announce
        self._queue = BufferQueue(judge.executor)
        self._fixture: Fixture | None = None
        self._controls: Controls | None = None
        """The queued controls of that fixture."""

    def run(self, cases: list[QueuedCase]) -> None:
        """Run the cases, and note in each what came of it."""
        waiting: list[_Waiting] = []
        with self._queue.gathering():
            for case in cases:
                started = perf_counter()
                self._announce(case.announced_id)
                if sent := self._send(case):
                    waiting.append(sent)
                case.seconds = perf_counter() - started
        self._announce(NO_CASE)
        data = self._queue.collect()
        for case, script, outputs in waiting:
            _record(case, script, observe(outputs, data))

    def verdict_after_passing_alone(self, mismatch: Mismatch) -> Verdict:
        """The verdict of a case that mismatched in the queue, and has just passed alone. It is never Pass."""
        seen = compare(mismatch.script, mismatch.observed).verdict
        if seen.status is not Status.FAIL:
            return seen
        if self._queue_misreads(mismatch.script):
            return broken(verdict.OTHER_CALL_AT_FAULT, seen.symptom)
        if seen.error == OUT_OF_MEMORY:
            return verdict.SHORT_OF_MEMORY
        return as_flake(seen)

    def _send(self, case: QueuedCase) -> _Waiting | None:
        """Run its script. The result is None unless it has to wait for the queue."""
        try:
            script = self._script_for(case)
            if script is None:
                return None
            outputs = self._judge.executor.run(with_phase_marks(script.phases))
        except OBSTACLES:
            self._judge.preparation.tear_down()
            return None
        # Freed now, their memory is used again while it is still in the processor's cache.
        script.phases = _NO_PHASES
        so_far = observe(outputs)
        if CONTEXT_LOST in so_far.errors:
            raise ContextLost
        if script.refusal or any(so_far.errors):
            self._judge.clean_up_after(script, so_far)
        has_places_in_queue = slice in map(type, outputs)
        if has_places_in_queue:
            return _Waiting(case, script, outputs)
        _record(case, script, so_far)
        return None

    def _script_for(self, case: QueuedCase) -> Script | None:
        """Set up its subject and write its script. None if only running it alone can give its verdict."""
        transfer = case.trial.case
        if isinstance(transfer, Probe):
            return None
        fixture = self._judge.preparation.fixture_for(transfer)
        if isinstance(fixture, Verdict):
            if fixture.status is Status.FAIL and fixture.error != OUT_OF_MEMORY:
                case.failed_set_up = fixture
            return None
        return self._judge.script(case.trial, case.case_id, fixture, self._controls_for(fixture))

    def _controls_for(self, fixture: Fixture) -> Controls:
        if fixture.is_pack:
            # A control that was read into a buffer would share the path of a case that reads into one.
            return fixture.controls
        if fixture is not self._fixture or self._controls is None:
            self._fixture, self._controls = fixture, QueuedControls(fixture.controls, self._queue)
        return self._controls

    def _queue_misreads(self, script: Script) -> bool:
        """Whether the surface of an upload, as it is now, reads differently into the queue than alone."""
        fixture = self._judge.preparation.fixture_for(script.case)
        if isinstance(fixture, Verdict) or fixture.is_pack:
            return False
        with self._queue.gathering():
            phases = _NO_PHASES._replace(
                after=_read_every_image(self._controls_for(fixture)),
                control=_read_every_image(fixture.controls),
            )
            outputs = self._judge.executor.run(with_phase_marks(phases))
        observed = observe(outputs, self._queue.collect())
        return bool(observed.error_after) or observed.result != observed.control


def _read_every_image(controls: Controls) -> list[Step]:
    steps: list[Step] = []
    for of_image in (controls, *controls.others):
        steps += of_image.read_back
    return [*steps, GET_ERROR]


def _record(case: QueuedCase, script: Script, observed: Observation) -> None:
    if not passes(script, observed, trust_control=bool(case.trial.hypothesis)):
        case.mismatch = Mismatch(script, observed)
    else:
        case.has_passed = not _may_be_two_failed_reads(script, observed)


def _may_be_two_failed_reads(script: Script, observed: Observation) -> bool:
    """Whether the result and the control were both read into the queue, and show no trace of the data."""
    fixture = script.fixture
    if fixture.is_pack or not script.is_controlled or is_predictable(script):
        return False
    pixels = fixture.observed_format
    unit_bytes = pixels.pixel_bytes if isinstance(pixels, PixelFormat) else pixels.size
    return is_uniform(observed.control, unit_bytes)
