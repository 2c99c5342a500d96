"""Whether a hidden window gave the default framebuffer that was asked for. GLFW takes the nearest."""

import ctypes
from ctypes import byref, c_float, c_int, c_void_p
from typing import Any

from conformance.drivers.context import WINDOW_SIZE, Context, ContextError
from conformance.drivers.process.calling import function_type

_FRAMEBUFFER, _BACK_LEFT, _DEPTH, _STENCIL = 0x8D40, 0x0402, 0x1801, 0x1802
_SAMPLES, _COLOR_BUFFER_BIT, _RGBA, _UNSIGNED_BYTE = 0x80A9, 0x4000, 0x1908, 0x1401
# The names for red, green, blue, alpha, depth and stencil. The core profile asks each attachment instead.
_BITS = (0x0D52, 0x0D53, 0x0D54, 0x0D55, 0x0D56, 0x0D57)
_ATTACHMENT_SIZES = (
    (_BACK_LEFT, 0x8212),
    (_BACK_LEFT, 0x8213),
    (_BACK_LEFT, 0x8214),
    (_BACK_LEFT, 0x8215),
    (_DEPTH, 0x8216),
    (_STENCIL, 0x8217),
)


def check_window(context: Context, api: str, samples: int, size: tuple[int, int]) -> None:
    """Raise ContextError unless the window is fit for cases. The context must be current."""
    if api == "gl-core":
        query = "glGetFramebufferAttachmentParameteriv"
        bits = [_integer(context, query, _FRAMEBUFFER, *names) for names in _ATTACHMENT_SIZES]
    else:
        bits = [_integer(context, "glGetIntegerv", name) for name in _BITS]
    *colour_bits, depth_bits, stencil_bits = bits
    actual_samples = _integer(context, "glGetIntegerv", _SAMPLES)
    # OpenGL before 1.3 does not know SAMPLES.
    _call(context, "glGetError")
    if colour_bits != [8, 8, 8, 8] or not depth_bits or not stencil_bits or actual_samples != samples:
        raise ContextError(f"the driver has no RGBA8 window with depth, stencil and {samples} samples")
    if tuple(size) != (WINDOW_SIZE, WINDOW_SIZE):
        raise ContextError(f"the window system does not give a window of {WINDOW_SIZE}x{WINDOW_SIZE} pixels")
    if not _owns_its_pixels(context):
        raise ContextError("a hidden window does not own its pixels here")


def _owns_its_pixels(context: Context) -> bool:
    """Whether the whole window reads white after a clear. A hidden one may fail the ownership test."""
    image = ctypes.create_string_buffer(WINDOW_SIZE * WINDOW_SIZE * 4)
    area = map(c_int, (0, 0, WINDOW_SIZE, WINDOW_SIZE, _RGBA, _UNSIGNED_BYTE))
    _call(context, "glClearColor", *[c_float(1)] * 4)
    _call(context, "glClear", c_int(_COLOR_BUFFER_BIT))
    _call(context, "glClearColor", *[c_float(0)] * 4)
    _call(context, "glReadPixels", *area, c_void_p(ctypes.addressof(image)))
    return set(image.raw) == {0xFF}


def _integer(context: Context, function_name: str, *names: int) -> int:
    value = c_int()
    _call(context, function_name, *map(c_int, names), ctypes.cast(byref(value), c_void_p))
    return value.value


def _call(context: Context, function_name: str, *arguments: Any) -> None:
    """Call a GL function with arguments of ctypes, whose types make its prototype."""
    signature = function_type(None, *map(type, arguments))
    function = signature(context.address(function_name))
    function(*arguments)
