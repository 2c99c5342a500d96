"""The traits: the ways in which a case departs from the simplest one. Each is one row.

A case has a trait with a value, such as "set" or "below". Keys and values are stored in results and named
by known issues, so they never change. The words may.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from enum import Enum, IntEnum, auto
from functools import partial
from math import prod
from typing import NamedTuple

from cases.analysis.variations import (
    changed,
    locations,
    relocated,
    resized,
    simplest_entry,
    simplest_target,
    with_modes,
)
from cases.case import Transfer
from cases.catalog.memories import BUFFER, CLIENT
from cases.catalog.sequences import SEQUENCES
from cases.catalog.states import STATES, State
from cases.catalog.subject import CLIPPED_EDGES
from cases.catalog.surfaces import SURFACE_OPTIONS, SurfaceOption, without_option
from cases.layouts import has_huge_stride, transfer_layout
from cases.rules.mode_values import neutral_value
from cases.scripts.obligations import twin
from reference import BlockFormat, PixelFormat, Store
from reference.addressing import enabled_block_dimensions
from reference.parameters import BLOCK_MODES, INITIAL

SET = "set"
"""The value of a trait that a case simply has, with nothing more to say about it."""
LAYOUT_TRAITS = frozenset({*Store._fields, "padding", "opposite"})
"""The keys of the traits that the storage modes of either direction bring about."""
_LARGE = 600
"""The pixels or blocks above which an image is large. Tiled and vectorised paths begin about here."""


class Rarity(IntEnum):
    """How seldom applications have a trait. A bug that needs a rare one does less harm."""

    ORDINARY = 0
    """Most programs that move pixels meet it."""
    OCCASIONAL = 1
    RARE = 2


class TraitKind(Enum):
    """What a trait is about."""

    MODE = auto()
    """A storage mode of the call's own direction."""
    IMAGE = auto()
    """Where the image is, how large it is, and which command reaches it."""
    OTHER = auto()


class Value(NamedTuple):
    """The words, rarity and advice for one value of a trait. Empty fields fall back on the trait's own."""

    words: str = ""
    rarity: Rarity | None = None
    short_words: str = ""
    """For a cell of the compatibility matrix."""
    advice: str = ""


@dataclass(frozen=True)
class Trait:
    """One way in which a case can depart from the simplest, with all that triage and reports know of it."""

    key: str
    detect: Callable[[Transfer], str | bool]
    """Its value in a case. True stands for "set", and False for a case that lacks it."""
    remove: Callable[[Transfer], Transfer]
    """Gives the nearest case that lacks it. That case need not be legal."""
    words: str
    """As a condition in a title. It may name {case}, {value}, {opposite}, and a mode's {parameter}."""
    rarity: Rarity = Rarity.OCCASIONAL
    advice: str = "Avoid {words}"
    """As a workaround. It may also name {words}, {move_pointer}, and the case without the trait, {other}."""
    kind: TraitKind = TraitKind.OTHER
    group: str = ""
    """Traits of one group usually show the same bug, so their failures share a finding."""
    values: Mapping[str, Value] = field(default_factory=dict)

    def value_in(self, case: Transfer) -> str:
        """The trait's value in a case. Empty if the case lacks it."""
        found = self.detect(case)
        if isinstance(found, str):
            return found
        return SET if found else ""

    def about(self, value: str) -> Value:
        """The value's own words and advice, with the row's wherever it has none."""
        own = self.values.get(value, Value())
        return own._replace(words=own.words or self.words, advice=own.advice or self.advice)

    def rarity_of(self, value: str) -> Rarity:
        own = self.values.get(value, Value()).rarity
        return self.rarity if own is None else own


def _mode_value(mode: str, case: Transfer) -> str:
    """The value of a mode's trait. Numbers that send a driver down different paths give different values.

    below         a length that is less than the width or height, so that rows or images overlap
    out of turn   a block parameter that has no effect, because one that it depends on is not set
    whole bytes   a bitmap's skip that ends between two bytes
    lsb first     a bitmap's skip that ends inside a byte, under LSB_FIRST
    """
    store, pixels = case.store, case.subject.pixels
    number = getattr(store, mode)
    if number == getattr(INITIAL, mode):
        return ""
    if number < neutral_value(case, mode):
        return "below"
    if isinstance(pixels, BlockFormat) and mode in BLOCK_MODES[1 + enabled_block_dimensions(store) :]:
        return "out of turn"
    if mode == "skip_pixels" and isinstance(pixels, PixelFormat) and pixels.is_bitmap:
        if number % 8 == 0:
            return "whole bytes"
        if store.lsb_first:
            return "lsb first"
    return SET


def _reset(mode: str, case: Transfer) -> Transfer:
    # A block parameter enables those after it, which would be left set out of turn.
    modes = BLOCK_MODES[BLOCK_MODES.index(mode) :] if mode in BLOCK_MODES else (mode,)
    return with_modes(case, **{one: getattr(INITIAL, one) for one in modes})


