"""Which states and sequences a transfer can have, and what a context needs for them."""

from cases.case import Transfer
from cases.catalog.memories import BUFFER, CLIENT
from cases.catalog.sequences import SEQUENCES, Sequence
from cases.catalog.states import STATES, State
from cases.layouts import SPARSE_ABOVE, transfer_layout
from cases.rules.mode_values import usual_value
from reference import PixelFormat, Store
from reference.addressing import skips_whole_blocks
from reference.parameters import BLOCK_MODES, BY_FIELD, INITIAL

WORD_BYTES = 16
"""Some sequences copy a buffer through a square RGBA32UI texture. A *word* is one of its texels."""
WORD_COLUMNS = 64
"""The width of that texture."""

_MOST_WORD_BYTES = WORD_BYTES * WORD_COLUMNS**2 // 2
_LARGEST_MODE = 1 << 12
_TRANSFERS_IN_WORDS = {"": "packs or unpacks", "pack": "packs", "unpack": "unpacks"}


def _rows_of(case: Transfer) -> list[State | Sequence]:
    rows: list[State | Sequence] = [STATES[name] for name in case.state]
    if case.sequence:
        rows.append(SEQUENCES[case.sequence])
    return rows


def circumstances_requirement(case: Transfer) -> str:
    """What a context needs for the case's states and sequence; see `Profile.has`."""
    clauses = [row.needs.on(case.api) or "" for row in _rows_of(case)]
    if case.sequence and (mode := SEQUENCES[case.sequence].mode):
        clauses.append(BY_FIELD[case.subject.entry.family.direction, mode].requires)
    return " ".join(clauses)


def circumstances_problem(case: Transfer, modes: tuple[str, ...]) -> str:
    """Why an otherwise legal transfer cannot have its states or sequence. `modes` are those of its API."""
    if case.state and case.sequence:
        return "a case has either states or a sequence"
    for row in _rows_of(case):
        if row.needs.on(case.api) is None:
            return f"{case.api} cannot run {row.name}"
        if not row.scope.holds(case.subject):
            return f"{row.name} needs {row.scope.words}"
        if _is_refused(case):
            return f"{row.name} needs a call that is not refused"
    if case.sequence and (unmet := _unmet_by_sequence(case, SEQUENCES[case.sequence], modes)):
        return f"{case.sequence} needs {unmet}"
    return ""


def _is_refused(case: Transfer) -> bool:
    pixels = case.subject.pixels
    if case.memory.argument or case.memory.fit == "short":
        return True
    if isinstance(pixels, PixelFormat):
        return case.shift % pixels.type.size != 0
    return not skips_whole_blocks(len(case.subject.size), case.store)


def _unmet_by_sequence(case: Transfer, row: Sequence, modes: tuple[str, ...]) -> str:
    """What the sequence needs and the case lacks, in words, or an empty string."""
    subject, store, memory = case.subject, case.store, case.memory
    family = subject.entry.family
    if row.direction not in ("", family.direction) or not family.uses_buffers:
        return f"a command that {_TRANSFERS_IN_WORDS[row.direction]} an image"
    if row.memory not in ("", memory.name) or memory.twin or memory.is_mapped:
        return f"memory of kind {row.memory or 'client or buffer'}"
    if subject.listed or subject.surface:
        return "a plain texture or framebuffer, and no display list"
    if not family.compressed and any(getattr(store, field) for field in BLOCK_MODES):
        return "the block parameters at zero"
    if row.mode and (row.mode not in modes or not _may_vary(case, row.mode)):
        return f"modes that stay legal and defined with another {row.mode}"
    if _is_too_large(case, row):
        return "a smaller layout"
    if _copies_words(row) and case.shift % 4:
        return "an offset in whole words"
    return ""


def _copies_words(row: Sequence) -> bool:
    return "$word_rows" in row.prepare


def _is_too_large(case: Transfer, row: Sequence) -> bool:
    """A sequence needs the window in one piece, for its earlier call too."""
    limit = _MOST_WORD_BYTES if _copies_words(row) else SPARSE_ABOVE // 2
    if transfer_layout(case.subject, case.store).required_bytes > limit or max(case.store) > _LARGEST_MODE:
        return True
    if not row.mode:
        return False
    return transfer_layout(case.subject, earlier_store(case, row.mode)).required_bytes > SPARSE_ABOVE


def _may_vary(case: Transfer, mode: str) -> bool:
    """Whether an earlier call with another value of one mode is legal, and has a defined result."""
    if not case.subject.entry.family.compressed:
        return mode not in BLOCK_MODES
    store = earlier_store(case, mode)
    dimensions = (store.block_width, store.block_height, store.block_depth)
    is_ambiguous = store.swap_bytes or store.invert or (store.block_size and not all(dimensions))
    return not is_ambiguous and not _is_refused(case._replace(store=store))


def earlier_call(case: Transfer) -> Transfer | None:
    """The earlier call of its sequence as a case of its own, if that differs from the call under test."""
    row = SEQUENCES.get(case.sequence)
    if row and row.mode:
        return case._replace(sequence="", store=earlier_store(case, row.mode))
    if row and row.other_memory:
        return case._replace(sequence="", memory=CLIENT if case.memory.is_buffer else BUFFER)
    return None


def earlier_store(case: Transfer, mode: str) -> Store:
    """The modes of a sequence's earlier call: those of the case, with one switched on or off."""
    initial = getattr(INITIAL, mode)
    is_set = getattr(case.store, mode) != initial
    return case.store.updated(**{mode: initial if is_set else usual_value(case, mode)})
