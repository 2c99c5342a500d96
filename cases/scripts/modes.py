"""Setting the storage modes of both directions, and putting them back."""

from functools import lru_cache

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
_TOKENS = {key: GL[parameter.name] for key, parameter in BY_FIELD.items()}


def decoy(store: Store, direction: Direction, profile: Profile, block: BlockFormat | None = None) -> Store:
    """Modes for `direction` that are neither initial nor those of `store`, so using them by mistake shows."""
    choices = dict(_DECOYS)
    if block:
        shape = {"width": block.width, "height": block.height, "depth": 1, "size": block.size}
        choices |= {f"block_{name}": (value, 0) for name, value in shape.items()}
        choices |= {
            "skip_pixels": (3 * block.width, block.width),
            "skip_rows": (2 * block.height, block.height),
        }
    return INITIAL.updated(
        **{
            field: choices[field][getattr(store, field) == choices[field][0]]
            for field in mode_fields(profile.api, direction)
            if field in choices and profile.has(BY_FIELD[direction, field].requires)
        }
    )


def block_of(pixels: Pixels) -> BlockFormat | None:
    return pixels if isinstance(pixels, BlockFormat) else None


@lru_cache(maxsize=4096)
def change_modes(direction: Direction, before: Store, after: Store) -> tuple[Step, ...]:
    return tuple(
        _set_mode(direction, field, new)
        for field, old, new in zip(Store._fields, before, after, strict=True)
        if old != new
    )


@lru_cache(maxsize=1024)
def _set_mode(direction: Direction, field: str, value: int) -> Step:
    return "glPixelStorei", (_TOKENS[direction, field], int(value))


def change_alignments(before: int, after: int) -> tuple[Step, ...]:
    return (
        *change_modes("pack", Store(before), Store(after)),
        *change_modes("unpack", Store(before), Store(after)),
    )


@lru_cache(maxsize=4096)
def mode_steps(
    profile: Profile,
    direction: Direction,
    store: Store,
    calm: bool,
    block: BlockFormat | None,
    resting_alignment: int,
) -> tuple[tuple[Step, ...], tuple[Step, ...]]:
    """The steps that set both directions for the call under test, and those that undo them."""
    resting = Store(resting_alignment)
    other = opposite(direction)
    misleading = resting if calm else decoy(store, other, profile, block)
    enter = change_modes(other, resting, misleading) + change_modes(direction, resting, store)
    return enter, change_modes(other, misleading, resting) + change_modes(direction, store, resting)