def _mode(key: str, rarity: Rarity, group: str = "", values: Mapping[str, Value] | None = None) -> Trait:
    """The row of a storage mode."""
    is_switch = isinstance(getattr(INITIAL, key), bool)
    words = "{parameter}" if is_switch else f"{{parameter}} {{case.store.{key}}}"
    detect, remove = partial(_mode_value, key), partial(_reset, key)
    return Trait(key, detect, remove, words, rarity, kind=TraitKind.MODE, group=group, values=values or {})


def _skip(key: str, rarity: Rarity, values: Mapping[str, Value] | None = None) -> Trait:
    """The row of a skip. A program can avoid one by moving its pointer."""
    return replace(_mode(key, rarity, "skips", values), advice="Instead of {parameter}, {move_pointer}")


def _below(side: str, overlapping: str) -> dict[str, Value]:
    """The words for a length that is less than a side of the image."""
    return {
        "below": Value(
            f"{{parameter}} below the {side}", Rarity.RARE, short_words=f"overlapping {overlapping}"
        )
    }


def _state(row: State) -> Trait:
    """The row of a GL state that must not affect a transfer."""

    def remove(case: Transfer) -> Transfer:
        return case._replace(state=tuple(name for name in case.state if name != row.name))

    return Trait(row.name, lambda case: row.name in case.state, remove, row.words)


def _without_option(name: str, case: Transfer) -> Transfer:
    return changed(case, surface=without_option(case.subject.surface, name))


def _surface(row: SurfaceOption) -> Trait:
    """The row of an option of the source or destination."""
    rarity = _SURFACE_RARITIES.get(row.name, Rarity.OCCASIONAL)
    remove = partial(_without_option, row.name)
    return Trait(row.name, lambda case: row.name in case.subject.surface, remove, row.words, rarity)


def _is_padded_by_default(case: Transfer) -> bool:
    is_initial = case.store.alignment == INITIAL.alignment
    return is_initial and transfer_layout(case.subject, case.store).padding > 0


def _special_memory(case: Transfer) -> str:
    return "" if case.memory in (CLIENT, BUFFER) else case.memory.name


def _place(case: Transfer) -> str:
    place = case.subject.place
    if place in CLIPPED_EDGES:
        return "clipped"
    return "" if place == "whole" else place


def _other_entry(case: Transfer) -> str:
    """The name of the case's command, unless it is the simplest for its target."""
    api, entry, target = case.api, case.subject.entry, case.subject.target
    return "" if entry is simplest_entry(api, entry, target) else entry.name


def _on_simplest_entry(case: Transfer) -> Transfer:
    subject = case.subject
    return relocated(case, simplest_entry(case.api, subject.entry, subject.target), subject.target)


def _other_target(case: Transfer) -> str:
    """The kind of the case's target, unless it is the simplest for its format."""
    subject = case.subject
    is_simplest = subject.target is simplest_target(case.api, subject.entry, subject.internal)
    return "" if is_simplest else subject.target.kind


def _on_simplest_target(case: Transfer) -> Transfer:
    """The case on the simplest target. It keeps its command if it can, since that may be what matters."""
    own = case.subject.entry
    entry, target = locations(case.api, own, case.subject.internal)[0]
    return relocated(case, own if target.kind in own.targets.split() else entry, target)


def _large_size(case: Transfer) -> str:
    subject = case.subject
    is_large = prod(subject.size) > _LARGE * prod(subject.block)
    return "large" if is_large and subject.entry.family.surface != "stipple" else ""


def _small(case: Transfer) -> Transfer:
    sides = zip(case.subject.size, case.subject.block, strict=True)
    return resized(case, tuple(min(length, 2 * block + 1) for length, block in sides))


def _huge_stride(case: Transfer) -> str:
    return "huge" if has_huge_stride(transfer_layout(case.subject, case.store)) else ""


