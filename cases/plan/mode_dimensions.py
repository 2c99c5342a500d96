"""The dimensions of the storage modes. `modes` turns their classes into values."""

from collections.abc import Callable, Iterator, Mapping
from itertools import combinations, product

from cases.catalog.internals import alike
from cases.catalog.subject import Subject
from cases.plan.dimensions import has_blocks, has_words
from cases.plan.modes import (
    ADDRESSING,
    ALL_ADDRESSING,
    BLOCKS,
    HUGE_IMAGE_ROW,
    IMAGE_MODES,
    MOVING,
    ORDERS,
    REVERSALS,
    moving_alignments,
)
from cases.plan.terms import Choice, CommandKind, Dimension, any_of, listing
from cases.rules.transfers import mode_fields, targets_for
from reference import PixelFormat
from reference.parameters import BLOCK_MODES

Condition = Callable[[Subject], bool]


def _has_images(subject: Subject) -> bool:
    return len(subject.size) == 3


def _has_no_images(subject: Subject) -> bool:
    return len(subject.size) < 3


def _has_images_if_possible(subject: Subject) -> bool:
    """Whether it has three dimensions, or its command and format allow no target that has."""
    targets = targets_for(subject.api, subject.entry, subject.internal)
    return _has_images(subject) or all(target.dimensions < 3 for target in targets)


def _has_bits(subject: Subject) -> bool:
    return isinstance(subject.pixels, PixelFormat) and subject.pixels.is_bitmap


def _has_plain_rows(subject: Subject) -> bool:
    return _has_no_images(subject) and not (_has_bits(subject) or has_blocks(subject))


def _can_be_padded(subject: Subject) -> bool:
    return bool(moving_alignments(alike(subject.pixels), subject.size[0]))


_CAN_MOVE: dict[str, Condition] = {
    "alignment": _can_be_padded,
    "image_height": _has_images,
    "skip_images": _has_images,
    "swap_bytes": has_words,
    "lsb_first": _has_bits,
    "invert": _has_plain_rows,
    "reverse_rows": _has_plain_rows,
}
"""The subjects on which a mode can move an address. The other modes can on all."""
_SET: dict[str, object] = dict.fromkeys(ADDRESSING, MOVING) | dict.fromkeys((*ORDERS, *REVERSALS), True)
"""For each mode, the class or value that it has when it is simply set."""


def _modes(settings: Mapping[str, object], suits: Condition | None = None) -> Choice:
    return Choice(" ".join(f"{mode} {value}" for mode, value in settings.items()), settings, suits)


def _if_offered(*choices: Choice) -> Dimension:
    """A dimension that has each of these classes only where the API has all its modes."""

    def classes(kind: CommandKind) -> list[Choice]:
        offered = {"size", *mode_fields(kind.api, kind.family.direction)}
        if "block_size" in offered:
            offered.add(BLOCKS)
        return [one for one in choices if one.settings.keys() <= offered]

    return Dimension(classes)


def _moving(*modes: str) -> Choice:
    """The class with these modes set, on a subject where each of them moves an address."""
    conditions = [_CAN_MOVE[mode] for mode in modes if mode in _CAN_MOVE]
    return _modes({mode: _SET[mode] for mode in modes}, lambda one: all(holds(one) for holds in conditions))


def _values(mode: str, *values: object, suits: Condition | None = None) -> list[Choice]:
    return [_modes({mode: value}, suits) for value in values]


NO_MODE = listing(Choice("no mode", {}))
ALL_MODES = listing(_modes(ALL_ADDRESSING))
"""The addressing modes. The byte and bit orders stay unset, as they turn fast paths off."""
NONE_OR_ALL = any_of(NO_MODE, ALL_MODES)
ALL_MODES_MOVING = listing(_modes(ALL_ADDRESSING, _has_images_if_possible))
ORDER_ALONE = _if_offered(*map(_moving, (*ORDERS, *REVERSALS)))
MODE_ALONE = any_of(NO_MODE, _if_offered(*map(_moving, ADDRESSING)), ORDER_ALONE)
ALONE_OR_ALL = any_of(MODE_ALONE, ALL_MODES)
ADDRESSING_AND_ORDERS = listing(_modes(ALL_ADDRESSING | dict.fromkeys(ORDERS, True)))
EVERY_MODE_SET = listing(_modes(_SET | {BLOCKS: BLOCK_MODES}))
"""All modes at once. Some of them make the case ambiguous, so it never stands in for another."""
ANY_MODE_ALONE = _if_offered(*(_modes({mode: value}) for mode, value in _SET.items()))
"""Each mode alone, whether or not it must have an effect."""
IDLE_MODES = listing(
    _modes({"image_height": MOVING, "skip_images": "if defined", "lsb_first": True}, _has_plain_rows),
    _modes({"swap_bytes": True, "lsb_first": True}, lambda one: not (has_words(one) or has_blocks(one))),
    _modes(
        ALL_ADDRESSING | dict.fromkeys(ORDERS, True) | {BLOCKS: ()},
        lambda one: has_blocks(one) and _has_images_if_possible(one),
    ),
)
"""Several modes at once, none of which may have an effect."""
TWO_MODES = _if_offered(*(_moving(*modes) for modes in combinations(_SET, 2)))


