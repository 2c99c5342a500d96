"""The command under test, with the arguments that all cases of a subject share."""

from operator import add
from typing import Any, NamedTuple

from cases.scripts.storage import pair
from cases.scripts.surface import Surface
from cases.scripts.tokens import GL
from reference import PixelFormat

_SIZE_ARGUMENTS = ("bufSize", "imageSize")


class Call(NamedTuple):
    name: str
    arguments: tuple[Any, ...]
    """Less those that depend on the memory, which come last."""
    takes_pointer: bool
    size_argument: str
    """bufSize, imageSize or nothing."""


def call_on(surface: Surface) -> Call:
    subject = surface.subject
    entry, options = subject.entry, subject.surface
    origin, size = tuple(map(add, subject.origin, surface.offset)), subject.size
    if "nowidth" in options:
        size = (0, *size[1:])
    if "noheight" in options:
        size = (size[0], 0, *size[2:])
    words: dict[str, tuple[Any, ...]] = {
        "target": (GL[subject.target.image_target],),
        "texture": (surface.texture,),
        "level": (subject.level,),
        "internal": (GL[subject.internal.name],),
        "origin": origin,
        "origin3": (*origin, 0, 0)[:3],
        "size": size,
        "size2": size[:2],
        "size3": (*size, 1, 1)[:3],
        "border": (int("border" in options),),
        "0": (0,),
        "bufSize": (),
        "imageSize": (),
        "pointer": (None,) * ("null" in options),
    }
    if isinstance(subject.pixels, PixelFormat):
        format_, type_ = pair(subject.pixels)
        words |= {"format": (format_,), "type": (type_,)}
    return Call(
        "gl" + entry.name,
        tuple(
            [
                one
                for word in entry.arguments.split()
                for one in (words[word] if word in words else (GL[word],))
            ]
        ),
        "pointer" in entry.words and "null" not in options,
        next((word for word in _SIZE_ARGUMENTS if word in entry.words), ""),
    )
