"""Faults on particular sources and destinations."""

from cases.catalog.tokens import GL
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
    with_set,
)
from tests.faults.geometry import TIGHT

IN_RGBA = of_format("RGBA", "UNSIGNED_BYTE")
_BINDING_2D, _TEXTURE_WIDTH = 0x8069, 0x1000


def on_es(call):
    return call.is_es


def on_desktop(call):
    return not call.is_es


def upside_down(call):
    shape = call.shape
    call.run_by_rows(shape._replace(offset=shape.last_row, row_stride=-shape.row_stride))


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


SURFACE_FAULTS = (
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
        upside_down,
        IN_RGBA,
        lambda call: attachments.reads_window(call) != attachments.draws_to_window(call),
        hint="besidewindow",
    ),
    Fault(
        "flips-the-window-unless-it-is-drawn-to",
        READS,
        upside_down,
        all_of(IN_RGBA, on_es),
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
        upside_down,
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
        on_desktop,
        _reads_later_layer_of("TEXTURE_2D_ARRAY"),
        hint="layer",
    ),
    Fault(
        "attached-level-ignores-skip-pixels",
        READS,
        ignoring("skip_pixels"),
        IN_RGBA,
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
        all_of(on_desktop, in_buffer),
        attachments.is_view,
        hint="view skip_images",
    ),
    Fault(
        "stripping-the-border-replaces-the-skips",
        "TexImage2D",
        ignoring("skip_pixels", "skip_rows"),
        on_desktop,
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
        all_of(IN_RGBA, in_client_memory),
        attachments.starts_left_of_framebuffer,
    ),
)
