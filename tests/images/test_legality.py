"""Which transfers an id may name."""

import pytest

from cases.catalog.entries import ENTRIES
from cases.catalog.legal_pairings import legal_pairings, pairing_rank
from cases.catalog.pairings import pairings
from cases.ids import parse_case
from cases.scripts.obligations import ambiguity
from reference import InputError


@pytest.mark.parametrize(
    "subject",
    [
        "gl-core.ReadPixels.2d.rgba8.rgb-ubyte.1280x720",
        "gl-core.TexImage2D.2d.rgba16f.rgba-float.3x2",
        "gl-core.TexImage2D.2d.depth_component24.depth_stencil-uint_24_8.3x2",
        "gl-core.GetTexImage.2d.compressed_rgb.bgr-short.8x4",
        "gl-compat.TexSubImage1D.1d.luminance6_alpha2.abgr_ext-float.3",
        "gl-compat.ReadPixels.2d.srgb8_alpha8.luminance-ushort.3x2",
        "gles2.TexImage2D.2d.luminance.luminance-half_float_oes.3x2",
        "gles2.TexImage2D.2d.depth_stencil.depth_stencil-uint_24_8.3x2",
        "gles2.TexImage2D.2d.srgb_alpha.srgb_alpha_ext-ubyte.3x2",
        "gles2.CompressedTexImage2D.face2.etc1_rgb8.blocks.8x8",
        "gles2.TexSubImage3DOES.3d.rgb.rgb-ubyte.3x2x2-inset",
        "gles3.CompressedTexImage3D.2darray.srgb8_alpha8_astc_10x5.blocks.10x5x2",
        "gles3.ReadPixels.2d.depth24_stencil8.stencil_index-ubyte.3x2",
        "gles3.CompressedTexSubImage3D.3d.rgba_astc_5x4.blocks.7x6x2-inset",
        "gl-compat.TexImage3D.cubearray.rgba8.rgba-ubyte.3x3x6-border",
        "gl-compat.TexImage2D.1darray.rgba8.rgba-ubyte.3x1-border",
        "gl-core.GetCompressedTexImage.face1.red_rgtc1.blocks.4x4-view-recast",
        "gles3.TexImage2D.face0.rgba8.rgba-ubyte.1x1-mipmapped",
        "gl-core.TexImage2D.2d.rgba32f.rgba-float.8192x4320",
        "gl-core.TexImage3D.3d.rgba8.rgba-ubyte.512x512x512",
        "gl-core.TexImage2D.2d.rgba8.rgba-ubyte.1024x1024-level3",
    ],
)
def test_a_legal_transfer_is_a_case(subject):
    assert parse_case(f"{subject}.client").id == f"{subject}.client"


@pytest.mark.parametrize(
    ("case_id", "reason"),
    [
        ("gl-core.TexImage2D.2d.rgba8ui.rgba-ubyte.3x2.client", "does not allow"),
        ("gl-core.TexImage2D.2d.rgba8.luminance-ubyte.3x2.client", "does not allow"),
        ("gl-core.TexImage2D.2d.rgba16f.rgba-half_float_oes.3x2.client", "does not allow"),
        ("gl-core.TexImage2D.2d.depth24_stencil8.stencil_index-ubyte.3x2.client", "does not allow"),
        ("gl-core.GetTexImage.2d.depth_component24.depth_stencil-uint_24_8.3x2.client", "does not allow"),
        ("gl-core.TexImage2D.2d.rgb8_etc2.rgb-ubyte.4x4.client", "does not allow"),
        ("gl-compat.DrawPixels.2d.rgba8ui.rgba_integer-ubyte.3x2.client", "does not allow"),
        ("gles3.TexImage2D.2d.rgba8.rgb-ubyte.3x2.client", "does not allow"),
        ("gl-core.TexImage3D.3d.rgba8.rgba-ubyte.512x512x513.client", "513 MiB, and the limit is 8K video"),
        ("gl-core.TexImage2D.2d.r8.red-ubyte.1x999999999.client", "at most 1048576 rows"),
        ("gl-core.ReadPixels.2d.rgba8.rgba-ubyte.65x2-window.client", "at most 64 pixels"),
        ("gl-core.ReadPixels.2d.rgba16.rgba-ubyte.3x2-window.client", "needs RGBA8 or RGBA"),
        ("gl-core.ReadPixels.2d.rgba8.rgba-ubyte.3x2-window-slice.client", "exclude each other"),
        ("gl-core.TexImage2D.2d.rgba8.rgba-ubyte.3x3-border.client", "another API"),
        ("gl-core.TexImage2D.2d.rgba8.rgba-ubyte.3x3-view.client", "takes no new image"),
        ("gl-compat.TexImage2D.rect.rgba8.rgba-ubyte.3x3-border.client", "one of the targets"),
        ("gl-compat.TexImage3D.3d.rgba8.rgba-ubyte.3x3x2-border.client", "at least 3 pixels"),
        ("gl-core.TexSubImage2D.2d.rgba8.rgba-ubyte.3x3-recast.client", "needs the option view"),
        ("gl-core.TexSubImage2D.2d.rgb565.rgb-ubyte.3x3-view-recast.client", "shares a view class"),
        ("gl-core.TexImage2D.2d.rgba8.rgba-ubyte.3x3-eglimage.client", "immutable"),
        ("gl-core.TexImage2D.2d.rgba8.rgba-ubyte.1x1-mipmapped.client", "another level or face"),
        ("gl-core.TexImage2D.2d.rgba8.rgba-ubyte.3x3-mipmapped-atbase.client", "a level above 0"),
        ("gl-core.TexImage2D.2d.rgba8.rgba-ubyte.3x3-level1-incomplete-mipmapped.client", "exclude"),
        ("gl-core.TexImage2D.2d.rgba8.rgba-ubyte.3x3-resized.buffer-short", "undefined"),
        ("gl-core.TexSubImage2D.2d.rgba8.rgba-ubyte.3x3-immutable-unwritten.client", "core profile"),
        ("gles3.CompressedTexSubImage2D.2d.rgb8_etc2.blocks.4x4-unwritten.client", "immutable storage"),
        ("gl-core.TexImage2D.2d.rgba8.rgba-ubyte.3x3-null.buffer", "client only"),
        ("gl-core.TexSubImage2D.2d.rgba8.rgba-ubyte.3x3-nowidth.buffer-exact", "empty transfer"),
        ("gl-core.TexSubImage2D.2d.rgba8.rgba-ubyte.3x3-unwritten.buffer-short", "undefined"),
    ],
)
def test_any_other_is_refused_with_the_reason(case_id, reason):
    with pytest.raises(InputError, match=reason):
        parse_case(case_id)


@pytest.mark.parametrize(("api", "name"), [("gl-compat", "GetTexImage"), ("gles3", "ReadPixels")])
def test_the_usual_pairings_are_legal_and_rank_first(api, name):
    entry = ENTRIES[name]
    ranked = sorted(legal_pairings(api, entry), key=lambda row: pairing_rank(api, entry, row))
    assert tuple(ranked[: len(pairings(api, entry))]) == pairings(api, entry)
    assert len({pairing_rank(api, entry, row) for row in ranked}) == len(ranked)


def test_luminance_is_ambiguous_only_where_green_and_blue_cannot_be_zero():
    case_id = "gl-compat.GetTexImage.2d.{}.luminance-ubyte.4x4.client"
    assert [ambiguity(parse_case(case_id.format(name))) for name in ("rgb8", "rgb_s3tc_dxt1")] == [
        "",
        "luminance-sum",
    ]
