"""Users' regular expressions, matched in a time that neither their number nor their form can blow up."""

import re
import string
from bisect import bisect_right
from collections.abc import Callable, Iterable, Iterator
from functools import cached_property
from math import inf

from reference import InputError

_WORD = string.ascii_letters + string.digits + "_-"
_TOKEN = re.compile(r"\\.|\[\^?\]?(?:\\.|[^\]])*\]|\(\?<?[=!]|\(\??|(?:[*+?]|\{\d*,?\d*\})[?+]?|.", re.DOTALL)
_LITERAL = re.compile(r"\^(?:[a-z0-9_-]++|\\\.)*+\$?")
_ID_LENGTH = 100
_FEW_EXPRESSIONS, _FEW_WAYS = 4, 5 * _ID_LENGTH
_MOST_WAYS = 10 * _ID_LENGTH**2
_BASE_MEMORY, _MEMORY_PER_CHARACTER = 32 << 20, 100


def check_expression(source: str) -> None:
    """Raise InputError unless a `Matcher` can take the expression."""
    if not source.strip(_WORD + "."):
        return
    try:
        re.compile(source)
    except (re.error, OverflowError, RecursionError) as error:
        raise InputError(f"{source[:200]!r} is not a regular expression: {error}") from None
    if _ways_to_match(source) > _MOST_WAYS and not _LinearSet().add(source):
        raise InputError(
            f"{source[:200]!r} could take too long to match: "
            "use fewer repetitions, or do without its look-around or back reference"
        )


def literal_expression(text: str, is_whole: bool) -> str:
    """An expression for a case id, or for all that begin with it. A `Matcher` need not compile it."""
    return "^" + text.lower().replace(".", r"\.") + "$" * is_whole


class Matcher:
    """Whether any of some checked expressions matches anywhere in a text. It compiles them on first use."""

    def __init__(self, sources: Iterable[str], ignore_case: bool = True) -> None:
        self._sources, self._ignore_case = tuple(sources), ignore_case

    def __reduce__(self) -> tuple[object, ...]:
        return Matcher, (self._sources, self._ignore_case)

    def matches(self, text: str) -> bool:
        for search in self._searches:  # noqa: SIM110 - twice as fast as any(), and called for every case
            if search(text):
                return True
        return False

    @cached_property
    def _searches(self) -> list[Callable[[str], object]]:
        literals = dict.fromkeys(filter(_LITERAL.fullmatch, self._sources) if self._ignore_case else ())
        others = [source for source in self._sources if source not in literals]
        searches = [_prefix_search(literals)] if literals else []
        return searches + _compiled_searches(others, self._ignore_case)


def _prefix_search(literals: Iterable[str]) -> Callable[[str], object]:
    """A literal expression matches a text just when the text's own expression begins with it."""
    shortest: list[str] = []
    for prefix in sorted(literals):
        if not (shortest and prefix.startswith(shortest[-1])):
            shortest.append(prefix)

    def search(text: str) -> bool:
        whole = literal_expression(text, True)
        return whole.startswith(shortest[bisect_right(shortest, whole) - 1])

    return search


def _compiled_searches(sources: list[str], ignore_case: bool) -> list[Callable[[str], object]]:
    """RE2 matches any number of expressions in one pass. Python takes a few easy ones, and what RE2 lacks."""
    searches: list[Callable[[str], object]] = []
    if len(sources) > _FEW_EXPRESSIONS or sum(map(_ways_to_match, sources)) > _FEW_WAYS:
        linear = _LinearSet(ignore_case, sum(map(len, sources)))
        sources = [source for source in sources if not linear.add(source)]
        searches.append(linear.compile())
    return searches + [re.compile(source, re.IGNORECASE * ignore_case).search for source in sources]


class _LinearSet:
    def __init__(self, ignore_case: bool = True, characters: int = 0) -> None:
        import re2  # type: ignore[import-untyped]

        options = re2.Options()
        options.case_sensitive, options.log_errors = not ignore_case, False
        options.max_mem = _BASE_MEMORY + _MEMORY_PER_CHARACTER * characters
        self._set, self._error = re2.Set.SearchSet(options), re2.error

    def add(self, source: str) -> bool:
        """False if RE2 cannot match the expression as Python would."""
        # RE2 would take {,n} for plain text.
        if "{," in source:
            return False
        try:
            self._set.Add(source)
        except (self._error, UnicodeError):
            return False
        return True

    def compile(self) -> Callable[[str], object]:
        self._set.Compile()
        search: Callable[[str], object] = self._set.Match
        return search


def _ways_to_match(source: str) -> float:
    """Roughly how many ways a backtracking matcher may have to try at one place in an id."""
    return _ways_in_group(iter(_TOKEN.findall(source)))


def _ways_in_group(tokens: Iterator[str]) -> float:
    """Reads up to the end of the group."""
    alternatives, sequence, last = 0.0, 1.0, 1.0
    for token in tokens:
        if token == ")":
            break
        if token == "|":
            alternatives, sequence, last = alternatives + sequence, 1, 1
        elif token[0] == "(":
            last = _ways_in_group(tokens)
            if token[-1] in "=!":
                # A look-around is tried once for each way so far, and adds no way of its own.
                alternatives, last = alternatives + sequence * last, 1
            sequence *= last
        elif token[0] == "?":
            sequence *= 2
        elif token[0] in "*+" or (token[0] == "{" and len(token) > 1):
            is_fixed = token[0] == "{" and "," not in token
            sequence *= inf if last > 1 else 1 if is_fixed else _ID_LENGTH
        else:
            last = 1
    return alternatives + sequence
