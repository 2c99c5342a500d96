"""Every state and sequence, as a C program that must agree with the harness."""

import pytest

from cases.catalog.sequences import SEQUENCES
from cases.catalog.states import STATES
from cases.ids import read_case
from cases.rules.states_and_sequences import circumstances_requirement
from cases.rules.transfers import transfer_problem
from reports.records import Status
from reports.reproducer import c_source
from reports.writers.calls import all_calls, key_calls, profile_of
from tests.engine.running import run
from tests.engine.test_reproducers import on

SUBJECTS = (
    "ReadPixels.2d.rgba8.rgba-ubyte.3x2-inset",
    "TexSubImage3D.2darray.rgba8.rgba-ubyte.3x2x2-inset",
    "TexSubImage2D.2d.depth24_stencil8.depth_stencil-uint_24_8.3x2",
    "ReadPixels.2d.depth24_stencil8.depth_stencil-uint_24_8.3x2",
    "CompressedTexImage2D.2d.red_rgtc1.blocks.8x8",
)
BLOCKS = ".blockw4.blockh4.blockd1.blocksize8"


def example(api, name):
    for subject in SUBJECTS:
        for memory in ("buffer", "client"):
            case = read_case(f"{api}.{subject}.{memory}{BLOCKS * ('blocks' in subject)}.{name}")
            if not transfer_problem(case):
                return case
    return None


@pytest.mark.parametrize(("api", "least"), [("gl-compat", 110), ("gles3", 80)])
def test_the_programs_pass_where_the_harness_does(api, least, tmp_path):
    cases = list(filter(None, (example(api, name) for name in (*STATES, *SEQUENCES))))
    result, statuses = run("llvmpipe", cases=[case.id for case in cases])
    profile = profile_of(result.driver, api)
    cases = [case for case in cases if profile.has(circumstances_requirement(case))]
    assert len(cases) >= least
    assert {statuses[case.id] for case in cases} == {Status.PASS}
    done = on("llvmpipe", c_source(cases, result.driver, "", "call-order", Status.FAIL), tmp_path)
    assert done.returncode == 0, done.stdout
    for case in cases:
        assert 0 < len(key_calls(case, profile)) < len(all_calls(case, profile))


def test_the_draw_pixels_cache_is_found_and_reproduced(tmp_path):
    case_id = "gl-compat.DrawPixels.2d.rgba8.rgb-ubyte.5x3-inset.client.again-new-end"
    (finding,) = run("llvmpipe", cases=[case_id])[0].findings
    assert finding.case == "gl-compat.DrawPixels.2d.rgba8.rgb-ubyte.1x2.client.again-new-end.calm"
    assert (finding.rule, finding.traits["sequence"]) == ("call-order", "again-new-end")
    assert on("llvmpipe", finding.c_source, tmp_path).returncode == 1


def test_cases_of_one_subject_share_its_texture_as_in_a_run(tmp_path):
    subject = "gl-core.GetTexImage.2d.rgba8.rgb-float.3x2"
    ids = [f"{subject}.client.align8", f"{subject}.buffer.skiprows1"]
    source = c_source(
        list(map(read_case, ids)), run("llvmpipe", cases=ids)[0].driver, "", "addressing", Status.FAIL
    )
    assert (source.count("glGenTextures(1"), source.count("/* The call under test. */")) == (1, 2)
    assert on("llvmpipe", source, tmp_path).returncode == 0
