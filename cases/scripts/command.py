"""The command under test, with the arguments that all cases of a subject share."""

from collections.abc import Callable
from functools import cache
from operator import add
from typing import Any, NamedTuple

from cases.catalog.entries import Entry
from cases.catalog.subject import Subject
from cases.catalog.tokens import GL
from cases.geometry import Size, origin_3d, size_3d
from cases.scripts.surfaces.surface import Surface

_SIZE_ARGUMENTS = ("bufSize", "imageSize")


class Command(NamedTuple):
    """The GL function under test, with the arguments that do not depend on the memory."""

    name: str
    arguments: tuple[Any, ...]
    """All but the size argument and the pointer, which come last."""
    takes_pointer: bool
    size_argument: str
    """bufSize, imageSize or nothing."""


def _origin(surface: Surface) -> Size:
    return tuple(map(add, surface.subject.origin, surface.offset))


def _size(subject: Subject) -> Size:
    """The size that the call is given: an option may make surface side zero."""
    sides = zip(subject.size, ("nowidth", "noheight", "nodepth"), strict=False)
    return tuple([0 if option in subject.surface else side for side, option in sides])


_Word = Callable[[Any], tuple[Any, ...]]
"""Gives the arguments for which a word of a signature stands, on a surface."""
_WORDS: dict[str, _Word] = {
    "target": lambda surface: (GL[surface.subject.target.image_target],),
    "texture": lambda surface: (surface.texture,),
    "level": lambda surface: (surface.subject.level,),
    "internal": lambda surface: (GL[surface.subject.internal.name],),
    "origin": _origin,
    "origin3": lambda surface: origin_3d(_origin(surface)),
    "size": lambda surface: _size(surface.subject),
    "size2": lambda surface: _size(surface.subject)[:2],
    "size3": lambda surface: size_3d(_size(surface.subject)),
    "border": lambda surface: (1,) if "border" in surface.subject.surface else (0,),
    "0": lambda _: (0,),
    "format": lambda surface: (GL[surface.subject.pixels.format.name],),
    "type": lambda surface: (GL[surface.subject.pixels.type.name],),
    # Any other pointer depends on the case.
    "pointer": lambda surface: (None,) if "null" in surface.subject.surface else (),
}


def _constant(name: str) -> _Word:
    return lambda _: (GL[name],)


@cache
def _signature(entry: Entry) -> tuple[list[_Word], str]:
    """The words of an entry point's signature, and apart from them its size argument."""
    words = [word for word in entry.arguments.split() if word not in _SIZE_ARGUMENTS]
    size_argument = next((word for word in _SIZE_ARGUMENTS if word in entry.words), "")
    return [_WORDS.get(word) or _constant(word) for word in words], size_argument


def command_on(surface: Surface) -> Command:
    entry = surface.subject.entry
    words, size_argument = _signature(entry)
    arguments: tuple[Any, ...] = ()
    for word in words:
        arguments += word(surface)
    takes_pointer = "pointer" in entry.words and "null" not in surface.subject.surface
    return Command("gl" + entry.name, arguments, takes_pointer, size_argument)
