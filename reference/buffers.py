"""When a transfer must be refused for want of room, or for a misplaced buffer offset."""

from reference.addressing import Layout
from reference.formats import PixelFormat


def padded_bytes(layout: Layout) -> int:
    """A size that no reading of the specification finds short: whole rows and whole images."""
    whole_rows = layout.required_bytes + layout.row_stride
    return max(whole_rows, layout.offset + layout.depth * layout.image_stride)


def fits(layout: Layout, size: int, offset: int = 0) -> bool:
    """Whether a pixel buffer or a bufSize is enough."""
    return offset + layout.required_bytes <= size


def is_legal_offset(offset: int, pixels: PixelFormat) -> bool:
    """Only the element size counts: not the pixel size, and not ALIGNMENT."""
    return offset % pixels.type.size == 0
