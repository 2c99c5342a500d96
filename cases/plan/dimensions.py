"""The dimensions of the plan, other than the modes. Their classes come from the catalog where it has rows."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from itertools import combinations
from math import ceil
from typing import NamedTuple

from cases.catalog.entries import ENTRIES, Entry
from cases.catalog.legal_pairings import legal_pairings
from cases.catalog.memories import BUFFER, CLIENT, MEMORIES, Memory
from cases.catalog.pairings import Pairing
from cases.catalog.sequences import SEQUENCES, Sequence
from cases.catalog.states import STATES
from cases.catalog.subject import CLIPPED_EDGES, Subject, format_token
from cases.catalog.surfaces import SURFACE_CHOICES, SURFACE_OPTIONS
from cases.catalog.targets import TARGETS
from cases.geometry import Size
from cases.plan import formats
from cases.plan.building import HALF_A_BLOCK, LEAST_ALIGNED, MISALIGNED, ONE_PIXEL
from cases.plan.common_context import COMMON_CONTEXTS
from cases.plan.sizes import BLOCK_FITS
from cases.plan.terms import Choice, CommandKind, Dimension, any_of, listing
from cases.rules.surfaces import takes_option
from reference import BlockFormat, PixelFormat, Profile

_CLASSIC_NAMES = (
    "TexImage2D",
    "TexSubImage2D",
    "TexSubImage3D",
    "GetTexImage",
    "ReadPixels",
    "DrawPixels",
    "Bitmap",
    "CompressedTexImage2D",
    "CompressedTexSubImage2D",
    "GetCompressedTexImage",
)
_STATES_AT_ONCE = 9
_LEGACY_CONTEXT = Profile("gl-compat", (2, 1))
"""All that macOS offers beside the core profile."""


def _commands(include: Callable[[Entry], bool]) -> Dimension:
    return Dimension(lambda kind: [Choice(row.name, {"entry": row}) for row in kind.entries if include(row)])


COMMAND = _commands(lambda entry: not entry.is_alias)
SECOND_NAME = _commands(lambda entry: entry.is_alias)
CLASSIC_COMMAND = _commands(lambda entry: entry.name in _CLASSIC_NAMES)
"""The commands whose code the others tend to share."""


def _targets(names: Iterable[str]) -> Dimension:
    return listing(*(Choice(name, {"target": name}) for name in dict.fromkeys(names)))


TARGET = _targets(row.kind for row in TARGETS.values())
CUBE_FACE = _targets(row.name for row in TARGETS.values() if row.face is not None)
FLAT = _targets(["2d"])
ROWS_OR_IMAGES = listing(
    Choice("rows", {}, lambda subject: len(subject.size) < 3),
    Choice("images", {}, lambda subject: len(subject.size) == 3),
)


def _format(pairing: Pairing) -> Choice:
    settings: dict[str, object] = {"pairing": pairing}
    if pairing.internal.name == "BGRA8_EXT":
        settings["immutable"] = True
    return Choice(format_token(*pairing), settings)


def _formats(choose: Callable[[str, Entry], Iterable[Pairing]]) -> Dimension:
    def classes(kind: CommandKind) -> list[Choice]:
        if kind.entries[0].only:
            # Each command of the kind has just one format, which may not be that of the next.
            return [Choice("its format", {})]
        return [_format(row) for row in choose(kind.api, kind.entries[0])]

    return Dimension(classes)


FAST_FORMAT = _formats(formats.fast_paths)
EVERYDAY_FORMAT = _formats(formats.everyday)
FORMAT_CLASS = _formats(formats.format_classes)
TYPE_CLASS = _formats(formats.type_classes)
FORMAT_AND_TYPE = _formats(formats.formats_and_types)
CLIENT_FORMAT = _formats(formats.client_formats)
OTHER_FORMAT = _formats(formats.other_formats)
PIXEL_SIZE = _formats(formats.pixel_sizes)
CONVERSION = _formats(formats.conversions)
BLOCK_CODEC = _formats(formats.block_codecs)
PADDED_BLOCK_CODEC = _formats(
    lambda api, entry: formats.named(api, entry, "COMPRESSED_RGB_S3TC_DXT1_EXT:RGB/UNSIGNED_BYTE")
)
BITMAP_FORMAT = _formats(formats.bitmaps)
LEGAL_PAIRING = _formats(legal_pairings)


def _size(size: Size, suits: Callable[[Subject], bool] | None = None) -> Choice:
    return Choice("x".join(map(str, size)), {"size": size}, suits)


def _is_no_cube(subject: Subject) -> bool:
    """Keeps long sides off cube maps, where a square face would be vast."""
    return not subject.target.is_cube


def _long_sides(sides: Iterable[int], dimensions: int) -> Iterator[Choice]:
    """Sizes that are small but for one side."""
    for side in sides:
        for size in ((side, 2, 2), (3, side, 2), (3, 2, side))[:dimensions]:
            yield _size(size, lambda subject: len(subject.size) == dimensions and _is_no_cube(subject))


BLOCK_FIT = listing(*(Choice(name, {"size": name}) for name in BLOCK_FITS))
SIZE = any_of(
    listing(*map(_size, ((1, 1, 1), (1, 5, 2), (7, 1, 1), (2, 2, 2), (16, 8, 4), (33, 3, 2), (64, 64, 2)))),
    BLOCK_FIT,
)
WIDTH = listing(
    *(_size((width, 2 + width % 7, 1 + width % 3)) for width in (*range(1, 10), 15, 16, 17, 31, 32, 33))
)
WIDE_ROW = listing(_size((33, 3, 2)))
"""A vectorised path begins only at some width."""
LARGE_SIZE = listing(
    *(_size(size, _is_no_cube) for size in ((64, 64, 2), (129, 67, 2), (255, 5, 3), (1025, 3, 2)))
)
SEQUENCE_SIZE = listing(_size((132, 66, 2)))
"""A driver may copy a small image at once and put off a large one, or cache only a large one."""
LONG_SIDE = listing(
    *_long_sides((2048, 4096, 8192, 16384, 32768), dimensions=2), *_long_sides((256, 2048), dimensions=3)
)
"""Every driver's largest texture is one of these, and it skips those that are longer."""


