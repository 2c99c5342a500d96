"""What a run makes of a call that spoils another level or face of its texture."""

from reports.records import Status
from tests.faults.catalog import BY_NAME

_BASE_LEVEL = BY_NAME["level-0-spoils-a-base-level-above-it"]
_NEXT_FACE = BY_NAME["a-face-from-a-buffer-runs-into-the-next"]


def test_the_finding_names_the_level_and_keeps_the_options_that_show_it(bench):
    case_id = "gl-core.TexImage2D.2d.rgb8.rgb-ubyte.7x4-mipmapped-belowbase.buffer.rowlen9"
    (finding,) = bench.run(case_id, _BASE_LEVEL, strict=False).findings.values()
    assert not finding.known_issue
    assert (finding.rule, finding.symptom) == ("untouched-images", "stray writes")
    assert finding.traits.keys() == {"mipmapped", "belowbase"}
    assert finding.detail.startswith("level 1 of TEXTURE_2D changed, first in texel (0, 0, 0)")
    assert "compare_other_images(NULL);" in finding.c_source


def test_only_a_mipmapped_case_sees_another_face(bench):
    case_id = "gles3.TexSubImage2D.face5.rgba8.rgba-ubyte.3x3{}.buffer"
    assert bench.status(case_id.format(""), _NEXT_FACE) is Status.PASS
    assert bench.status(case_id.format("-mipmapped"), _NEXT_FACE) is Status.FAIL
    assert bench.status(case_id.format("-mipmapped")) is Status.PASS
