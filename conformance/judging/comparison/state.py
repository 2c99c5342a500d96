"""Judging what a state test observed."""

from typing import Any

from cases.catalog.tokens import GL, error_name
from cases.scripts.state_tests import Check, StateScript
from conformance.verdict import LOST_CONTEXT, NO_ERROR_RAISED, PASS, WRONG_STATE, Verdict, broken
from reference import RULES, Strength


def compare_state(script: StateScript, seen: list[Any]) -> tuple[Verdict, str]:
    """The verdict, and for the first check that fails, what it found."""
    for check, value in zip(script.checks, seen, strict=True):
        if value in check.allowed:
            continue
        if RULES[check.rule].strength is Strength.UNDEFINED:
            # From here on, the state may legally be anything.
            break
        if not check.is_error:
            verdict = broken(check.rule, WRONG_STATE)._replace(control=check.converting_query)
            return verdict, _describe(check, value)
        if value == GL["CONTEXT_LOST"]:
            return LOST_CONTEXT, ""
        symptom = error_name(value) if value else NO_ERROR_RAISED
        return broken(check.rule, symptom), _describe(check, value)
    return PASS, ""


def _describe(check: Check, value: float) -> str:
    show = error_name if check.is_error else _as_number
    allowed = " or ".join(map(show, check.allowed))
    return f"{check.what} is {show(value)}; expected {allowed}"


def _as_number(value: float) -> str:
    return f"{value:.10g}"
