"""Judging the GL errors that a transfer's script observed."""

from cases.catalog.tokens import GL, error_name
from cases.scripts.obligations import Refusal, ambiguity, error_ambiguity, rule_for_error
from cases.scripts.transfer import Script
from conformance import verdict
from conformance.judging.observation import NO_ERROR, OUT_OF_MEMORY, Observation
from conformance.verdict import PASS, Verdict, broken

_CONTEXT_LOST = GL["CONTEXT_LOST"]


def judge_errors(script: Script, observed: Observation) -> Verdict:
    """The verdict for the first error that is wrong or missing, or Pass."""
    if _CONTEXT_LOST in observed.errors:
        return verdict.LOST_CONTEXT
    if observed.error_before:
        return judge_control_error(observed.error_before)
    refusal = script.refusal
    if refusal:
        of_call = _judge_illegal_call(script, refusal, observed.error)
    else:
        of_call = _judge_legal_call(script, observed.error)
    if of_call is not PASS:
        return of_call
    # With several errors to record, a driver may report more than one.
    is_second_error = refusal is not None and error_name(observed.error_after) in refusal.errors
    if observed.error_after and not is_second_error:
        return judge_control_error(observed.error_after)
    if observed.control_error:
        return judge_control_error(observed.control_error)
    return PASS


def judge_control_error(error: int) -> Verdict:
    """The verdict for an error from any other call than the one under test."""
    if error == _CONTEXT_LOST:
        return verdict.LOST_CONTEXT
    symptom = f"{verdict.CONTROL_FAILED} with {error_name(error)}"
    return broken("control-transfer", symptom)._replace(error=error)


def _judge_illegal_call(script: Script, refusal: Refusal, error: int) -> Verdict:
    if error_name(error) in refusal.errors:
        return PASS
    rule = ambiguity(script.case)
    if not rule and script.fixture.block:
        rule = error_ambiguity(script.case, script.footprint.layout)
    symptom = error_name(error) if error else verdict.NO_ERROR_RAISED
    return broken(rule or refusal.rule, symptom)._replace(error=error)


def _judge_legal_call(script: Script, error: int) -> Verdict:
    if error == NO_ERROR:
        return PASS
    case = script.case
    rule = (
        ambiguity(case)
        or error_ambiguity(case, script.footprint.layout)
        or script.fixture.surface.error_ambiguity
    )
    if not rule:
        rule = "legal-call" if error == OUT_OF_MEMORY else rule_for_error(case)
    return broken(rule, error_name(error))._replace(error=error)
