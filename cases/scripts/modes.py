"""Setting the storage modes of both directions, and putting them back."""

from functools import cache, lru_cache
from itertools import compress, count
from operator import eq, ne
from typing import NamedTuple, get_args

from cases.catalog.internals import Pixels
from cases.catalog.tokens import GL
from cases.rules.transfers import mode_fields
from cases.scripts.steps import ModeSettings, Step
from reference import BlockFormat, Profile, Store, available_parameters
from reference.parameters import ALIGNMENTS, BY_FIELD, INITIAL, Direction, opposite

_DECOY_CHOICES = {
    "alignment": (8, 2),
    "row_length": (11, 13),
    "image_height": (7, 9),
    "skip_pixels": (3, 5),
    "skip_rows": (2, 4),
    "skip_images": (1, 2),
    "swap_bytes": (True, False),
    "lsb_first": (True, False),
    "invert": (True, False),
}
"""For each mode: its usual decoy, and a spare for when the case itself has the usual value."""
_TOKENS = {
    direction: {
        position: GL[BY_FIELD[direction, field].name]
        for position, field in enumerate(Store._fields)
        if (direction, field) in BY_FIELD
    }
    for direction in get_args(Direction)
}
"""For each direction, the GL name of a mode by its position in a `Store`."""
_RESTING = {alignment: Store(alignment) for alignment in ALIGNMENTS}


class ModeChange(NamedTuple):
    """The settings that take one direction away from rest, and those that bring it back."""

    enter: ModeSettings
    leave: ModeSettings


class ModeSteps(NamedTuple):
    """The step that sets both directions for the call under test, and the one that undoes it."""

    enter: Step
    leave: Step
    settings: ModeSettings
    """What `enter` sets."""


class Decoys:
    """Wrong values for the modes of the direction that is not under test.

    They differ from those of the case, so a driver that uses the wrong direction's modes misplaces pixels.
    """

    def __init__(self, direction: Direction, profile: Profile, block: BlockFormat | None) -> None:
        self.direction = direction
        choices = _decoy_choices(block)
        usual: dict[str, int] = {}
        spare: dict[str, int] = {}
        for field in mode_fields(profile.api, direction):
            if field in choices and profile.has(BY_FIELD[direction, field].requires):
                usual[field], spare[field] = choices[field]
        self._usual = INITIAL.updated(**usual)
        self._spare = INITIAL.updated(**spare)
        self._changes: dict[tuple[object, ...], ModeChange] = {}

    def against(self, store: Store) -> Store:
        """The decoys for a case that has these modes."""
        modes = zip(store, self._usual, self._spare, strict=True)
        return Store._make([spare if own == usual else usual for own, usual, spare in modes])

    def change(self, store: Store, resting_alignment: int) -> ModeChange:
        """Sets the decoys for a case, and undoes them."""
        # The decoys depend only on which of the case's modes have the usual decoy's value.
        key = (resting_alignment, *map(eq, store, self._usual))
        if key not in self._changes:
            self._changes[key] = _change_from_rest(self.direction, resting_alignment, self.against(store))
        return self._changes[key]


decoys = lru_cache(maxsize=256)(Decoys)


def _decoy_choices(block: BlockFormat | None) -> dict[str, tuple[int, int]]:
    if not block:
        return _DECOY_CHOICES
    # The other modes apply to blocks only with the block parameters set, and skips must be whole blocks.
    return _DECOY_CHOICES | {
        "block_width": (block.width, 0),
        "block_height": (block.height, 0),
        "block_depth": (1, 0),
        "block_size": (block.size, 0),
        "skip_pixels": (3 * block.width, block.width),
        "skip_rows": (2 * block.height, block.height),
    }


def block_of(pixels: Pixels) -> BlockFormat | None:
    return pixels if isinstance(pixels, BlockFormat) else None


def _changes(direction: Direction, before: Store, after: Store) -> ModeSettings:
    """The settings that take one direction from `before` to `after`."""
    tokens = _TOKENS[direction]
    differing_positions = compress(count(), map(ne, before, after))
    return tuple([(tokens[position], int(after[position])) for position in differing_positions])


@lru_cache(maxsize=16384)
def _change_from_rest(direction: Direction, resting_alignment: int, store: Store) -> ModeChange:
    resting = _RESTING[resting_alignment]
    return ModeChange(enter=_changes(direction, resting, store), leave=_changes(direction, store, resting))


def change_modes(direction: Direction, before: Store, after: Store) -> Step:
    return "store_modes", (_changes(direction, before, after),)


@cache
def change_alignments(before: int, after: int) -> Step:
    """The step that moves both directions from one resting alignment to another."""
    old, new = _RESTING[before], _RESTING[after]
    return "store_modes", (_changes("pack", old, new) + _changes("unpack", old, new),)


@lru_cache(maxsize=16384)
def mode_steps(
    direction: Direction, store: Store, other_direction: Decoys | None, resting_alignment: int
) -> ModeSteps:
    """Sets one direction to `store`. The other gets its decoys, or with None stays at rest."""
    enter, leave = _change_from_rest(direction, resting_alignment, store)
    if other_direction:
        other = other_direction.change(store, resting_alignment)
        enter, leave = other.enter + enter, other.leave + leave
    return ModeSteps(("store_modes", (enter,)), ("store_modes", (leave,)), settings=enter)


@lru_cache(maxsize=1024)
def every_mode(profile: Profile, direction: Direction, store: Store, resting_alignment: int) -> ModeSettings:
    """The value of every mode that a context has, while one direction is set and the other is at rest."""
    stores = {direction: store, opposite(direction): _RESTING[resting_alignment]}
    return tuple(
        (GL[one.name], int(getattr(stores[one.direction], one.field)))
        for one in available_parameters(profile)
    )
