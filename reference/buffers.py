"""How much room a transfer may claim beyond its pixels, and which buffer offsets are legal."""

from reference.addressing import Layout
from reference.formats import PixelFormat


def padded_bytes(layout: Layout) -> int:
    """A size that no reading of the specification finds short: whole rows and whole images."""
    whole_rows = layout.required_bytes + layout.row_stride
    return max(whole_rows, layout.offset + layout.depth * layout.image_stride)


def trailing_padding(layout: Layout) -> int:
    """How far past the last pixel the padding of the last row reaches."""
    rest_of_row = layout.row_stride - layout.row_start - layout.row_bytes
    return max(rest_of_row, layout.padding) if layout.padding else 0


def is_legal_offset(offset: int, pixels: PixelFormat) -> bool:
    """Only the element size counts: not the pixel size, and not ALIGNMENT."""
    return offset % pixels.type.size == 0


def whole_rows_bytes(layout: Layout) -> int:
    """The size of memory that ends with the last row, its padding and unused pixels included."""
    return layout.required_bytes - layout.row_bytes - layout.row_start + layout.row_stride


def ends_with_last_row(layout: Layout, size: int) -> bool:
    """Whether memory of this size ends at the last pixel, or at the end of the last row."""
    return layout.required_bytes <= size and size in (layout.required_bytes, whole_rows_bytes(layout))
