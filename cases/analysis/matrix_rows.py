"""The rows of the compatibility matrix that a case counts towards."""

from functools import cache, lru_cache

from cases.case import Case, Probe
from cases.catalog.internals import Pixels
from reference import PARAMETERS, Store
from reference.parameters import BY_FIELD, Direction

PARAMETER_BITS = {name: 1 << index for index, name in enumerate(PARAMETERS)}
STATE_ENTRY = "glPixelStore"


def parameter_mask(case: Case) -> int:
    """A bit for each parameter that the case sets."""
    if isinstance(case, Probe):
        return 0 if case.kind == "absent" else PARAMETER_BITS.get(case.parameter, 0)
    return _mask(case.subject.entry.family.direction, case.store)


@lru_cache(maxsize=8192)
def _mask(direction: Direction, store: Store) -> int:
    return sum(PARAMETER_BITS[BY_FIELD[direction, field].name] for field in store.changed())


def format_label(case: Case) -> str:
    """The row of a case's client format. Empty for a test of the state."""
    return "" if isinstance(case, Probe) else _name(case.subject.pixels)


def entry_label(case_id: str) -> str:
    """The row of a case's command. It is read from the id, which is faster than parsing the case."""
    entry = case_id.split(".", 2)[1]
    return STATE_ENTRY if entry == "state" else "gl" + entry


@cache
def _name(pixels: Pixels) -> str:
    return str(pixels)
