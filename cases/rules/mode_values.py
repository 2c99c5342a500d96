"""The usual value of each mode, for when a case needs a mode set and any value will do."""

from cases.case import Transfer
from cases.catalog.internals import unit_of
from cases.geometry import size_2d
from cases.layouts import transfer_layout
from reference import BlockFormat, PixelFormat

_SPARE_COLUMNS = 4


def mode_step(case: Transfer, field: str) -> int:
    """The amount by which a length or a skip can change: the side of a block, or one."""
    across, down = unit_of(case.subject.pixels)
    steps = {"row_length": across, "skip_pixels": across, "image_height": down, "skip_rows": down}
    return steps.get(field, 1)


def neutral_value(case: Transfer, field: str) -> int:
    """The value at which a length or a skip changes nothing: the width, the height, or zero."""
    width, height = size_2d(case.subject.size)
    return {"row_length": width, "image_height": height}.get(field, 0)


def usual_value(case: Transfer, field: str) -> int:
    """A small value that changes the layout.

    Sequences use it for their earlier calls, so a change here changes what their ids mean.
    """
    pixels, step = case.subject.pixels, mode_step(case, field)
    if field == "alignment":
        return 1 if transfer_layout(case.subject, case.store).padding else 8
    if field == "block_size":
        return pixels.size if isinstance(pixels, BlockFormat) else 0
    if field in ("row_length", "skip_pixels") and isinstance(pixels, PixelFormat) and pixels.is_bitmap:
        # A whole byte.
        step = 8
    if field == "row_length":
        step *= _SPARE_COLUMNS
    return neutral_value(case, field) + step
