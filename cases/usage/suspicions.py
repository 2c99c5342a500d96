"""Legal calls that probably do not do what their author meant. GL raises no error for them.

`check`, traces and `layout` share these rules. Each stays quiet about what correct programs commonly do.
"""

from collections.abc import Hashable, Iterator
from typing import NamedTuple

from cases.catalog.entries import BITMAP
from cases.usage.call import ApplicationCall, shape
from cases.usage.mode_history import ModeHistory, ModeUse
from cases.usage.modes import SKIPS, SPACING_MODES, Changes, mode_name, modes_for_stride
from reference import PARAMETERS, Parameter, PixelFormat
from reference.arithmetic import round_up
from reference.buffers import ends_with_last_row
from reference.parameters import ALIGNMENTS, BY_FIELD, INITIAL, opposite

LENGTH_IN_BYTES = "length-in-bytes"
OTHER_DIRECTION = "other-direction"
PADDED_ROWS = "padded-rows"
_LEAST_USUAL_MULTIPLE = 16
_WIDEST_USUAL_PADDING = 256
_WIDEST_TINY_LEVEL = 2


class Suspicion(NamedTuple):
    """One reason to think that a legal call is not what its author meant."""

    kind: str
    state: str
    """The name of the mode whose setting is to blame, if there is one."""
    message: str
    condition: str
    """What the data must be like for the cure to be right, as in "If the rows are tightly packed"."""
    changes: tuple[tuple[str, int], ...]
    """The modes of the call's own direction that cure it. Empty if none can."""

    def cure(self, call: ApplicationCall) -> str:
        """The advice in words, with the calls of glPixelStorei that carry it out."""
        if not self.changes:
            return f"{self.condition}."
        calls = (
            f"glPixelStorei(GL_{_parameter(call, name).name}, {value:d})" for name, value in self.changes
        )
        return f"{self.condition}, call {' and '.join(calls)} first."


def suspicions(call: ApplicationCall, history: ModeHistory, image: Hashable = None) -> list[Suspicion]:
    """The suspicions about a call, at most one for each mode.

    `image` identifies the texture level or framebuffer, as for `ModeHistory.note_transfer`.
    """
    accepts_null = call.entry.defines_storage or call.entry.family is BITMAP
    if call.is_null and not accepts_null:
        return [] if 0 in call.size else [_null_pointer(call)]
    if not call.moves_pixels or _is_too_narrow_to_tell(call):
        return []
    found = [*spacing_suspicions(call, history)]
    if not _fills_its_memory(call):
        found += [*_other_direction(call, history), *_padded_rows(call, history)]
        found += _left_over(call, history, image)
    by_mode: dict[str, Suspicion] = {}
    for one in found:
        by_mode.setdefault(PARAMETERS[one.state].field, one)
    return list(by_mode.values())


def spacing_suspicions(call: ApplicationCall, history: ModeHistory) -> Iterator[Suspicion]:
    """The suspicions about the call's own lengths and skips. `layout` gives only these."""
    yield from _overlaps(call)
    yield from _long_skips(call)
    if not _fills_its_memory(call):
        yield from _length_in_bytes(call, history)


def _parameter(call: ApplicationCall, name: str) -> Parameter:
    return BY_FIELD[call.direction, name]


def _suspicion(kind: str, parameter: Parameter, message: str, condition: str, changes: Changes) -> Suspicion:
    return Suspicion(kind, parameter.name, message, condition, tuple(changes.items()))


def _is_too_narrow_to_tell(call: ApplicationCall) -> bool:
    """Whether the image is a strip or one of the smallest mipmaps.

    Correct programs often transfer those under modes that look wrong.
    """
    return call.size[0] == 1 or (call.level > 0 and call.size[0] <= _WIDEST_TINY_LEVEL)


def _fills_its_memory(call: ApplicationCall) -> bool:
    """Whether the memory has just the size that the modes call for, which shows that they are meant."""
    return call.memory_size is not None and ends_with_last_row(call.layout(), call.memory_size - call.offset)


def _moves_pixels_elsewhere(call: ApplicationCall, **changes: int) -> bool:
    """Whether the call would use other bytes if these modes were changed."""
    now, changed = call.layout(), call.layout(**changes)
    has_same_start = now.offset == changed.offset and now.first_bit == changed.first_bit
    return not has_same_start or now.required_bytes != changed.required_bytes


