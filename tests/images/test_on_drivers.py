"""Each kind of surface and conversion on a real driver, as a case and as a C program."""

import pytest

from cases.catalog.surfaces import SURFACE_OPTIONS
from cases.ids import parse_case
from reports.records import Status
from reports.reproducer import c_source
from tests.engine.running import run
from tests.engine.test_reproducers import on

_MODES = ".rowlen9.skippx1.skiprows2"
# The cases of one program share an API and a kind of window.
_PROGRAMS = {
    "core": [
        "gl-core.ReadPixels.2d.rgba8.rgb-ubyte.3x2-inset-renderbuffer-wide.client",
        "gl-core.ReadPixels.2d.depth24_stencil8.stencil_index-ushort.3x2-layer-split.buffer",
        "gl-core.ReadPixels.2d.r8ui.rgba_integer-int.3x2-top-level1-slice.client",
        "gl-core.ReadPixels.2d.rgba8.rgba-ubyte.3x2-face.buffer",
        "gl-core.ReadPixels.2d.rgba16f.rgba-float.3x2-secondbuffer.client",
        "gl-core.ReadPixels.2d.rgba8.rgba-ubyte.3x2-nowidth.client",
        "gl-core.GetTextureSubImage.2d.rgb8.bgra-ubyte.3x2-inset-tall.client",
        "gl-core.TexSubImage3D.2darray.rgba8.rgba-ubyte.3x2x2-inset-level1-view.buffer",
        "gl-core.TexSubImage3D.3d.rgb8.rgba-ubyte.3x2x2-inset-unwritten.client",
        "gl-core.TexSubImage2D.2d.rgba8.rgba-ubyte.3x2-widest-noheight.client",
        "gl-core.TexImage2D.face4.rgb8.rgb-ubyte.3x3-incomplete.client",
        "gl-core.TexImage2D.2d.rgba8.rgba-ubyte.3x2-null.client",
        "gl-core.TexSubImage2D.2d.r11f_g11f_b10f.bgra-ushort_1_5_5_5_rev.3x2-inset-extremes.buffer",
        "gl-core.ReadPixels.2d.depth_component24.depth_component-float.3x2-extremes.client",
    ],
    "core-storage": [
        "gl-core.TexSubImage2D.face2.rgb10_a2.rgba-uint_2_10_10_10_rev.3x2-inset-view-recast.client",
        "gl-core.ReadPixels.2d.rgba8.rgba-ubyte.3x2-level1-view.buffer-start",
        "gl-core.TexSubImage2D.1darray.rg8.rg-ubyte.3x2-view.buffer-far",
        "gl-core.GetTexImage.2d.rgba8.bgra-ubyte.3x2-eglimage.buffer-static",
        "gl-core.TexSubImage3D.3d.rgb8.rgb-ubyte.3x2x2-inset-shared.buffer",
        "gl-core.TexSubImage3D.3d.rgba8.rgba-ubyte.3x2x2-nodepth.client",
        "gl-core.ReadPixels.2d.rgba8.rgba-ubyte.3x2-inset-renderbuffer-flipped.client",
        "gl-core.TexImage2D.2d.rgb8.rgb-ubyte.3x2-resized.client",
        "gl-core.TexImage2D.face1.rgb8.rgb-ubyte.3x3-reformatted.client",
        "gl-core.TexImage2D.2d.rgba8.rgba-ubyte.3x2-mipmapped-belowbase.buffer",
        "gl-core.CompressedTexSubImage2D.face3.red_rgtc1.blocks.6x6-level1-mipmapped-atbase.buffer.plus1",
    ],
    "es-storage": [
        "gles3.TexImage2D.2d.rgba8.rgba-ubyte.3x2-eglimage.client",
        "gles3.TexSubImage2D.2d.rgba8.rgba-ubyte.3x2-inset-shared.client",
        "gles3.TexSubImage2D.2d.rgba8.rgba-ubyte.3x2-inset-immutable-unwritten.buffer",
        "gles3.CompressedTexSubImage2D.2d.rgb8_etc2.blocks.8x4-inset-immutable-unwritten.client",
        "gles3.CompressedTexImage2D.2d.rgb8_etc2.blocks.8x4-reformatted.client",
        "gles3.TexImage2D.face0.rgba8.rgba-ubyte.3x3-mipmapped-belowbase.client",
        "gles3.TexSubImage3D.2darray.rgb9_e5.rgb-float.3x2x2-level1-immutable-mipmapped-atbase.buffer",
    ],
    "core-window": [
        "gl-core.ReadPixels.2d.rgba8.rgb-ubyte.3x2-top-window-split.client",
        "gl-core.ReadPixels.2d.rgba8.rgba-ubyte.3x2-besidewindow.buffer",
    ],
    "compat": [
        "gl-compat.TexImage2D.2d.rgba8.rgba-ubyte.5x4-border.client",
        "gl-compat.TexImage3D.2darray.rgb8.rgb-ubyte.5x4x2-border.buffer",
        "gl-compat.TexImage2D.1darray.rgb8.rgb-ubyte.5x2-border.client",
        "gl-compat.TexSubImage2D.face3.rgba8.rgba-ubyte.3x2-inset-border.client",
        "gl-compat.MultiTexSubImage2DEXT.2d.intensity8.red-ubyte.3x2.buffer",
        "gl-compat.DrawPixels.2d.rgba8.bgr-ubyte.4x4-around.client",
    ],
    "compat-window": [
        "gl-compat.Bitmap.2d.rgba8.color_index-bitmap.7x3-left-window.client",
        "gl-compat.DrawPixels.2d.depth24_stencil8.stencil_index-ubyte.3x2-inset-windowdepth.client",
    ],
    "es": [
        "gles3.TexImage3DOES.3d.luminance.luminance-half_float_oes.3x2x2.client",
        "gles3.TexSubImage2D.2d.rgba8.rgba-ubyte.3x2-inset-view.client",
        "gles3.ReadPixels.2d.rgba8.bgra-ubyte.3x2.client",
        "gles3.TexSubImage2D.2d.rgb16f.rgb-float.3x2-inset-extremes.client",
    ],
    "es-etc1": ["gles3.CompressedTexImage2D.2d.etc1_rgb8.blocks.8x4.buffer"],
    "es-multisampled": ["gles3.ReadPixels.2d.rgba8.rgba-ubyte.3x2-inset-multisampled.buffer"],
}
_CASES = [case_id + _MODES for program in _PROGRAMS.values() for case_id in program]
_ONLY_IN_ANGLE = "gles3.ReadPixels.2d.rgba8.rgba-ubyte.3x2-inset-resolving.buffer" + _MODES


