"""What running cases can come to, beyond the comparator's verdicts. Run makes them, triage reads them."""

from dataclasses import dataclass

from cases.analysis.relatives import Relatives
from conformance.verdict import CRASHED, HUNG, LOST_CONTEXT, Verdict
from reports.records import Evidence, Status

HELD_BACK = Verdict(Status.MISSING, "legal-call", "held back")
UNREPEATED = Verdict(Status.FLAKE, symptom="failed once, and passed in a fresh process")
BREAKS_LATER_CALLS = Verdict(Status.CRASH, "memory-bounds", "spoils later calls")
FATAL = {one.symptom: one for one in (CRASHED, HUNG, LOST_CONTEXT, BREAKS_LATER_CALLS)}
"""By symptom."""


@dataclass
class Explanation:
    verdict: Verdict
    detail: str
    evidence: Evidence | None = None
    output: str = ""
    """What the driver printed."""


@dataclass
class Hold:
    """A case that ended a worker, and its relatives, which are therefore not run."""

    case: str
    symptom: str
    relatives: Relatives
    cause: int
    """The index of the first hold that has the same trigger."""
    example: list[str]
    """The simplest cases that were seen to end a worker, in the order in which they ran."""
    detail: str
    output: str
    deaths: int
    """How many workers it cost."""
    most_deaths: int
    """How many its cause may cost, in the run and its triage together."""
