"""Exact conversions, against values worked out by hand and against the decoder."""

import struct
from itertools import product

import numpy as np
import pytest

from cases.scripts.data.patterns import pool, value_mask_for
from reference import pixel_format
from reference.values import convert, decode


def pair(text):
    return pixel_format(*text.split())


@pytest.mark.parametrize(
    ("source", "data", "destination", "result"),
    [
        ("STENCIL_INDEX UNSIGNED_BYTE", b"\x17", "STENCIL_INDEX UNSIGNED_SHORT", struct.pack("H", 0x17)),
        ("STENCIL_INDEX UNSIGNED_BYTE", b"\xc8", "STENCIL_INDEX FLOAT", struct.pack("f", 200)),
        (
            "DEPTH_STENCIL UNSIGNED_INT_24_8",
            struct.pack("I", 0x12345678),
            "STENCIL_INDEX UNSIGNED_BYTE",
            b"\x78",
        ),
        (
            "DEPTH_STENCIL FLOAT_32_UNSIGNED_INT_24_8_REV",
            struct.pack("fI", 0.5, 0xFFFFFF21),
            "STENCIL_INDEX INT",
            struct.pack("i", 0x21),
        ),
        ("RGB UNSIGNED_BYTE", b"\1\2\3", "BGRA UNSIGNED_BYTE", b"\3\2\1\xff"),
        ("RED UNSIGNED_BYTE", b"\7", "BGRA UNSIGNED_INT_8_8_8_8_REV", struct.pack("I", 0xFF070000)),
        ("RGBA UNSIGNED_BYTE", b"\1\2\3\4", "GREEN UNSIGNED_BYTE", b"\2"),
        ("RG FLOAT", struct.pack("2f", 0.25, 0.5), "RGBA FLOAT", struct.pack("4f", 0.25, 0.5, 0, 1)),
        ("RG_INTEGER UNSIGNED_BYTE", b"\5\6", "RGBA_INTEGER INT", struct.pack("4i", 5, 6, 0, 1)),
        (
            "RGB_INTEGER INT",
            struct.pack("3i", 1, 2, 3),
            "RGB_INTEGER UNSIGNED_BYTE_3_3_2",
            bytes([0b001_010_11]),
        ),
    ],
)
def test_a_conversion_has_the_values_that_the_specification_gives(source, data, destination, result):
    assert convert(data * 3, pair(source), pair(destination)) == result * 3


_BYTE_ORDERS = [
    pixel_format(base, type_name)
    for base in ("RGBA", "BGRA")
    for type_name in ("UNSIGNED_BYTE", "UNSIGNED_INT_8_8_8_8", "UNSIGNED_INT_8_8_8_8_REV")
]


def test_a_swizzle_keeps_the_value_of_each_component():
    for source, destination in product(_BYTE_ORDERS, repeat=2):
        data = pool(value_mask_for(source)).take(1, 400)
        order = [source.format.components.index(name) for name in destination.format.components]
        after = decode(convert(data, source, destination), destination)
        assert np.array_equal(after, decode(data, source)[:, order])


def test_extension_names_of_one_value_are_one_format():
    assert pixel_format("GL_BGRA_EXT", "unsigned_byte") is pixel_format("BGRA", "UNSIGNED_BYTE")
    assert pixel_format("RGBA", "HALF_FLOAT_OES") is not pixel_format("RGBA", "HALF_FLOAT")
