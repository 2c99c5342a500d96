"""The whole product of the dimensions, a subject at a time."""

from collections.abc import Iterator
from itertools import product

from cases.case import Transfer
from cases.catalog.entries import Entry
from cases.catalog.internals import Pixels, unit_of
from cases.catalog.memories import MEMORIES, Memory
from cases.catalog.pairings import Pairing, pairings
from cases.catalog.subject import PLACES, Subject, format_token
from cases.catalog.targets import TARGETS, Target
from cases.geometry import size_3d
from cases.plan.modes import REVERSALS, block_modes
from cases.rules.transfers import mode_fields, subject_problem, takes_memory, takes_target
from reference import BlockFormat, Store
from reference.parameters import ALIGNMENTS, BLOCK_MODES, INITIAL

_SIDES = ((*range(1, 10), 17, 32), (1, 3, 4, 32), (1, 2, 6))
"""The widths, heights and depths."""
_LEVELS = (0, 1)
_SWITCH = (False, True)


def subjects(api: str, entry: Entry) -> Iterator[Subject]:
    """Every subject of a command, in the order of their cases' ids."""
    # In a case's id a dot follows each of these parts, and that bears on the order.
    for target in sorted(TARGETS.values(), key=lambda row: row.name + "."):
        for pairing in sorted(pairings(api, entry), key=lambda row: format_token(*row) + "."):
            if takes_target(api, entry, target, pairing.internal):
                yield from sorted(_legal_subjects(api, entry, target, pairing), key=lambda one: one.id + ".")


def _legal_subjects(api: str, entry: Entry, target: Target, pairing: Pairing) -> Iterator[Subject]:
    sizes = product(*_SIDES[: target.dimensions])
    for size, place, level, immutable, listed in product(sizes, PLACES, _LEVELS, _SWITCH, _SWITCH):
        subject = Subject(
            api, entry, target, *pairing, size, place, level, immutable=immutable, listed=listed
        )
        if not subject_problem(subject):
            yield subject


def transfers(subject: Subject) -> Iterator[Transfer]:
    """Every case of a subject. Some may repeat."""
    memories = _memories(subject)
    for store in _stores(subject):
        for memory in memories:
            yield Transfer(subject, store, memory)


def _memories(subject: Subject) -> list[Memory]:
    # A tight kind of memory runs its ample twin first, so it stands for both.
    uses_buffers = subject.entry.family.uses_buffers
    names = ("client-end", "buffer-exact") if uses_buffers else ("client", "buffer")
    rows = [MEMORIES[name] for name in names]
    return [row for row in rows if takes_memory(subject.api, subject.entry, row, listed=subject.listed)]


def _stores(subject: Subject) -> Iterator[Store]:
    fields = mode_fields(subject.api, subject.entry.family.direction)
    values = {field: choices for field, choices in _mode_values(subject).items() if field in fields}
    block_settings = _block_settings(subject.pixels, fields)
    for chosen in product(*values.values()):
        modes = dict(zip(values, chosen, strict=True))
        for blocks in block_settings:
            yield INITIAL.updated(**modes, **blocks)


def _mode_values(subject: Subject) -> dict[str, tuple[int, ...]]:
    width, height, _ = size_3d(subject.size)
    across, down = unit_of(subject.pixels)
    return {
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


def _block_settings(pixels: Pixels, fields: tuple[str, ...]) -> list[dict[str, int]]:
    """The block parameters unset, and for compressed data set for one, two and three dimensions."""
    if not isinstance(pixels, BlockFormat) or "block_size" not in fields:
        return [{}]
    return [{}, *(block_modes(pixels, BLOCK_MODES[:count]) for count in (2, 3, 4))]
