"""What counts as simpler, and where shrinking ends."""

import pytest

from cases.analysis.shrinking import complexity, simpler
from cases.analysis.traits import traits, without
from cases.case import Transfer
from cases.ids import parse_case
from cases.rules.state_tests import probe_value
from cases.rules.transfers import transfer_problem
from cases.scripts.obligations import refusal, twin


def shrunk(case, still_fails):
    while step := next(filter(still_fails, simpler(case)), None):
        case = step
    return case


def test_every_step_is_legal_and_strictly_simpler(sample):
    steps = [(case, other) for case in sample(90) for other in simpler(case)]
    assert len(steps) > 1000
    for case, other in steps:
        assert not transfer_problem(other), other.id
        assert complexity(other) < complexity(case)


def test_different_failures_of_one_cause_shrink_to_one_case(transfers):
    def fails(case):
        return case.store.skip_rows > 0 and case.memory.is_buffer

    starts = [case for case in transfers if case.id.startswith("gl-core.TextureSubImage3D.") and fails(case)]
    colours = [case for case in starts if case.subject.internal.aspect == "colour"][::30]
    assert len(colours) > 5
    minimal = {shrunk(case, fails).id for case in colours}
    assert minimal == {"gl-core.TexImage2D.2d.rgba8.rgba-ubyte.1x1.buffer.skiprows1.calm"}


def test_a_trait_that_is_taken_away_is_gone(sample):
    attempts = [(trait, without(case, trait)) for case in sample(340) for trait in traits(case)]
    pairs = [(trait, other) for trait, other in attempts if other]
    assert {trait for trait, _ in pairs} >= {"alignment", "padding", "buffer", "target", "entry", "opposite"}
    # A tight kind of memory gives way to its twin, which may be tight too.
    assert not [(trait, other.id) for trait, other in pairs if trait in traits(other) and trait != "memory"]


def test_an_error_test_has_a_twin_that_differs_in_one_value(lone_api_transfers):
    refused = [case for case in lone_api_transfers if refusal(case)]
    assert len(refused) > 1000
    for case in refused:
        differences = [ours for ours, theirs in zip(case, twin(case), strict=True) if ours != theirs]
        assert len(differences) == 1


def test_state_tests_shrink_within_their_kind_of_parameter():
    probe = parse_case("gl-core.state.setf.PACK_LSB_FIRST.minus0_25")
    assert not isinstance(probe, Transfer)
    assert (
        shrunk(probe, lambda other: "0_25" in other.value).id == "gl-core.state.setf.UNPACK_SWAP_BYTES.0_25"
    )


def test_a_boolean_shrinks_to_the_value_that_shows_harm():
    def keeps_low_byte(probe):
        value = int(probe_value(probe))
        return probe.parameter == "PACK_INVERT_MESA" and value % 256 != (1 if value else 0)

    for value in ("2", "minus1", "65536"):
        probe = parse_case(f"gl-core.state.seti.PACK_INVERT_MESA.{value}")
        assert shrunk(probe, keeps_low_byte).value == "256"


@pytest.mark.parametrize(
    ("start", "fails", "end"),
    [
        (
            "gl-core.GetTexImage.1darray.rgba8.rgba-ubyte.3x2.client.invert",
            lambda case: (
                case.subject.size[1:] > (1,)
                and case.subject.target.name == "1darray"
                and (case.store.invert or case.store.image_height)
            ),
            "gl-core.GetTexImage.1darray.rgba8.rgba-ubyte.1x2.client.imgheight3.calm",
        ),
        (
            "gl-core.GetTexImage.2d.rgba8.rgba-ubyte.3x1.client.invert",
            lambda case: case.store.invert,
            "gl-core.GetTexImage.2d.rgba8.rgba-ubyte.1x1.client.invert.calm",
        ),
        (
            "gl-core.CompressedTexImage2D.2d.rgb_s3tc_dxt1.blocks.4x4.client",
            lambda case: True,
            "gl-core.CompressedTexImage2D.2d.red_rgtc1.blocks.1x1.client.calm",
        ),
    ],
)
def test_an_extension_stays_only_if_the_failure_needs_it(start, fails, end):
    assert shrunk(parse_case(start), fails).id == end
