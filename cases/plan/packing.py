"""Packing every pair, or every triple, of classes into few cases."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import combinations, product

from cases.plan.draws import Draws
from cases.plan.space import Space, blind_spot, can_fail_like
from cases.plan.terms import Choice, Choices


class Packing:
    """Greedily packs all pairs, or all triples, of some dimensions into few cases.

    A case begins with a tuple that has not occurred. Each other dimension then adds a class that makes new
    tuples, or stays at rest. A case with a class that hides faults counts only for the tuples of that class.
    """

    def __init__(self, space: Space, dimensions: list[list[Choice]], size: int) -> None:
        self._space = space
        self._size = size
        # The largest dimensions decide how many cases it takes, so they choose first.
        self._dimensions = sorted(filter(None, dimensions), key=len, reverse=True)
        self._partners: defaultdict[Choice, set[Choice]] = defaultdict(set)
        """For each class, those of later dimensions with which it makes a legal case."""
        self._clear_partners: defaultdict[Choice, set[Choice]] = defaultdict(set)
        """For each class, those of any dimension with which it makes a legal case and no new blind spot."""
        self._completed_by: defaultdict[frozenset[Choice], set[Choice]] = defaultdict(set)
        """The tuples that have occurred: for all but one class of each, the classes that completed it."""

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
        """A tuple, and from each other dimension a class that makes new tuples with it, if there is one."""
        space = self._space
        first_case = space.case(start)
        assert first_case
        hiding = space.hiding.intersection(start)
        if blind_spot(first_case) and not hiding:
            return start
        draws = Draws(space.seed(start))
        choices = start
        allowed = set.intersection(*(self._clear_partners[one] for one in start)) - space.hiding
        for classes in self._dimensions:
            if useful := self._most_useful(allowed.intersection(classes), choices, hiding):
                choice = draws.pick([one for one in classes if one in useful])
                choices = (*choices, choice)
                allowed &= self._clear_partners[choice]
        if can_fail_like(space.case(choices), first_case):
            return choices
        # Classes that are legal two by two need not be legal all together.
        added = choices[len(start) :]
        return space.extended(start, [[one] for one in added])

    def _most_useful(self, candidates: set[Choice], choices: Choices, hiding: set[Choice]) -> set[Choice]:
        """The candidates that make a new tuple with the first choices, narrowed by the later ones in turn."""
        useful: set[Choice] = set()
        if not candidates:
            return useful
        for part in self._parts(choices):
            if hiding <= part and (new := candidates - self._completed_by[part]):
                useful = candidates = new
                if len(useful) == 1:
                    break
        return useful

    def _record(self, choices: Choices) -> None:
        """Note the tuples of a case. Only those count that include all of its classes that hide faults."""
        hiding = self._space.hiding.intersection(choices)
        for part in self._parts(choices):
            absent = hiding - part
            if not absent:
                self._completed_by[part].update(choices)
            elif len(absent) == 1:
                self._completed_by[part].update(absent)

    def _parts(self, choices: Choices) -> Iterator[frozenset[Choice]]:
        """Each set of the choices that is one class short of a tuple."""
        return map(frozenset, combinations(choices, self._size - 1))
