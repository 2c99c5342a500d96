"""Bugs that Mesa really has, reached through the ordinary plan."""

import pytest

from conformance.engine.options.checked import Options, make_plan
from conformance.triage.known.files import known_issues
from reports.records import Status
from tests.engine.running import run, run_with
from tests.support import unavailable

SWAP = "gl-core.TexImage2D.2d.r16.red-ushort.2x1.client.skippx1.swap"
SELECTION = (
    r"^gl-core\.(TexImage2D\.2d\.rgb16i\.bgr_integer-short\."
    r"|GetTexImage\.1darray\.rgba8\.rgba-ubyte|state\.setf)"
)


def on_affected_mesa(include=SELECTION, api="gl-core", variables=None, **options):
    plan = make_plan(apis=[api], include=include)
    result, statuses = run_with("llvmpipe", Options(plan, **options), **(variables or {}))
    if not known_issues(result.driver):
        unavailable("these bugs are not confirmed for this version of Mesa")
    return result, statuses


@pytest.fixture(scope="module")
def strict():
    return on_affected_mesa(strict=True)


def finding_with(result, *words):
    (finding,) = [one for one in result.findings if all(word in one.title for word in words)]
    return finding


def test_swapping_with_a_skip(strict):
    finding = finding_with(strict[0], "UNPACK_SWAP_BYTES", "UNPACK_SKIP_")
    assert finding.case.startswith("gl-core.TexImage2D.2d.")
    assert "UNPACK_SWAP_BYTES" in finding.parameters
    assert "UNPACK_LSB_FIRST" in finding.irrelevant
    assert (finding.rule, finding.diagnosis) == ("swap-bytes", "")


def test_a_1d_array_is_read_as_images(strict):
    finding = finding_with(strict[0], "PACK_IMAGE_HEIGHT", "1D array")
    assert finding.case == "gl-core.GetTexImage.1darray.rgba8.rgba-ubyte.1x2.client.imgheight3.calm"
    assert finding.diagnosis == "IMAGE_HEIGHT spaces the rows, as if each were an image"
    assert finding.parameters == ["PACK_IMAGE_HEIGHT"]
    assert "one is at offset 12 (outside the layout, past the end)" in finding.detail
    evidence = finding.evidence
    assert [evidence.start + index for index in evidence.wrong] == [4, 5, 6, 7, 12, 13, 14, 15]
    assert [evidence.roles[index] for index in evidence.wrong] == ["pixel"] * 4 + ["outside"] * 4


def test_a_quarter_is_not_true(strict):
    assert (
        finding_with(strict[0], "glPixelStoref", "0.25").case == "gl-core.state.setf.UNPACK_SWAP_BYTES.0_25"
    )


def test_known_issues_change_failures_and_nothing_else(strict):
    result, statuses = on_affected_mesa(strict=False, jobs=2)
    assert not result.unexpected
    expected = {
        key: Status.EXPECTED_FAIL if status == Status.FAIL else status for key, status in strict[1].items()
    }
    assert statuses == expected
    assert all(one.known_issue for one in result.findings)
    assert sum(one.cases for one in result.findings) == strict[0].counts[Status.FAIL]


def test_a_case_gives_the_same_verdict_alone(strict):
    failed, passed = (
        [key for key, status in strict[1].items() if status == wanted] for wanted in ("Fail", "Pass")
    )
    for case_id in (failed[0], failed[len(failed) // 2], passed[0], passed[len(passed) // 4]):
        assert run("llvmpipe", cases=[case_id])[1] == {case_id: strict[1][case_id]}


def test_a_hang_is_paid_for_once_and_its_relatives_are_not_passed():
    result, statuses = on_affected_mesa(
        include=r"^gl-compat\.ReadPixels\..*stencil_index-bitmap\.\d\d", api="gl-compat", strict=True
    )
    (finding,) = result.findings
    assert finding.status is Status.TIMEOUT
    assert 1 <= result.counts[Status.TIMEOUT] <= 4
    assert set(statuses.values()) == {Status.TIMEOUT, Status.MISSING}
    assert finding.held_back == result.counts[Status.MISSING] > 50
    assert 0 < len(finding.driver_output) <= 4096
    (line,) = filter(None, (one.endless_output for one in known_issues(result.driver)))
    assert line in finding.driver_output


@pytest.mark.parametrize(
    ("api", "variable", "version"),
    [
        ("gl-compat", "MESA_GL_VERSION_OVERRIDE", "1.1"),
        ("gl-compat", "MESA_GL_VERSION_OVERRIDE", "2.1"),
        ("gles2", "MESA_GLES_VERSION_OVERRIDE", "2.0"),
    ],
)
def test_an_old_version_skips_what_it_lacks_and_fails_nothing_new(api, variable, version):
    include = (
        rf"^{api}\.(TexSubImage[23]D|ReadPixels|GetTexImage|state)\.(?!.*(index|swap|1darray|rowlen\d\d\d))"
    )
    include += r"(.*\.(rgba?8?|luminance8?|rgba32f)\.|[a-z])"
    result, _ = on_affected_mesa(include=include, api=api, variables={variable: version}, strict=False)
    assert result.driver.contexts[api].version == tuple(map(int, version.split(".")))
    assert result.counts[Status.PASS] > 500
    assert not result.unexpected, [one.title for one in result.findings if one.unexpected]
    assert any(note.status is Status.SKIP for note in result.notes)


def test_a_failure_counts_only_against_the_parameters_that_cause_it(strict):
    cells = strict[0].matrix["parameters"]
    failing = {name for name, cell in cells.items() if cell.failed and name.startswith("UNPACK")}
    assert {"UNPACK_SWAP_BYTES", "UNPACK_SKIP_PIXELS"} <= failing
    assert not failing & {"UNPACK_ALIGNMENT", "UNPACK_IMAGE_HEIGHT", "UNPACK_SKIP_IMAGES"}
    assert cells["UNPACK_ALIGNMENT"].passed


def test_a_draw_that_fails_by_itself_is_no_failure_of_the_transfer():
    """Under ANGLE, lavapipe 22.3.6 draws nothing for glDrawElementsIndirect."""
    case_id = "gles3.TexSubImage2D.2d.rgba8.rgba-ubyte.7x2-inset.client.again-after-indirect-elements"
    result, statuses = run("angle", cases=[case_id])
    if statuses[case_id] == Status.PASS:
        pytest.skip("this Vulkan driver draws")
    assert [(note.status, "own draw fails" in note.reason) for note in result.notes] == [(Status.SKIP, True)]


def test_a_rule_that_moves_no_byte_is_no_diagnosis():
    """Mesa reads 1.0 as 0 here, also in the control. A 2D image has no image stride to round."""
    result, _ = run(
        "llvmpipe", cases=["gl-compat.GetTexImage.2d.intensity8_snorm.bgr-uint.7x2.client.align8"]
    )
    if not known_issues(result.driver):
        unavailable("this bug is not confirmed for this version of Mesa")
    assert [finding.diagnosis for finding in result.findings] == [""]