_ORDINARY, _OCCASIONAL, _RARE = Rarity.ORDINARY, Rarity.OCCASIONAL, Rarity.RARE
_SURFACE_RARITIES = {
    **dict.fromkeys(("window", "renderbuffer", "unwritten", "null", "extremes", "mipmapped"), _ORDINARY),
    **dict.fromkeys(("border", "widest", "nowidth", "noheight"), _RARE),
}
_ORDINARY_SEQUENCES = ("then-overwritten", "then-inspected", "again-new-data")
_SEQUENCE_VALUES = {
    name: Value(row.words, _ORDINARY if name in _ORDINARY_SEQUENCES else None)
    for name, row in SEQUENCES.items()
}
_MEMORY_VALUES = {
    "client-end": Value("memory that ends at the last pixel", advice="Leave room after the last pixel"),
    "client-start": Value("memory that starts at the pointer", advice="Leave room before the pointer"),
    "buffer-start": Value("a pixel buffer at offset zero", advice="Start further into the buffer"),
    "buffer-far": Value("a pixel buffer at an offset above 1 MiB"),
    "buffer-static": Value("a pixel buffer of static usage"),
    "buffer-exact": Value(
        "a buffer that ends at the last pixel",
        short_words="an exactly sized buffer",
        advice="Leave room after the last pixel",
    ),
    "buffer-short": Value("a buffer one byte short"),
    "buffer-mapped": Value("a persistently mapped buffer"),
    "bufsize-short": Value("a bufSize one byte short"),
    "bufsize-negative": Value("a negative bufSize"),
    "buffer-bufsize-short": Value("a short bufSize beside a buffer"),
    "imagesize-wrong": Value("a wrong imageSize"),
}
TARGET_NAMES = {
    "1d": "1D",
    "2d": "2D",
    "3d": "3D",
    "1darray": "1D array",
    "2darray": "2D array",
    "cubearray": "cube array",
    "face": "cube face",
    "rect": "rectangle",
    "cube": "whole cube",
}
_TARGET_VALUES = {
    kind: Value(f"a {name} texture", _RARE if kind in ("1darray", "cube") else None)
    for kind, name in TARGET_NAMES.items()
}
_LSB_FIRST = Value("{parameter} {case.store.skip_pixels} under LSB_FIRST")

_ROWS = (
    _mode("alignment", _ORDINARY),
    _mode("row_length", _ORDINARY, values=_below("width", "rows")),
    _mode("image_height", _OCCASIONAL, values=_below("height", "images")),
    _skip("skip_pixels", _ORDINARY, {"lsb first": _LSB_FIRST}),
    _skip("skip_rows", _ORDINARY),
    _skip("skip_images", _OCCASIONAL),
    _mode("swap_bytes", _OCCASIONAL),
    _mode("lsb_first", _RARE),
    *(_mode(key, _RARE, "blocks") for key in ("block_width", "block_height", "block_depth", "block_size")),
    _mode("invert", _RARE, "reversal"),
    _mode("reverse_rows", _RARE, "reversal"),
    Trait(
        "padding",
        _is_padded_by_default,
        partial(with_modes, alignment=1),
        "padded rows",
        rarity=_ORDINARY,
        advice="Set ALIGNMENT to 1 and pack the rows tightly",
        group="alignment",
    ),
    Trait(
        "shift", lambda case: case.shift > 0, lambda case: case._replace(shift=0), "an offset of {case.shift}"
    ),
    Trait(
        "memory",
        _special_memory,
        lambda case: twin(case) or case._replace(memory=BUFFER),
        "memory of kind {value}",
        values=_MEMORY_VALUES,
    ),
    Trait(
        "buffer",
        lambda case: case.memory.is_buffer,
        lambda case: case._replace(memory=CLIENT, shift=0),
        "a pixel buffer",
        advice="Use client memory",
    ),
    Trait(
        "opposite", lambda case: not case.calm, lambda case: case._replace(calm=True), "{opposite} modes set"
    ),
    Trait(
        "sequence",
        lambda case: case.sequence,
        lambda case: case._replace(sequence=""),
        "the sequence {value}",
        values=_SEQUENCE_VALUES,
    ),
    Trait("stride", _huge_stride, partial(with_modes, row_length=0, image_height=0), "a huge stride", _RARE),
    *map(_state, STATES.values()),
    Trait(
        "listed",
        lambda case: case.subject.listed,
        partial(changed, listed=False),
        "a display list",
        rarity=_RARE,
        advice="Keep the call out of display lists",
    ),
    Trait(
        "place",
        _place,
        partial(changed, place="whole"),
        "a part of the image",
        advice="Transfer the whole image, and nothing outside it",
        kind=TraitKind.IMAGE,
        values={
            "inset": Value("a region inside the image", _ORDINARY, short_words="a sub-image"),
            "clipped": Value("a region over the framebuffer's edge", short_words="a clipped region"),
        },
    ),
    *map(_surface, SURFACE_OPTIONS.values()),
    Trait(
        "level",
        lambda case: case.subject.level > 0,
        partial(changed, level=0),
        "a level above 0",
        kind=TraitKind.IMAGE,
    ),
    Trait(
        "immutable",
        lambda case: case.subject.immutable,
        partial(changed, immutable=False),
        "immutable storage",
        _ORDINARY,
        kind=TraitKind.IMAGE,
    ),
    Trait(
        "entry",
        _other_entry,
        _on_simplest_entry,
        "gl{value}",
        advice="Use gl{other.subject.entry.name}",
        kind=TraitKind.IMAGE,
    ),
    Trait(
        "target",
        _other_target,
        _on_simplest_target,
        "a {value} texture",
        kind=TraitKind.IMAGE,
        values=_TARGET_VALUES,
    ),
    Trait("size", _large_size, _small, "a large image", _ORDINARY, kind=TraitKind.IMAGE),
)
TRAITS = {row.key: row for row in _ROWS}
"""Every trait, by its key. Each state and each surface option of the catalog gets its row automatically.

The order is that of the conditions in a title, and of the attempts to take a trigger away.
"""
