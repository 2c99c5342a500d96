"""What a trace holds, in a space that does not grow with its length."""

from dataclasses import dataclass, field
from typing import NamedTuple, TypeVar

from cases.case import Transfer

MOST_CASES = 20_000
_MOST_REMARKS = 200
_MOST_NUMBERS = 10

Key = TypeVar("Key")


@dataclass(slots=True)
class Occurrences:
    count: int = 0
    numbers: list[int] = field(default_factory=list)
    """Of the first few calls."""


class Misuse(NamedTuple):
    function: str
    error: str
    rule: str
    message: str


class Unchecked(NamedTuple):
    function: str
    reason: str


@dataclass
class TraceSummary:
    calls: int = 0
    transfers: int = 0
    is_truncated: bool = False
    cases: dict[Transfer, Occurrences] = field(default_factory=dict)
    misuses: dict[Misuse, Occurrences] = field(default_factory=dict)
    unchecked: dict[Unchecked, Occurrences] = field(default_factory=dict)

    def add_case(self, number: int, function: str, case: Transfer) -> None:
        if case in self.cases or len(self.cases) < MOST_CASES:
            _count(self.cases, case, number)
        else:
            self.add_unchecked(number, Unchecked(function, f"it is not among the first {MOST_CASES:,} cases"))

    def add_misuse(self, number: int, misuse: Misuse) -> None:
        if misuse not in self.misuses and len(self.misuses) >= _MOST_REMARKS:
            misuse = misuse._replace(message="more mistakes against this rule")
        _count(self.misuses, misuse, number)

    def add_unchecked(self, number: int, unchecked: Unchecked) -> None:
        if unchecked not in self.unchecked and len(self.unchecked) >= _MOST_REMARKS:
            unchecked = unchecked._replace(reason="other reasons")
        _count(self.unchecked, unchecked, number)


def _count(table: dict[Key, Occurrences], key: Key, number: int) -> None:
    occurrences = table.get(key) or table.setdefault(key, Occurrences())
    occurrences.count += 1
    if len(occurrences.numbers) < _MOST_NUMBERS:
        occurrences.numbers.append(number)
