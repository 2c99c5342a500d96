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
from reference import BlockFormat, Layout, PixelFormat
from reference.addressing import enabled_block_dimensions, skips_whole_blocks
from reference.buffers import is_legal_offset
from reference.parameters import BLOCK_MODES, INITIAL

_LARGEST_SIZE = 2**31 - 1


class Refusal(NamedTuple):
    """The errors of which a call must raise one, and the passing twin that differs in one value."""

    errors: tuple[str, ...]
    rule: str
    twin: Transfer


_BY_MEMORY = {
    "buffer-short": (("INVALID_OPERATION",), "buffer-size"),
    "bufsize-short": (("INVALID_OPERATION",), "buf-size"),
    "bufsize-negative": (("INVALID_VALUE", "INVALID_OPERATION"), "buf-size"),
    "imagesize-wrong": (("INVALID_VALUE",), "compressed-errors"),
}
_A_BYTE_SHORT = ("buffer-short", "bufsize-short")


def refusal(case: Transfer) -> Refusal | None:
    """How the call must be refused, if it must. When several errors apply, any is allowed."""
    subject, store, memory = case.subject, case.store, case.memory
    found: Refusal | None = None
    if memory.name in _BY_MEMORY:
        found = Refusal(*_BY_MEMORY[memory.name], case._replace(memory=MEMORIES[memory.twin]))
    pixels = subject.pixels
    if isinstance(pixels, PixelFormat):
        if not case.shift or is_legal_offset(case.shift, pixels):
            return found
        rule, twin = "buffer-offset", case._replace(shift=case.shift - case.shift % pixels.type.size)
    else:
        if subject.entry.family.direction == "pack" or not _skips_inside_block(case):
            return found
        whole = store.updated(
            skip_pixels=store.skip_pixels - store.skip_pixels % pixels.width,
            skip_rows=store.skip_rows - store.skip_rows % pixels.height,
        )
        rule, twin = "compressed-errors", case._replace(store=whole)
    return Refusal(("INVALID_OPERATION", *(found.errors if found else ())), rule, twin)


def _skips_inside_block(case: Transfer) -> bool:
    return obeys_modes(case.subject) and not skips_whole_blocks(len(case.subject.size), case.store)


def twin(case: Transfer) -> Transfer | None:
    """The case that must pass before this one is worth running, or safe to run."""
    if refused := refusal(case):
        return refused.twin
    return case._replace(memory=MEMORIES[case.memory.twin]) if case.memory.twin else None


def ambiguity(case: Transfer) -> str:
    """The AMBIGUOUS rule under which any outcome of this case is defensible, or an empty string."""
    subject, store = case.subject, case.store
    pixels, family = subject.pixels, subject.entry.family
    if family is QUERY and (rule := subject_ambiguity(subject)):
        return rule
    mode = case.sequence and SEQUENCES[case.sequence].mode
    if mode and (rule := ambiguity(case._replace(sequence="", store=earlier_store(case, mode)))):
        return rule
    if family in (CLEAR_TEXTURE, CLEAR_BUFFER):
        return "clear-modes" if store != INITIAL else ""
    if not obeys_modes(subject):
        return ""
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
    last_edges = "rb" if case.store.invert or case.store.reverse_rows else "rt"
    return any(edge in last_edges for edge in CLIPPED_EDGES.get(case.subject.place, ""))


def _compressed_ambiguity(case: Transfer, block: BlockFormat) -> str:
    store, size = case.store, case.subject.size
    enabled = enabled_block_dimensions(store)
    is_pack = case.subject.entry.family.direction == "pack"
    if store.block_size and any(getattr(store, field) for field in BLOCK_MODES[1 + enabled :]):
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
    if max(whole_images, memory.height * memory.row_stride) > _LARGEST_SIZE:
        return "huge-layout"
    has_trailing_bytes = memory.row_stride > memory.row_bytes or whole_images > memory.required_bytes
    if "bufSize" in subject.entry.words and case.memory.name == "client-end" and has_trailing_bytes:
        return "buf-size-padding"
    if isinstance(pixels, BlockFormat):
        partly_set = store.block_size and enabled_block_dimensions(store) < len(subject.size)
        return "compressed-corners" if partly_set else ""
    if (
        pixels.has_unused_bytes
        and case.memory.is_buffer
        and case.shift % 8
        and subject.entry.family.direction == "pack"
    ):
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
    return "buf-size" if "bufSize" in case.subject.entry.words and case.memory.fit == "end" else "legal-call"


def rule_for_pixels(case: Transfer, memory: Layout, did_nothing: bool) -> str:
    """The rule broken when a pixel is wrong: the most particular one that can account for it."""
    subject, store, pixels = case.subject, case.store, case.subject.pixels
    family, changed = subject.entry.family, store.changed().keys()
    rules = (
        (case.state, "ignored-state"),
        (case.sequence, case.sequence and SEQUENCES[case.sequence].rule),
        (family in (CLEAR_TEXTURE, CLEAR_BUFFER), "clear-reads-client-memory"),
        (not family.obeys_modes, "unaffected-commands"),
        (subject.listed, "display-list"),
        (did_nothing, "takes-effect"),
        (not _needs_addressing(case, memory), "image-contents"),
        (
            family.compressed and obeys_modes(subject) and enabled_block_dimensions(store),
            "compressed-addressing",
        ),
        (family.compressed, "compressed-ignores-modes"),
        (memory.inverted and memory.height > 1, "row-reversal"),
        (len(subject.size) < 3 and changed and changed <= {"image_height", "skip_images"}, "dimensions"),
        (isinstance(pixels, PixelFormat) and pixels.is_bitmap, "bitmap-addressing"),
        (store.swap_bytes, "swap-bytes"),
    )
    return next((rule for applies, rule in rules if applies), "addressing")


def _needs_addressing(case: Transfer, memory: Layout) -> bool:
    """Whether anything but the format and the region bears on where a pixel lies."""
    is_padded = memory.padding and memory.height * memory.depth > 1
    is_clipped = case.subject.place in CLIPPED_EDGES
    # One row is the same either way up.
    store = case.store if memory.height > 1 else case.store.updated(invert=False, reverse_rows=False)
    return bool(store != INITIAL or case.shift or is_padded or is_clipped or not case.calm)
