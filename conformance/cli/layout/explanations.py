"""Ranking the explanations for the size of a buffer."""

from typing import NamedTuple

from conformance.cli.layout.causes import SIZE_CAUSES
from conformance.cli.layout.frames import planes_of
from conformance.cli.layout.query import Query
from conformance.cli.layout.size_cause import Likelihood, SizeCause
from reference import Layout
from reference.buffers import ends_with_last_row

_MOST_EXPLANATIONS = 6


class SizeExplanation(NamedTuple):
    """A cause, and the layout that the image has once its modes are changed as the cause says."""

    cause: SizeCause
    layout: Layout

    def is_exact(self, have: int) -> bool:
        """Whether the changed modes account for every byte, and that is unlikely to be chance."""
        return self.cause.likelihood is Likelihood.LIKELY and ends_with_last_row(self.layout, have)


def is_whole_frame(query: Query, have: int) -> bool:
    planes = planes_of(query)
    return bool(planes) and have == planes[-1].end


def explanations(query: Query, have: int) -> list[SizeExplanation]:
    """The explanations for the size of a buffer, likeliest first.

    Guesses are given only when there is nothing better.
    """
    current = query.layout()
    if not current.required_bytes or ends_with_last_row(current, have) or is_whole_frame(query, have):
        return []
    causes = [one for find in SIZE_CAUSES for one in find(query, have)]
    causes.sort(key=lambda one: one.likelihood)
    found: list[SizeExplanation] = []
    for cause in causes:
        # Some stride explains almost any size, so an odd stride does not count beside a likelier cause.
        is_weak = cause.likelihood is Likelihood.GUESS or cause.kind == "stride"
        if is_weak and cause.likelihood > causes[0].likelihood:
            continue
        new = SizeExplanation(cause, query.layout(**cause.changes or {}))
        if not any(_makes_redundant(earlier, new, have) for earlier in found):
            found.append(new)
    if len(found) > 1:
        found = [_at_most_possible(one) for one in found]
    return found[:_MOST_EXPLANATIONS]


def _at_most_possible(explanation: SizeExplanation) -> SizeExplanation:
    """Lower Likely to Possible, since the size alone cannot tell apart explanations that all fit it."""
    likelihood = max(explanation.cause.likelihood, Likelihood.POSSIBLE)
    return explanation._replace(cause=explanation.cause._replace(likelihood=likelihood))


def _makes_redundant(earlier: SizeExplanation, later: SizeExplanation, have: int) -> bool:
    """Whether the later explanation adds nothing to the earlier one."""
    first, second = earlier.cause, later.cause
    if first.changes is None or second.changes is None:
        return (first.kind, first.changes) == (second.kind, second.changes)
    has_same_memory = all(
        getattr(earlier.layout, name) == getattr(later.layout, name)
        for name in ("row_stride", "image_stride", "offset")
    )
    fits_as_well = earlier.is_exact(have) or not later.is_exact(have)
    return has_same_memory or (first.changes.items() <= second.changes.items() and fits_as_well)