class _Frame(NamedTuple):
    """A large image that applications move."""

    commands: str
    """Their names, separated by spaces."""
    spelling: str
    """A format, as the tables of `formats` spell it."""
    size: Size

    def classes(self, kind: CommandKind) -> Iterator[Choice]:
        for name in self.commands.split():
            entry = ENTRIES[name]
            if entry in kind.entries:
                for pairing in formats.named(kind.api, entry, self.spelling):
                    settings = {"entry": entry, "pairing": pairing, "size": self.size}
                    yield Choice(f"{name} {self.spelling} {self.size}", settings)


def _frames(*frames: _Frame) -> Dimension:
    return any_of(*(Dimension(frame.classes) for frame in frames))


_PLANES = "TexImage2D TexSubImage2D GetTexImage ReadPixels"
FRAME = _frames(
    _Frame(_PLANES, "RGBA8|RGBA", (1280, 1024, 1)),
    _Frame("ReadPixels", "RGBA8:RGB/UNSIGNED_BYTE", (1366, 768, 1)),
    _Frame("TexImage2D", "RGB8", (1366, 768, 1)),
    _Frame("TexSubImage2D", "R8", (1920, 1080, 1)),
    _Frame("TexImage2D", "R8", (854, 480, 1)),
    _Frame("TexSubImage3D", "R8", (255, 255, 17)),
    _Frame("DrawPixels", "RGBA8:RGB/UNSIGNED_BYTE", (641, 480, 1)),
    _Frame("Bitmap", "RGBA8:COLOR_INDEX/BITMAP", (641, 480, 1)),
    _Frame(
        "CompressedTexImage2D CompressedTexSubImage2D GetCompressedTexImage",
        "COMPRESSED_RED_RGTC1",
        (2048, 1024, 1),
    ),
)
LARGE_FRAME = _frames(
    _Frame(_PLANES, "RGBA8:BGRA/UNSIGNED_BYTE", (1280, 720, 1)),
    _Frame(f"{_PLANES} DrawPixels", "RGBA8", (1920, 1080, 1)),
    _Frame(_PLANES, "RGBA16F", (1920, 1080, 1)),
    _Frame(_PLANES, "DEPTH_COMPONENT32F", (1920, 1080, 1)),
    _Frame(_PLANES, "RGB8", (2561, 1440, 1)),
    _Frame("TexImage3D TexSubImage3D", "RGBA8", (129, 129, 129)),
    _Frame(_PLANES, "R8", (3840, 2160, 1)),
    _Frame(_PLANES, "RGBA8|RGBA", (3840, 2160, 1)),
)

REGION = listing(*(Choice(place, {"place": place}) for place in ("whole", "inset")))
EDGE = listing(*(Choice(place, {"place": place}) for place in CLIPPED_EDGES))
LEVEL = listing(*(Choice(f"level {level}", {"level": level}) for level in (0, 1, 2)))
FIRST_TWO_LEVELS = listing(*(Choice(f"level {level}", {"level": level}) for level in (0, 1)))
STORAGE = listing(Choice("mutable", {"immutable": False}), Choice("immutable", {"immutable": True}))
DISPLAY_LIST = listing(Choice("listed", {"listed": True}))


