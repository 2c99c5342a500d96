"""The cases that one kind of command can have: which classes are legal, alone and together."""

from collections.abc import Iterable, Sequence
from functools import cached_property, lru_cache
from itertools import product
from math import prod
from typing import Any

from cases.case import Transfer
from cases.catalog.subject import Subject
from cases.catalog.surfaces import EMPTY_OPTIONS, window_samples
from cases.plan.building import build
from cases.plan.common_context import uncommon_clauses
from cases.plan.prerequisites import PREREQUISITES
from cases.plan.terms import Choice, Choices, CommandKind, Dimension
from cases.rules.requirements import transfer_requirement
from cases.rules.transfers import subject_requirement, transfer_problem
from cases.scripts.obligations import ambiguity, refusal

Settings = dict[str, Any]


def blind_spot(case: Transfer) -> str:
    """The rule by which a case is refused or ambiguous, so that it cannot show a misplaced pixel.

    Empty for most cases.
    """
    refused = refusal(case)
    return refused.rule if refused else ambiguity(case)


def can_fail_like(case: Transfer | None, simpler: Transfer) -> bool:
    """Whether a case is legal, and is skipped, refused or ambiguous only where the simpler one is."""
    if case is None or blind_spot(case) != blind_spot(simpler):
        return False
    return _uncommon_needs(case.subject) <= _uncommon_needs(simpler.subject)


@lru_cache(maxsize=256)
def _uncommon_needs(subject: Subject) -> frozenset[str]:
    return uncommon_clauses(subject.api, subject_requirement(subject))


def _uncommon_needs_of_case(case: Transfer) -> frozenset[str]:
    return uncommon_clauses(case.api, transfer_requirement(case))


def _row_count(subject: Subject) -> int:
    return prod(subject.size[1:])


class Space:
    """The legal classes of one kind of command, and the case that any set of them gives."""

    def __init__(self, kind: CommandKind, sibling_api: str) -> None:
        """`sibling_api` is another API of the run that drivers serve with the same code, or empty."""
        self.kind = kind
        self._sibling_api = sibling_api
        self._classes: dict[Dimension, list[Choice]] = {}
        self._prerequisites: dict[Choice, list[Choice]] = {}
        """For a class that is illegal while all else is at rest, the classes of which it needs one."""
        self.hiding: set[Choice] = set()
        """The classes that hide faults: a case with one may be skipped or refused, or have too few pixels."""
        self.left_to_sibling: set[Choice] = set()
        """The classes that the sibling API has too."""
        # Covering asks for a tuple several times in a row.
        self.case = lru_cache(maxsize=16)(self._case)

    def classes(self, dimension: Dimension) -> list[Choice]:
        """The classes of a dimension that some case of this kind can have.

        This also adds them to `hiding` and `left_to_sibling`, where they belong there.
        """
        if dimension not in self._classes:
            self._classes[dimension] = [one for one in dimension.classes(self.kind) if self._admit(one)]
        return self._classes[dimension]

    def seed(self, choices: Choices) -> str:
        """The seed of a tuple's draws. It depends on nothing else in the plan."""
        return " ".join([self.kind.api, self.kind.entries[0].name, *(one.name for one in choices)])

    def extended(self, choices: Choices, options: Iterable[Sequence[Choice]]) -> Choices:
        """Add from each list the first class that leaves the case legal, and as able to fail as it was."""
        case = self.case(choices)
        if case is None:
            return choices
        for candidates in options:
            for candidate in candidates:
                if can_fail_like(self.case((*choices, candidate)), case):
                    choices = (*choices, candidate)
                    break
        return choices

    def _case(self, choices: Choices) -> Transfer | None:
        """The simplest case with all these classes, if there is one."""
        settings = _merged(choices, {})
        if settings is None:
            return None
        if found := self._build(choices, settings):
            return found
        needs = [options for one in choices if (options := self._unmet_prerequisites(one, settings))]
        if not needs:
            return None
        for added in product(*needs):
            more = _merged(added, settings)
            if more is not None and (found := self._build(choices, more)):
                return found
        return None

    def _build(self, choices: Iterable[Choice], settings: Settings) -> Transfer | None:
        case = build(self.kind, settings)
        if case and all(one.suits(case.subject) for one in choices if one.suits):
            return case
        return None

    def _unmet_prerequisites(self, choice: Choice, settings: Settings) -> list[Choice]:
        """The prerequisites of a class that agree with the settings. Empty if one is met already."""
        options = self._prerequisites.get(choice)
        if not options or any(one.settings.items() <= settings.items() for one in options):
            return []
        return [one for one in options if _agree(one, settings)]

    def _admit(self, choice: Choice) -> bool:
        """Whether the class is legal. If it is, note what it needs and what it hides."""
        case = self._case((choice,))
        if case is None:
            options = self._find_prerequisites(choice)
            if not options:
                return False
            self._prerequisites[choice] = options
            case = self._case((choice, options[0]))
            assert case
        if self._hides_faults(case):
            self.hiding.add(choice)
        if self._sibling_api and not transfer_problem(_in_api(case, self._sibling_api)):
            self.left_to_sibling.add(choice)
        return True

    def _find_prerequisites(self, choice: Choice) -> list[Choice]:
        for candidates in self._possible_prerequisites:
            if found := [one for one in candidates if self._enables(one, choice)]:
                return found
        return []

    def _enables(self, prerequisite: Choice, choice: Choice) -> bool:
        settings = _merged([prerequisite, choice], {})
        return settings is not None and self._build([choice], settings) is not None

    @cached_property
    def _possible_prerequisites(self) -> list[list[Choice]]:
        return [
            [one for one in dimension.classes(self.kind) if self._build([one], dict(one.settings))]
            for dimension in PREREQUISITES
        ]

    @cached_property
    def _at_rest(self) -> Transfer:
        case = build(self.kind, {})
        assert case
        return case

    def _hides_faults(self, case: Transfer) -> bool:
        subject = case.subject
        may_be_skipped = not _uncommon_needs_of_case(case) <= _uncommon_needs_of_case(self._at_rest)
        needs_window = window_samples(subject.surface) is not None
        has_one_row = _row_count(subject) == 1 and _row_count(self._at_rest.subject) > 1
        is_empty = not EMPTY_OPTIONS.isdisjoint(subject.surface)
        return may_be_skipped or needs_window or has_one_row or is_empty or bool(blind_spot(case))


def _agree(choice: Choice, settings: Settings) -> bool:
    return all(settings.get(key, value) == value for key, value in choice.settings.items())


def _merged(choices: Iterable[Choice], start: Settings) -> Settings | None:
    """The settings of all the choices added to `start`, or None if two disagree."""
    settings = dict(start)
    for choice in choices:
        for key, value in choice.settings.items():
            if settings.setdefault(key, value) != value:
                return None
    return settings


def _in_api(case: Transfer, api: str) -> Transfer:
    return case._replace(subject=case.subject._replace(api=api))
