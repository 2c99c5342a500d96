"""What the specification demands of a transfer besides its bytes, and where it demands nothing."""

from typing import NamedTuple

from cases.case import Transfer
from cases.catalog.entries import CLEAR_BUFFER, CLEAR_TEXTURE, QUERY, READ
from cases.catalog.memories import MEMORIES
from cases.catalog.sequences import SEQUENCES
from cases.catalog.subject import CLIPPED_EDGES
from cases.layouts import obeys_modes, transfer_layout
from cases.rules.states_and_sequences import earlier_store
from cases.rules.transfers import subject_ambiguity
from cases.scripts.data.encoded import has_only_two_colours, is_encoded_upload
from cases.scripts.steps import LARGEST_SIZE
from reference import BlockFormat, Layout, PixelFormat
from reference.addressing import enabled_block_dimensions, skips_whole_blocks
from reference.arithmetic import round_down
from reference.buffers import is_legal_offset
from reference.parameters import BLOCK_MODES, INITIAL


class Refusal(NamedTuple):
    """The errors of which a call must raise one, and the passing twin that differs in one value."""

    errors: tuple[str, ...]
    rule: str
    twin: Transfer


class _RequiredError(NamedTuple):
    errors: tuple[str, ...]
    rule: str


_BY_MEMORY = {
    "buffer-short": _RequiredError(("INVALID_OPERATION",), "buffer-size"),
    "bufsize-short": _RequiredError(("INVALID_OPERATION",), "buf-size"),
    "bufsize-negative": _RequiredError(("INVALID_VALUE", "INVALID_OPERATION"), "buf-size"),
    "imagesize-wrong": _RequiredError(("INVALID_VALUE",), "compressed-errors"),
}
_A_BYTE_SHORT = ("buffer-short", "bufsize-short")


def refusal(case: Transfer) -> Refusal | None:
    """How the call must be refused, if it must. When several errors apply, any is allowed."""
    for_memory, for_start = _memory_refusal(case), _misaligned_start_refusal(case)
    if for_memory and for_start:
        return for_start._replace(errors=for_start.errors + for_memory.errors)
    return for_memory or for_start


def _memory_refusal(case: Transfer) -> Refusal | None:
    """For a buffer that is too small, or a wrong size argument."""
    required = _BY_MEMORY.get(case.memory.name)
    if required is None:
        return None
    return Refusal(required.errors, required.rule, case._replace(memory=MEMORIES[case.memory.twin]))


def _misaligned_start_refusal(case: Transfer) -> Refusal | None:
    """For an image that starts inside an element, or inside a compressed block."""
    pixels, store = case.subject.pixels, case.store
    if isinstance(pixels, PixelFormat):
        if not case.shift or is_legal_offset(case.shift, pixels):
            return None
        aligned = case._replace(shift=round_down(case.shift, pixels.type.size))
        return Refusal(("INVALID_OPERATION",), "buffer-offset", aligned)
    if case.subject.entry.family.direction == "pack" or not _skips_inside_block(case):
        return None
    whole_blocks = store.updated(
        skip_pixels=round_down(store.skip_pixels, pixels.width),
        skip_rows=round_down(store.skip_rows, pixels.height),
    )
    return Refusal(("INVALID_OPERATION",), "compressed-errors", case._replace(store=whole_blocks))


def _skips_inside_block(case: Transfer) -> bool:
    return obeys_modes(case.subject) and not skips_whole_blocks(len(case.subject.size), case.store)


def twin(case: Transfer) -> Transfer | None:
    """The case that must pass before this one is worth running, or safe to run."""
    if refused := refusal(case):
        return refused.twin
    return case._replace(memory=MEMORIES[case.memory.twin]) if case.memory.twin else None


def ambiguity(case: Transfer) -> str:
    """The AMBIGUOUS rule under which any outcome of this case is defensible, or an empty string."""
    subject = case.subject
    family = subject.entry.family
    if family is QUERY and (rule := subject_ambiguity(subject)):
        return rule
    if case.sequence and (rule := _earlier_call_ambiguity(case)):
        return rule
    if family in (CLEAR_TEXTURE, CLEAR_BUFFER):
        return "clear-modes" if case.store != INITIAL else ""
    return _layout_ambiguity(case) if obeys_modes(subject) else ""


def _earlier_call_ambiguity(case: Transfer) -> str:
    mode = SEQUENCES[case.sequence].mode
    if not mode:
        return ""
    return ambiguity(case._replace(sequence="", store=earlier_store(case, mode)))


def _layout_ambiguity(case: Transfer) -> str:
    subject, store = case.subject, case.store
    pixels, family = subject.pixels, subject.entry.family
    if family is READ and _ends_outside_the_framebuffer(case) and case.memory.name in _A_BYTE_SHORT:
        return "clipped-size"
    if family.direction == "pack" and subject.target.face is not None and store.skip_images:
        return "cube-face-skip-images"
    if isinstance(pixels, BlockFormat):
        return _compressed_ambiguity(case, pixels)
    if is_encoded_upload(subject) and not has_only_two_colours(subject, transfer_layout(subject, store)):
        return "block-encoder"
    if pixels.has_unused_bytes and store.swap_bytes:
        return "two-word-swap"
    if store.invert and (store.skip_rows or pixels.is_bitmap or len(subject.size) == 3):
        return "invert-combinations"
    return ""


