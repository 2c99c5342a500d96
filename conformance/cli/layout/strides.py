"""Why no storage modes give a row stride."""

from cases.catalog.internals import Pixels
from cases.layouts import image_layout
from cases.usage.call import TIGHT
from cases.usage.modes import LARGEST_GLINT, modes_for_stride, settings
from reference import BlockFormat, Store

_WIDEST_BLOCK = 12


def why_no_modes(size: tuple[int, ...], pixels: Pixels, store: Store, stride: int) -> str:
    """Why `modes_for_stride` found no modes for a stride, and what to do instead."""
    tight = image_layout(size, pixels, TIGHT)
    if stride < tight.row_bytes:
        remedy = "if it counts pixels, give it as --row-length" if stride >= size[0] else "check the format"
        return f"a stride of {stride:,} bytes is less than one row, which has {tight.row_bytes:,}; {remedy}"
    if (changes := modes_for_stride(size, pixels, store, stride)) is not None:
        return f"a stride of {stride:,} bytes needs {settings(changes)}, which is not what you gave"
    if stride // tight.pixel_bytes > LARGEST_GLINT // _WIDEST_BLOCK:
        cause = "ROW_LENGTH is a 32-bit integer"
    elif isinstance(pixels, BlockFormat):
        cause = f"it is no whole number of {pixels.size}-byte blocks"
    else:
        cause = f"it is no whole number of {pixels.pixel_bytes}-byte pixels, even padded to 2, 4 or 8 bytes"
    return (
        f"no modes give a stride of {stride:,} bytes: {cause}. Transfer one row at a time, "
        f"or copy the rows to a stride of {tight.row_bytes:,}"
    )
