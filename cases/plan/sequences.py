"""Transfers under other state, and among other calls."""

from collections.abc import Callable, Iterator

from cases.case import Transfer
from cases.plan.sampler import Sampler

FAMILIES: tuple[Callable[[Sampler], Iterator[Transfer]], ...] = ()
