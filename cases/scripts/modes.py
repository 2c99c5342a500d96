"""Setting the storage modes of both directions, and putting them back."""

from functools import cache, lru_cache
from typing import get_args

from cases.catalog.internals import Pixels
from cases.legality import mode_fields
from cases.scripts.steps import Step
from cases.scripts.tokens import GL
from reference import BlockFormat, Profile, Store
from reference.parameters import BY_FIELD, INITIAL, Direction, opposite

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
    direction: [
        GL[BY_FIELD[direction, field].name] if (direction, field) in BY_FIELD else 0
        for field in Store._fields
    ]
    for direction in get_args(Direction)
}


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

    def against(self, store: Store) -> Store:
        return Store._make(
            [
                second if own == first else first
                for own, first, second in zip(store, self._first, self._second, strict=True)
            ]
        )


decoys = lru_cache(maxsize=256)(Decoys)


def block_of(pixels: Pixels) -> BlockFormat | None:
    return pixels if isinstance(pixels, BlockFormat) else None


@lru_cache(maxsize=4096)
def change_modes(direction: Direction, before: Store, after: Store) -> tuple[Step, ...]:
    return tuple(
        [
            ("glPixelStorei", (token, int(new)))
            for token, old, new in zip(_TOKENS[direction], before, after, strict=True)
            if old != new
        ]
    )


@cache
def change_alignments(before: int, after: int) -> tuple[Step, ...]:
    return (
        *change_modes("pack", Store(before), Store(after)),
        *change_modes("unpack", Store(before), Store(after)),
    )


@lru_cache(maxsize=8192)
def mode_steps(
    misleading: Decoys, store: Store, calm: bool, resting_alignment: int
) -> tuple[tuple[Step, ...], tuple[Step, ...]]:
    """The steps that set both directions for the call under test, and those that undo them."""
    resting = Store(resting_alignment)
    other, own = misleading.direction, opposite(misleading.direction)
    decoy = resting if calm else misleading.against(store)
    enter = change_modes(other, resting, decoy) + change_modes(own, resting, store)
    return enter, change_modes(other, decoy, resting) + change_modes(own, store, resting)
