"""What passes between a worker and its parent. A case travels as its id."""

from typing import NamedTuple

from cases.analysis.relatives import Relatives
from conformance.verdict import Verdict

NO_CASE = "?"
"""Stands for the running case while the driver works on many at once."""


class Planned(NamedTuple):
    """The cases of a batch, with the rows of the matrix that each counts towards."""

    ids: list[str]
    masks: list[int]
    """For each case, a bit for each parameter that it uses."""
    formats: list[str]
    """For each case, the label of its format."""


class Request(NamedTuple):
    """Cases for a worker to run, all of one API."""

    ids: list[str]
    hypotheses: list[str] | None = None
    """One for each id, if the cases are trials of wrong rules."""
    held: tuple[Relatives, ...] = ()
    """The cases not to run."""
    queued: bool = True
    """Whether the cases share one wait for the GPU, where the context allows it."""
    alone_first: bool = False
    """Whether each case first runs as its reproducer would. A queue moves the driver's allocations."""
    checks_context: bool = True
    """Whether a plain transfer that does nothing means that the context is lost."""


class Results(NamedTuple):
    """What came of a `Request`. Each key is the position of a case in it."""

    verdicts: dict[int, Verdict]
    """A case that is not here passed."""
    twins: dict[int, str]
    """Where the verdict is that of a twin, its id."""
    holds: dict[int, int]
    """Where the case was held back, the index of the set that it is in."""
    microseconds: list[int]
