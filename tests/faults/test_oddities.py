"""Legal behaviour, however odd, fails nothing."""

import re

import pytest

from reports.records import Status
from tests.faults.catalog import BY_NAME
from tests.faults.oddities import ODDITIES
from tests.faults.planned import in_scope

_CASES = 400
# State tests transfer nothing; llvmpipe itself fails or hangs on these indices.
_LEFT_OUT = re.compile(r"\.state\.|stencil_index-bitmap|(Image\dD|Pixels)\..*color_index")
_MANY_ROWS = re.compile(r"x\d{3}")
"""Oddities work a row at a time, in Python."""


_RARE = (
    "compresses-generic-formats-only-on-the-plain-path",
    "decodes-floats-one-step-apart-on-the-strided-path",
)
"""A plan need not meet these, so they are tried on named cases, below."""


@pytest.mark.parametrize(
    "oddity", [one for one in ODDITIES if one.name not in _RARE], ids=lambda fault: fault.name
)
def test_an_oddity_fails_nothing(bench, oddity):
    ids = [one for one in in_scope(oddity) if not (_LEFT_OUT.search(one) or _MANY_ROWS.search(one))]
    step, before = max(1, len(ids) // _CASES), bench.switch.triggers
    # A rare condition may need more than one sample.
    for first in range(step):
        assert bench.first_broken(oddity, ids[first::step]) is None
        if bench.switch.triggers > before:
            return
    pytest.fail("no case met the oddity")


def test_a_padded_buf_size_may_be_demanded_when_images_overlap(bench):
    """The image stride then ends before the last row does."""
    case_id = "gl-core.GetnTexImageARB.2darray.rgba8.rgba-ubyte.5x3x2.client-end.rowlen6.imgheight2"
    before = bench.switch.triggers
    assert bench.first_broken(BY_NAME["refuses-an-unpadded-buf-size"], [case_id]) is None
    assert bench.switch.triggers > before


_ENCODED = [
    f"gl-core.TexImage2D.2d.{internal}.{pixels}.12x12.client.rowlen17{swap}"
    for internal in ("rgb_s3tc_dxt1", "rgba_s3tc_dxt5", "rg_rgtc2")
    for pixels in ("rgba-float", "rgb-ushort")
    for swap in ("", ".swap")
]


@pytest.mark.parametrize(
    "name",
    [
        "truncates-floats-on-the-strided-path",
        "rounds-up-floats-on-the-strided-path",
        "keeps-the-high-byte-of-shorts-on-the-strided-path",
    ],
)
def test_an_encoder_is_given_nothing_to_amplify(bench, name):
    before = bench.switch.triggers
    assert all(map(bench.passes_clean, _ENCODED))
    assert bench.first_broken(BY_NAME[name], _ENCODED) is None
    assert bench.switch.triggers > before


def test_bgra_that_is_refused_is_a_warning(bench):
    include = r"^gles3\.ReadPixels\.2d\.rgba8\.bgra-ubyte\."
    clean, odd = bench.run(include), bench.run(include, BY_NAME["reads-bgra-only-as-its-own-format"])
    changed = {row.status for case_id, row in odd.rows.items() if row != clean.rows.get(case_id)}
    assert changed == {Status.WARN}


@pytest.mark.parametrize(
    ("name", "case_id"),
    [
        (
            "has-another-encoder-on-the-strided-path",
            "gl-core.TexSubImage2D.2d.rgba_s3tc_dxt5.rgba-ubyte.8x8.client",
        ),
        (
            "has-another-encoder-on-the-strided-path",
            "gl-core.TexImage2D.2d.rgba_bptc_unorm.rgb-ubyte.8x8.client.rowlen3",
        ),
        (
            "compresses-generic-formats-only-on-the-plain-path",
            "gl-core.TexImage2D.2d.compressed_rgba.rgba-ubyte.8x8.client",
        ),
        ("changes-unused-texels", "gl-core.GetCompressedTexImage.2d.red_rgtc1.blocks.7x5.client"),
        ("changes-unused-texels", "gl-core.CompressedTexImage2D.2d.rgba_bptc_unorm.blocks.7x8.client"),
        (
            "decodes-floats-one-step-apart-on-the-strided-path",
            "gl-core.GetTexImage.2d.rgb_bptc_unsigned_float.rgba-float.8x8.client",
        ),
        ("refuses-bgra-in-3d", "gles3.TexImage3D.2darray.bgra.bgra-ubyte.3x2x2.client"),
    ],
)
def test_what_no_text_fixes_is_a_warning_at_most(bench, name, case_id):
    before = bench.switch.triggers
    assert bench.status(case_id) is Status.PASS
    assert bench.status(case_id, BY_NAME[name]) in (Status.PASS, Status.WARN)
    assert bench.switch.triggers > before
