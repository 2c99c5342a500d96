"""Faults in conversions, at real sizes, and on particular sources and destinations."""

from math import prod

from cases.scripts.tokens import GL
from tests.faults import attachments
from tests.faults.commands import READS
from tests.faults.fault import (
    Fault,
    all_of,
    ignoring,
    in_buffer,
    in_client_memory,
    never_padding,
    of_format,
    with_only,
    with_set,
)
from tests.faults.geometry import TIGHT, round_up

_RGBA = of_format("RGBA", "UNSIGNED_BYTE")
_RGB = of_format("RGB", "UNSIGNED_BYTE")
_BINDING_2D, _TEXTURE_WIDTH = 0x8069, 0x1000


def _into(*internals):
    return lambda call: call.internal in internals


def _is_es(call):
    return call.is_es


def _is_desktop(call):
    return not call.is_es


def _has_more_pixels_than(count):
    return lambda call: prod(call.size) > count


def _upside_down(call):
    shape = call.shape
    call.run_by_rows(shape._replace(offset=shape.last_row, row_stride=-shape.row_stride))


def _with_stride_of(pixel_bytes):
    """The stride is worked out from the size of a texel, not from that of a client pixel."""

    def act(call):
        stride = round_up((call.modes.row_length or call.size[0]) * pixel_bytes, call.modes.alignment)
        call.run_by_rows(call.shape._replace(row_stride=stride))

    return act


def _leave_alpha_zero(call):
    call.run_by_rows(convert=lambda row: bytes(0 if at % 4 == 3 else byte for at, byte in enumerate(row)))


def _second_band_without_skips(call):
    half, y, rows = call.size[1] // 2, call.arguments["y"], call.size[1]
    call.run(height=half)
    rest = {"y": y + half, "height": rows - half, "pointer": call.address + half * call.shape.row_stride}
    call.run_under({"skip_pixels": 0, "skip_rows": 0}, **rest)


def _clear_lazily(call):
    """The clear is itself an upload, and the modes are put back only after the application's."""
    unwritten = call.driver.notes.setdefault("unwritten", set())
    image = call.driver.ask("glGetIntegerv", _BINDING_2D), call.level
    is_first = image in unwritten
    (unwritten.add if call.arguments["pointer"] is None else unwritten.discard)(image)
    width = call.driver.ask("glGetTexLevelParameteriv", GL["TEXTURE_2D"], call.level, _TEXTURE_WIDTH)
    is_partial = call.command == "TexSubImage2D" and call.size[0] < width
    call.run_under(TIGHT if is_first and is_partial else {})


def _read_first_layer(call):
    texture, level, layer = attachments.attached_image(call)
    attachment = GL["READ_FRAMEBUFFER"], attachments.read_point(call), texture, level
    call.driver.glFramebufferTextureLayer(*attachment, 0)
    call.run()
    call.driver.glFramebufferTextureLayer(*attachment, layer)


def _reads_later_layer_of(binding):
    def holds(call):
        texture, _, layer = attachments.attached_image(call)
        return layer and call.driver.texture_targets[texture] == GL[binding]

    return holds


def _read_first_buffer(call):
    call.driver.glReadBuffer(GL["COLOR_ATTACHMENT0"])
    call.run()
    call.driver.glReadBuffer(GL["COLOR_ATTACHMENT1"])


def _clip_without_skipping(call):
    """The part left of the framebuffer is dropped from the size, but not skipped in memory."""
    call.run_under(
        {"row_length": call.modes.row_length or call.size[0]}, pointer=call.address - call.pixel_bytes
    )


