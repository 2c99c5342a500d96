"""The statuses that speak against a driver, and those that speak for it."""

from reports.records import FAILURES, Status

FAILING = FAILURES | {Status.EXPECTED_FAIL}
"""A failure that was expected is still the driver's."""
PASSING = frozenset({Status.PASS, Status.WARN, Status.UNEXPECTED_IMPROVEMENT})
