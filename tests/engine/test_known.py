"""Known issues follow the code that a driver is built from, and cover no more than was confirmed."""

import pytest

from cases.analysis.relatives import traits_of
from cases.ids import parse_case
from conformance.triage.known.files import known_issues
from reports.records import ContextInfo, DriverInfo

SWAP = "gl-core.TexImage2D.2d.r16.red-ushort.2x1.client.skippx1.swap"
ANGLE = "OpenGL ES 3.0 (ANGLE 2.1.1 git hash: 1d3190bf5633)"


def issues(renderer, version):
    driver = DriverInfo(
        "default",
        "glfw",
        "",
        renderer,
        software=False,
        contexts={"gl-core": ContextInfo(version, (4, 6), [])},
    )
    return {issue.title: issue for issue in known_issues(driver)}


def covering(found, case_id, necessary, symptom="wrong pixels", diagnosis=""):
    return [one for one in found.values() if one.covers(parse_case(case_id), necessary, symptom, diagnosis)]


@pytest.mark.parametrize(
    "renderer", ["AMD Radeon RX 6800 (radeonsi, navi21)", "Mesa Intel(R) UHD Graphics", "virgl"]
)
def test_every_mesa_driver_has_the_bugs_of_the_shared_code_and_no_others(renderer):
    found = issues(renderer, "4.6 (Core Profile) Mesa 24.2.8-1ubuntu1")
    assert found.keys() >= {
        one.title for one in issues("llvmpipe", "4.5 Mesa 24.2.8").values() if "mesa" in one.drivers
    }
    assert not any("zink" in one.drivers or "softpipe" in one.drivers for one in found.values())
    assert not covering(found, SWAP, {"swap_bytes": "set", "skip_pixels": "set"})[0].note


@pytest.mark.parametrize("version", ["12.0.0", "27.1.0"])
def test_a_version_beyond_those_that_were_run_matches_and_says_so(version):
    found = issues("llvmpipe", f"4.5 Mesa {version}-devel")
    (issue,) = covering(found, SWAP, {"swap_bytes": "set", "skip_pixels": "set"})
    assert f"{version} is beyond" in issue.note


def test_angles_front_end_is_the_same_on_every_back_end():
    on_vulkan, on_metal = (
        issues(f"ANGLE (Mesa, {name})", ANGLE) for name in ("Vulkan 1.3", "Metal Renderer")
    )
    assert {title for title, one in on_vulkan.items() if "angle" in one.drivers} == on_metal.keys()
    assert 0 < len(on_metal) < len(on_vulkan)


def test_an_issue_of_some_formats_takes_in_no_others():
    issue = issues("zink", "4.6 Mesa 26.2.6")["An upload of packed BGRA from a buffer swaps red and blue"]
    upload = "gl-core.TexImage2D.2d.rgba8.{}-ushort_4_4_4_4_rev.1x1.buffer"
    assert [issue.may_cover(parse_case(upload.format(one))) for one in ("bgra", "rgba")] == [True, False]


def test_another_vendors_driver_has_none():
    assert not issues("NVIDIA GeForce RTX 4090/PCIe/SSE2", "4.6.0 NVIDIA 560.35.03")


def test_an_issue_is_tied_to_its_trigger_symptom_diagnosis_and_commands():
    found, trigger = issues("llvmpipe", "4.5 Mesa 22.3.6"), {"swap_bytes": "set", "skip_pixels": "set"}
    assert covering(found, SWAP, trigger)
    assert not covering(found, SWAP, {"swap_bytes": "set"})
    assert not covering(found, SWAP, trigger, symptom="INVALID_OPERATION")
    assert not covering(found, SWAP, trigger, diagnosis="SKIP_PIXELS is ignored")
    assert not covering(found, SWAP.replace("TexImage2D", "GetTexImage"), trigger)


def test_a_crash_may_stand_for_the_hang_that_undefined_behaviour_gives_here():
    case_id = "gl-compat.ReadPixels.2d.stencil_index8.stencil_index-bitmap.13x1.client"
    found = issues("llvmpipe", "4.5 Mesa 22.3.6")
    assert covering(found, case_id, {}, "crash") == covering(found, case_id, {}, "hang") != []


@pytest.mark.parametrize(
    ("renderer", "version"),
    [
        ("softpipe", "Mesa 22.3.6"),
        ("zink", "Mesa 22.3.6"),
        ("zink", "Mesa 26.2.6"),
        ("ANGLE (Vulkan)", ANGLE),
    ],
)
def test_each_issue_covers_its_own_example(renderer, version):
    for issue in issues(renderer, version).values():
        example = parse_case(issue.example)
        assert issue.covers(example, traits_of(example), issue.symptoms[0], issue.diagnoses[0]), issue.title
