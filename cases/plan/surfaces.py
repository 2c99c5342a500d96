"""Sources and destinations other than a freshly filled texture."""

from collections.abc import Callable, Iterator

from cases.case import Transfer
from cases.plan.sampler import Sampler

FAMILIES: tuple[Callable[[Sampler], Iterator[Transfer]], ...] = ()