def _ends_outside_the_framebuffer(case: Transfer) -> bool:
    """Whether the last pixel in memory lies over an edge."""
    is_upside_down = case.store.invert or case.store.reverse_rows
    last_row = "bottom" if is_upside_down else "top"
    return case.subject.place in ("right", last_row, "around")


def _compressed_ambiguity(case: Transfer, block: BlockFormat) -> str:
    store, size = case.store, case.subject.size
    enabled = enabled_block_dimensions(store)
    is_pack = case.subject.entry.family.direction == "pack"
    # BLOCK_MODES has the size, and then the dimensions in the order in which they take effect.
    without_effect = BLOCK_MODES[1 + enabled :]
    if store.block_size and any(getattr(store, field) for field in without_effect):
        return "partial-block-parameters"
    if store.invert or (enabled and store.swap_bytes) or (is_pack and _skips_inside_block(case)):
        return "compressed-corners"
    if len(size) == 3 and enabled >= 2 and store.image_height and size[1] % block.height:
        return "compressed-image-stride"
    return ""


def error_ambiguity(case: Transfer, memory: Layout) -> str:
    """The AMBIGUOUS rule under which a driver may refuse this otherwise legal call."""
    subject, store, pixels = case.subject, case.store, case.subject.pixels
    if case.memory.is_buffer and case.memory.argument:
        return "buf-size-with-buffer"
    whole_images = memory.offset + memory.depth * memory.image_stride
    if max(whole_images, memory.height * memory.row_stride) > LARGEST_SIZE:
        return "huge-layout"
    has_trailing_bytes = memory.row_stride > memory.row_bytes or whole_images > memory.required_bytes
    if "bufSize" in subject.entry.words and case.memory.name == "client-end" and has_trailing_bytes:
        return "buf-size-padding"
    if isinstance(pixels, BlockFormat):
        partly_set = store.block_size and enabled_block_dimensions(store) < len(subject.size)
        return "compressed-corners" if partly_set else ""
    packs_into_buffer = case.memory.is_buffer and subject.entry.family.direction == "pack"
    if pixels.has_unused_bytes and packs_into_buffer and case.shift % 8:
        return "two-word-pack-offset"
    return ""


def rule_for_error(case: Transfer) -> str:
    """The rule broken when a legal call is refused."""
    if case.subject.entry.family.compressed and not obeys_modes(case.subject) and case.store != INITIAL:
        return "compressed-ignores-modes"
    if case.memory.is_buffer and case.memory.fit == "end":
        return "buffer-size"
    if case.memory.is_buffer and case.shift:
        return "buffer-offset"
    if "bufSize" in case.subject.entry.words and case.memory.fit == "end":
        return "buf-size"
    return "legal-call"


def rule_for_pixels(case: Transfer, memory: Layout, *, did_nothing: bool) -> str:
    """The rule broken when a pixel is wrong: the most particular one that can account for it."""
    if rule := _rule_of_special_call(case):
        return rule
    if did_nothing:
        return "takes-effect"
    if not _needs_addressing(case, memory):
        return "image-contents"
    return _addressing_rule(case, memory)


def _rule_of_special_call(case: Transfer) -> str:
    """The rule that a case is there to test, if that is not where the pixels go."""
    family = case.subject.entry.family
    if case.state:
        return "ignored-state"
    if case.sequence:
        return SEQUENCES[case.sequence].rule
    if family in (CLEAR_TEXTURE, CLEAR_BUFFER):
        return "clear-reads-client-memory"
    if not family.obeys_modes:
        return "unaffected-commands"
    return "display-list" if case.subject.listed else ""


def _addressing_rule(case: Transfer, memory: Layout) -> str:
    subject, store, pixels = case.subject, case.store, case.subject.pixels
    if subject.entry.family.compressed:
        uses_modes = obeys_modes(subject) and enabled_block_dimensions(store)
        return "compressed-addressing" if uses_modes else "compressed-ignores-modes"
    if memory.inverted and memory.height > 1:
        return "row-reversal"
    changed = store.changed().keys()
    if len(subject.size) < 3 and changed and changed <= {"image_height", "skip_images"}:
        return "dimensions"
    if isinstance(pixels, PixelFormat) and pixels.is_bitmap:
        return "bitmap-addressing"
    return "swap-bytes" if store.swap_bytes else "addressing"


def _needs_addressing(case: Transfer, memory: Layout) -> bool:
    """Whether anything but the format and the region bears on where a pixel lies."""
    is_padded = memory.padding and memory.height * memory.depth > 1
    is_clipped = case.subject.place in CLIPPED_EDGES
    # One row is the same either way up.
    store = case.store if memory.height > 1 else case.store.updated(invert=False, reverse_rows=False)
    return bool(store != INITIAL or case.shift or is_padded or is_clipped or not case.calm)
