"""Users' regular expressions, matched in a time that neither their number nor their form can blow up."""

import re
import string
from bisect import bisect_right
from collections.abc import Callable, Iterable, Iterator
from functools import cached_property
from math import inf

from reference import InputError

_WORD = string.ascii_letters + string.digits + "_-"
_TOKEN = re.compile(
    r"""
      \\.                            # An escape.
    | \[\^?\]?(?:\\.|[^\]])*\]       # A set of characters.
    | \(\?<?[=!]                     # The start of a look-around.
    | \(\??                          # The start of another group.
    | (?:[*+?]|\{\d*,?\d*\})[?+]?    # A repetition.
    | .
    """,
    re.DOTALL | re.VERBOSE,
)
_LITERAL = re.compile(r"\^(?:[a-z0-9_-]++|\\\.)*+\$?")
"""What `literal_expression` gives."""
_ID_LENGTH = 100

# Up to these limits Python's `re` is quick enough, and RE2 need not be loaded.
_FEW_EXPRESSIONS = 4
_FEW_WAYS = 5 * _ID_LENGTH
_MOST_WAYS = 10 * _ID_LENGTH**2
"""An expression with more `_ways_to_match` is refused, unless RE2 can take it."""

# The bytes that RE2 may use.
_BASE_MEMORY = 32 << 20
_MEMORY_PER_CHARACTER = 100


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


def literal_expression(text: str, *, is_whole: bool) -> str:
    """An expression for a case id, or for all that begin with it. A `Matcher` need not compile it."""
    prefix = "^" + text.lower().replace(".", r"\.")
    return prefix + "$" if is_whole else prefix


class Matcher:
    """Whether any of some checked expressions matches anywhere in a text. It compiles them on first use."""

    def __init__(self, sources: Iterable[str], *, ignore_case: bool = True) -> None:
        self._sources = tuple(sources)
        self._ignore_case = ignore_case

    def __getstate__(self) -> dict[str, object]:
        """What is pickled for a worker: all but the compiled expressions, which cannot be."""
        return {name: value for name, value in vars(self).items() if name != "_searches"}

    def matches(self, text: str) -> bool:
        for search in self._searches:  # noqa: SIM110 - twice as fast as any(), and called for every case
            if search(text):
                return True
        return False

    @cached_property
    def _searches(self) -> list[Callable[[str], object]]:
        literals = set(filter(_LITERAL.fullmatch, self._sources)) if self._ignore_case else set()
        others = [source for source in self._sources if source not in literals]
        searches = [_prefix_search(literals)] if literals else []
        return searches + _compiled_searches(others, ignore_case=self._ignore_case)


def _prefix_search(literals: Iterable[str]) -> Callable[[str], object]:
    """A binary search among literal expressions.

    One of them matches a text exactly when it is a prefix of the text's own literal expression. Once those
    that extend another are dropped, only the nearest in sorted order can be that prefix.
    """
    shortest: list[str] = []
    for prefix in sorted(literals):
        if not (shortest and prefix.startswith(shortest[-1])):
            shortest.append(prefix)

    def search(text: str) -> bool:
        whole = literal_expression(text, is_whole=True)
        return whole.startswith(shortest[bisect_right(shortest, whole) - 1])

    return search


def _compiled_searches(sources: list[str], *, ignore_case: bool) -> list[Callable[[str], object]]:
    """RE2 matches any number of expressions in one pass. Python takes a few easy ones, and what RE2 lacks."""
    searches: list[Callable[[str], object]] = []
    if len(sources) > _FEW_EXPRESSIONS or sum(map(_ways_to_match, sources)) > _FEW_WAYS:
        linear = _LinearSet(ignore_case=ignore_case, characters=sum(map(len, sources)))
        sources = [source for source in sources if not linear.add(source)]
        searches.append(linear.compile())
    flags = re.IGNORECASE if ignore_case else re.NOFLAG
    return searches + [re.compile(source, flags).search for source in sources]


class _LinearSet:
    """Expressions that RE2 matches all at once, in a time that is linear in the text."""

    def __init__(self, *, ignore_case: bool = True, characters: int = 0) -> None:
        import re2  # type: ignore[import-untyped]

        options = re2.Options()
        options.case_sensitive = not ignore_case
        options.log_errors = False
        options.max_mem = _BASE_MEMORY + _MEMORY_PER_CHARACTER * characters
        self._set = re2.Set.SearchSet(options)
        self._error = re2.error

    def add(self, source: str) -> bool:
        """Add an expression if RE2 can match it as Python would, and say whether it can."""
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
    """The ways to match the tokens up to the end of their group, which this consumes."""
    in_earlier_alternatives = 0.0
    in_this_alternative = 1.0
    in_last_item = 1.0
    for token in tokens:
        if token == ")":
            break
        if token == "|":
            in_earlier_alternatives += in_this_alternative
            in_this_alternative = in_last_item = 1
        elif token[0] == "(" and token[-1] in "=!":
            # A look-around is tried once for each way so far, and adds no way of its own.
            in_earlier_alternatives += in_this_alternative * _ways_in_group(tokens)
            in_last_item = 1
        elif token[0] == "(":
            in_last_item = _ways_in_group(tokens)
            in_this_alternative *= in_last_item
        elif token[0] == "?":
            in_this_alternative *= 2
        elif token[0] in "*+" or (token[0] == "{" and len(token) > 1):
            in_this_alternative *= _ways_to_repeat(token, in_last_item)
        else:
            in_last_item = 1
    return in_earlier_alternatives + in_this_alternative


def _ways_to_repeat(repetition: str, ways_in_item: float) -> float:
    if ways_in_item > 1:
        # The ways multiply with each repeat.
        return inf
    is_fixed = repetition[0] == "{" and "," not in repetition
    return 1 if is_fixed else _ID_LENGTH
