"""Which cases a run holds."""

from cases.plan.selection import LEVELS, Batch, Plan

__all__ = ["LEVELS", "Batch", "Plan"]
