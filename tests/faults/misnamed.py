"""Faults whose conditions a minimal case does not show by itself, each with the title that it should get."""

from math import prod
from typing import NamedTuple

from cases.catalog.tokens import GL
from tests.faults.attachments import read_point, read_width, reads_renderbuffer, reads_window
from tests.faults.commands import BLOCKS, QUERIES, READS, UPLOADS
from tests.faults.fault import Fault, all_of, ignoring, in_buffer, with_only, with_set
from tests.faults.geometry import is_packed
from tests.faults.misbehaviour import crash

_ATTACHED_FACE = 0x8CD3
_FIRST_FACE = "TEXTURE_CUBE_MAP_POSITIVE_X"


class Misnamed(NamedTuple):
    fault: Fault
    case: str
    """One that it breaks, with more to it than the fault needs."""
    title: str


def _nothing(call):
    pass


def _refuse(call):
    call.refuse()


def _read_zeros(call):
    call.run_by_rows(convert=lambda row: bytes(len(row)))


def _is_not_power_of_two(call):
    return any(side.bit_count() > 1 for side in call.size)


def _reads_a_small_later_face(call):
    if reads_window(call) or reads_renderbuffer(call):
        return False
    query = "glGetFramebufferAttachmentParameteriv", GL["READ_FRAMEBUFFER"], read_point(call), _ATTACHED_FACE
    return call.driver.ask(*query) > GL[_FIRST_FACE] and read_width(call) <= 16


def _reads_r16(call):
    query = "glGetFramebufferAttachmentParameteriv", GL["READ_FRAMEBUFFER"], read_point(call)
    red, green = (call.driver.ask(*query, size) for size in (0x8212, 0x8213))
    return (red, green) == (16, 0)


def _reaches_the_right_edge(call):
    width = call.driver.ask("glGetTexLevelParameteriv", call.arguments["target"], call.level, 0x1000)
    return call.arguments["x"] + call.size[0] == width


def _finds_the_gpu_idle(call):
    return call.driver.when("Finish") > call.driver.notes.get("last upload", 0)


def _ignoring_skip_rows_when_idle(call):
    is_idle = _finds_the_gpu_idle(call)
    call.driver.notes["last upload"] = call.driver.clock
    return ignoring("skip_rows")(call) if is_idle else call.run()


def _is_format(name):
    return lambda call: call.format == name


_UPLOAD = "gl-core.TexSubImage2D.2d.rgba8.rgba-ubyte"
_READ = "gl-core.ReadPixels.2d.rgba8.rgba-ubyte"