def _null_pointer(call: ApplicationCall) -> Suspicion:
    message = f"the pointer is NULL and no buffer is bound to {call.buffer_target}, so the call may crash"
    condition = f"If NULL means offset 0, bind the buffer to GL_{call.buffer_target} first"
    return Suspicion("null-pointer", "", message, condition, ())


def _overlaps(call: ApplicationCall) -> Iterator[Suspicion]:
    """A row length below the width, or an image height below the height."""
    layout, store = call.layout(), call.store
    if layout.height > 1 and layout.row_stride < layout.row_bytes and store.row_length:
        message = f"rows overlap: ROW_LENGTH {store.row_length} is less than the width, {call.size[0]}"
        condition = "If the rows follow one another"
        yield _suspicion("overlap", _parameter(call, "row_length"), message, condition, {"row_length": 0})
    if layout.depth > 1 and layout.image_stride < layout.height * layout.row_stride:
        message = f"images overlap: IMAGE_HEIGHT {store.image_height} is less than the height, {call.size[1]}"
        condition = "If the images follow one another"
        yield _suspicion("overlap", _parameter(call, "image_height"), message, condition, {"image_height": 0})


def _long_skips(call: ApplicationCall) -> Iterator[Suspicion]:
    """A skip that pushes the region past the end of the row, or of the image."""
    yield from _long_skip(call, "skip_pixels", "row_length", "row", call.size[0])
    if len(call.size) == 3:
        yield from _long_skip(call, "skip_rows", "image_height", "image", call.size[1])


def _long_skip(call: ApplicationCall, skip: str, length: str, unit: str, side: int) -> Iterator[Suspicion]:
    """`skip` and `length` are the fields of the modes that lie along `side` of the region."""
    skipped = getattr(call.store, skip)
    whole = getattr(call.store, length) or side
    if skipped + side <= whole or not _moves_pixels_elsewhere(call, **{skip: 0}):
        return
    message = (
        f"{mode_name(skip)} runs past the end of the {unit}, into the next: "
        f"{skipped} + {side} is more than {whole}, which WebGL 2 refuses"
    )
    condition = (
        f"For a part of a larger source, set {mode_name(length)} to that of the source. For a whole image"
    )
    yield _suspicion("long-skip", _parameter(call, skip), message, condition, {skip: 0})


def _length_in_bytes(call: ApplicationCall, history: ModeHistory) -> Iterator[Suspicion]:
    """A row length that looks like a stride in bytes."""
    pixels, length = call.pixels, call.store.row_length
    if not length or not isinstance(pixels, PixelFormat) or pixels.pixel_bytes == 1:
        return
    if call.rows < 2 or call.store.skip_pixels or not _could_be_a_stride(call, history, pixels.pixel_bytes):
        return
    message = f"ROW_LENGTH {length} looks like a stride in bytes, but GL counts it in pixels"
    condition = f"If the rows are {length:,} bytes apart"
    changes = modes_for_stride(call.size, pixels, call.store, length) or {}
    if length % pixels.pixel_bytes == 0 and changes:
        changes["row_length"] = length // pixels.pixel_bytes
    if not changes:
        condition += ", repack them: no modes give that stride"
    yield _suspicion(LENGTH_IN_BYTES, _parameter(call, "row_length"), message, condition, changes)


def _could_be_a_stride(call: ApplicationCall, history: ModeHistory, pixel_bytes: int) -> bool:
    """Whether ROW_LENGTH, taken as bytes, is the stride of the region's rows or of the whole image's."""
    length, width = call.store.row_length, call.size[0]
    first = history.first_uses.get(_parameter(call, "row_length").name)
    # A length that made sense as pixels for its first transfer is not in bytes for a later one.
    was_set_for_other_width = first is not None and first.call.size[0] != width
    if first and was_set_for_other_width and not _could_be_a_stride(first.call, ModeHistory(), pixel_bytes):
        return False
    image_width = call.extent[0] if call.extent else width
    if _is_padded_row(length, image_width * pixel_bytes):
        return True
    if length > image_width:
        return _is_padded_row(length, width * pixel_bytes)
    # The length may be the true width of a source from which rectangles are updated. Some rectangle will
    # then match it by chance, so only an exact match in the first transfer counts.
    return first is None and length == width * pixel_bytes and length != image_width