def _surfaces(rows: Iterable[tuple[str, ...]]) -> Dimension:
    choices = [Choice(" ".join(options), {"surface": options}) for options in rows]

    def is_taken(kind: CommandKind, option: str) -> bool:
        return any(takes_option(kind.api, entry, SURFACE_OPTIONS[option]) for entry in kind.entries)

    def classes(kind: CommandKind) -> Iterator[Choice]:
        for choice in choices:
            if all(is_taken(kind, option) for option in choice.settings["surface"]):
                yield choice

    return Dimension(classes)


SURFACE = _surfaces(SURFACE_CHOICES)
TWO_SURFACE_OPTIONS = _surfaces(combinations(SURFACE_OPTIONS, 2))
WINDOW = _surfaces([("window",), ("multisampled",), ("windowdepth",)])
EXTREMES = _surfaces([("extremes",)])
OTHER_IMAGES = _surfaces(options for options in SURFACE_CHOICES if "mipmapped" in options)
"""The other levels and faces hold data, which the call must leave alone."""


def _memories(rows: Iterable[Memory]) -> Dimension:
    return listing(*(Choice(row.name, {"memory": row}) for row in rows))


MEMORY = _memories([CLIENT, BUFFER])
IN_BUFFER = _memories([BUFFER])
ANY_MEMORY = _memories(MEMORIES.values())
SPECIAL_MEMORY = _memories(row for row in MEMORIES.values() if row not in (CLIENT, BUFFER))
EXACT_MEMORY = _memories(row for row in MEMORIES.values() if row.fit == "end")


def has_blocks(subject: Subject) -> bool:
    return isinstance(subject.pixels, BlockFormat)


def has_words(subject: Subject) -> bool:
    """Whether an element has more than one byte."""
    return isinstance(subject.pixels, PixelFormat) and subject.pixels.type.size > 1


OFFSET = listing(
    Choice(LEAST_ALIGNED, {"offset": LEAST_ALIGNED}),
    Choice(ONE_PIXEL, {"offset": ONE_PIXEL}),
    Choice(HALF_A_BLOCK, {"offset": HALF_A_BLOCK}, has_blocks),
    Choice(MISALIGNED, {"offset": MISALIGNED, "memory": BUFFER}, has_words),
)
CALM = listing(Choice("calm", {"calm": True}))


def _state_groups(kind: CommandKind) -> Iterator[Choice]:
    """Sets of states that suit the same subjects and contexts, so that none keeps another from running."""
    groups: defaultdict[object, list[str]] = defaultdict(list)
    for row in STATES.values():
        requirement = row.needs.on(kind.api)
        if requirement is not None:
            is_old = kind.api == "gl-compat" and _LEGACY_CONTEXT.has(requirement)
            lacking = COMMON_CONTEXTS[kind.api].lacks(requirement)
            groups[row.scope, lacking, is_old, "compat" in requirement].append(row.name)
    for names in groups.values():
        count = ceil(len(names) / _STATES_AT_ONCE)
        for start in range(count):
            yield Choice(names[start], {"state": tuple(names[start::count])})


STATE = listing(*(Choice(name, {"state": (name,)}) for name in STATES))
STATE_GROUP = Dimension(_state_groups)


def _sequences(include: Callable[[Sequence], bool]) -> Dimension:
    def classes(kind: CommandKind) -> Iterator[Choice]:
        for row in filter(include, SEQUENCES.values()):
            suits_kind = row.direction in ("", kind.family.direction) and kind.family.uses_buffers
            if suits_kind and row.needs.on(kind.api) is not None:
                memory = {"memory": MEMORIES[row.memory]} if row.memory else {}
                yield Choice(row.name, {"sequence": row.name, **memory})

    return Dimension(classes)


SEQUENCE = _sequences(lambda row: not row.is_costly)
COSTLY_SEQUENCE = _sequences(lambda row: row.is_costly)
MEMORY_SEQUENCE = _sequences(lambda row: row.kind in ("then", "after", "again"))
EARLY_RETURN_SEQUENCE = _sequences(lambda row: row.rule == "memory-at-return")
"""A threaded driver decides for each command, and each kind of memory, whether to return early."""
REPEAT_SEQUENCE = _sequences(
    lambda row: row.name in ("again-after-upload", "again-after-clear", "again-after-draw")
)
