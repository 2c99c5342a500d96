"""What a test's report carries from the process that ran it to the one that writes the files."""

from typing import NotRequired, TypedDict

ATTRIBUTE = "pixelstore"
"""Of a `TestReport`. It is None where there is nothing to carry."""


class SuiteResults(TypedDict):
    result: str
    """The `RunResult` of this process so far, as JSON."""
    suites_wanted: int
    """By the whole pytest run, on this driver."""
    tables: dict[str, list[list[bytes]]]
    """For each suite done since the last message and each of its batches: every table's rows, deflated."""


class Message(TypedDict):
    """Only types that execnet can send."""

    driver: str
    introduction: str
    apis: list[str]
    cases: int
    """Run by this process so far."""
    stale_entries: list[str]
    """A line for each of the user's known issues that no longer reproduces."""
    results: NotRequired[SuiteResults]
    """With --output only."""
