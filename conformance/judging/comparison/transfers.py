"""Judging what a transfer's script observed."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from cases.catalog.tokens import GL, error_name
from cases.scripts.checks.masks import (
    checked_bits,
    checked_in_surface,
    padding_bytes,
    pixel_bytes,
    pixel_values,
)
from cases.scripts.obligations import ambiguity, error_ambiguity, rule_for_error, rule_for_pixels
from cases.scripts.transfer import Script
from conformance import verdict
from conformance.judging.comparison.other_images import gravest_change
from conformance.judging.comparison.plausibility import complaint_about_control
from conformance.judging.comparison.rounding import differ_by_rounding, is_roughly
from conformance.judging.observation import NO_ERROR, OUT_OF_MEMORY, Observation
from conformance.verdict import PASS, Verdict, broken
from reference.transfer import Bytes, as_array
from reports.records import Status

_CONTEXT_LOST = GL["CONTEXT_LOST"]
CONTROL_FAILURE = broken("control-transfer", verdict.CONTROL_FAILED)


class Comparison(NamedTuple):
    """A verdict, with the bytes that it rests on if they differ."""

    verdict: Verdict
    expected: Bytes | None = None
    actual: Bytes | None = None
    wrong: NDArray[np.bool_] | None = None
    detail: str = ""
    """What was wrong, if no bytes show it."""


_Judge = Callable[[Script, Bytes, Bytes, NDArray[np.bool_]], Comparison]
_PASSED = Comparison(PASS)
_DIFFERS = Comparison(broken("addressing", verdict.WRONG_PIXELS))


def passes(script: Script, observed: Observation, *, trust_control: bool = False) -> bool:
    """Quicker than `compare`, which also finds the rule that wrong bytes break."""
    return _compare(script, observed, _any_difference, trust_control=trust_control) is _PASSED


def compare(script: Script, observed: Observation, *, trust_control: bool = False) -> Comparison:
    """`trust_control` is for a script written under a hypothesis, whose values the model cannot vouch for."""
    return _compare(script, observed, _judge_difference, trust_control=trust_control)


def _compare(script: Script, observed: Observation, judge: _Judge, *, trust_control: bool) -> Comparison:
    if observed.complaint:
        rule = "ignored-state" if script.case.state else "set-and-get"
        return Comparison(broken(rule, verdict.WRONG_STATE), detail=observed.complaint)
    if script.refusal or any(observed.errors):
        by_errors = _judge_errors(script, observed)
        if by_errors is not PASS:
            return Comparison(by_errors)
    of_image = _compare_image(script, observed, judge, trust_control=trust_control)
    if of_image.verdict.status is Status.FAIL:
        return of_image
    change = gravest_change(script.fixture.surface, observed)
    if change is None:
        return of_image
    if change.is_rounding:
        return Comparison(broken("conversion", verdict.WRONG_PIXELS), detail=change.words)
    return Comparison(broken("untouched-images", verdict.STRAY_WRITES), detail=change.words)


def _compare_image(
    script: Script, observed: Observation, judge: _Judge, *, trust_control: bool
) -> Comparison:
    if not script.is_controlled:
        return _compare_bytes(script, script.expected(script.modelled_surface()), observed.result, judge)
    of_control = _PASSED if trust_control else _judge_control(script, observed.control)
    if of_control.verdict.status is Status.FAIL:
        return of_control
    of_call = _compare_bytes(script, script.expected(observed.control), observed.result, judge)
    return of_control if of_call is _PASSED else of_call


def judge_control_error(error: int) -> Verdict:
    """For an error from any other call than the one under test."""
    if error == _CONTEXT_LOST:
        return verdict.LOST_CONTEXT
    return broken("control-transfer", f"{verdict.CONTROL_FAILED} with {error_name(error)}")._replace(
        error=error
    )


def _judge_errors(script: Script, observed: Observation) -> Verdict:
    if _CONTEXT_LOST in observed.errors:
        return verdict.LOST_CONTEXT
    if observed.error_before:
        return judge_control_error(observed.error_before)
    of_call = _judge_call_error(script, observed.error)
    if of_call is not PASS:
        return of_call
    # With several errors to record, a driver may report more than one.
    is_second_error = script.refusal and error_name(observed.error_after) in script.refusal.errors
    if observed.error_after and not is_second_error:
        return judge_control_error(observed.error_after)
    return judge_control_error(observed.control_error) if observed.control_error else PASS


def _judge_call_error(script: Script, error: int) -> Verdict:
    case, refusal = script.case, script.refusal
    if refusal:
        if error_name(error) in refusal.errors:
            return PASS
        symptom = error_name(error) if error else verdict.NO_ERROR_RAISED
        return broken(ambiguity(case) or _refusal_ambiguity(script) or refusal.rule, symptom)._replace(
            error=error
        )
    if error == NO_ERROR:
        return PASS
    rule = (
        ambiguity(case)
        or error_ambiguity(case, script.footprint.layout)
        or script.fixture.surface.error_ambiguity
        or ("legal-call" if error == OUT_OF_MEMORY else rule_for_error(case))
    )
    return broken(rule, error_name(error))._replace(error=error)


def _refusal_ambiguity(script: Script) -> str:
    return error_ambiguity(script.case, script.footprint.layout) if script.fixture.block else ""


def _judge_control(script: Script, observed: bytes) -> Comparison:
    if not script.fixture.surface.is_exact:
        complaint = complaint_about_control(script, observed)
        return Comparison(CONTROL_FAILURE, detail=complaint) if complaint else _PASSED
    modelled, control = as_array(script.modelled_surface()), as_array(observed)
    wrong = (modelled ^ control) & checked_in_surface(script) != 0
    if not wrong.any():
        return _PASSED
    is_conversion = is_roughly(modelled, control, script.fixture.observed_format)
    found = broken("conversion", verdict.WRONG_PIXELS) if is_conversion else CONTROL_FAILURE
    return Comparison(found, modelled, control, wrong)


def _compare_bytes(script: Script, predicted: bytes, observed: bytes, judge: _Judge) -> Comparison:
    if predicted == observed:
        return _PASSED
    expected, actual = as_array(predicted), as_array(observed)
    wrong = (expected ^ actual) & checked_bits(script, actual.size) != 0
    return judge(script, expected, actual, wrong) if wrong.any() else _PASSED


def _any_difference(*_: object) -> Comparison:
    return _DIFFERS


def _judge_difference(script: Script, expected: Bytes, actual: Bytes, wrong: NDArray[np.bool_]) -> Comparison:
    case, fixture = script.case, script.fixture
    if not fixture.is_pack and _reads_differ_by_rounding(script, expected, actual, wrong):
        return Comparison(broken("conversion", verdict.WRONG_PIXELS), expected, actual, wrong)
    if script.refusal:
        return Comparison(broken(script.refusal.rule, verdict.REFUSED_BUT_WROTE), expected, actual, wrong)
    pixels = pixel_bytes(script, actual.size)
    has_wrong_pixels = (wrong & pixels).any()
    if has_wrong_pixels and not _only_rounded(script, expected, actual, wrong):
        did_nothing = actual.tobytes() == (script.memory if fixture.is_pack else script.image)
        rule = ambiguity(case) or rule_for_pixels(case, script.footprint.true_layout, did_nothing)
        return Comparison(broken(rule, verdict.WRONG_PIXELS), expected, actual, wrong)
    stray = wrong & ~pixels & ~padding_bytes(script, actual.size)
    if stray.any():
        rule = ambiguity(case) or ("untouched-memory" if fixture.is_pack else "untouched-texels")
        return Comparison(broken(rule, verdict.STRAY_WRITES), expected, actual, stray)
    if has_wrong_pixels:
        return Comparison(broken("conversion", verdict.WRONG_PIXELS), expected, actual, wrong)
    return Comparison(broken("padding", verdict.STRAY_WRITES), expected, actual, wrong)


def _reads_differ_by_rounding(
    script: Script, expected: Bytes, actual: Bytes, wrong: NDArray[np.bool_]
) -> bool:
    """Two read-backs may take different paths, and so round even untouched texels differently."""
    fixture = script.fixture
    return script.is_controlled and differ_by_rounding(
        expected, np.where(wrong, actual, expected), fixture.surface.result_format, fixture.subject
    )


def _only_rounded(script: Script, expected: Bytes, actual: Bytes, wrong: NDArray[np.bool_]) -> bool:
    fixture = script.fixture
    if not script.is_controlled or (fixture.is_bitmap and fixture.is_pack):
        return False
    right, seen = (pixel_values(script, one) for one in (expected, np.where(wrong, actual, expected)))
    return differ_by_rounding(right, seen, fixture.surface.result_format, fixture.subject)
