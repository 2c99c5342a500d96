"""The outcomes of running cases that the comparator does not give. Run makes them, and triage reads them."""

from collections.abc import Iterable
from dataclasses import dataclass

from cases.analysis.relatives import Relatives
from conformance.verdict import CRASHED, HUNG, LOST_CONTEXT, Verdict
from reports.records import Evidence, Status

HELD_BACK = Verdict(Status.MISSING, "legal-call", "held back")
"""The verdict of a case that was not run, because it would probably repeat a death."""
NOT_TRIED = Verdict(Status.MISSING, symptom="not tried")
"""The verdict of an experiment for which no budget was left."""
BREAKS_LATER_CALLS = Verdict(Status.CRASH, "memory-bounds", "spoils later calls")
"""The verdict of a case that passes, but leaves the driver in a state in which other cases fail."""
FATAL = {one.symptom: one for one in (CRASHED, HUNG, LOST_CONTEXT, BREAKS_LATER_CALLS)}
"""The verdicts after which a worker is of no more use, by their symptoms."""


def as_flake(verdict: Verdict) -> Verdict:
    """The verdict of a case that failed in this way, and passes alone."""
    return verdict._replace(status=Status.FLAKE)


def as_failure(flake: Verdict) -> Verdict:
    """The verdict of a flake, once its failure has been repeated."""
    return FATAL.get(flake.symptom) or flake._replace(status=Status.FAIL)


@dataclass
class Explanation:
    """The verdict of one case, with what a reader needs to understand it."""

    verdict: Verdict
    detail: str
    """What went wrong, in words, with the hex diff if there is one."""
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
    """The simplest case that was seen to end a worker. Older results list earlier cases before it."""
    detail: str
    output: str
    deaths: int
    """How many workers died before this hold was in place."""
    most_deaths: int
    """How many deaths its cause may cost, in the run and in triage together."""
    dies_alone: bool = True
    """False if its cases died only after others, so that its trigger is merely what they share."""


def deaths_of(cause: int, holds: Iterable[Hold]) -> int:
    """How many deaths all the holds of one cause have cost."""
    return sum(hold.deaths for hold in holds if hold.cause == cause)