def _is_padded_row(stride: int, row_bytes: int) -> bool:
    """Whether a stride is that of such rows, as they are or rounded up in one of the usual ways."""
    padding = stride - row_bytes
    if stride % _LEAST_USUAL_MULTIPLE == 0:
        return 0 <= padding < min(row_bytes, max(_WIDEST_USUAL_PADDING, row_bytes // 4))
    return any(stride == round_up(row_bytes, alignment) for alignment in ALIGNMENTS)


def _padded_rows(call: ApplicationCall, history: ModeHistory) -> Iterator[Suspicion]:
    """Rows that are padded although the application never set the alignment."""
    parameter, layout = _parameter(call, "alignment"), call.layout()
    if parameter.name in history.set_by or not _moves_pixels_elsewhere(call, alignment=1):
        return
    padding = "1 byte" if layout.padding == 1 else f"{layout.padding} bytes"
    message = (
        f"the rows of {shape(call.size)} {call.pixels} are padded by {padding}, "
        f"because {parameter.name} was never set and starts at 4"
    )
    yield _suspicion(PADDED_ROWS, parameter, message, "If the rows are tightly packed", {"alignment": 1})


def _other_direction(call: ApplicationCall, history: ModeHistory) -> Iterator[Suspicion]:
    """A PACK_ mode that was set for an upload, or an UNPACK_ mode for a read-back."""
    for name, value in call.other_store.changed().items():
        if name not in ("alignment", *SPACING_MODES) or getattr(call.store, name) != getattr(INITIAL, name):
            continue
        own, other = _parameter(call, name), BY_FIELD[opposite(call.direction), name]
        asks_for_tight_rows = name == "alignment" and value == 1
        if own.name in history.set_by:
            is_mixed_up = history.is_just_set(other) and not history.is_just_set(own)
        else:
            # An alignment that was never set is suspect anyway. A length may have served another transfer.
            is_mixed_up = history.is_unused(other) or asks_for_tight_rows
        if not is_mixed_up or not _moves_pixels_elsewhere(call, **{name: value}):
            continue
        message = f"{other.name} is {value}, but gl{call.entry.name} obeys {own.name}, which is {own.initial}"
        condition = "If it was meant for this call"
        if asks_for_tight_rows:
            message += f", so the rows of {shape(call.size)} are padded by {call.layout().padding}"
            condition = "If the rows are tightly packed"
        yield _suspicion(OTHER_DIRECTION, other, message, condition, {name: value})


def _left_over(call: ApplicationCall, history: ModeHistory, image: Hashable) -> Iterator[Suspicion]:
    """A length or a skip that was set for an earlier transfer from other memory."""
    names = [name for name in SPACING_MODES if getattr(call.store, name)]
    # A program that sets a new skip and keeps the other modes is cutting several parts from one source.
    if any(name in SKIPS and history.is_unused(_parameter(call, name)) for name in names):
        return
    for name in names:
        parameter = _parameter(call, name)
        first = history.first_uses.get(parameter.name)
        if first is None or not _moves_pixels_elsewhere(call, **{name: 0}):
            continue
        if not _has_same_source(call, image, first, name):
            message = (
                f"{parameter.name} is still {getattr(call.store, name)}, as it was for an earlier transfer "
                f"of {shape(first.call.size)}, but this one is {shape(call.size)}"
            )
            yield _suspicion(
                "left-over", parameter, message, "If this data is an image of its own", {name: 0}
            )


def _has_same_source(call: ApplicationCall, image: Hashable, first: ModeUse, name: str) -> bool:
    """Whether a transfer is likely to use memory of the same shape as the first one under a mode."""
    earlier = first.call
    if call.store.row_length != earlier.store.row_length:
        return False
    if image == first.image and not call.entry.defines_storage:
        return True
    if call.tight_layout().pixel_bytes != earlier.tight_layout().pixel_bytes:
        return False
    if name in SKIPS:
        # The planes of a video frame are cropped alike.
        is_plane = isinstance(call.pixels, PixelFormat) and len(call.pixels.format.components) == 1
        return call.size == earlier.size and (is_plane or image == first.image)
    if name == "image_height":
        return call.size[:2] == earlier.size[:2]
    # Tiles are equally wide, but for the last of a row.
    tile_width = earlier.size[0]
    return call.size[0] in (tile_width, call.store.row_length % tile_width)
