"""The class of a mode's value, relative to the size of its transfer."""

from cases.geometry import size_3d

_AXES = {"row_length": 0, "skip_pixels": 0, "image_height": 1, "skip_rows": 1, "skip_images": 2}


def relation(value, length):
    """How the value of a mode compares with a side of the image."""
    if not value:
        return "unset"
    if value == length:
        return "equal"
    return "below" if value < length else "above"


def value_classes(size, store):
    """Words such as row_length-equal and alignment-8, for the modes that are set."""
    sides = size_3d(size)
    found = {f"alignment-{store.alignment}"}
    for mode, axis in _AXES.items():
        if value := getattr(store, mode):
            found.add(f"{mode}-{relation(value, sides[axis])}")
    return found
