"""What a test's report carries from the process that ran it to the one that writes the files."""

from typing import NotRequired, TypedDict

ATTRIBUTE = "pixelstore"
"""The attribute of a `TestReport` that holds the message, or None if there is nothing to carry."""


class SuiteResults(TypedDict):
    """What the output folder needs from the suites that a process has finished."""

    result: str
    """The `RunResult` of this process so far, as JSON."""
    suites_wanted: int
    """How many suites the whole pytest run has for this driver."""
    tables: dict[str, list[list[bytes]]]
    """For each suite done since the last message and each of its batches: every table's rows, deflated."""


class Message(TypedDict):
    """What one process says about one driver after a test. It has only types that execnet can send."""

    driver: str
    introduction: str
    apis: list[str]
    cases: int
    """How many this process has run so far."""
    stale_entries: list[str]
    """A line for each of the user's known issues that no longer reproduces."""
    results: NotRequired[SuiteResults]
    """With --output only."""
