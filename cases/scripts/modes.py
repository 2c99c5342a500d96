"""Setting the storage modes of both directions, and putting them back."""

from functools import cache, lru_cache
from itertools import compress, count
from operator import eq, ne
from typing import get_args

from cases.catalog.internals import Pixels
from cases.catalog.tokens import GL
from cases.rules.transfers import mode_fields
from cases.scripts.steps import ModeSettings, Step
from reference import BlockFormat, Profile, Store, available_parameters
from reference.parameters import ALIGNMENTS, BY_FIELD, INITIAL, Direction, opposite

# For each mode: its value in the opposite direction, and the value where the case itself uses that one.
_DECOYS = {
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
_TOKENS = {
    direction: {
        position: GL[BY_FIELD[direction, field].name]
        for position, field in enumerate(Store._fields)
        if (direction, field) in BY_FIELD
    }
    for direction in get_args(Direction)
}
_RESTING = {alignment: Store(alignment) for alignment in ALIGNMENTS}


class Decoys:
    """Modes for one direction that are neither initial nor those of the case, so that using them shows."""

    def __init__(self, direction: Direction, profile: Profile, block: BlockFormat | None) -> None:
        self.direction = direction
        choices = dict(_DECOYS)
        if block:
            shape = {"width": block.width, "height": block.height, "depth": 1, "size": block.size}
            choices |= {f"block_{name}": (value, 0) for name, value in shape.items()}
            choices |= {
                "skip_pixels": (3 * block.width, block.width),
                "skip_rows": (2 * block.height, block.height),
            }
        fields = [
            f
            for f in mode_fields(profile.api, direction)
            if f in choices and profile.has(BY_FIELD[direction, f].requires)
        ]
        self._first, self._second = (
            INITIAL.updated(**{f: choices[f][which] for f in fields}) for which in (0, 1)
        )
        self._settings: dict[tuple[object, ...], tuple[ModeSettings, ModeSettings]] = {}

    def against(self, store: Store) -> Store:
        return Store._make(
            [
                second if own == first else first
                for own, first, second in zip(store, self._first, self._second, strict=True)
            ]
        )

    def settings(self, store: Store, resting_alignment: int) -> tuple[ModeSettings, ModeSettings]:
        """Those that set the decoys for a case, and those that undo them."""
        key = (resting_alignment, *map(eq, store, self._first))
        if key not in self._settings:
            self._settings[key] = _there_and_back(self.direction, resting_alignment, self.against(store))
        return self._settings[key]


decoys = lru_cache(maxsize=256)(Decoys)


def block_of(pixels: Pixels) -> BlockFormat | None:
    return pixels if isinstance(pixels, BlockFormat) else None


def _changes(direction: Direction, before: Store, after: Store) -> ModeSettings:
    tokens = _TOKENS[direction]
    return tuple([(tokens[at], int(after[at])) for at in compress(count(), map(ne, before, after))])


@lru_cache(maxsize=16384)
def _there_and_back(
    direction: Direction, resting_alignment: int, store: Store
) -> tuple[ModeSettings, ModeSettings]:
    resting = _RESTING[resting_alignment]
    return _changes(direction, resting, store), _changes(direction, store, resting)


def change_modes(direction: Direction, before: Store, after: Store) -> Step:
    return "store_modes", (_changes(direction, before, after),)


@cache
def change_alignments(before: int, after: int) -> Step:
    old, new = _RESTING[before], _RESTING[after]
    return "store_modes", (_changes("pack", old, new) + _changes("unpack", old, new),)


@lru_cache(maxsize=16384)
def mode_steps(misleading: Decoys, store: Store, calm: bool, resting_alignment: int) -> tuple[Step, Step]:
    """The step that sets both directions for the call under test, and the one that undoes it."""
    enter, leave = _there_and_back(opposite(misleading.direction), resting_alignment, store)
    mislead, come_clean = ((), ()) if calm else misleading.settings(store, resting_alignment)
    return ("store_modes", (mislead + enter,)), ("store_modes", (come_clean + leave,))


@lru_cache(maxsize=1024)
def every_mode(profile: Profile, direction: Direction, store: Store, resting_alignment: int) -> ModeSettings:
    """All that a context has, while one direction is set and the other is at rest."""
    stores = {direction: store, opposite(direction): _RESTING[resting_alignment]}
    return tuple(
        (GL[one.name], int(getattr(stores[one.direction], one.field)))
        for one in available_parameters(profile)
    )
