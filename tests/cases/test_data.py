"""The quality of the test data, and of the constants that scripts use."""

import struct

import numpy as np
import pytest

from cases.catalog.entries import ENTRIES
from cases.catalog.pairings import pairings
from cases.catalog.subject import Subject
from cases.catalog.targets import TARGETS
from cases.catalog.tokens import GL
from cases.scripts.data.patterns import pool, value_mask_for
from cases.scripts.fixture import Fixture
from reference import PIXEL_FORMATS, Profile, pixel_format
from reference.transfer import as_array
from reference.values import decode
from reports.reproducer.symbols import Declarations
from tests.support import run_python

FLOATS = [
    pixels
    for pixels in PIXEL_FORMATS.values()
    if pixels.type.encoding == "float" and pixels.format.name in ("RGB", "DEPTH_STENCIL")
]


def test_no_byte_recurs_within_a_hundred():
    data = as_array(pool().take(5, 30_000))
    assert all((data[distance:] != data[:-distance]).all() for distance in range(1, 101))


@pytest.mark.parametrize("type_name", ["UNSIGNED_BYTE", "BYTE", "SHORT", "INT", "FLOAT", "HALF_FLOAT"])
def test_neighbouring_bytes_differ_and_no_element_is_a_prefill(type_name):
    pixels = pixel_format("RED", type_name)
    data, prefill = (
        as_array(pool(value_mask_for(pixels), prefill=is_prefill).take(9, 16_000))
        for is_prefill in (False, True)
    )
    elements = f"u{pixels.type.size}"
    assert (data[1:] != data[:-1]).all()
    assert not np.intersect1d(data.view(elements), prefill.view(elements)).size
    assert not np.intersect1d(data, as_array(pool(prefill=True).take(0, 4000))).size


@pytest.mark.parametrize("pixels", FLOATS, ids=str)
@pytest.mark.parametrize("is_prefill", [False, True])
def test_floats_are_normal_and_below_one(pixels, is_prefill):
    values = decode(pool(value_mask_for(pixels), prefill=is_prefill).take(3, 4800), pixels)[:, 0]
    assert 0.1 < values.min() < values.max() < 1


def test_swapped_data_is_valid_once_swapped():
    mask = value_mask_for(pixel_format("RED", "FLOAT"))
    swapped, plain = pool(mask, swap_size=4).take(7, 64), pool(mask).take(7, 64)
    assert struct.unpack(">16I", swapped) == struct.unpack("<16I", plain)


@pytest.mark.parametrize("entry", ["ReadPixels", "GetTexImage", "TexImage2D"])
def test_every_format_gets_varied_data(entry):
    """A narrow integer read from a wide texture is where the mask leaves least freedom."""
    profile = Profile("gl-compat", (4, 6))
    for internal, pixels in pairings("gl-compat", ENTRIES[entry]):
        subject = Subject("gl-compat", ENTRIES[entry], TARGETS["2d"], internal, pixels, (4, 4))
        fixture = Fixture(subject, profile, Declarations())
        for source in (fixture.contents.fill_pool, *fixture.contents.memory_pools):
            data = source.take(0, 1 << 14)
            assert len({data[start : start + 64] for start in range(0, len(data), 64)}) > 200, subject.id


def test_every_constant_has_the_value_that_pyopengl_gives_it():
    script = """
import importlib, sys
modules = ["GL", "GL.EXT.texture_compression_s3tc", "GL.EXT.texture_sRGB", "GL.ARB.texture_float"]
modules += ["GL.KHR.texture_compression_astc_ldr", "GL.MESA.pack_invert", "GL.MESA.framebuffer_flip_y"]
modules += ["GL.EXT." + name for name in ("abgr", "window_rectangles", "texture_integer")]
modules += ["GL.EXT.texture_snorm", "GL.EXT.texture_sRGB_R8"]
modules += ["GLES2.EXT." + name for name in ("sRGB", "texture_sRGB_RG8", "texture_storage")]
modules += ["GLES2.OES.texture_half_float", "GLES2.OES.compressed_ETC1_RGB8_texture"]
modules += ["GLES2.ANGLE.pack_reverse_row_order"]
known = {}
for name in modules:
    known |= vars(importlib.import_module("OpenGL." + name))
print(*(int(known["GL_" + name]) for name in sys.argv[1:]))
"""
    done = run_python("-c", script, *GL)
    assert done.stdout.split() == [str(int(value)) for value in GL.values()], done.stderr
