"""Makes Mesa into a driver of another kind, in the ways that PIXELSTORE_TEST_UNUSUAL names."""

import ctypes
import os
import re

from conformance.drivers.functions import Functions
from conformance.drivers.windowing import egl_context

_WAYS = os.environ["PIXELSTORE_TEST_UNUSUAL"].split()
_EGL_WIDTH, _EGL_GL_COLORSPACE, _EGL_GL_COLORSPACE_SRGB = 0x3057, 0x309D, 0x3089
_NOT_GLSL = b"#error\n"


def _with_srgb(attribute_list):
    def patched(values):
        is_surface = values[:1] == [_EGL_WIDTH]
        return attribute_list(
            [*values, _EGL_GL_COLORSPACE, _EGL_GL_COLORSPACE_SRGB] if is_surface else values
        )

    return patched


def _without(missing, address):
    return lambda context, name: 0 if name == missing else address(context, name)


def _as_compiled(source):
    if "no-shaders" in _WAYS:
        return _NOT_GLSL
    is_desktop = re.match(rb"#version (1[1-5]|[34]\d)0\b(?! es)", source)
    if (
        "no-precision-on-samplers" in _WAYS
        and is_desktop
        and re.search(rb"(high|medium|low)p \w*sampler", source)
    ):
        return _NOT_GLSL
    if "no-highp" in _WAYS and b"gl_FragColor" in source:
        source = source.replace(b"GL_FRAGMENT_PRECISION_HIGH", b"NEVER_DEFINED")
        return source.replace(b"highp", b"not_supported")
    return source


def _bind(functions, name, function):
    def shader_source(shader, count, strings, lengths):
        source = ctypes.c_char_p(_as_compiled(ctypes.cast(strings, ctypes.POINTER(ctypes.c_char_p))[0]))
        function(shader, count, ctypes.addressof(source), lengths)

    dict.__setitem__(functions, name, shader_source if name == "glShaderSource" else function)


Functions.__setitem__ = _bind
if "srgb-window" in _WAYS:
    egl_context.attribute_list = _with_srgb(egl_context.attribute_list)
for way in _WAYS:
    if way.startswith("without-"):
        egl_context.EglContext.address = _without(
            way.removeprefix("without-"), egl_context.EglContext.address
        )
