"""Gives Mesa the shape of macOS: a forward-compatible core 4.1 beside a legacy 2.1, and no ES."""

from dataclasses import replace
from types import SimpleNamespace

from conformance.drivers import functions
from conformance.drivers.windowing import glfw_windows

CORE_EXTENSIONS = """
    ARB_ES2_compatibility ARB_texture_rgb10_a2ui ARB_texture_storage ARB_texture_cube_map_array
    EXT_texture_compression_s3tc EXT_texture_sRGB_decode NV_texture_barrier
"""
LEGACY_EXTENSIONS = """
    ARB_depth_buffer_float ARB_depth_texture ARB_framebuffer_object ARB_half_float_pixel
    ARB_pixel_buffer_object ARB_sync ARB_texture_compression_rgtc ARB_texture_float
    ARB_texture_non_power_of_two ARB_texture_rectangle ARB_texture_rg EXT_abgr EXT_bgra
    EXT_framebuffer_object EXT_packed_depth_stencil EXT_packed_float EXT_texture_array
    EXT_texture_compression_s3tc EXT_texture_integer EXT_texture_sRGB EXT_texture_shared_exponent
"""

describe, create_window = functions.describe, glfw_windows._create_window


def describe_like_macos(gl):
    identity = describe(gl)
    is_core = "Core Profile" in identity.version_string
    names = {f"GL_{name}" for name in (CORE_EXTENSIONS if is_core else LEGACY_EXTENSIONS).split()}
    version = (4, 1) if is_core else (2, 1)
    return replace(
        identity,
        version=version,
        version_string="{}.{} Metal - 88".format(*version),
        extensions=tuple(sorted(names.intersection(identity.extensions))),
    )


def create_window_without_es(request, share):
    return None if request.api.startswith("gles") else create_window(request, share)


functions.describe = describe_like_macos
glfw_windows._create_window = create_window_without_es
glfw_windows.sys = SimpleNamespace(platform="darwin")
