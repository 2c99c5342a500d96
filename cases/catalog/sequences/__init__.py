"""Calls around a transfer that must leave its result as it would be alone. Simpler ones come first.

In every sequence, client memory is overwritten or inspected the moment the call under test returns.
"""

from cases.catalog.sequences import interludes, memory, repeats, surface
from cases.catalog.sequences.row import Sequence

SEQUENCES: dict[str, Sequence] = {
    row.name: row for module in (memory, repeats, surface, interludes) for row in module.ROWS
}

__all__ = ["SEQUENCES", "Sequence"]