def _three_modes(kind: CommandKind) -> Iterator[Choice]:
    for modes in combinations(mode_fields(kind.api, kind.family.direction), 3):
        settings = {mode: _SET[mode] for mode in modes if mode in _SET}
        if blocks := tuple(mode for mode in modes if mode in BLOCK_MODES):
            settings[BLOCKS] = blocks
        yield _modes(settings)


THREE_MODES = Dimension(_three_modes)

MODE_VALUE = _if_offered(
    *_values("alignment", 1, 2, 8),
    *_values("row_length", "below", "equal", "just above", "double"),
    *_values("image_height", "below", "equal", "just above", "double"),
    *(_modes({"alignment": alignment, "row_length": "equal"}) for alignment in (2, 8)),
    *(_modes({mode: "past"}) for mode in ("skip_pixels", "skip_rows", "skip_images")),
)
EQUAL_LENGTH = _if_offered(_modes({"row_length": "equal", "alignment": "padding"}))
"""Padded rows whose length equals the width. A driver may take them for tightly packed."""
TWO_LENGTHS = _if_offered(
    *(
        _modes({"row_length": length, "image_height": height})
        for length, height in product((1, "below", "equal", "just above"), ("below", "equal", "just above"))
    )
)

ALIGNMENT = _if_offered(*_values("alignment", 1, 2, 8), _moving("alignment"))
EACH_MODE = (
    ALIGNMENT,
    _if_offered(*_values("row_length", "below", "equal", MOVING)),
    _if_offered(
        *_values("image_height", "below", "equal", MOVING, suits=_has_images),
        *_values("image_height", MOVING, suits=_has_no_images),
    ),
    _if_offered(*_values("skip_pixels", MOVING, "past")),
    _if_offered(*_values("skip_rows", MOVING, "past")),
    _if_offered(_moving("skip_images"), *_values("skip_images", MOVING, suits=_has_no_images)),
    _if_offered(_moving("swap_bytes"), _modes({"swap_bytes": True}, lambda one: not has_words(one))),
    _if_offered(_modes({"lsb_first": True})),
    *(_if_offered(_modes({mode: True})) for mode in REVERSALS),
    _if_offered(*_values(BLOCKS, (), BLOCK_MODES, suits=has_blocks)),
)
"""A dimension for each mode."""

BLOCK_PARAMETERS = _if_offered(
    *(
        _modes({BLOCKS: chosen})
        for count in range(len(BLOCK_MODES) + 1)
        for chosen in combinations(BLOCK_MODES, count)
    )
)
INSIDE_A_BLOCK = _if_offered(
    *(_modes({mode: "inside a block", BLOCKS: BLOCK_MODES}) for mode in ("skip_pixels", "skip_rows")),
    *(_modes({mode: "just above", BLOCKS: BLOCK_MODES}) for mode in ("row_length", "image_height")),
)
BIT_SKIP = _if_offered(*_values("skip_pixels", 0, 1, 3, 7, 8, 9, 16, 21))
BIT_ORDER = _if_offered(_modes({"lsb_first": False}), _modes({"lsb_first": True}))

_FAR = {"row_length": 2**16 + 5, "skip_pixels": 2**16 + 1, "skip_rows": 2**8 + 1}
FAR_VALUE = _if_offered(
    *(_modes({mode: value, "size": (3, 2, 2)}) for mode, value in _FAR.items()),
    *(_modes({mode: 2**8 + 3, "size": (3, 2, 2)}, _has_images) for mode in IMAGE_MODES),
)
"""Values that a driver would cut short in a field of 8 or 16 bits."""


def _huge_stride(size: str) -> Dimension:
    def suits(subject: Subject, dimensions: int) -> bool:
        fits_buf_size = size != "2 GiB" or "bufSize" not in subject.entry.words
        return len(subject.size) == dimensions and fits_buf_size

    rows = {"size": (3, 2, 2), "row_length": size}
    images = {"size": (3, 2, 2), "row_length": HUGE_IMAGE_ROW, "image_height": size}
    return _if_offered(
        _modes(rows, lambda one: suits(one, dimensions=2)),
        _modes(images, lambda one: suits(one, dimensions=3)),
    )


STRIDE_OF_256_MIB = _huge_stride("256 MiB")
STRIDE_OF_2_GIB = _huge_stride("2 GiB")
