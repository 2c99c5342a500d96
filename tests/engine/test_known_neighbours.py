"""Every case that is tried for an entry is one that a user could name and run."""

import pytest

from cases.analysis.traits import traits
from cases.ids import parse_case
from conformance.triage.new_entries import neighbours
from reference import APIS


@pytest.mark.parametrize(
    "case_id",
    [
        "gl-compat.CompressedTexImage2D.2d.rgb_s3tc_dxt1.blocks.1x1-listed.client.skippx4.blockw4.blocksize8",
        "gl-core.TexImage2D.2d.rgba8.rgba-ubyte.2x2.client.rowlen3.blockw4.blocksize8",
        "gl-compat.Bitmap.2d.rgba8.color_index-bitmap.13x1.buffer-short.calm",
        "gles3.ReadPixels.2d.rgba8.rgba-ubyte.1x2-bottom-window.client.reverse.under-scissor",
    ],
)
def test_neighbours_are_legal(case_id):
    case = parse_case(case_id)
    groups = [*neighbours.in_other_commands(case, APIS), *neighbours.in_other_settings(case, APIS)]
    found = [one for group in (*groups, neighbours.in_other_internal_formats(case)) for one in group]
    for name in traits(case):
        if plain := neighbours.without_trait(case, name):
            found += [plain, *(one for one, _ in neighbours.with_traits_like(name, plain))]
    assert len(found) > 20
    for one in found:
        assert parse_case(one.id) == one
        assert traits(one) == traits(parse_case(one.id))
