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
from cases.analysis.variations import changed
from cases.case import Case, Probe, Transfer
from cases.catalog.availability import is_es
from cases.catalog.internals import INTERNALS
from cases.catalog.subject import Subject, pixels_token
from cases.rules.states_and_sequences import earlier_call
from cases.rules.transfers import transfer_problem
from cases.scripts.obligations import ambiguity

Likeness = dict[str, str]

_LARGEST_TRIGGER = 3


def family_name(case: Case) -> str:
    return f"state: {case.kind}" if isinstance(case, Probe) else case.subject.entry.family.name


def class_of(case: Case) -> str:
    return "" if isinstance(case, Probe) else format_class(case.subject.internal, case.subject.pixels)


def special_class(case: Case) -> str:
    """The class of its format, if that alone says something about a bug."""
    return "" if class_of(case) in PLAIN_CLASSES else class_of(case)


def traits_of(case: Case) -> Traits:
    return {} if isinstance(case, Probe) else traits(case)


def stands_out(case: Case, necessary: Traits) -> bool:
    """Whether more sets it apart from other calls than where its image is, and how large."""
    return bool(special_class(case)) or any(TRAITS[key].kind is not TraitKind.IMAGE for key in necessary)


def without_trigger(case: Case, trigger: Traits) -> Transfer | None:
    """The nearest case that lacks the first trait of the trigger that can be taken away."""
    if isinstance(case, Probe):
        return None
    return next((other for name in trigger if (other := without(case, name)) and other != case), None)


def scope_of(case: Case) -> Likeness:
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
        if isinstance(case, Probe) or not self.trigger:
            return not self.trigger
        if case.sequence and (earlier := earlier_call(case)) and self.have_trigger(earlier):
            return True
        if self.takes_like_traits:
            return set(map(group_of, self.trigger)) <= set(map(group_of, traits(case)))
        return has_traits(case, self.trigger)


def memberships(cases: Sequence[Case], sets: Sequence[Relatives]) -> dict[int, int]:
    """For the position of each case that is in some set, the first such set."""
    found: dict[int, int] = {}
    subject: object = None
    near: list[tuple[int, Relatives]] = []
    families = {None, *map(family_name, cases if sets else ())}
    possible = [row for row in enumerate(sets) if row[1].scope.get("family") in families]
    for position, case in enumerate(cases if possible else ()):
        if case[0] is not subject or isinstance(case, Probe):
            subject, scope = case[0], scope_of(case).items()
            near = [row for row in possible if row[1].scope.items() <= scope]
        for index, relatives in near:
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
    """Those of a stripped case, less an alignment that only took its padding away."""
    is_tight = isinstance(case, Transfer) and _is_tight(case)
    return {name: value for name, value in traits_of(case).items() if name != "alignment" or not is_tight}


def _keeping(case: Case, kept: tuple[str, ...]) -> Case:
    assert isinstance(case, Transfer)
    # Taking one trait away can bring another, or be legal only once another has gone.
    for _ in range(2):
        for name in reversed(traits(case)):
            if name not in kept and name in traits(case) and not (name == "alignment" and _is_tight(case)):
                other = without(case, name)
                case = other if other and not transfer_problem(other) else case
    return case


def _is_tight(case: Transfer) -> bool:
    """Whether its alignment only keeps the rows from being padded."""
    initial = without(case, "alignment")
    return case.store.alignment == 1 and initial is not None and "padding" in traits(initial)


def in_plain_formats(case: Case) -> Iterator[Case]:
    """A case of a special class of format, with plain colours of each size of element instead."""
    if isinstance(case, Transfer) and special_class(case) and not case.subject.entry.only:
        for name in ("RGBA8", "RGB8", "RGBA16", "RGBA32F"):
            other = changed(case, internal=INTERNALS[name], pixels=INTERNALS[name].native)
            if (
                not transfer_problem(other)
                and not ambiguity(other)
                and mode_traits(other) == mode_traits(case)
            ):
                yield other
