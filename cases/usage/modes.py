"""The storage modes as an application sets them: their names, and the settings that GL refuses."""

from collections.abc import Collection

from cases.catalog.internals import Pixels
from cases.layouts import image_layout
from cases.usage.call import TIGHT
from reference import BlockFormat, Parameter, Profile, Store
from reference.errors import IllegalCall
from reference.parameters import ALIGNMENTS, BY_FIELD

LARGEST_GLINT = 2**31 - 1
SKIPS = ("skip_pixels", "skip_rows", "skip_images")
SPACING_MODES = ("row_length", "image_height", *SKIPS)

Changes = dict[str, int]
"""New values for some fields of a `Store`."""


def mode_name(field: str) -> str:
    """GL's name without its direction, such as ROW_LENGTH."""
    return BY_FIELD["pack", field].name.removeprefix("PACK_")


def settings(modes: Changes) -> str:
    """Modes as text, such as "ALIGNMENT 1, ROW_LENGTH 64"."""
    return ", ".join(f"{mode_name(field)} {value:d}" for field, value in modes.items())


def check_mode_value(parameter: Parameter, value: int, what: str) -> None:
    """Raise `IllegalCall` if glPixelStore refuses the value. `what` names the mode in the message."""
    if parameter.accepts(value):
        return
    if parameter.field == "alignment":
        nearest = min(ALIGNMENTS, key=lambda legal: abs(legal - value))
        message = f"{what} is 1, 2, 4 or 8, not {value}; the nearest valid choice is {nearest}"
        cure = "Use 1 for tightly packed rows. For wider padding, set ROW_LENGTH."
    else:
        message = f"{what} cannot be {value}; the nearest valid choice is 0"
        cure = "Use a count of 0 or more. To turn an image over, flip its texture coordinates."
    raise IllegalCall(message, "INVALID_VALUE", "bad-value", cure=cure)


def missing_mode(parameter: Parameter, profile: Profile) -> IllegalCall | None:
    """The mistake of setting a mode in a context that lacks it. None if the context has the mode."""
    if profile.has(parameter.requires):
        return None
    major, minor = profile.version
    api = "OpenGL ES" if profile.is_es else "OpenGL"
    message = f"{api} {major}.{minor} has no {parameter.name}"
    cure = without_mode(parameter.field)
    extension = parameter.requires.split("|")[-1]
    if profile.is_es and extension.endswith(("subimage", "row_order")):
        message = f"plain {message}: it needs {extension}"
        cure = f"Check for {extension} first, or {cure[0].lower()}{cure[1:]}"
    return IllegalCall(message, "INVALID_ENUM", "unknown-name", cure=cure)


def without_mode(field: str) -> str:
    """How to manage without a mode."""
    if field in SKIPS:
        return "Move the pointer to the first pixel instead."
    if field in SPACING_MODES:
        return "Repack the data tightly."
    return "Leave the mode alone, and rearrange the data yourself."


def modes_for_stride(
    size: tuple[int, ...], pixels: Pixels, store: Store, stride: int, fixed: Collection[str] = ()
) -> Changes | None:
    """The changes to `store` that give a row stride in bytes, or None. The `fixed` modes are left alone."""
    if stride < image_layout(size, pixels, TIGHT).row_bytes:
        return None
    for choice in _choices_for_stride(pixels, store, stride):
        changes = {field: value for field, value in choice.items() if value != getattr(store, field)}
        is_allowed = changes.keys().isdisjoint(fixed) and changes.get("row_length", 0) <= LARGEST_GLINT
        if is_allowed and image_layout(size, pixels, store.updated(**changes)).row_stride == stride:
            return changes
    return None


def _choices_for_stride(pixels: Pixels, store: Store, stride: int) -> list[Changes]:
    """The settings that may give the stride, simplest first."""
    if isinstance(pixels, BlockFormat):
        block = {"block_width": pixels.width, "block_height": pixels.height, "block_size": pixels.size}
        return [{}, {"row_length": stride // pixels.size * pixels.width, **block}]
    # Rounding down gives the true length where there is one, which is right at any alignment.
    true_length = stride * 8 if pixels.is_bitmap else stride // pixels.pixel_bytes
    # The alignment alone comes first, as ES 2 and WebGL 1 have no row length.
    lengths = (0, true_length, store.row_length)
    alignments = dict.fromkeys((store.alignment, *ALIGNMENTS))
    return [{"alignment": alignment, "row_length": length} for length in lengths for alignment in alignments]