_CONVERSIONS = (
    Fault(
        "screenshot-without-alpha-is-never-padded",
        READS,
        never_padding,
        all_of(_RGB, in_client_memory),
        lambda call: attachments.colour_bits(call) == (8, 8, 8, 8),
    ),
    Fault(
        "floats-to-halves-take-the-stride-of-halves",
        "TexSubImage2D",
        _with_stride_of(8),
        all_of(of_format("RGBA", "FLOAT"), _into("RGBA16F"), _is_desktop),
        with_only("row_length"),
        hint="row_length",
    ),
    Fault(
        "dropping-alpha-takes-the-stride-of-rgb",
        "TexImage2D",
        _with_stride_of(3),
        all_of(_RGBA, _into("RGB8"), in_buffer),
    ),
    Fault(
        "floats-read-as-bytes-ignore-skip-pixels",
        "GetTexImage",
        ignoring("skip_pixels"),
        all_of(_RGB, _into("RGBA32F"), in_buffer),
        with_only("skip_pixels"),
        hint="skip_pixels",
    ),
    Fault(
        "srgb-swizzle-ignores-row-length",
        "TexImage2D",
        ignoring("row_length"),
        all_of(of_format("BGRA", "UNSIGNED_BYTE"), _into("SRGB8_ALPHA8")),
        hint="row_length",
    ),
    Fault(
        "depth-of-depth-stencil-ignores-skip-rows",
        READS,
        ignoring("skip_rows"),
        all_of(of_format("DEPTH_COMPONENT", "FLOAT"), in_buffer),
        attachments.stencil_bits,
        hint="skip_rows",
    ),
    Fault(
        "oes-half-floats-ignore-row-length",
        "TexImage2D",
        ignoring("row_length"),
        of_format("LUMINANCE", "HALF_FLOAT_OES"),
        hint="row_length",
    ),
    Fault(
        "unsized-depth-ignores-skip-rows",
        "TexSubImage2D",
        ignoring("skip_rows"),
        all_of(_is_es, lambda call: call.format == "DEPTH_COMPONENT", _into("DEPTH_COMPONENT", "")),
        hint="skip_rows",
    ),
    # A control transfer has this bug too, so only the model's own values can show it.
    Fault("added-alpha-is-zero", "GetTexImage", _leave_alpha_zero, all_of(_RGBA, _into("RGB8"))),
)
_SIZES = (
    Fault(
        "wrong-rows-from-a-buffer-with-rows-of-32-kib",
        READS,
        _upside_down,
        _RGBA,
        lambda call: 4 * attachments.read_width(call) >= 1 << 15 and call.size[0] < 64,
        hint="wide",
    ),
    Fault(
        "y-offset-wraps-at-4096",
        "TexSubImage2D",
        lambda call: call.run(y=call.arguments["y"] % 4096),
        in_buffer,
        lambda call: call.arguments["y"] >= 4096,
        hint="tall",
    ),
    Fault(
        "second-band-of-a-frame-loses-the-skips",
        "TexSubImage2D",
        _second_band_without_skips,
        all_of(_RGBA, _has_more_pixels_than(1 << 20)),
    ),
    Fault(
        "staged-frame-ignores-row-length",
        READS,
        ignoring("row_length"),
        all_of(in_buffer, _is_es, _has_more_pixels_than(1 << 20)),
    ),
    Fault(
        "large-volume-ignores-image-height",
        "TexSubImage3D",
        ignoring("image_height"),
        _has_more_pixels_than(1 << 20),
    ),
    Fault(
        "last-rows-of-the-tallest-texture-are-lost",
        "TexSubImage2D",
        lambda call: call.run(height=16383),
        all_of(in_buffer, lambda call: call.size[1] == 16384),
    ),
    Fault(
        "rows-of-64-kib-lose-their-length",
        "GetTexImage",
        ignoring("row_length"),
        all_of(_RGBA, lambda call: call.size[0] >= 16384),
    ),
)
_SURFACES = (
    Fault(
        "lazy-clear-resets-the-unpack-modes",
        "Tex(Sub)?Image2D",
        _clear_lazily,
        lambda call: call.target == "TEXTURE_2D" and call.is_es,
        hint="unwritten",
        sees_allocations=True,
    ),
    Fault(
        "flips-when-one-framebuffer-is-the-window",
        READS,
        _upside_down,
        _RGBA,
        lambda call: attachments.reads_window(call) != attachments.draws_to_window(call),
        hint="besidewindow",
    ),
    Fault(
        "flips-the-window-unless-it-is-drawn-to",
        READS,
        _upside_down,
        all_of(_RGBA, _is_es),
        all_of(attachments.reads_window, attachments.has_two_framebuffers),
        hint="window split",
    ),
    Fault(
        "window-into-a-buffer-ignores-skip-rows",
        READS,
        ignoring("skip_rows"),
        in_buffer,
        attachments.reads_window,
        hint="window skip_rows",
    ),
    Fault(
        "reversed-rows-cancel-the-flip-of-the-window",
        READS,
        ignoring("invert", "reverse_rows"),
        when=attachments.reads_window,
        hint="window",
    ),
    Fault(
        "resolve-ignores-row-length",
        READS,
        ignoring("row_length"),
        when=all_of(attachments.reads_window, attachments.is_multisampled),
        hint="multisampled row_length",
    ),
    Fault(
        "stencil-of-the-window-is-not-flipped",
        READS,
        _upside_down,
        of_format("STENCIL_INDEX", "UNSIGNED_BYTE"),
        attachments.reads_window,
        hint="windowdepth",
    ),
    Fault(
        "renderbuffer-is-never-padded",
        READS,
        never_padding,
        when=attachments.reads_renderbuffer,
        hint="renderbuffer",
    ),
    Fault(
        "reads-slice-0",
        READS,
        _read_first_layer,
        in_buffer,
        _reads_later_layer_of("TEXTURE_3D"),
        hint="slice",
    ),
    Fault(
        "reads-layer-0",
        READS,
        _read_first_layer,
        _is_desktop,
        _reads_later_layer_of("TEXTURE_2D_ARRAY"),
        hint="layer",
    ),
    Fault(
        "attached-level-ignores-skip-pixels",
        READS,
        ignoring("skip_pixels"),
        _RGBA,
        lambda call: attachments.attached_image(call)[1],
        hint="skip_pixels",
    ),
    Fault(
        "reads-the-first-colour-buffer",
        READS,
        _read_first_buffer,
        in_buffer,
        lambda call: attachments.read_point(call) == GL["COLOR_ATTACHMENT1"],
        hint="secondbuffer",
    ),
    Fault(
        "view-takes-a-path-without-skips",
        "TexSubImage3D",
        ignoring("skip_images"),
        all_of(_is_desktop, in_buffer),
        attachments.is_view,
        hint="view skip_images",
    ),
    Fault(
        "stripping-the-border-replaces-the-skips",
        "TexImage2D",
        ignoring("skip_pixels", "skip_rows"),
        _is_desktop,
        lambda call: call.arguments["border"],
        hint="border",
    ),
    Fault(
        "null-plus-skips-counts-as-data",
        "TexImage2D",
        lambda call: call.refuse(),
        in_client_memory,
        all_of(lambda call: call.arguments["pointer"] is None, with_set("skip_rows")),
        hint="null skip_rows",
        sees_allocations=True,
    ),
    Fault(
        "no-rows-count-as-one",
        READS,
        lambda call: call.run(height=1),
        when=lambda call: not call.size[1],
        hint="noheight",
    ),
    Fault(
        "no-columns-count-as-one",
        "TexSubImage2D",
        lambda call: call.run(width=1),
        when=lambda call: not call.size[0],
        hint="nowidth",
    ),
    Fault(
        "clipped-draw-does-not-skip",
        "DrawPixels",
        _clip_without_skipping,
        all_of(_RGBA, in_client_memory),
        attachments.starts_left_of_framebuffer,
    ),
)
IMAGES = (*_CONVERSIONS, *_SIZES, *_SURFACES)
