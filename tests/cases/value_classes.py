"""The class of a mode's value, relative to the size of its transfer."""

_AXES = {"row_length": 0, "skip_pixels": 0, "image_height": 1, "skip_rows": 1, "skip_images": 2}


def value_classes(size, store):
    """Words such as row_length-equal and alignment-8, for the modes that are set."""
    sides = (*size, 1, 1)
    found = {f"alignment-{store.alignment}"}
    for mode, axis in _AXES.items():
        if value := getattr(store, mode):
            relation = "below" if value < sides[axis] else "equal" if value == sides[axis] else "above"
            found.add(f"{mode}-{relation}")
    return found
