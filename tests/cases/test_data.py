"""The quality of the test data, and of the constants that scripts use."""

import numpy as np
import pytest

from cases.scripts.data import mould_for, pool
from cases.scripts.tokens import GL
from reference import PIXEL_FORMATS, pixel_format
from reference.values import decode
from tests.support import run_python

FLOATS = [
    pixels
    for pixels in PIXEL_FORMATS.values()
    if pixels.type.encoding == "float" and pixels.format.name in ("RGB", "DEPTH_STENCIL")
]


def test_no_byte_recurs_within_a_hundred():
    data = pool().take(5, 30_000)
    assert all((data[distance:] != data[:-distance]).all() for distance in range(1, 101))


@pytest.mark.parametrize("type_name", ["UNSIGNED_BYTE", "BYTE", "SHORT", "INT", "FLOAT", "HALF_FLOAT"])
def test_neighbouring_bytes_differ_and_no_element_is_a_prefill(type_name):
    pixels = pixel_format("RED", type_name)
    data, prefill = (pool(mould_for(pixels), is_prefill).take(9, 16_000) for is_prefill in (False, True))
    elements = f"u{pixels.type.size}"
    assert (data[1:] != data[:-1]).all()
    assert not np.intersect1d(data.view(elements), prefill.view(elements)).size
    assert not np.intersect1d(data, pool(prefill=True).take(0, 4000)).size


@pytest.mark.parametrize("pixels", FLOATS, ids=str)
@pytest.mark.parametrize("is_prefill", [False, True])
def test_floats_are_normal_and_below_one(pixels, is_prefill):
    values = decode(pool(mould_for(pixels), is_prefill).take(3, 4800).tobytes(), pixels)[:, 0]
    assert 0.1 < values.min() < values.max() < 1


def test_swapped_data_is_valid_once_swapped():
    mould = mould_for(pixel_format("RED", "FLOAT"))
    assert (pool(mould, False, 4).take(7, 64).view(">u4") == pool(mould).take(7, 64).view("<u4")).all()


def test_every_constant_has_the_value_that_pyopengl_gives_it():
    script = """
import importlib, sys
modules = ["GL", "GL.EXT.texture_compression_s3tc", "GL.EXT.texture_sRGB", "GL.ARB.texture_float"]
modules += ["GL.KHR.texture_compression_astc_ldr", "GL.MESA.pack_invert"]
modules += ["GLES2.ANGLE.pack_reverse_row_order"]
known = {}
for name in modules:
    known |= vars(importlib.import_module("OpenGL." + name))
print(*(int(known["GL_" + name]) for name in sys.argv[1:]))
"""
    done = run_python("-c", script, *GL)
    assert done.stdout.split() == [str(int(value)) for value in GL.values()], done.stderr
