"""Sets of cases that are likely to share a driver's fault, and the search for what triggers it."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import lru_cache
from itertools import combinations

from cases.analysis.trait_rows import TRAITS, TraitKind
from cases.analysis.traits import (
    PLAIN_CLASSES,
    Traits,
    format_class,
    group_of,
    has_traits,
    mode_traits,
    traits,
    without,
)
from cases.analysis.variations import changed, is_testable
from cases.case import Case, Probe, Transfer
from cases.catalog.availability import is_es
from cases.catalog.internals import INTERNALS
from cases.catalog.subject import Subject, pixels_token
from cases.rules.states_and_sequences import earlier_call

Likeness = dict[str, str]
"""Properties that cases can share, such as their family or their target, each with its value."""

_LARGEST_TRIGGER = 3
"""The most traits that `stripped` combines."""
_PLAIN_FORMATS = ("RGBA8", "RGB8", "RGBA16", "RGBA32F")


def family_name(case: Case) -> str:
    """The name of the family of a case's command. Each kind of state test is a family too."""
    return f"state: {case.kind}" if isinstance(case, Probe) else case.subject.entry.family.name


def class_of(case: Case) -> str:
    """The class of a case's format. Empty for a test of the state."""
    return "" if isinstance(case, Probe) else format_class(case.subject.internal, case.subject.pixels)


def special_class(case: Case) -> str:
    """The class of a case's format, or nothing if that is a plain one, which says nothing about a bug."""
    return "" if class_of(case) in PLAIN_CLASSES else class_of(case)


def traits_of(case: Case) -> Traits:
    """The traits of any case. A test of the state has none."""
    return {} if isinstance(case, Probe) else traits(case)


def stands_out(case: Case, necessary: Traits) -> bool:
    """Whether a case has a special format, or needs a trait besides its image's place, size and command."""
    return bool(special_class(case)) or any(TRAITS[key].kind is not TraitKind.IMAGE for key in necessary)


def without_trigger(case: Case, trigger: Traits) -> Transfer | None:
    """The case without one trait of the trigger: the first that can be taken away. None if none can."""
    if isinstance(case, Probe):
        return None
    for key in trigger:
        other = without(case, key)
        if other and other != case:
            return other
    return None


def scope_of(case: Case) -> Likeness:
    """The narrowest scope that holds a case. Leaving keys out of it makes wider ones."""
    if isinstance(case, Probe):
        return {"family": family_name(case), "direction": "", "parameter": case.parameter}
    return _subject_scope(case.subject)


@lru_cache(maxsize=16)
def _subject_scope(subject: Subject) -> Likeness:
    return {
        "direction": subject.entry.family.direction,
        "family": subject.entry.family.name,
        "entry": subject.entry.name,
        "class": format_class(subject.internal, subject.pixels),
        "encoded": str(subject.internal.is_encoded),
        "pixels": pixels_token(subject.pixels),
        "internal": subject.internal.name,
        "target": subject.target.kind,
        "dimensions": str(subject.target.dimensions),
        "es": str(is_es(subject.api)),
    }


@dataclass
class Relatives:
    """The cases within a scope that have every trait of a trigger."""

    scope: Likeness
    trigger: Traits
    takes_like_traits: bool = False
    """Whether any trait of the same group, with any value, will do for each."""

    def have_trigger(self, case: Case) -> bool:
        """Whether a case, or the earlier call of its sequence, has the trigger. The scope is not checked."""
        if not self.trigger:
            return True
        if isinstance(case, Probe):
            return False
        if case.sequence and (earlier := earlier_call(case)) and self.have_trigger(earlier):
            return True
        if self.takes_like_traits:
            return set(map(group_of, self.trigger)) <= set(map(group_of, traits(case)))
        return has_traits(case, self.trigger)


def memberships(cases: Sequence[Case], sets: Sequence[Relatives]) -> dict[int, int]:
    """Maps the position of each case that is in some set to the index of the first such set.

    Every case of a run comes through here, so sets are ruled out by family first, and then by subject.
    """
    if not sets:
        return {}
    families = {None, *map(family_name, cases)}
    possible = [(index, one) for index, one in enumerate(sets) if one.scope.get("family") in families]
    if not possible:
        return {}
    found: dict[int, int] = {}
    last_subject: Subject | None = None
    in_scope: list[tuple[int, Relatives]] = []
    for position, case in enumerate(cases):
        subject = None if isinstance(case, Probe) else case.subject
        if subject is None or subject is not last_subject:
            last_subject = subject
            scope = scope_of(case).items()
            in_scope = [(index, one) for index, one in possible if one.scope.items() <= scope]
        for index, relatives in in_scope:
            if relatives.have_trigger(case):
                found[position] = index
                break
    return found


def stripped(case: Case) -> Iterator[Case]:
    """The case with none of its traits, then with one, two or three of them, and last as it is.

    Run in this order, the first to fail shows the trigger, and only that one costs a failure.
    """
    names, seen = list(traits_of(case)), {case}
    for count in range(min(len(names), _LARGEST_TRIGGER + 1)):
        for kept in combinations(names, count):
            other = _keeping(case, kept)
            if other not in seen:
                seen.add(other)
                yield other
    yield case


def kept_traits(case: Case) -> Traits:
    """The traits of a case from `stripped`, without an alignment that was set only to remove padding."""
    is_tight = isinstance(case, Transfer) and _is_tight(case)
    return {name: value for name, value in traits_of(case).items() if name != "alignment" or not is_tight}


def _keeping(case: Case, kept: tuple[str, ...]) -> Case:
    """The case without any trait but those that are kept, as far as that is legal."""
    assert isinstance(case, Transfer)
    # Two passes, because taking one trait away can bring another, or be legal only once another has gone.
    for _ in range(2):
        for key in reversed(traits(case)):
            if key in kept or key not in traits(case):
                continue
            if key == "alignment" and _is_tight(case):
                continue
            case = without(case, key) or case
    return case


def _is_tight(case: Transfer) -> bool:
    """Whether its alignment only keeps the rows from being padded."""
    initial = without(case, "alignment")
    return case.store.alignment == 1 and initial is not None and "padding" in traits(initial)


def in_plain_formats(case: Case) -> Iterator[Case]:
    """The case in plain colour formats of several sizes, if its own format is of a special class."""
    if not isinstance(case, Transfer) or not special_class(case) or case.subject.entry.only:
        return
    for name in _PLAIN_FORMATS:
        other = changed(case, internal=INTERNALS[name], pixels=INTERNALS[name].native)
        if is_testable(other) and mode_traits(other) == mode_traits(case):
            yield other
