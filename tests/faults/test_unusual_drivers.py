"""What a driver may legally lack or choose fails nothing. What it promises must be there."""

import os
from pathlib import Path

import pytest

from reports.records import Status
from tests.engine.running import run
from tests.support import ROOT

_WINDOW = "{}.ReadPixels.2d.{}.rgba-ubyte.5x3-{}.{}"
_SAMPLED = "gles2.TexSubImage2D.2d.luminance.luminance-ubyte.{}.client.align8"


def _run(ways, cases, **variables):
    path = os.pathsep.join([str(Path(__file__).parent / "unusual"), str(ROOT)])
    return run("llvmpipe", cases=cases, PYTHONPATH=path, PIXELSTORE_TEST_UNUSUAL=ways, **variables)


def _check(ways, expected, **variables):
    assert _run(ways, list(expected), **variables)[1] == expected


def test_an_srgb_window_is_skipped_only_where_it_encodes():
    expected = {
        _WINDOW.format("gles3", "rgba8", "window", "client"): Status.SKIP,
        _WINDOW.format("gles2", "rgba", "multisampled", "client"): Status.SKIP,
        _WINDOW.format("gles3", "rgba8", "besidewindow", "client"): Status.PASS,
        _WINDOW.format("gl-core", "rgba8", "window", "client"): Status.PASS,
        _WINDOW.format("gl-core", "rgba8", "window", "client.under-srgb"): Status.SKIP,
    }
    _check("srgb-window", expected)
    # Even Mesa's usual window can encode on desktop GL.
    _check("", {one: Status.PASS for one in expected if "under-srgb" not in one})


def test_desktop_shaders_put_no_precision_on_a_sampler():
    cases = [_WINDOW.format(api, "rgba8", "window", "client") for api in ("gl-core", "gl-compat")]
    _check("no-precision-on-samplers", dict.fromkeys(cases, Status.PASS))


def test_es_2_needs_highp_only_for_a_large_image():
    expected = {
        _SAMPLED.format("5x3"): Status.PASS,
        _SAMPLED.format("127x128"): Status.PASS,
        _SAMPLED.format("1025x3"): Status.SKIP,
        _WINDOW.format("gles2", "rgba", "window", "client"): Status.PASS,
    }
    _check("no-highp", expected, MESA_GLES_VERSION_OVERRIDE="2.0")


def test_a_shader_that_does_not_build_is_a_skip():
    upload = "gles3.TexSubImage2D.2d.rgba8.rgba-ubyte.5x3.client"
    cases = [_SAMPLED.format("5x3"), f"{upload}.under-program", f"{upload}.again-after-draw"]
    _check("no-shaders", {upload: Status.PASS} | dict.fromkeys(cases, Status.SKIP))


def test_a_promised_function_is_not_called_by_another_name():
    missing, other = (
        f"gl-core.{name}.2d.rgba8.rgba-ubyte.5x3.client" for name in ("ReadnPixels", "ReadnPixelsARB")
    )
    result, statuses = _run("without-glReadnPixels", [missing, other])
    assert statuses == {missing: Status.FAIL, other: Status.PASS}
    assert [finding.symptom for finding in result.findings] == ["missing function"]


@pytest.mark.parametrize(
    ("case_id", "variables"),
    [
        (
            "gl-compat.TexImage2D.2d.rgba8.abgr_ext-uint_8_8_8_8.5x3.client",
            {"MESA_EXTENSION_OVERRIDE": "-GL_EXT_packed_pixels"},
        ),
        (
            "gl-core.TexImage2D.2d.rgb565.rgb-ushort_5_6_5.5x3.client",
            {"MESA_GL_VERSION_OVERRIDE": "4.1", "MESA_EXTENSION_OVERRIDE": "-GL_ARB_ES2_compatibility"},
        ),
    ],
)
def test_a_format_is_skipped_without_the_extension_that_defines_it(case_id, variables):
    _check("", {case_id: Status.SKIP}, **variables)
    _check("", {case_id: Status.PASS})


@pytest.mark.parametrize("name", ["MultiTexSubImage2DEXT", "TextureSubImage2DEXT", "GetMultiTexImageEXT"])
def test_a_command_that_names_its_texture_ignores_the_active_unit(name):
    _check("", {f"gl-compat.{name}.2d.rgba8.rgba-ubyte.5x3.client.under-texture-unit": Status.PASS})
