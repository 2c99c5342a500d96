"""Arithmetic on sizes and origins, which have one, two or three dimensions."""

Size = tuple[int, ...]


def size_2d(size: Size) -> Size:
    """The width and the height. A 1D image is one row."""
    return (*size, 1)[:2]


def size_3d(size: Size) -> tuple[int, int, int]:
    """The width, the height and the depth. A missing side is 1."""
    width, height, depth = (*size, 1, 1)[:3]
    return width, height, depth


def origin_3d(origin: Size) -> Size:
    """The x, y and z of an origin. A missing coordinate is 0."""
    return (*origin, 0, 0)[:3]


def zeros_like(size: Size) -> Size:
    """A zero for each dimension: the origin of a whole image, or the size of an empty one."""
    return (0,) * len(size)
