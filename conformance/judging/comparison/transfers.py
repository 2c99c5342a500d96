"""Judging what a transfer's script observed."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from cases.scripts.checks.masks import (
    checked_bits,
    checked_in_surface,
    padding_bytes,
    pixel_bytes,
    pixel_values,
)
from cases.scripts.obligations import ambiguity, rule_for_pixels
from cases.scripts.transfer import Script
from conformance import verdict
from conformance.judging.comparison.errors import judge_errors
from conformance.judging.comparison.other_images import worst_change
from conformance.judging.comparison.plausibility import complaint_about_control
from conformance.judging.comparison.rounding import differ_by_rounding, is_roughly
from conformance.judging.observation import Observation
from conformance.verdict import PASS, Verdict, broken
from reference.transfer import Bytes, as_array
from reports.records import Status

_CONTROL_FAILURE = broken("control-transfer", verdict.CONTROL_FAILED)
_ROUNDED = broken("conversion", verdict.WRONG_PIXELS)


class Comparison(NamedTuple):
    """A verdict, with the bytes that it rests on if they differ."""

    verdict: Verdict
    expected: Bytes | None = None
    actual: Bytes | None = None
    wrong: NDArray[np.bool_] | None = None
    detail: str = ""
    """What was wrong, if no bytes show it."""


class _Difference(NamedTuple):
    """A result in which some checked bytes are wrong."""

    expected: Bytes
    actual: Bytes
    wrong: NDArray[np.bool_]

    @property
    def checked_actual(self) -> Bytes:
        """The actual bytes, with the expected ones wherever the difference is not checked."""
        return np.where(self.wrong, self.actual, self.expected)

    def judged_as(self, found: Verdict) -> Comparison:
        return Comparison(found, self.expected, self.actual, self.wrong)


_PASSED = Comparison(PASS)
_SOME_DIFFERENCE = Comparison(broken("addressing", verdict.WRONG_PIXELS))
"""Stands for any wrong bytes, when nobody asks which rule they break."""


def passes(script: Script, observed: Observation, *, trust_control: bool = False) -> bool:
    """Whether `compare` would give Pass. It is quicker, since it does not look for the broken rule."""
    return _compare(script, observed, trust_control=trust_control, finds_rule=False) is _PASSED


def compare(script: Script, observed: Observation, *, trust_control: bool = False) -> Comparison:
    """Judge the state, the errors and the bytes that a script observed, in that order.

    With `trust_control`, the control is not itself checked against the model. That is for a script
    written under a hypothesis, whose values the model cannot vouch for.
    """
    return _compare(script, observed, trust_control=trust_control, finds_rule=True)


def _compare(script: Script, observed: Observation, *, trust_control: bool, finds_rule: bool) -> Comparison:
    if observed.complaint:
        rule = "ignored-state" if script.case.state else "set-and-get"
        return Comparison(broken(rule, verdict.WRONG_STATE), detail=observed.complaint)
    if script.refusal or any(observed.errors):
        by_errors = judge_errors(script, observed)
        if by_errors is not PASS:
            return Comparison(by_errors)
    of_image = _compare_image(script, observed, trust_control=trust_control, finds_rule=finds_rule)
    if of_image.verdict.status is Status.FAIL:
        return of_image
    change = worst_change(script.fixture.surface, observed)
    if change is None:
        return of_image
    found = _ROUNDED if change.is_rounding else broken("untouched-images", verdict.STRAY_WRITES)
    return Comparison(found, detail=change.words)


def _compare_image(
    script: Script, observed: Observation, *, trust_control: bool, finds_rule: bool
) -> Comparison:
    """Compare the result with what the control read, or with the model if the script has no control."""
    of_control = _PASSED
    if script.is_controlled and not trust_control:
        of_control = _judge_control(script, observed.control)
        if of_control.verdict.status is Status.FAIL:
            return of_control
    surface = observed.control if script.is_controlled else script.modelled_surface()
    difference = _difference(script, script.expected(surface), observed.result)
    if difference is None:
        return of_control
    return _judge_difference(script, difference) if finds_rule else _SOME_DIFFERENCE


def _judge_control(script: Script, observed: bytes) -> Comparison:
    """Check that the control carried the data, as closely as the model knows its values."""
    if not script.fixture.surface.is_exact:
        complaint = complaint_about_control(script, observed)
        return Comparison(_CONTROL_FAILURE, detail=complaint) if complaint else _PASSED
    modelled, control = as_array(script.modelled_surface()), as_array(observed)
    wrong = ((modelled ^ control) & checked_in_surface(script)) != 0
    if not wrong.any():
        return _PASSED
    is_rounded = is_roughly(modelled, control, script.fixture.observed_format)
    return Comparison(_ROUNDED if is_rounded else _CONTROL_FAILURE, modelled, control, wrong)


def _difference(script: Script, predicted: bytes, observed: bytes) -> _Difference | None:
    if predicted == observed:
        return None
    expected, actual = as_array(predicted), as_array(observed)
    wrong = ((expected ^ actual) & checked_bits(script, actual.size)) != 0
    return _Difference(expected, actual, wrong) if wrong.any() else None


def _judge_difference(script: Script, difference: _Difference) -> Comparison:
    """Find the rule that the wrong bytes break. Of several, it is the most serious."""
    case, fixture = script.case, script.fixture
    if not fixture.is_pack and _surface_is_only_rounded(script, difference):
        return difference.judged_as(_ROUNDED)
    if script.refusal:
        return difference.judged_as(broken(script.refusal.rule, verdict.REFUSED_BUT_WROTE))
    size = difference.actual.size
    pixels = pixel_bytes(script, size)
    has_wrong_pixels = (difference.wrong & pixels).any()
    if has_wrong_pixels and not _pixels_are_only_rounded(script, difference):
        before = script.memory if fixture.is_pack else script.image
        did_nothing = difference.actual.tobytes() == before
        rule = ambiguity(case) or rule_for_pixels(case, script.footprint.true_layout, did_nothing=did_nothing)
        return difference.judged_as(broken(rule, verdict.WRONG_PIXELS))
    stray = difference.wrong & ~pixels & ~padding_bytes(script, size)
    if stray.any():
        untouched = "untouched-memory" if fixture.is_pack else "untouched-texels"
        found = broken(ambiguity(case) or untouched, verdict.STRAY_WRITES)
        return difference._replace(wrong=stray).judged_as(found)
    if has_wrong_pixels:
        return difference.judged_as(_ROUNDED)
    return difference.judged_as(broken("padding", verdict.STRAY_WRITES))


def _surface_is_only_rounded(script: Script, difference: _Difference) -> bool:
    """Whether the surface after an upload differs from its control by no more than rounding.

    Two read-backs may take different paths, and so round even untouched texels differently.
    """
    if not script.is_controlled:
        return False
    fixture = script.fixture
    return differ_by_rounding(
        difference.expected, difference.checked_actual, fixture.surface.result_format, fixture.subject
    )


def _pixels_are_only_rounded(script: Script, difference: _Difference) -> bool:
    """Whether the pixels that the call moved differ from their control by no more than rounding."""
    fixture = script.fixture
    if not script.is_controlled or (fixture.is_bitmap and fixture.is_pack):
        return False
    expected = pixel_values(script, difference.expected)
    actual = pixel_values(script, difference.checked_actual)
    return differ_by_rounding(expected, actual, fixture.surface.result_format, fixture.subject)
