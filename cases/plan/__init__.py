"""Which cases a run holds.

Read `terms` first. `levels` states the guarantees over the rows of `dimensions` and `mode_dimensions`.
`covering` finds the classes of each case, `space` knows which go together, and `building` makes them a case.
`planning` does that for a whole level, and `selection` applies the user's filters.
"""

from cases.plan.selection import LEVELS, Batch, Plan

__all__ = ["LEVELS", "Batch", "Plan"]
