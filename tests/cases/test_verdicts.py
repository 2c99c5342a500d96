"""What the comparator makes of observations that are altered in one way."""

import sys

import pytest

from cases.catalog.tokens import GL
from cases.ids import parse_case
from cases.scripts.fixture import Fixture
from cases.scripts.obligations import refusal
from cases.scripts.state_tests import StateScript
from cases.scripts.transfer import build
from conformance.judging.comparison.evidence import evidence, hex_diff
from conformance.judging.comparison.state import compare_state
from conformance.judging.comparison.transfers import compare
from conformance.judging.observation import Observation
from reference import Profile
from reports.records import Status
from reports.reproducer.symbols import Declarations

PROFILE = Profile("gl-core", (4, 6), frozenset({"MESA_pack_invert"}))
READ = "gl-core.GetTexImage.2d.rgba8.rgba-ubyte."
BLOCKS = "gl-core.GetCompressedTexImage.2darray.red_rgtc1.blocks.8x8x2.client.skiprows4.skipimgs1."


def script_of(case_id):
    case = parse_case(case_id)
    return build(case, case.id, Fixture(case.subject, PROFILE, Declarations()), refusal(case))


def with_wrong_bytes(script, *offsets):
    actual = bytearray(script.expected(script.modelled_surface()))
    for offset in offsets:
        actual[offset - script.footprint.window.spans[0][0]] ^= 0x80
    return compare(script, Observation(result=bytes(actual)))


@pytest.mark.parametrize(
    ("case_id", "status", "rule"),
    [
        (READ + "3x2.client.calm", Status.FAIL, "image-contents"),
        (READ + "3x2.client.rowlen4.calm", Status.FAIL, "addressing"),
        (READ + "3x1.client.invert.calm", Status.FAIL, "image-contents"),
        (READ + "3x2.client.invert.calm", Status.FAIL, "row-reversal"),
        (READ + "3x2.client.skiprows1.again-other-invert", Status.WARN, "invert-combinations"),
        (READ + "3x2.client.under-scissor", Status.FAIL, "ignored-state"),
        ("gl-core.GetTexImage.2d.rgb8.rgb-ubyte.3x2.client.calm", Status.FAIL, "addressing"),
        (BLOCKS + "blockh4.blocksize8", Status.WARN, "partial-block-parameters"),
        (BLOCKS + "blockw4.blockd1.blocksize8", Status.WARN, "partial-block-parameters"),
        (BLOCKS + "blockw4.blockh4.blocksize8", Status.FAIL, "compressed-addressing"),
        (BLOCKS + "blockh4", Status.FAIL, "compressed-ignores-modes"),
    ],
)
def test_a_wrong_pixel_cites_the_rule_that_can_account_for_it(case_id, status, rule):
    script = script_of(case_id)
    assert with_wrong_bytes(script, script.footprint.layout.offset).verdict[:3] == (
        status,
        rule,
        "wrong pixels",
    )


def test_a_call_that_does_nothing_is_no_fault_of_addressing():
    script = script_of(READ + "3x2.client.rowlen4")
    assert compare(script, Observation(result=script.memory)).verdict[:3] == (
        Status.FAIL,
        "takes-effect",
        "wrong pixels",
    )


@pytest.mark.parametrize(
    ("row_length", "status", "rule"),
    [(2**26, Status.FAIL, "legal-call"), (2**29, Status.WARN, "huge-layout")],
)
def test_only_a_layout_that_may_overflow_may_be_refused(row_length, status, rule):
    script = script_of(f"{READ}1x2.client.rowlen{row_length}")
    assert compare(script, Observation(error=GL["INVALID_OPERATION"], result=script.memory)).verdict[:2] == (
        status,
        rule,
    )


@pytest.mark.parametrize("memory", ["client", "buffer-short"])
@pytest.mark.parametrize(("change", "status"), [(0x0001, Status.WARN), (0x0010, Status.FAIL)])
def test_untouched_texels_may_be_read_back_one_step_apart(memory, change, status):
    script = script_of(f"gl-core.TexSubImage2D.2d.rgb565.rgb-ubyte.2x2-inset.{memory}")
    assert script.is_controlled
    control = script.image[::-1]
    actual = (int.from_bytes(control[:2], sys.byteorder) ^ change).to_bytes(2, sys.byteorder) + control[2:]
    error = GL["INVALID_OPERATION"] if script.refusal else 0
    assert (
        compare(
            script, Observation(error=error, result=actual, control=control), trust_control=True
        ).verdict.status
        is status
    )


@pytest.mark.parametrize("code", [0x506, 0x8031, 0x1234])
@pytest.mark.parametrize("position", ["error_before", "error", "error_after", "control_error"])
@pytest.mark.parametrize("memory", ["client", "buffer-short"])
def test_any_error_code_is_a_failure(code, position, memory):
    script = script_of(f"{READ}3x2.{memory}")
    seen = Observation(error=GL["INVALID_OPERATION"] if script.refusal else 0, result=script.memory)
    setattr(seen, position, code)
    assert compare(script, seen).verdict.status is Status.FAIL


@pytest.mark.parametrize(
    ("offset", "role", "words"),
    [
        (-300, "outside", "before the pointer"),
        (2900, "outside", "past the end"),
        (1204, "skipped", "skipped"),
    ],
)
def test_a_stray_write_shows_although_pixels_are_wrong_too(offset, role, words):
    script = script_of(READ + "300x2.client.rowlen310")
    comparison = with_wrong_bytes(script, 0, offset)
    found = evidence(script, comparison)
    assert comparison.verdict.symptom == "wrong pixels"
    assert role in [found.roles[index] for index in found.wrong]
    assert words in hex_diff(found, 2).splitlines()[0]


@pytest.mark.parametrize(
    ("probe", "what", "rule"),
    [
        ("PACK_ALIGNMENT.2", "PACK_ALIGNMENT from glGetBooleanv", "state-queries"),
        ("PACK_ALIGNMENT.2", "PACK_ALIGNMENT from glGetFloatv", "state-queries"),
        ("PACK_ALIGNMENT.2", "PACK_ALIGNMENT from glGetIntegerv", "set-and-get"),
        ("PACK_INVERT_MESA.256", "PACK_INVERT_MESA from glGetIntegerv", "boolean-state"),
    ],
)
def test_a_state_test_names_the_query_that_disagreed(probe, what, rule):
    script = StateScript(parse_case(f"gl-core.state.seti.{probe}"), PROFILE, Declarations())
    seen = [7 if check.what == what else check.allowed[0] for check in script.checks]
    verdict, detail = compare_state(script, seen)
    assert verdict[:3] == (Status.FAIL, rule, "wrong state")
    assert detail.startswith(f"{what} is 7")
