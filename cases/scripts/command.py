"""The command under test, with the arguments that all cases of a subject share."""

from collections.abc import Callable
from functools import cache
from operator import add
from typing import Any, NamedTuple

from cases.catalog.entries import Entry
from cases.catalog.subject import Size, Subject
from cases.catalog.tokens import GL
from cases.scripts.surfaces.surface import Surface

_SIZE_ARGUMENTS = ("bufSize", "imageSize")


class Call(NamedTuple):
    name: str
    arguments: tuple[Any, ...]
    """Less those that depend on the memory, which come last."""
    takes_pointer: bool
    size_argument: str
    """bufSize, imageSize or nothing."""


def _origin(surface: Surface) -> Size:
    return tuple(map(add, surface.subject.origin, surface.offset))


def _size(subject: Subject) -> Size:
    sides = zip(subject.size, ("nowidth", "noheight", "nodepth"), strict=False)
    return tuple([0 if option in subject.surface else side for side, option in sides])


_Word = Callable[[Any], tuple[Any, ...]]
"""Gives the arguments for which a word of a signature stands, on a surface."""
_WORDS: dict[str, _Word] = {
    "target": lambda one: (GL[one.subject.target.image_target],),
    "texture": lambda one: (one.texture,),
    "level": lambda one: (one.subject.level,),
    "internal": lambda one: (GL[one.subject.internal.name],),
    "origin": _origin,
    "origin3": lambda one: (*_origin(one), 0, 0)[:3],
    "size": lambda one: _size(one.subject),
    "size2": lambda one: _size(one.subject)[:2],
    "size3": lambda one: (*_size(one.subject), 1, 1)[:3],
    "border": lambda one: (int("border" in one.subject.surface),),
    "0": lambda _: (0,),
    "format": lambda one: (GL[one.subject.pixels.format.name],),
    "type": lambda one: (GL[one.subject.pixels.type.name],),
    "pointer": lambda one: (None,) * ("null" in one.subject.surface),
}


def _constant(name: str) -> _Word:
    return lambda _: (GL[name],)


@cache
def _signature(entry: Entry) -> tuple[list[_Word], str]:
    words = [word for word in entry.arguments.split() if word not in _SIZE_ARGUMENTS]
    size_argument = next((word for word in _SIZE_ARGUMENTS if word in entry.words), "")
    return [_WORDS.get(word) or _constant(word) for word in words], size_argument


def call_on(surface: Surface) -> Call:
    entry = surface.subject.entry
    words, size_argument = _signature(entry)
    arguments: tuple[Any, ...] = ()
    for word in words:
        arguments += word(surface)
    takes_pointer = "pointer" in entry.words and "null" not in surface.subject.surface
    return Call("gl" + entry.name, arguments, takes_pointer, size_argument)
