import sys

import pytest

from tests.drivers import scenarios
from tests.support import call_in_subprocess

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="needs Mesa's EGL")


@pytest.mark.parametrize(
    ("api", "variables", "expected"),
    [
        (
            "gl-core",
            {},
            {"glGetnTexImage": "glGetnTexImage", "glReadnPixels": "glReadnPixels", "glNoSuchThing": None},
        ),
        (
            "gl-compat",
            {
                "MESA_GL_VERSION_OVERRIDE": "2.1",
                "MESA_EXTENSION_OVERRIDE": "-GL_ARB_framebuffer_object",
            },
            {
                "glGetnTexImage": "glGetnTexImageARB",
                "glGenFramebuffers": "glGenFramebuffersEXT",
                # EXT_direct_state_access has a namesake with other arguments.
                "glTextureSubImage2D": None,
            },
        ),
        (
            "gles3",
            {},
            {"glTexImage3D": "glTexImage3D", "glGetTexImage": None, "glPixelStoref": None},
        ),
        ("gles3", {"MESA_GLES_VERSION_OVERRIDE": "3.1"}, {"glReadnPixels": "glReadnPixelsKHR"}),
        ("gles2", {"MESA_GLES_VERSION_OVERRIDE": "2.0"}, {"glTexImage3D": "glTexImage3DOES"}),
    ],
)
def test_a_function_is_bound_under_a_name_the_context_offers(api, variables, expected):
    bound = call_in_subprocess(scenarios.names_bound, "egl-surfaceless", api, list(expected), **variables)
    assert bound == expected


def test_arguments_and_results_keep_their_values():
    assert call_in_subprocess(scenarios.pass_awkward_arguments, "egl-surfaceless") == {
        "mapped": "xyz",
        "errors": [0, 0x0501],
        "row_length": 7,
        "stencil_mask": 0xFF,
        "null": 0,
    }
