"""A slow second opinion on the model: a pointer that walks memory as the specification describes.

It shares no code or table with `reference`, and takes the row length from the specification's
two-case formula where the model rounds bytes.
"""

from fractions import Fraction
from itertools import product
from math import ceil

# Format, type: elements per pixel, bytes per element.
ELEMENTS = {
    ("RED", "UNSIGNED_BYTE"): (1, 1),
    ("LUMINANCE_ALPHA", "BYTE"): (2, 1),
    ("RGB", "UNSIGNED_BYTE"): (3, 1),
    ("BGRA", "UNSIGNED_BYTE"): (4, 1),
    ("RED_INTEGER", "SHORT"): (1, 2),
    ("BGR", "HALF_FLOAT"): (3, 2),
    ("RGB", "FLOAT"): (3, 4),
    ("RGBA_INTEGER", "UNSIGNED_INT"): (4, 4),
    ("DEPTH_COMPONENT", "UNSIGNED_SHORT"): (1, 2),
    ("RGB", "UNSIGNED_BYTE_3_3_2"): (1, 1),
    ("RGB", "UNSIGNED_SHORT_5_6_5"): (1, 2),
    ("RGBA", "UNSIGNED_INT_8_8_8_8"): (1, 4),
    ("RGB", "UNSIGNED_INT_5_9_9_9_REV"): (1, 4),
    ("DEPTH_STENCIL", "UNSIGNED_INT_24_8"): (1, 4),
    ("DEPTH_STENCIL", "FLOAT_32_UNSIGNED_INT_24_8_REV"): (2, 4),
}

# Width, height, bytes.
BLOCKS = {
    "COMPRESSED_RGB_S3TC_DXT1_EXT": (4, 4, 8),
    "COMPRESSED_RG_RGTC2": (4, 4, 16),
    "COMPRESSED_R11_EAC": (4, 4, 8),
    "COMPRESSED_RGBA_ASTC_5x4_KHR": (5, 4, 16),
    "COMPRESSED_RGBA_ASTC_10x6_KHR": (10, 6, 16),
}


def _three_sides(size):
    """A side that the size lacks is 1."""
    return (*size, 1, 1)[:3]


def _row_pointers(size, store, row_step):
    """Where each row's pointer stands, in the order in which the image lists its rows."""
    _, height, depth = _three_sides(size)
    rows_per_image = store.image_height if store.image_height > 0 else height
    image = 0
    if len(size) == 3:
        for _ in range(store.skip_images * rows_per_image):
            image += row_step
    pointers = []
    for _ in range(depth):
        row, rows = image, []
        for index in range(store.skip_rows + height):
            if index >= store.skip_rows:
                rows.append(row)
            row += row_step
        pointers += reversed(rows) if store.invert or store.reverse_rows else rows
        image += rows_per_image * row_step
    return pointers


def byte_addresses(size, names, store):
    """The address of each byte of each element of each pixel. n, s and a are the specification's letters."""
    n, s = ELEMENTS[names]
    a = store.alignment
    length = store.row_length if store.row_length > 0 else size[0]
    elements_per_row = n * length if s >= a else a // s * ceil(Fraction(s * n * length, a))
    addresses = []
    for pointer in _row_pointers(size, store, elements_per_row * s):
        for element in range(store.skip_pixels * n, (store.skip_pixels + size[0]) * n):
            in_memory = [pointer + element * s + byte for byte in range(s)]
            addresses += reversed(in_memory) if store.swap_bytes else in_memory
    return addresses


def bit_places(size, store):
    """The address and the mask of each pixel of a bitmap."""
    a = store.alignment
    length = store.row_length if store.row_length > 0 else size[0]
    masks = [1, 2, 4, 8, 16, 32, 64, 128] if store.lsb_first else [128, 64, 32, 16, 8, 4, 2, 1]
    places = []
    for pointer in _row_pointers(size, store, a * ceil(Fraction(length, 8 * a))):
        row = [(pointer + byte, mask) for byte in range(store.skip_pixels + size[0]) for mask in masks]
        places += row[store.skip_pixels :][: size[0]]
    return places


def block_addresses(size, name, store):
    """The address of each byte of each block."""
    block_width, block_height, block_bytes = BLOCKS[name]
    width, height, depth = _three_sides(size)
    length, rows_per_image = width, height
    skip_pixels = skip_rows = skip_images = 0
    if store.block_size and store.block_width:
        length, skip_pixels = store.row_length or width, store.skip_pixels
        if store.block_height and len(size) > 1:
            skip_rows = store.skip_rows
            if len(size) == 3:
                rows_per_image = store.image_height or height
                skip_images = store.skip_images if store.block_depth else 0
    row_step = block_bytes * len(range(0, length, block_width))
    image_step = row_step * len(range(0, rows_per_image, block_height))
    images = range(skip_images, skip_images + depth)
    rows = range(skip_rows, skip_rows + height, block_height)
    columns = range(skip_pixels, skip_pixels + width, block_width)
    return [
        z * image_step + y // block_height * row_step + x // block_width * block_bytes + byte
        for z, y, x, byte in product(images, rows, columns, range(block_bytes))
    ]
