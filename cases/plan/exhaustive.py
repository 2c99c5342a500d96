"""The whole product of the dimensions, a subject at a time."""

from collections.abc import Iterator
from itertools import product

from cases.case import Transfer
from cases.catalog.entries import Entry
from cases.catalog.internals import unit_of
from cases.catalog.memories import MEMORIES
from cases.catalog.pairings import pairings
from cases.catalog.subject import PLACES, Subject, format_token
from cases.catalog.targets import TARGETS
from cases.plan.modes import REVERSALS, block_modes
from cases.rules.transfers import mode_fields, subject_problem, takes_memory, takes_target
from reference import BlockFormat
from reference.parameters import ALIGNMENTS, BLOCK_MODES, INITIAL

_SIDES = ((*range(1, 10), 17, 32), (1, 3, 4, 32), (1, 2, 6))
_SWITCH = (False, True)


def subjects(api: str, entry: Entry) -> Iterator[Subject]:
    """In the order of their ids."""
    for target in sorted(TARGETS.values(), key=lambda row: row.name + "."):
        for internal, pixels in sorted(pairings(api, entry), key=lambda row: format_token(*row) + "."):
            if takes_target(api, entry, target, internal):
                options = product(product(*_SIDES[: target.dimensions]), PLACES, (0, 1), _SWITCH, _SWITCH)
                found = (Subject(api, entry, target, internal, pixels, *option) for option in options)
                yield from sorted(
                    (one for one in found if not subject_problem(one)), key=lambda one: one.id + "."
                )


def transfers(subject: Subject) -> Iterator[Transfer]:
    width, height = (*subject.size, 1)[:2]
    pixels = subject.pixels
    across, down = unit_of(pixels)
    values: dict[str, tuple[int, ...]] = {
        "alignment": ALIGNMENTS,
        "row_length": (0, width - 1, width, width + 3 * across),
        "image_height": (0, height - 1, height, height + down),
        "skip_pixels": (0, across, 9 * across),
        "skip_rows": (0, down),
        "skip_images": (0, 1),
        "swap_bytes": _SWITCH,
        "lsb_first": _SWITCH,
        **dict.fromkeys(REVERSALS, _SWITCH),
    }
    fields = mode_fields(subject.api, subject.entry.family.direction)
    values = {field: choices for field, choices in values.items() if field in fields}
    has_blocks = isinstance(pixels, BlockFormat) and "block_size" in fields
    enabled = [
        block_modes(pixels, BLOCK_MODES[:count])
        for count in (2, 3, 4)
        if has_blocks and isinstance(pixels, BlockFormat)
    ]
    kinds = [MEMORIES[name] for name in ("client-end", "buffer-exact", "client", "buffer")]
    memories = [
        memory for memory in kinds if takes_memory(subject.api, subject.entry, memory, subject.listed)
    ]
    for chosen, extra in product(product(*values.values()), [{}, *enabled]):
        store = INITIAL.updated(**dict(zip(values, chosen, strict=True)), **extra)
        # The tight kinds run the ample ones first.
        yield from (
            Transfer(subject, store, memory)
            for memory in memories
            if memory.twin or not subject.entry.family.uses_buffers
        )
