"""The classes that are added to one that is illegal while all else is at rest."""

from itertools import product

from cases.plan.building import ANY_WITH_IMAGES
from cases.plan.dimensions import (
    BITMAP_FORMAT,
    COMMAND,
    FORMAT_CLASS,
    LEVEL,
    MEMORY,
    REGION,
    SIZE,
    STORAGE,
    TARGET,
)
from cases.plan.modes import BLOCKS
from cases.plan.terms import Choice, CommandKind, Dimension, any_of, listing
from reference.parameters import BLOCK_MODES


def _commands_on_targets(kind: CommandKind) -> list[Choice]:
    return [
        Choice(f"{command.name} {target.name}", {**command.settings, **target.settings})
        for command, target in product(COMMAND.classes(kind), TARGET.classes(kind))
    ]


_WITH_IMAGES = listing(Choice("images", {"target": ANY_WITH_IMAGES}))
_BLOCKS_SET = listing(Choice("block parameters", {BLOCKS: BLOCK_MODES}))

PREREQUISITES = (
    any_of(
        _WITH_IMAGES,
        TARGET,
        COMMAND,
        FORMAT_CLASS,
        BITMAP_FORMAT,
        LEVEL,
        STORAGE,
        REGION,
        MEMORY,
        SIZE,
        _BLOCKS_SET,
    ),
    Dimension(_commands_on_targets),
)
"""The second is tried only if nothing in the first helps."""
