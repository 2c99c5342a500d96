"""Ranking the causes that could explain the size of a buffer."""

from typing import NamedTuple

from conformance.cli.layout.causes import CAUSES, Cause, Likelihood, is_exact
from conformance.cli.layout.query import Query
from reference import Layout

_MOST_EXPLANATIONS = 6


class Explanation(NamedTuple):
    cause: Cause
    layout: Layout
    """With the changes of the cause, if it has any."""
    exact: bool
    """The changed modes account for every byte, and that is unlikely to be chance."""


def explanations(query: Query, have: int) -> list[Explanation]:
    """Likeliest first. Guesses are given only when there is nothing better."""
    current = query.layout()
    if not current.required_bytes or is_exact(current, have):
        return []
    causes = sorted((one for find in CAUSES for one in find(query, have)), key=lambda one: one.likelihood)
    found: list[Explanation] = []
    for cause in causes:
        # Some stride explains almost any size, so an odd one is no rival to a better cause.
        is_weak = cause.likelihood is Likelihood.GUESS or cause.kind == "stride"
        if is_weak and cause.likelihood > causes[0].likelihood:
            continue
        layout = query.layout(**cause.changes or {})
        new = Explanation(cause, layout, cause.likelihood is Likelihood.LIKELY and is_exact(layout, have))
        if not any(_makes_redundant(earlier, new) for earlier in found):
            found.append(new)
    return found[:_MOST_EXPLANATIONS]


def _makes_redundant(earlier: Explanation, later: Explanation) -> bool:
    first, second = earlier.cause, later.cause
    if first.changes is None or second.changes is None:
        return (first.kind, first.changes) == (second.kind, second.changes)
    same_memory = all(
        getattr(earlier.layout, name) == getattr(later.layout, name)
        for name in ("row_stride", "image_stride", "offset")
    )
    return same_memory or (first.changes.items() <= second.changes.items() and earlier.exact >= later.exact)
