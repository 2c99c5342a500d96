"""What the tests of contexts do with GL. Each function runs in a process of its own."""

import ctypes
import os
import sys
from dataclasses import asdict
from pathlib import Path

from conformance.drivers.catalog import DRIVERS
from conformance.drivers.context import VERSIONS_TO_REQUEST, ContextError
from conformance.drivers.functions import Functions, MissingFunction
from conformance.drivers.identity import describe
from conformance.drivers.opening import open_context, preload

TEXTURE_2D, RGBA, UNSIGNED_BYTE = 0x0DE1, 0x1908, 0x1401
FRAMEBUFFER, COLOR_ATTACHMENT0, PACK_ALIGNMENT = 0x8D40, 0x8CE0, 0x0D05


def _result(function, *arguments):
    value = ctypes.c_int()
    function(*arguments, ctypes.addressof(value))
    return value.value


def _read_back(gl, texel):
    texture = _result(gl["glGenTextures"], 1)
    gl["glBindTexture"](TEXTURE_2D, texture)
    gl["glTexImage2D"](TEXTURE_2D, 0, RGBA, 1, 1, 0, RGBA, UNSIGNED_BYTE, texel)
    gl["glBindFramebuffer"](FRAMEBUFFER, _result(gl["glGenFramebuffers"], 1))
    gl["glFramebufferTexture2D"](FRAMEBUFFER, COLOR_ATTACHMENT0, TEXTURE_2D, texture, 0)
    memory = ctypes.create_string_buffer(4)
    gl["glReadPixels"](0, 0, 1, 1, RGBA, UNSIGNED_BYTE, ctypes.addressof(memory))
    return memory.raw


def open_all_at_once(route):
    """Per API, the identity and what the context did while the others were open; or why it is refused."""
    answers, opened = {}, {}
    for alignment, api in zip((1, 2, 8, 1), VERSIONS_TO_REQUEST, strict=True):
        try:
            context = open_context(route, api)
        except ContextError as error:
            answers[api] = str(error)
            continue
        gl = Functions(context)
        gl["glPixelStorei"](PACK_ALIGNMENT, alignment)
        opened[api] = context, gl, alignment
    for api, (context, gl, alignment) in opened.items():
        context.make_current()
        answers[api] = {
            **asdict(describe(gl)),
            "route": context.route,
            "kept_state": _result(gl["glGetIntegerv"], PACK_ALIGNMENT) == alignment,
            "read_back": _read_back(gl, b"abcd") == b"abcd",
            "error": gl["glGetError"](),
        }
        context.close()
        context.close()
    return answers


def first_working_route(driver):
    failures = {}
    for route in DRIVERS[driver].routes():
        try:
            return open_context(route, "gl-compat").route, failures
        except ContextError as error:
            failures[route] = str(error)
    return None, failures


def names_bound(route, api, names):
    """For each function, the name that was asked of the driver, or None if it is missing."""
    context = open_context(route, api)
    gl = Functions(context)
    asked, address = [], context.address

    def noted_address(name):
        asked.append(name)
        return address(name)

    context.address = noted_address
    bound = {}
    for name in names:
        try:
            gl[name]
            bound[name] = asked[-1]
        except MissingFunction:
            bound[name] = None
    return bound


def pass_awkward_arguments(route):
    array_buffer, static_draw, read_bit, row_length, stencil_mask = 0x8892, 0x88E4, 1, 0x0D02, 0x0B98
    gl = Functions(open_context(route, "gl-compat"))
    gl["glBindBuffer"](array_buffer, _result(gl["glGenBuffers"], 1))
    gl["glBufferData"](array_buffer, 4, b"wxyz", static_draw)
    mapped = ctypes.string_at(gl["glMapBufferRange"](array_buffer, 1, 3, read_bit), 3)
    gl["glPixelStoref"](row_length, 7.0)
    gl["glStencilMask"](0xFFFFFFFF)
    error_before = gl["glGetError"]()
    gl["glPixelStorei"](row_length, -1)
    return {
        "mapped": mapped.decode(),
        "errors": [error_before, gl["glGetError"]()],
        "row_length": _result(gl["glGetIntegerv"], row_length),
        "stencil_mask": _result(gl["glGetIntegerv"], stencil_mask) & 0xFF,
        "null": gl["glGetString"](0),
    }


def preload_then_fork(route):
    preload()
    libraries = Path("/proc/self/maps").read_text()
    threads = len(list(Path("/proc/self/task").iterdir()))
    if not (child := os.fork()):
        texel = _read_back(Functions(open_context(route, "gl-core")), b"fork")
        os._exit(0 if texel == b"fork" else 1)
    return {
        "loaded": [name for name in ("libEGL", "libGL.", "libOpenGL", "_dri", "OSMesa") if name in libraries],
        "threads": threads,
        "imported_glfw": "glfw" in sys.modules,
        "child_status": os.waitpid(child, 0)[1],
    }


def default_framebuffers(route, samples):
    """Per API: the samples, the viewport, whether a clear reads back, and the reset strategy."""
    viewport_name, samples_name, reset_strategy, colour_bit = 0x0BA2, 0x80A9, 0x8256, 0x4000
    answers = {}
    for api in VERSIONS_TO_REQUEST:
        try:
            gl = Functions(open_context(route, api, samples))
        except ContextError as error:
            answers[api] = str(error)
            continue
        viewport, corner = (ctypes.c_int * 4)(), ctypes.create_string_buffer(4)
        gl["glGetIntegerv"](viewport_name, ctypes.addressof(viewport))
        gl["glClearColor"](0.2, 0.4, 0.6, 0.8)
        gl["glClear"](colour_bit)
        gl["glReadPixels"](63, 63, 1, 1, RGBA, UNSIGNED_BYTE, ctypes.addressof(corner))
        answers[api] = {
            "viewport": list(viewport),
            "corner": corner.raw.hex(),
            "samples": _result(gl["glGetIntegerv"], samples_name),
            "error": gl["glGetError"](),
            "resets": _result(gl["glGetIntegerv"], reset_strategy),
        }
    return answers
