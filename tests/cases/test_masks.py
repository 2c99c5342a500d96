"""Which bytes of a result the call under test is to write."""

import pytest

from cases.catalog.tokens import GL
from cases.ids import parse_case
from cases.scripts.fixture import Fixture
from cases.scripts.obligations import refusal
from cases.scripts.transfer import build
from conformance.judging.comparison.evidence import evidence
from conformance.judging.comparison.transfers import compare
from conformance.judging.observation import Observation
from conformance.verdict import REFUSED_BUT_WROTE
from reference import Profile
from reports.reproducer.symbols import Declarations


@pytest.mark.parametrize(
    "case_id",
    [
        "gl-compat.GetTexImage.2d.rgba8.rgba-ubyte.3x2.buffer-short",
        "gl-compat.ReadPixels.2d.rgba8.rgba-ubyte.3x2-left.buffer-short",
        "gl-compat.GetPolygonStipple.2d.rgba8.color_index-bitmap.32x32.buffer-short",
    ],
)
def test_a_refused_read_back_that_writes_to_a_short_buffer_has_evidence(case_id):
    case = parse_case(case_id)
    fixture = Fixture(case.subject, Profile(case.api, (4, 6)), Declarations())
    script = build(case, case.id, fixture, refusal(case))
    written = bytearray(script.memory)
    written[5] ^= 0xFF

    comparison = compare(script, Observation(error=GL["INVALID_OPERATION"], result=bytes(written)))

    assert comparison.verdict.symptom == REFUSED_BUT_WROTE
    assert evidence(script, comparison).wrong == [5]
