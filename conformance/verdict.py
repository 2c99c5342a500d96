"""The outcome of one case."""

from typing import NamedTuple

from reference import RULES, Strength
from reports.records import Status


class Verdict(NamedTuple):
    status: Status
    rule: str = ""
    symptom: str = ""
    """What kind of thing went wrong, in a few fixed words; for a Skip, the reason."""


PASS = Verdict(Status.PASS)

WRONG_PIXELS = "wrong pixels"
STRAY_WRITES = "stray writes"
NO_ERROR_RAISED = "no error"
REFUSED_BUT_WROTE = "refused but wrote"
WRONG_STATE = "wrong state"
CONTROL_FAILED = "control failed"
CRASHED = Verdict(Status.CRASH, "legal-call", "crash")
HUNG = Verdict(Status.TIMEOUT, "legal-call", "hang")
LOST_CONTEXT = Verdict(Status.CRASH, "legal-call", "lost context")
MISMATCHES = (WRONG_PIXELS, STRAY_WRITES)


def broken(rule: str, symptom: str) -> Verdict:
    """A failure if the rule is REQUIRED, and otherwise a warning."""
    return Verdict(Status.FAIL if RULES[rule].strength is Strength.REQUIRED else Status.WARN, rule, symptom)


def skipped(reason: str) -> Verdict:
    return Verdict(Status.SKIP, symptom=reason)
