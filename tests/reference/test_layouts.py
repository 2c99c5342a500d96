"""Layouts worked out by hand."""

import pytest

from reference import InputError, Store, block_format, compressed_layout, layout, pack, pixel_format, unpack
from tests.reference.known_layouts import KNOWN_LAYOUTS

RGB = pixel_format("RGB", "UNSIGNED_BYTE")


@pytest.mark.parametrize("known", KNOWN_LAYOUTS)
def test_layouts_that_broke_applications(known):
    size, format, modes, row_stride, required, had = known
    pixels = pixel_format(format, "UNSIGNED_BYTE")
    model = layout(size, pixels, Store(**modes))
    assert (model.row_stride, model.required_bytes) == (row_stride, required)
    assert layout(size, pixels, Store(alignment=1)).required_bytes == had


def test_every_row_of_an_image_is_padded():
    assert layout((3, 3, 2), RGB).image_stride == 36


def test_image_modes_count_only_in_three_dimensions():
    store = Store(skip_rows=1, skip_images=2, image_height=5)
    assert [layout(size, RGB, store).offset for size in [(1,), (1, 1), (1, 1, 1)]] == [4, 4, 44]


def test_swapping_follows_a_skip():
    model = layout((2, 1), pixel_format("RED", "UNSIGNED_SHORT"), Store(swap_bytes=True, skip_pixels=1))
    assert unpack(bytes.fromhex("1111 0102 0304"), model).tobytes() == bytes.fromhex("0201 0403")


def test_the_role_of_each_byte():
    model = layout((1, 2), RGB, Store(row_length=2, skip_rows=1))
    roles = "".join(model.locate(address).role[:2] + " " for address in range(7, 20))
    assert roles == "sk pi pi pi sk sk sk pa pa pi pi pi ou "


def test_an_empty_transfer_needs_no_memory():
    assert layout((0, 5), RGB, Store(skip_rows=3, row_length=4)).required_bytes == 0


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: layout((1, 1), RGB, Store(alignment=7)), "nearest valid choice is 8"),
        (lambda: layout((1, 1), RGB, Store(skip_rows=-1)), "skip_rows cannot be negative"),
        (lambda: layout((1, -1), RGB), "none negative"),
        (lambda: pixel_format("RGBA", "UNSIGNED_SHORT_5_6_5"), "goes only with RGB"),
        (lambda: pixel_format("RGBA", "BITMAP"), "cannot have type BITMAP"),
        (lambda: pixel_format("RED_INTEGER", "FLOAT"), "cannot have type FLOAT"),
        (lambda: unpack(bytes(6), layout((1, 2), RGB)), "needs 7 bytes"),
        (lambda: pack(bytes(5), layout((1, 2), RGB)), "has 6 bytes"),
        (
            lambda: compressed_layout((4, 4), block_format("COMPRESSED_R11_EAC"), Store(block_size=16)),
            "undefined",
        ),
    ],
)
def test_bad_input(call, message):
    with pytest.raises(InputError, match=message):
        call()
