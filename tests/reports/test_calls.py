import re

import pytest

from cases.ids import parse_case
from cases.rules.state_tests import probes
from reference import Profile
from reports.reproducer.statements import Statements
from reports.writers.calls import all_calls, key_calls

PROFILES = {"gl-compat": Profile("gl-compat", (4, 6)), "gles3": Profile("gles3", (3, 2))}
CASES = [
    "gl-compat.TexImage2D.2d.rgba16.rgba-ushort.1x1.client.skiprows1.swap.calm",
    "gl-compat.TexSubImage2D.2d.rgb8.rgb-ubyte.3x2-inset.buffer-short.calm",
    "gl-compat.GetTextureImage.cube.rgb8.rgb-ubyte.1x1x6.buffer.skipimgs1.calm",
    "gl-compat.CompressedTexImage2D.2d.rgba_bptc_unorm.blocks.4x4-listed.buffer.calm",
    "gl-compat.Bitmap.2d.rgba8.color_index-bitmap.13x1.client.lsb.calm",
    "gles3.TexImage3D.cubearray.rgb32f.rgb-float.1x1x6.client.align8.calm",
    "gles3.ReadPixels.2d.rgba8.rgba-ubyte.1x2.client.rowlen536870915.calm",
]


def calls(writer, case_id):
    case = parse_case(case_id)
    return writer(case, PROFILES[case.api])


def test_an_upload_reads_as_a_programmer_would_write_it():
    lines = calls(key_calls, CASES[0])
    assert re.fullmatch(r"// source, from the pointer on:( [0-9a-f]{2}){16}", lines.pop(3))
    assert lines == [
        "glBindTexture(GL_TEXTURE_2D, texture);",
        "glPixelStorei(GL_UNPACK_SKIP_ROWS, 1);",
        "glPixelStorei(GL_UNPACK_SWAP_BYTES, 1);",
        "glTexImage2D(GL_TEXTURE_2D, 0, GL_RGBA16, 1, 1, 0, GL_RGBA, GL_UNSIGNED_SHORT, memory);"
        "  // under test",
        "glGetError();  // must be GL_NO_ERROR",
        "// read back with glGetTexImage, as RGBA/UNSIGNED_SHORT",
    ]


def test_a_state_and_a_sequence_are_among_the_calls_that_matter():
    assert "glEnable(GL_SCISSOR_TEST);" in calls(key_calls, CASES[0].replace(".calm", ".under-scissor"))
    lines = calls(key_calls, "gl-compat.ReadPixels.2d.rgba8.rgba-ubyte.2x2.buffer.then-repeated.calm")
    assert [line.endswith("under test") for line in lines if line.startswith("glReadPixels")] == [True, False]


@pytest.mark.parametrize("command", ["TexImage2D", "GetTexImage"])
def test_a_query_is_ended_and_its_result_is_checked(command):
    lines = calls(key_calls, f"gl-compat.{command}.2d.rgba8.rgba-ubyte.1x1.buffer.under-occlusion-query.calm")
    after = lines[lines.index("glGetError();  // must be GL_NO_ERROR") + 1 :]
    assert after[:2] == ["glEndQuery(GL_ANY_SAMPLES_PASSED);", "// query must have counted nothing"]


def test_a_state_keeps_the_image_that_it_acts_on():
    lines = calls(key_calls, "gles3.TexImage2D.2d.rgba8.rgba-ubyte.1x1.client.under-base-level.calm")
    names = [line.partition("(")[0] for line in lines]
    assert names.index("glTexImage2D") < names.index("glFramebufferTexture2D") < names.index("glReadPixels")
    assert names.count("glTexImage2D") == 2


def test_what_a_shader_needs_for_the_read_back_is_left_out():
    lines = calls(key_calls, "gles3.TexSubImage2D.2d.rgb32f.rgb-float.1x1.client.calm")
    assert [line.partition("(")[0] for line in lines if line.startswith("gl")] == [
        "glBindTexture",
        "glTexImage2D",
        "glTexSubImage2D",
        "glGetError",
    ]


def test_a_refusal_names_its_error():
    assert "glGetError();  // must be GL_INVALID_OPERATION" in calls(key_calls, CASES[1])


@pytest.mark.parametrize("case_id", CASES)
def test_the_calls_that_matter_are_few_and_hold_the_one_under_test(case_id):
    few, every = calls(key_calls, case_id), calls(all_calls, case_id)
    (under_test,) = (line for line in few if line.endswith("// under test"))
    assert under_test in every
    assert under_test.startswith(f"gl{case_id.split('.')[1]}(")
    assert len(few) <= 14 < len(every)


@pytest.mark.parametrize("case_id", CASES)
def test_all_calls_are_those_of_the_reproducer_in_its_order(case_id):
    case = parse_case(case_id)
    statements = Statements(PROFILES[case.api], "addressing")
    statements.transfers([case])
    in_c, in_text = (
        [name for line in lines for name in re.findall(r"^(gl(?!GetError)\w+)\(", line)]
        for lines in (statements.lines, calls(all_calls, case_id))
    )
    assert in_c == in_text


def test_every_kind_of_state_test_says_what_must_come_back():
    for probe in {probe.kind: probe for probe in reversed(probes("gl-compat"))}.values():
        assert any("// must be" in line for line in all_calls(probe, PROFILES["gl-compat"]))
    assert "glGetBooleanv(GL_PACK_SWAP_BYTES, &value);  // must be 1" in calls(
        key_calls, "gl-compat.state.seti.PACK_SWAP_BYTES.256"
    )
