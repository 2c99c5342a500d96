"""What a trace holds, in a space that does not grow with its length."""

from dataclasses import dataclass, field
from typing import NamedTuple, TypeVar

from cases.case import Transfer

MOST_CASES = 20_000
_MOST_REMARKS = 200
_MOST_NUMBERS = 10

Key = TypeVar("Key")


class Origin(NamedTuple):
    """The earlier call that set up the state to blame."""

    number: int
    action: str
    """What it did, as in "set UNPACK_ROW_LENGTH"."""


@dataclass(slots=True)
class Occurrences:
    """The calls of a trace that share one case, mistake, warning or reason."""

    count: int = 0
    numbers: list[int] = field(default_factory=list)
    """The numbers of the first few calls."""
    origin: Origin | None = None
    """The call that is to blame for the first of them."""


class Misuse(NamedTuple):
    """A call that GL refuses, or whose result is undefined."""

    function: str
    error: str
    rule: str
    message: str
    cure: str = ""


class Suspect(NamedTuple):
    """A legal call that probably does not do what was meant."""

    function: str
    kind: str
    message: str
    cure: str
    row_length: int = 0
    """The ROW_LENGTH that was taken for bytes, if that is the suspicion."""


class Unchecked(NamedTuple):
    """A call that could not be judged or run."""

    function: str
    reason: str


@dataclass
class TraceSummary:
    """The transfers of a trace, sorted into cases, mistakes, warnings and calls that were not checked."""

    calls: int = 0
    transfers: int = 0
    is_truncated: bool = False
    is_unfinished: bool = False
    """Whether the program crashed, or was killed, before apitrace had written its last calls."""
    lacks_contexts: bool = False
    """Whether it has GL calls, but none that makes a context current."""
    crash: str = ""
    """What its end shows of a crash in a transfer, in words."""
    cases: dict[Transfer, Occurrences] = field(default_factory=dict)
    misuses: dict[Misuse, Occurrences] = field(default_factory=dict)
    suspects: dict[Suspect, Occurrences] = field(default_factory=dict)
    unchecked: dict[Unchecked, Occurrences] = field(default_factory=dict)

    def add_case(self, number: int, function: str, case: Transfer) -> None:
        if case in self.cases or len(self.cases) < MOST_CASES:
            _count(self.cases, case, number)
        else:
            self.add_unchecked(number, Unchecked(function, f"it is not among the first {MOST_CASES:,} cases"))

    def add_misuse(self, number: int, misuse: Misuse, origin: Origin | None) -> None:
        if misuse not in self.misuses and len(self.misuses) >= _MOST_REMARKS:
            misuse = misuse._replace(message="more mistakes against this rule", cure="")
            origin = None
        _count(self.misuses, misuse, number, origin)

    def add_suspect(self, number: int, suspect: Suspect, origin: Origin | None) -> None:
        if suspect not in self.suspects and len(self.suspects) >= _MOST_REMARKS:
            suspect = Suspect(suspect.function, suspect.kind, message="more warnings of this kind", cure="")
            origin = None
        _count(self.suspects, suspect, number, origin)

    def add_unchecked(self, number: int, unchecked: Unchecked) -> None:
        if unchecked not in self.unchecked and len(self.unchecked) >= _MOST_REMARKS:
            unchecked = unchecked._replace(reason="other reasons")
        _count(self.unchecked, unchecked, number)


def _count(table: dict[Key, Occurrences], key: Key, number: int, origin: Origin | None = None) -> None:
    occurrences = table.get(key)
    if occurrences is None:
        occurrences = table[key] = Occurrences(origin=origin)
    occurrences.count += 1
    if len(occurrences.numbers) < _MOST_NUMBERS:
        occurrences.numbers.append(number)
