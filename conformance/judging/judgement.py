"""A verdict with what explains it."""

from typing import NamedTuple

from cases.scripts.transfer import Script
from conformance.judging.comparison.transfers import Comparison, compare
from conformance.judging.executor import Executor
from conformance.judging.observation import Observation, observe, with_phase_marks
from conformance.verdict import OTHER_CALL_AT_FAULT, PASS, Verdict

HARMLESS = ("padding", "conversion", OTHER_CALL_AT_FAULT)
"""The rules of warnings under which the call under test put every pixel in its place."""


class Judgement(NamedTuple):
    """A verdict, with the script and the bytes from which a mismatch can be explained."""

    verdict: Verdict
    script: Script | None = None
    comparison: Comparison | None = None
    detail: str = ""
    """What was wrong, if no bytes show it."""

    def with_verdict(self, verdict: Verdict) -> "Judgement":
        return self._replace(verdict=verdict)


PASSED = Judgement(PASS)


def run_script(executor: Executor, script: Script) -> Observation:
    return observe(executor.run(with_phase_marks(script.phases)))


def judged(script: Script, observed: Observation) -> Judgement:
    comparison = compare(script, observed)
    return Judgement(comparison.verdict, script, comparison, comparison.detail)
