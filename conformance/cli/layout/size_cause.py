"""A reason why a buffer is not the size that GL expects."""

from enum import IntEnum
from typing import NamedTuple

from cases.usage.modes import Changes

# What decoders and cameras round their rows and their heights up to.
ROW_MULTIPLES = (16, 32, 64, 128, 256, 512)
HEIGHT_MULTIPLES = (16, 32, 64)


class Likelihood(IntEnum):
    """How well a cause explains the size. A lower value is likelier."""

    LIKELY = 0
    POSSIBLE = 1
    GUESS = 2


class SizeCause(NamedTuple):
    """One cause that fits the size, with its explanation in words."""

    kind: str
    likelihood: Likelihood
    text: str
    changes: Changes | None = None
    """The modes that deal with it, if any do."""
