"""What a fault can find out about the framebuffers and the texture of a call."""

import ctypes

from cases.catalog.tokens import GL

_READ_BINDING, _DRAW_BINDING, _READ_BUFFER, _SAMPLES = 0x8CAA, 0x8CA6, 0xC02, 0x80A9
_TYPE, _NAME, _LEVEL, _LAYER = 0x8CD0, 0x8CD1, 0x8CD2, 0x8CD4
_RED_SIZE, _STENCIL_SIZE = 0x8212, 0x8217
_TEXTURE_WIDTH, _RENDERBUFFER_WIDTH, _VIEW_MIN_LEVEL = 0x1000, 0x8D42, 0x82DB
_RASTER_POSITION = 0xB07
_WINDOW_WIDTH = 64


def reads_window(call):
    return not call.driver.ask("glGetIntegerv", _READ_BINDING)


def draws_to_window(call):
    return not call.driver.ask("glGetIntegerv", _DRAW_BINDING)


def has_two_framebuffers(call):
    ask = call.driver.ask
    return ask("glGetIntegerv", _READ_BINDING) != ask("glGetIntegerv", _DRAW_BINDING)


def is_multisampled(call):
    return call.driver.ask("glGetIntegerv", _SAMPLES) > 0


def read_point(call):
    """The attachment that ReadPixels takes its pixels from."""
    if "DEPTH" in call.format or "STENCIL" in call.format:
        return GL["DEPTH_ATTACHMENT" if "DEPTH" in call.format else "STENCIL_ATTACHMENT"]
    return call.driver.ask("glGetIntegerv", _READ_BUFFER)


def _attached(call, name):
    """Zero for the window."""
    if reads_window(call):
        return 0
    query = "glGetFramebufferAttachmentParameteriv", GL["READ_FRAMEBUFFER"], read_point(call), name
    return call.driver.ask(*query)


def reads_renderbuffer(call):
    return _attached(call, _TYPE) == GL["RENDERBUFFER"]


def attached_image(call):
    """The texture, level and layer that are read; zeros for a renderbuffer or the window."""
    return (
        (0, 0, 0)
        if reads_renderbuffer(call)
        else tuple(_attached(call, one) for one in (_NAME, _LEVEL, _LAYER))
    )


def colour_bits(call):
    return tuple(_attached(call, _RED_SIZE + channel) for channel in range(4))


def stencil_bits(call):
    return _attached(call, _STENCIL_SIZE)


def read_width(call):
    """The width of the read buffer. The harness keeps its texture or renderbuffer bound."""
    driver = call.driver
    if reads_window(call):
        return _WINDOW_WIDTH
    if reads_renderbuffer(call):
        return driver.ask("glGetRenderbufferParameteriv", GL["RENDERBUFFER"], _RENDERBUFFER_WIDTH)
    texture, level, _ = attached_image(call)
    target = driver.texture_targets[texture]
    target = GL["TEXTURE_CUBE_MAP_POSITIVE_X"] if target == GL["TEXTURE_CUBE_MAP"] else target
    return driver.ask("glGetTexLevelParameteriv", target, level, _TEXTURE_WIDTH)


def is_view(call):
    return call.driver.ask("glGetTexParameteriv", call.arguments["target"], _VIEW_MIN_LEVEL) > 0


def starts_left_of_framebuffer(call):
    position = (ctypes.c_float * 4)()
    call.driver.glGetFloatv(_RASTER_POSITION, ctypes.addressof(position))
    return position[0] < 0
