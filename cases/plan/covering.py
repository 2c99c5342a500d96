"""Finding cases that meet a guarantee. What one guarantee gets does not depend on the others."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from itertools import combinations, product

from cases.case import Transfer
from cases.plan.draws import Draws
from cases.plan.space import Space, blind_spot, tells_as_much
from cases.plan.terms import Choice, Dimension, Guarantee

Choices = tuple[Choice, ...]


def cover(guarantee: Guarantee, space: Space) -> Iterator[Transfer]:
    if guarantee.where and not guarantee.where(space.kind):
        return
    left_out = set() if guarantee.in_every_api else space.left_to_sibling
    each = [space.classes(dimension) for dimension in guarantee.each]
    meetings = list(product(*map(space.classes, guarantee.meets)))
    if guarantee.at_a_time:
        tuples: Iterable[Choices] = _Packing(space, each, guarantee.at_a_time).tuples(left_out)
    else:
        tuples = product(*each)
    for choices in tuples:
        wanted = [met for met in meetings if not left_out.issuperset((*choices, *met))]
        if wanted and space.case(choices):
            yield from _cases(space, choices, wanted, guarantee.drawn)


def _cases(
    space: Space, choices: Choices, meetings: list[Choices], drawn: Sequence[Dimension]
) -> Iterator[Transfer]:
    """One for each legal meeting. They share their draws where they can, and so their textures."""
    seed = _seed(space, choices)
    shared = _with_draws(space, choices, drawn, seed)
    for met in meetings:
        case = space.case((*shared, *met))
        if shared != choices and (case is None or blind_spot(case)):
            case = space.case(_with_draws(space, (*choices, *met), drawn, seed))
        if case:
            yield case


def _seed(space: Space, choices: Choices) -> str:
    return " ".join([space.kind.api, space.kind.entries[0].name, *(one.name for one in choices)])


def _with_draws(space: Space, choices: Choices, dimensions: Sequence[Dimension], seed: str) -> Choices:
    draws = Draws(seed)
    options = ([one for one in space.classes(row) if one not in space.hiding] for row in dimensions)
    return _extended(space, choices, map(draws.rotated, options)) if dimensions else choices


def _extended(space: Space, choices: Choices, options: Iterable[Sequence[Choice]]) -> Choices:
    """Add from each list the first class that leaves the case legal, and as able to fail as it was."""
    case = space.case(choices)
    if case is None:
        return choices
    for candidates in options:
        for candidate in candidates:
            if tells_as_much(space.case((*choices, candidate)), case):
                choices = (*choices, candidate)
                break
    return choices


class _Packing:
    """Greedily packs all pairs, or all triples, of some dimensions into few cases.

    A case begins with a tuple that has not occurred. Each other dimension then adds a class that makes new
    tuples, or stays at rest. A case with a class that hides faults counts only for the tuples of that class.
    """

    def __init__(self, space: Space, dimensions: list[list[Choice]], size: int) -> None:
        self._space, self._size = space, size
        # The largest dimensions decide how many cases it takes, so they choose first.
        self._dimensions = sorted(filter(None, dimensions), key=len, reverse=True)
        self._partners: defaultdict[Choice, set[Choice]] = defaultdict(set)
        """The classes with which each makes a legal case."""
        self._clear_partners: defaultdict[Choice, set[Choice]] = defaultdict(set)
        """Of those, the ones that add no blind spot."""
        self._completed_by: defaultdict[frozenset[Choice], set[Choice]] = defaultdict(set)
        """For a tuple that is one class short, the classes with which it has occurred."""

    def tuples(self, left_out: set[Choice]) -> Iterator[Choices]:
        """The classes of each case. Tuples that lie wholly in `left_out` need not occur."""
        if all(left_out.issuperset(classes) for classes in self._dimensions):
            return
        self._find_partners()
        for dimensions in combinations(self._dimensions, self._size):
            for start in product(*dimensions):
                is_new = start[-1] not in self._completed_by[frozenset(start[:-1])]
                if is_new and not left_out.issuperset(start) and self._is_legal(start):
                    choices = self._filled(start)
                    self._record(choices)
                    yield choices

    def _find_partners(self) -> None:
        space = self._space
        for first, second in combinations(self._dimensions, 2):
            for one, other in product(first, second):
                if case := space.case((one, other)):
                    self._partners[one].add(other)
                    if one in space.hiding or other in space.hiding or not blind_spot(case):
                        self._clear_partners[one].add(other)
                        self._clear_partners[other].add(one)

    def _is_legal(self, choices: Choices) -> bool:
        are_partners = all(other in self._partners[one] for one, other in combinations(choices, 2))
        return are_partners and self._space.case(choices) is not None

    def _filled(self, start: Choices) -> Choices:
        space = self._space
        first_case = space.case(start)
        assert first_case
        hiding = space.hiding.intersection(start)
        if blind_spot(first_case) and not hiding:
            return start
        draws, choices = Draws(_seed(space, start)), start
        allowed = set.intersection(*(self._clear_partners[one] for one in start)) - space.hiding
        for classes in self._dimensions:
            if useful := self._most_useful(allowed.intersection(classes), choices, hiding):
                choice = draws.pick([one for one in classes if one in useful])
                choices = (*choices, choice)
                allowed &= self._clear_partners[choice]
        if tells_as_much(space.case(choices), first_case):
            return choices
        # Classes that are legal two by two need not be legal all together.
        return _extended(space, start, ([one] for one in choices[len(start) :]))

    def _most_useful(self, candidates: set[Choice], choices: Choices, hiding: set[Choice]) -> set[Choice]:
        """Those that make a new tuple with the earliest of the choices, then with the next, and so on."""
        useful: set[Choice] = set()
        for part in map(frozenset, combinations(choices, self._size - 1)) if candidates else ():
            if hiding <= part and (new := candidates - self._completed_by[part]):
                useful = candidates = new
                if len(useful) == 1:
                    break
        return useful

    def _record(self, choices: Choices) -> None:
        hiding = self._space.hiding.intersection(choices)
        for part in map(frozenset, combinations(choices, self._size - 1)):
            absent = hiding - part
            if len(absent) <= 1:
                self._completed_by[part].update(absent or choices)
