"""Judging what a transfer's script observed."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from cases.scripts.controls import UNREAD
from cases.scripts.masks import FIRST_UNUSED_BYTE, checked_bits, padding_bytes, pixel_bytes, pixel_values
from cases.scripts.obligations import doubt, doubt_about_error, rule_for_error, rule_for_pixels
from cases.scripts.tokens import GL, error_name
from cases.scripts.transfer import Script
from conformance import verdict
from conformance.judging.comparison.rounding import differ_by_rounding, is_roughly
from conformance.verdict import PASS, Verdict, broken
from reference import PixelFormat
from reference.transfer import Bytes, as_array
from reports.records import Status

_OUT_OF_MEMORY, _CONTEXT_LOST = GL["OUT_OF_MEMORY"], GL["CONTEXT_LOST"]


class Observation(NamedTuple):
    control: bytes
    errors: tuple[int, int, int]
    """Before the call under test, from it, and after it."""
    actual: bytes


class Comparison(NamedTuple):
    """A verdict, with the bytes that it rests on if they differ."""

    verdict: Verdict
    expected: Bytes | None = None
    actual: Bytes | None = None
    wrong: NDArray[np.bool_] | None = None


_Judge = Callable[[Script, Bytes, Bytes, NDArray[np.bool_]], Comparison]
_PASSED = Comparison(PASS)
_DIFFERS = Comparison(broken("addressing", verdict.WRONG_PIXELS))


def changed_mode(seen: list[Any]) -> str:
    return next((one for one in seen if type(one) is str), "")


def sort_observations(seen: list[Any]) -> Observation:
    first = 0
    while type(seen[first]) is bytes:
        first += 1
    return Observation(
        b"".join(seen[:first]), (seen[first], seen[first + 1], seen[-1]), b"".join(seen[first + 2 : -1])
    )


def passes_plainly(script: Script, seen: list[Any]) -> bool:
    """The common case, decided without building anything that only an explanation needs."""
    if script.refusal:
        return False
    if not script.is_controlled:
        return seen == [0, 0, script.expected(script.modelled_surface()), 0]
    control = seen[0]
    if script.fixture.surface.is_exact or _did_nothing(script, control):
        return False
    return len(seen) == 5 and seen == [control, 0, 0, script.expected(control), 0]


def passes(script: Script, seen: list[Any], trust_control: bool = False) -> bool:
    """Quicker than `compare`, which also finds the rule that wrong bytes break."""
    return _compare(script, seen, trust_control, _any_difference) is _PASSED


def compare(script: Script, seen: list[Any], trust_control: bool = False) -> Comparison:
    """`trust_control` is for a script written under a hypothesis, whose values the model cannot vouch for."""
    return _compare(script, seen, trust_control, _judge_difference)


def _compare(script: Script, seen: list[Any], trust_control: bool, judge: _Judge) -> Comparison:
    if changed_mode(seen):
        return Comparison(
            broken("ignored-state" if script.case.state else "set-and-get", verdict.WRONG_STATE)
        )
    observed = sort_observations(seen)
    if any(observed.errors) or script.refusal:
        by_errors = _judge_errors(script, observed.errors)
        if by_errors is not PASS:
            return Comparison(by_errors)
    if not script.is_controlled:
        return _compare_bytes(script, script.expected(script.modelled_surface()), observed.actual, judge)
    control = observed.control
    of_control = _PASSED if trust_control else _judge_control(script, control)
    if of_control.verdict.status is Status.FAIL:
        return of_control
    result = _compare_bytes(script, script.expected(control), observed.actual, judge)
    return of_control if result is _PASSED else result


def judge_setup_error(error: int) -> Verdict:
    if error == _CONTEXT_LOST:
        return verdict.LOST_CONTEXT
    if error == _OUT_OF_MEMORY:
        return verdict.skipped("out of memory")
    return broken("control-transfer", f"{verdict.CONTROL_FAILED} with {error_name(error)}")


def _judge_errors(script: Script, errors: tuple[int, int, int]) -> Verdict:
    before, raised, after = errors
    for fatal in (_CONTEXT_LOST, _OUT_OF_MEMORY):
        if fatal in errors:
            return judge_setup_error(fatal)
    if before:
        return judge_setup_error(before)
    case, refusal = script.case, script.refusal
    if refusal:
        if error_name(raised) not in refusal.errors:
            symptom = error_name(raised) if raised else verdict.NO_ERROR_RAISED
            return broken(doubt(case) or _doubt_about_refusal(script) or refusal.rule, symptom)
        # With several errors to record, a driver may report more than one.
        return PASS if not after or error_name(after) in refusal.errors else judge_setup_error(after)
    if raised:
        rule = (
            doubt(case)
            or doubt_about_error(case, script.footprint.layout)
            or script.fixture.surface.doubt_about_error
            or rule_for_error(case)
        )
        return broken(rule, error_name(raised))
    return judge_setup_error(after)


def _doubt_about_refusal(script: Script) -> str:
    return doubt_about_error(script.case, script.footprint.layout) if script.fixture.block else ""


def _did_nothing(script: Script, control: bytes) -> bool:
    """Whether a control read-back wrote nothing, or a control upload changed nothing."""
    if type(control) is not bytes or script.refusal:
        return False
    # A few converted bytes may match by chance.
    if len(control) >= 8 and control[0] == UNREAD and control.count(UNREAD) == len(control):
        return True
    return len(script.values) >= 32 and control == script.image


def _judge_control(script: Script, observed: bytes) -> Comparison:
    failed = broken("control-transfer", verdict.CONTROL_FAILED)
    if not script.fixture.surface.is_exact:
        return Comparison(failed) if _did_nothing(script, observed) else _PASSED
    modelled, control = as_array(script.modelled_surface()), as_array(observed)
    pixels = script.fixture.observed_format
    wrong = modelled != control
    if isinstance(pixels, PixelFormat) and pixels.has_unused_bytes:
        wrong.reshape(-1, 8)[:, FIRST_UNUSED_BYTE:] = False
    if not wrong.any():
        return _PASSED
    is_conversion = is_roughly(modelled, control, pixels)
    return Comparison(
        broken("conversion", verdict.WRONG_PIXELS) if is_conversion else failed, modelled, control, wrong
    )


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
        rule = doubt(case) or rule_for_pixels(case, script.footprint.true_layout, did_nothing)
        return Comparison(broken(rule, verdict.WRONG_PIXELS), expected, actual, wrong)
    stray = wrong & ~pixels & ~padding_bytes(script, actual.size)
    if stray.any():
        rule = doubt(case) or ("untouched-memory" if fixture.is_pack else "untouched-texels")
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