_SHIPPED = (
    Misnamed(
        Fault(
            "etc1-crashes-unless-power-of-two",
            BLOCKS["unpack"],
            crash,
            lambda call: "ETC1" in call.internal,
            _is_not_power_of_two,
        ),
        "gles2.CompressedTexImage2D.2d.etc1_rgb8.blocks.12x8.client",
        "glCompressedTexImage2D with ETC1 and a size that is no power of two: crashes",
    ),
    Misnamed(
        Fault("bgra-into-a-buffer-crashes", "GetTextureImage", crash, all_of(in_buffer, _is_format("BGRA"))),
        "gl-core.GetTextureImage.2d.rgba8.bgra-ubyte.5x3.buffer.skiprows2",
        "glGetTextureImage with a pixel buffer and BGRA: crashes",
    ),
    Misnamed(
        Fault(
            "r16-cannot-be-read",
            READS,
            _refuse,
            lambda call: call.is_es and (call.format, call.type) == ("RGBA", "UNSIGNED_SHORT"),
            _reads_r16,
        ),
        "gles3.TexImage2D.2d.r16.red-ushort.5x3.client.skiprows2",
        "glReadPixels with RGBA on R16: raises INVALID_OPERATION",
    ),
    Misnamed(
        Fault(
            "small-faces-read-as-zeros",
            READS,
            _read_zeros,
            lambda call: call.is_es,
            _reads_a_small_later_face,
        ),
        "gles3.CopyTexSubImage2D.face2.rgba8.rgba-ubyte.5x5.client",
        "glReadPixels with a cube face attached and a size of at most 16x16: wrong pixels",
    ),
)
_SIZES = (
    Misnamed(
        Fault("odd-widths-are-dropped", "TexSubImage2D", _nothing, in_buffer, lambda call: call.size[0] % 2),
        f"{_UPLOAD}.5x3.buffer.skiprows2",
        "glTexSubImage2D with a pixel buffer and an odd width: the call does nothing",
    ),
    Misnamed(
        Fault(
            "wide-reads-ignore-skip-rows", READS, ignoring("skip_rows"), when=lambda call: call.size[0] >= 40
        ),
        f"{_READ}.67x3.client.align8.skiprows2",
        "glReadPixels with PACK_SKIP_ROWS 1 and a width of at least 40: SKIP_ROWS is ignored",
    ),
    Misnamed(
        Fault("many-pixels-crash", QUERIES, crash, in_buffer, lambda call: prod(call.size) >= 256),
        "gl-core.GetTexImage.2d.rgba8.rgba-ubyte.32x16.buffer",
        "glGetTexImage with a pixel buffer and at least 256 pixels: crashes",
    ),
    Misnamed(
        Fault(
            "rows-of-16-ignore-swap",
            UPLOADS,
            ignoring("swap_bytes"),
            when=lambda call: call.size[0] % 16 == 0,
        ),
        "gl-core.TexImage2D.2d.rgba16.rgba-ushort.32x3.client.swap",
        "glTexImage2D with UNPACK_SWAP_BYTES and a width that is a multiple of 16: SWAP_BYTES is ignored",
    ),
)
_PLACES = (
    Misnamed(
        Fault(
            "offset-zero-is-taken-for-null",
            "TexImage2D",
            _nothing,
            in_buffer,
            lambda call: call.address == 0,
            sees_allocations=True,
        ),
        "gl-core.TexImage2D.2d.rgba8.rgba-ubyte.5x3.buffer-exact",
        "glTexImage2D with a pixel buffer at offset zero: wrong pixels",
    ),
    Misnamed(
        Fault("right-edge-is-refused", "TexSubImage2D", _refuse, in_buffer, _reaches_the_right_edge),
        f"{_UPLOAD}.5x3.buffer",
        "glTexSubImage2D with a pixel buffer and a region that reaches the image's edge: "
        "raises INVALID_OPERATION",
    ),
    Misnamed(
        Fault("y-offset-is-refused", "TexSubImage2D", _refuse, in_buffer, lambda call: call.arguments["y"]),
        f"{_UPLOAD}.5x3-inset.buffer",
        "glTexSubImage2D with a pixel buffer and a y offset above 0: raises INVALID_OPERATION",
    ),
    Misnamed(
        Fault("negative-y-crashes", READS, crash, when=lambda call: call.arguments["y"] < 0),
        f"{_READ}.5x4-around.client.skippx1",
        "glReadPixels with a region over the framebuffer's bottom edge: crashes",
    ),
    Misnamed(
        Fault("unaligned-offsets-are-refused", READS, _refuse, in_buffer, lambda call: call.address % 8),
        f"{_READ}.5x3.buffer.plus4",
        "glReadPixels with an offset that is no multiple of 8 and a pixel buffer: raises INVALID_OPERATION",
    ),
    Misnamed(
        Fault(
            "later-faces-ignore-skips",
            UPLOADS,
            ignoring("skip_rows"),
            lambda call: (
                "_MAP_" in call.target and call.target not in (_FIRST_FACE, "TEXTURE_CUBE_MAP_ARRAY")
            ),
        ),
        "gl-core.TexImage2D.face4.rgba8.rgba-ubyte.5x5.client.skiprows2",
        "glTexImage2D with UNPACK_SKIP_ROWS 1 and a cube face other than +X: SKIP_ROWS is ignored",
    ),
    Misnamed(
        Fault("every-volume-crashes", "TexSubImage3D", crash, when=with_set("skip_pixels")),
        "gl-core.TexSubImage3D.2darray.rgba8.rgba-ubyte.5x3x2.client.skippx2",
        "glTexSubImage3D with UNPACK_SKIP_PIXELS 1: crashes",
    ),
    Misnamed(
        Fault("a-fast-path-ignores-skip-rows", READS, ignoring("skip_rows"), when=with_only("skip_rows")),
        "gles3.ReadPixels.2d.rgba8.rgba-ubyte.5x3.client.skiprows2",
        "glReadPixels with PACK_SKIP_ROWS 1 and every other length and skip at 0: SKIP_ROWS is ignored",
    ),
)
_MOMENTS = (
    Misnamed(
        Fault("idle-uploads-ignore-skip-rows", UPLOADS, _ignoring_skip_rows_when_idle),
        f"{_UPLOAD}.5x3.client.skiprows2.calm",
        "glTexImage2D with UNPACK_SKIP_ROWS 1 and an idle GPU: SKIP_ROWS is ignored",
    ),
)
_FORMATS = (
    Misnamed(
        Fault(
            "packed-types-crash", UPLOADS, crash, lambda call: is_packed(call.type), with_set("row_length")
        ),
        "gl-core.TexImage2D.2d.rgb565.rgb-ushort_5_6_5.5x3.client.rowlen9",
        "glTexImage2D with UNPACK_ROW_LENGTH 2 and a packed type: crashes",
    ),
    Misnamed(
        Fault("integers-ignore-skips", QUERIES, ignoring("skip_rows"), lambda call: "INTEGER" in call.format),
        "gl-core.GetTexImage.2d.rg16ui.rg_integer-ushort.5x3.client.skiprows2",
        "glGetTexImage with PACK_SKIP_ROWS 1 and an integer format: SKIP_ROWS is ignored",
    ),
    Misnamed(
        Fault(
            "srgb-from-a-buffer-is-refused",
            UPLOADS,
            _refuse,
            lambda call: call.is_buffer and call.internal.startswith("SR"),
        ),
        "gles3.TexImage2D.2d.srgb8_alpha8.rgba-ubyte.5x3.buffer",
        "glTexImage2D with a pixel buffer and an sRGB format: raises INVALID_OPERATION",
    ),
    Misnamed(
        Fault(
            "rgba-bytes-crash-in-client-memory",
            READS,
            crash,
            lambda call: (call.format, call.type, call.is_buffer) == ("RGBA", "UNSIGNED_BYTE", False),
            with_set("skip_pixels"),
        ),
        f"{_READ}.5x3.client.skippx2",
        "glReadPixels with PACK_SKIP_PIXELS 1, RGBA/UNSIGNED_BYTE and client memory: crashes",
    ),
)
MISNAMED = (*_SHIPPED, *_SIZES, *_PLACES, *_MOMENTS, *_FORMATS)