@pytest.fixture(scope="module")
def llvmpipe():
    return run("llvmpipe", cases=_CASES)


def test_every_surface_option_passes(llvmpipe):
    subjects = [parse_case(case_id).subject for case_id in (*_CASES, _ONLY_IN_ANGLE)]
    assert {name for subject in subjects for name in subject.surface} == SURFACE_OPTIONS.keys()
    _, statuses = llvmpipe
    assert statuses == dict.fromkeys(_CASES, "Pass")


def test_angle_passes_too_and_skips_what_it_lacks():
    storage = [case_id + _MODES for case_id in _PROGRAMS["es-storage"]]
    view = "gles3.TexSubImage2D.2d.rgba8.rgba-ubyte.3x2-view-recast.client"
    _, statuses = run("angle", cases=[*storage, _ONLY_IN_ANGLE, view])
    assert statuses == {**dict.fromkeys([*storage, _ONLY_IN_ANGLE], "Pass"), view: "Skip"}


@pytest.mark.parametrize("name", _PROGRAMS)
def test_its_program_passes_too(name, llvmpipe, tmp_path):
    cases = [parse_case(case_id + _MODES) for case_id in _PROGRAMS[name]]
    result, _ = llvmpipe
    done = on("llvmpipe", c_source(cases, result.driver, "", "addressing", Status.FAIL), tmp_path)
    assert (done.returncode, done.stdout.split()[-1]) == (0, "PASS"), done.stdout


def test_the_screenshot_of_a_frame_passes():
    case_id = "gl-core.ReadPixels.2d.rgba8.rgb-ubyte.1920x1080.client"
    _, statuses = run("llvmpipe", cases=[case_id])
    assert statuses == {case_id: "Pass"}


def test_the_expected_stencil_comes_from_the_model():
    """Mesa writes one byte of each short, in a tightly packed control as well."""
    result, statuses = run(
        "llvmpipe", cases=["gl-core.GetTexImage.2d.stencil_index8.stencil_index-ushort.1x1.client"]
    )
    if set(statuses.values()) == {"Pass"}:
        pytest.skip("this version of Mesa has mended the bug")
    (finding,) = result.findings
    evidence = finding.evidence
    assert bytes.fromhex(evidence.expected)[evidence.wrong[0]] == 0


def test_s3tc_in_a_3d_command_on_a_cube_cannot_fail():
    """Mesa misplaces the faces of any compressed format."""
    case_id = "gl-core.CompressedTextureSubImage3D.cube.{}.blocks.4x4x2-inset.client"
    s3tc, bptc = map(case_id.format, ("rgb_s3tc_dxt1", "rgba_bptc_unorm"))
    result, statuses = run("llvmpipe", cases=[s3tc, bptc])
    if statuses[bptc] == "Pass":
        pytest.skip("this version of Mesa has mended the bug")
    assert statuses == {s3tc: "Warn", bptc: "Fail"}
    assert [finding.case.split(".")[3] for finding in result.findings] == ["rgba_bptc_unorm"]
