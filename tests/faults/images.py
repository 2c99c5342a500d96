"""Faults in conversions and at real sizes. `IMAGES` also has those on particular surfaces."""

from math import prod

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
    with_only,
)
from tests.faults.geometry import round_up
from tests.faults.surfaces import IN_RGBA, SURFACE_FAULTS, on_desktop, on_es, upside_down

_RGB = of_format("RGB", "UNSIGNED_BYTE")


def _into(*internals):
    return lambda call: call.internal in internals


def _has_more_pixels_than(count):
    return lambda call: prod(call.size) > count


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
        all_of(of_format("RGBA", "FLOAT"), _into("RGBA16F"), on_desktop),
        with_only("row_length"),
        hint="row_length",
    ),
    Fault(
        "dropping-alpha-takes-the-stride-of-rgb",
        "TexImage2D",
        _with_stride_of(3),
        all_of(IN_RGBA, _into("RGB8"), in_buffer),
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
        all_of(on_es, lambda call: call.format == "DEPTH_COMPONENT", _into("DEPTH_COMPONENT", "")),
        hint="skip_rows",
    ),
    # A control transfer has these bugs too, so only the model's own values can show them.
    Fault("added-alpha-is-zero", "GetTexImage", _leave_alpha_zero, all_of(IN_RGBA, _into("RGB8"))),
    Fault(
        "floats-to-halves-swap-red-and-blue",
        "Tex(Sub)?Image2D",
        lambda call: call.run(format=GL["BGRA"]),
        all_of(of_format("RGBA", "FLOAT"), _into("RGBA16F"), on_desktop),
        hint="extremes",
    ),
    Fault(
        "floats-to-halves-come-upside-down-in-es",
        "Tex(Sub)?Image2D",
        upside_down,
        all_of(of_format("RGBA", "FLOAT"), _into("RGBA16F"), on_es),
        hint="extremes",
    ),
    Fault(
        "floats-read-as-bytes-swap-red-and-blue",
        "GetTexImage",
        lambda call: call.run(format=GL["BGR"]),
        all_of(_RGB, _into("RGBA32F")),
        hint="extremes",
    ),
)
_SIZES = (
    Fault(
        "wrong-rows-from-a-buffer-with-rows-of-32-kib",
        READS,
        upside_down,
        IN_RGBA,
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
        all_of(IN_RGBA, _has_more_pixels_than(1 << 20)),
    ),
    Fault(
        "staged-frame-ignores-row-length",
        READS,
        ignoring("row_length"),
        all_of(in_buffer, on_es, _has_more_pixels_than(1 << 20)),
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
        all_of(IN_RGBA, lambda call: call.size[0] >= 16384),
    ),
)
IMAGES = (*_CONVERSIONS, *_SIZES, *SURFACE_FAULTS)
