"""The outcome of one case."""

from typing import NamedTuple

from reference import RULES, Strength
from reports.records import Status


class Verdict(NamedTuple):
    """A status, with the rule that was broken and the way in which that showed."""

    status: Status
    rule: str = ""
    """A key of `reference.RULES`."""
    symptom: str = ""
    """What kind of thing went wrong, in a few fixed words; for a Skip, the reason."""
    error: int = 0
    """The GL error that a transfer or its set-up raised."""
    control: str = ""
    """The command at fault, without "gl", if it is that of a control or of the set-up."""
    control_pixels: str = ""
    """Its client format, if it has one."""
    is_undecided: bool = False
    """The call under test and `control` disagree, and no third call tells which is wrong."""


PASS = Verdict(Status.PASS)

# Symptoms. The name of a GL error is one too.
WRONG_PIXELS = "wrong pixels"
STRAY_WRITES = "stray writes"
NO_ERROR_RAISED = "no error"
REFUSED_BUT_WROTE = "refused but wrote"
WRONG_STATE = "wrong state"
CONTROL_FAILED = "control failed"
MISSING_FUNCTION = "missing function"
MISMATCHES = (WRONG_PIXELS, STRAY_WRITES)

OTHER_CALL_AT_FAULT = "other-call-at-fault"
"""The rule of the warning for a call that was right although a call around it was not."""
UNSUPPORTED = "unsupported"
"""Stands for the rule of a Skip that the context's version and extensions decide, with no call made."""

SHORT_OF_MEMORY = Verdict(Status.SKIP, symptom="out of memory")
CRASHED = Verdict(Status.CRASH, "legal-call", "crash")
HUNG = Verdict(Status.TIMEOUT, "legal-call", "hang")
LOST_CONTEXT = Verdict(Status.CRASH, "legal-call", "lost context")


def broken(rule: str, symptom: str) -> Verdict:
    """The verdict for breaking a rule: a failure if it is REQUIRED, and otherwise a warning."""
    status = Status.FAIL if RULES[rule].strength is Strength.REQUIRED else Status.WARN
    return Verdict(status, rule, symptom)


def skipped(reason: str) -> Verdict:
    return Verdict(Status.SKIP, symptom=reason)
