"""The terms in which a level is stated: kinds of command, dimensions, their classes, and guarantees."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from functools import cache
from typing import Any, NamedTuple

from cases.catalog.entries import ENTRIES, Entry, Family
from cases.catalog.subject import Subject


class CommandKind(NamedTuple):
    """The commands of one family in one API, either those that define storage or the others.

    Each kind is planned by itself.
    """

    api: str
    family: Family
    defines_storage: bool

    @staticmethod
    def of(api: str, entry: Entry) -> "CommandKind":
        return CommandKind(api, entry.family, entry.defines_storage)

    @property
    def entries(self) -> tuple[Entry, ...]:
        """Its commands, the simplest first."""
        return _entries(self)


@cache
def _entries(kind: CommandKind) -> tuple[Entry, ...]:
    available = (entry for entry in ENTRIES.values() if entry.needs.on(kind.api) is not None)
    return tuple(entry for entry in available if CommandKind.of(kind.api, entry) == kind)


@dataclass(frozen=True, eq=False)
class Choice:
    """One class of value of a dimension."""

    name: str
    """It seeds the draws, so a new name gives other cases."""
    settings: Mapping[str, Any]
    """What it asks of `building.build`. Two choices that set one key differently exclude each other."""
    suits: Callable[[Subject], bool] | None = None
    """What a subject must be for the class to mean anything, beyond being legal."""


Choices = tuple[Choice, ...]
"""The classes of one case."""


@dataclass(frozen=True, eq=False)
class Dimension:
    """A way in which cases differ. Where a case has none of its classes, it is at rest."""

    classes: Callable[[CommandKind], Iterable[Choice]]
    """Its classes for a kind of command. `Space` drops those that no case of the kind can have."""


def listing(*choices: Choice) -> Dimension:
    """A dimension with the same classes for every kind of command."""
    return Dimension(lambda _: choices)


def any_of(*dimensions: Dimension) -> Dimension:
    """The classes of several dimensions, to be taken one at a time."""
    return Dimension(lambda kind: [choice for one in dimensions for choice in one.classes(kind)])


class Guarantee(NamedTuple):
    """Every legal tuple of `each` occurs with every legal tuple of `meets`. Other dimensions are at rest."""

    words: str
    """The promise, as the manual lists it and `pixelstore show` prints it."""
    each: tuple[Dimension, ...]
    meets: tuple[Dimension, ...] = ()
    """Crossed with `each`. The cases of one tuple of `each` share their draws, and so their textures."""
    drawn: tuple[Dimension, ...] = ()
    """These get a class by a draw, which is seeded by the tuple of `each`."""
    at_a_time: int = 0
    """2 or 3 to ask only for every pair or triple among `each`, many of which then share a case."""
    where: Callable[[CommandKind], bool] | None = None
    """The kinds of command for which it holds, if not all."""
    in_every_api: bool = False
    """If not, gl-compat skips the tuples that gl-core has when both are run, and gles2 those of gles3."""
