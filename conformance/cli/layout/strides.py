"""From a row stride in bytes, which is what other libraries give, to the modes that produce it."""

from collections.abc import Collection

from cases.catalog.internals import Pixels
from cases.scripts.geometry import image_layout
from reference import BlockFormat, Store
from reference.parameters import ALIGNMENTS, BY_FIELD

LARGEST_GLINT = 2**31 - 1

Changes = dict[str, int]


def mode_name(field: str) -> str:
    return BY_FIELD["pack", field].name.removeprefix("PACK_")


def settings(modes: Changes) -> str:
    return ", ".join(f"{mode_name(field)} {value:d}" for field, value in modes.items())


def modes_for_stride(
    size: tuple[int, ...], pixels: Pixels, store: Store, stride: int, fixed: Collection[str] = ()
) -> Changes | None:
    """The changes to `store` that give a stride, leaving the `fixed` modes alone. None if there are none."""
    if stride < image_layout(size, pixels, Store(alignment=1)).row_bytes:
        return None
    alignments = dict.fromkeys((store.alignment, *ALIGNMENTS))
    if isinstance(pixels, BlockFormat):
        block = {"block_width": pixels.width, "block_height": pixels.height, "block_size": pixels.size}
        choices = [{}, {"row_length": stride // pixels.size * pixels.width, **block}]
    else:
        # Rounding down gives the true length where there is one, which is right at any alignment.
        length = stride * 8 if pixels.is_bitmap else stride // pixels.pixel_bytes
        # The alignment alone comes first, as ES 2 and WebGL 1 have no row length.
        lengths = (0, length, store.row_length)
        choices = [{"alignment": a, "row_length": n} for n in lengths for a in alignments]
    for choice in choices:
        changes = {field: value for field, value in choice.items() if value != getattr(store, field)}
        is_allowed = changes.keys().isdisjoint(fixed) and changes.get("row_length", 0) <= LARGEST_GLINT
        if is_allowed and image_layout(size, pixels, store.updated(**changes)).row_stride == stride:
            return changes
    return None


def why_no_modes(size: tuple[int, ...], pixels: Pixels, store: Store, stride: int) -> str:
    """For a stride that `modes_for_stride` could not reach: the cause, and what to do."""
    tight = image_layout(size, pixels, Store(alignment=1))
    if stride < tight.row_bytes:
        remedy = "if it counts pixels, give it as --row-length" if stride >= size[0] else "check the format"
        return f"a stride of {stride:,} bytes is less than one row, which has {tight.row_bytes:,}; {remedy}"
    if (changes := modes_for_stride(size, pixels, store, stride)) is not None:
        return f"a stride of {stride:,} bytes needs {settings(changes)}, which is not what you gave"
    if stride // tight.pixel_bytes > LARGEST_GLINT // 12:
        cause = "ROW_LENGTH is a 32-bit integer"
    elif isinstance(pixels, BlockFormat):
        cause = f"it is no whole number of {pixels.size}-byte blocks"
    else:
        cause = f"it is no whole number of {pixels.pixel_bytes}-byte pixels, even padded to 2, 4 or 8 bytes"
    return (
        f"no modes give a stride of {stride:,} bytes: {cause}. Transfer one row at a time, "
        f"or copy the rows to a stride of {tight.row_bytes:,}"
    )
