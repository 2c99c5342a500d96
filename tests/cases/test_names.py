"""The words that a user may type for a format, a command or a parameter."""

import pytest

from cases.catalog import lookup
from cases.catalog.internals import INTERNALS
from reference import BLOCK_FORMATS, PIXEL_FORMATS, InputError, spellings
from reference.errors import nearest


@pytest.mark.parametrize(
    ("words", "meaning"),
    [
        ("DXT1", "COMPRESSED_RGBA_S3TC_DXT1_EXT"),
        ("DXGI_FORMAT_BC7_UNORM_SRGB", "COMPRESSED_SRGB_ALPHA_BPTC_UNORM"),
        ("VK_FORMAT_ASTC_8x5_UNORM_BLOCK", "COMPRESSED_RGBA_ASTC_8x5_KHR"),
        ("ETC1", "ETC1_RGB8_OES"),
        ("astc_4x4_srgb", "COMPRESSED_SRGB8_ALPHA8_ASTC_4x4_KHR"),
        ("GL_RGBA HALF_FLOAT_OES", "RGBA/HALF_FLOAT_OES"),
        ("0x83F3", "COMPRESSED_RGBA_S3TC_DXT5_EXT"),
        ("RGB888", "RGB/UNSIGNED_BYTE"),
        ("DRM_FORMAT_RGB888", "BGR/UNSIGNED_BYTE"),
        ("QImage::Format_ARGB32_Premultiplied", "BGRA/UNSIGNED_BYTE"),
        ("QImage::Format_RGB16", "RGB/UNSIGNED_SHORT_5_6_5"),
        ("RGB16", "RGB/UNSIGNED_SHORT"),
        ("AV_PIX_FMT_GRAY8", "RED/UNSIGNED_BYTE"),
        ("cv2.CV_32FC3", "BGR/FLOAT"),
        ("R32F", "RED/FLOAT"),
        ("RGBA16F float32", "RGBA/FLOAT"),
        ("VK_FORMAT_R16G16_SINT", "RG_INTEGER/SHORT"),
        ("bgra8unorm-srgb", "BGRA/UNSIGNED_BYTE"),
        ("0x1907 5121", "RGB/UNSIGNED_BYTE"),
        ("gl.RGBA np.uint8", "RGBA/UNSIGNED_BYTE"),
        ("GLES11Ext.GL_BGRA_EXT ubyte", "BGRA/UNSIGNED_BYTE"),
        ("PixelFormat.Rgb PixelType.UnsignedShort565", "RGB/UNSIGNED_SHORT_5_6_5"),
    ],
)
def test_plain_meanings(words, meaning):
    assert str(lookup.pixels_named(*words.split())) == meaning


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("AV_PIX_FMT_YUV420P", "has planes"),
        ("V4L2_PIX_FMT_YUYV", "two bytes a pixel"),
        ("ARGB", "order in memory"),
        ("ASTC", "block size"),
        ("RGB888 FLOAT", "means RGB/UNSIGNED_BYTE"),
        *((word, "unknown format") for word in ("BC8", "RGBE", "0x1234", "AV_PIX_FMT_RGB8", "", "_")),
        ("SDL_PIXELFORMAT_RGB888", "unknown format"),
        ("PVRTC", "2 or 4 bits"),
        ("RGB double", "no doubles"),
        ("RGB quad", "unknown type"),
    ],
)
def test_no_guess(words, message):
    with pytest.raises(InputError, match=message) as caught:
        lookup.pixels_named(*words.split(" "))
    assert "nearest" not in str(caught.value)


def test_gls_own_names_mean_themselves():
    assert all(lookup.pixels_named(*pair) is row for pair, row in PIXEL_FORMATS.items())
    assert all(lookup.pixels_named(f"GL_{name}") is row for name, row in BLOCK_FORMATS.items())
    assert all(
        lookup.internal_named(row.token) is lookup.internal_named(name) is row
        for name, row in INTERNALS.items()
    )


def test_every_row_of_the_table_is_understood():
    for meaning, words in spellings._FORMATS.items():
        expected = lookup.pixels_named(*meaning.split(), default_type="BYTE")
        assert {lookup.pixels_named(word, default_type="BYTE") for word in words.split()} == {expected}


@pytest.mark.parametrize(
    ("words", "internal"),
    [
        ("BGRA uint8", "RGBA8"),
        ("BGRA UNSIGNED_INT_8_8_8_8_REV", "RGBA8"),
        ("BGR half", "RGB16F"),
        ("RGB 565", "RGB565"),
        ("RG_INTEGER int16", "RG16I"),
        ("depth float", "DEPTH_COMPONENT32F"),
    ],
)
def test_the_usual_internal_format(words, internal):
    assert lookup.usual_internal(lookup.pixels_named(*words.split())).name == internal


def test_other_words():
    assert lookup.entry_named("gl.texSubImage2D").name == "TexSubImage2D"
    assert lookup.target_named("GL_TEXTURE_CUBE_MAP_NEGATIVE_X").name == "face1"
    assert lookup.target_named("2d_array").name == lookup.target_named("0x8C1A").name == "2darray"
    assert lookup.memory_named("PBO-exact").name == "buffer-exact"
    assert lookup.parameter_named("GL_UNPACK_ROW_LENGTH_EXT") is lookup.parameter_named("row_length")
    assert lookup.internal_named("R8G8B8A8_SRGB").name == "SRGB8_ALPHA8"


@pytest.mark.parametrize(
    ("typed", "meant"), [("RBG", "RGB"), ("llvmpip", "llvmpipe"), ("nvidia", ""), ("RGX", ""), ("gles4", "")]
)
def test_only_a_plain_slip_gets_a_hint(typed, meant):
    assert nearest(typed, ["RG", "RGB", "llvmpipe", "zink", "gles3"]) == meant
