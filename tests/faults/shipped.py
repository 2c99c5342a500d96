"""Faults that real drivers have shipped."""

from tests.faults.attachments import read_width
from tests.faults.commands import COMPRESSED, PLAIN, QUERIES, READS, UPLOADS
from tests.faults.driver import MODE_TOKENS
from tests.faults.fault import (
    Fault,
    all_of,
    borrowing,
    has_whole_bytes,
    ignoring,
    in_buffer,
    in_client_memory,
    is_bitmap,
    is_layered,
    never_padding,
    of_format,
    reversed_in_groups,
    skipping_images,
    with_set,
)
from tests.faults.geometry import COUNTS, element_bytes, is_packed, round_up

_WRAP = 1 << 28
_LIST_INDEX = 0xB33
_ROOM_FOR_ANY_MODES = 1 << 16


def _lacks_last_padding(call):
    shape = call.shape
    padded = shape.last_row + round_up(shape.row_bytes, call.modes.alignment)
    return call.address + padded > call.driver.buffer_size(call.direction)


def _refuse(call):
    call.refuse()


def _has_longer_rows(call):
    return call.modes.row_length > call.size[0]


def _read_whole_rows(call):
    call.read(call.shape.last_row - call.modes.skip_pixels * call.pixel_bytes, call.shape.row_stride)
    call.run()


def _with_row_stride(call, stride):
    modes, rows = call.modes, call.shape.image_stride // call.shape.row_stride
    skipped_rows = modes.skip_rows + is_layered(call) * modes.skip_images * rows
    offset = skipped_rows * stride + modes.skip_pixels * call.pixel_bytes
    call.run_by_rows(call.shape._replace(offset=offset, row_stride=stride, image_stride=rows * stride))


def _stride_from_clipped_width(call):
    left = call.arguments["x"]
    visible = min(read_width(call), left + call.size[0]) - max(0, left)
    call.run_under({"row_length": call.modes.row_length or visible})


def _swap_one_run(call):
    shape, size = call.shape, element_bytes(call.type)
    start, length = shape.offset, shape.tight_bytes
    if call.direction == "pack":
        call.run_under({"swap_bytes": 0})
        call.write(start, reversed_in_groups(call.read(start, length), size))
    else:
        data = call.read(0, shape.end)
        swapped = reversed_in_groups(data[start : start + length], size)
        call.run_on_copy(data[:start] + swapped + data[start + length :], {"swap_bytes": 0})


def _has_padded_rows(call):
    return call.shape.row_bytes < call.shape.row_stride and not (
        call.modes.row_length or call.modes.image_height
    )


def _round_row_length_down(call):
    call.run_under({"row_length": call.modes.row_length - call.modes.row_length % call.block[0]})


def _decode_stipple_at_replay(call):
    driver = call.driver
    if call.command == "CallList":
        call.run()
        if recorded := driver.notes.pop("stipple", None):
            with driver.without_buffer("unpack"):
                driver.glPolygonStipple(recorded + bytes(_ROOM_FOR_ANY_MODES))
    elif driver.ask("glGetIntegerv", _LIST_INDEX):
        driver.notes["stipple"] = call.read(0, call.shape.end)
    else:
        call.run()


def _is_row_length(call):
    return call.arguments["name"] in [tokens["row_length"] for tokens in MODE_TOKENS.values()]


def _round_image_once(call):
    modes, shape = call.modes, call.shape
    stride = round_up(call.shape_under(modes._replace(alignment=1)).image_stride, modes.alignment)
    offset = shape.offset + modes.skip_images * (stride - shape.image_stride)
    call.run_by_rows(shape._replace(offset=offset, image_stride=stride))


SHIPPED = (
    Fault("upload-demands-last-padding", UPLOADS, _refuse, in_buffer, _lacks_last_padding),
    Fault("read-demands-last-padding", READS, _refuse, in_buffer, _lacks_last_padding),
    Fault(
        "read-ignores-both-skips",
        READS,
        ignoring("skip_pixels", "skip_rows"),
        hint="skip_pixels",
        diagnosis="SKIP_PIXELS and SKIP_ROWS are ignored|all skips are ignored",
    ),
    Fault(
        "upload-reads-whole-rows",
        "TexSubImage2D",
        _read_whole_rows,
        all_of(in_client_memory, has_whole_bytes),
        _has_longer_rows,
        hint="row_length",
    ),
    Fault(
        "read-stride-wraps",
        READS,
        lambda call: _with_row_stride(call, call.shape.row_stride % _WRAP),
        all_of(in_buffer, of_format("RGBA", "UNSIGNED_BYTE")),
        lambda call: call.shape.row_stride >= _WRAP,
        hint="row_length-far",
    ),
    Fault(
        "compressed-skips-wrong-layers",
        "CompressedTexImage3D",
        lambda call: call.run_under({"skip_images": call.modes.skip_images - 1}),
        when=with_set("skip_images", "block_depth"),
        hint="skip_images block_depth",
        diagnosis="SKIP_IMAGES is one too low",
    ),
    Fault(
        "alpha-upload-ignores-alignment",
        "Tex(Sub)?Image2D",
        never_padding,
        lambda call: (
            call.format in ("ALPHA", "LUMINANCE") and call.type == "UNSIGNED_BYTE" and not call.is_buffer
        ),
        diagnosis="ALIGNMENT is ignored: rows are never padded",
    ),
    Fault(
        "read-applies-skip-images",
        READS,
        skipping_images,
        hint="skip_images",
        diagnosis="SKIP_IMAGES is applied to a transfer that has no images",
    ),
    Fault(
        "query-uses-unpack-state",
        "GetTexImage",
        borrowing("alignment", *COUNTS),
        diagnosis="addresses come from the unpack state",
    ),
    Fault(
        "read-stride-from-clipped-width",
        READS,
        _stride_from_clipped_width,
        lambda call: not call.is_es and call.format == "RGBA",
        hint="left",
        diagnosis="the row stride comes from the clipped width",
    ),
    Fault(
        "swap-runs-through-padding",
        "|".join(PLAIN.values()),
        _swap_one_run,
        lambda call: element_bytes(call.type) > 1,
        all_of(with_set("swap_bytes"), _has_padded_rows),
        hint="swap_bytes",
    ),
    Fault(
        "packed-types-are-not-swapped",
        f"{QUERIES}|{READS}",
        ignoring("swap_bytes"),
        lambda call: is_packed(call.type),
        hint="swap_bytes",
        diagnosis="SWAP_BYTES is ignored",
    ),
    Fault(
        "s3tc-encoder-ignores-lengths",
        UPLOADS,
        ignoring("row_length", "skip_pixels", "skip_rows", "skip_images"),
        lambda call: (
            call.format in ("RGB", "RGBA") and call.type == "UNSIGNED_BYTE" and "S3TC" in call.internal
        ),
        hint="row_length",
        diagnosis="ROW_LENGTH and the skips are ignored",
    ),
    Fault(
        "compressed-stride-rounded-down",
        COMPRESSED,
        _round_row_length_down,
        when=with_set("row_length", "block_width"),
        hint="row_length block_width",
        diagnosis="ROW_LENGTH is rounded down to whole blocks",
    ),
    Fault(
        "bitmap-upload-ignores-alignment",
        PLAIN["unpack"],
        never_padding,
        is_bitmap,
        diagnosis="ALIGNMENT is ignored: rows are never padded",
    ),
    Fault(
        "bitmap-pack-walks-backwards",
        PLAIN["pack"],
        ignoring("lsb_first"),
        is_bitmap,
        lambda call: call.modes.skip_pixels % 8,
        hint="lsb_first skip_pixels",
        diagnosis="LSB_FIRST is ignored",
    ),
    Fault("stipple-decoded-at-replay", "PolygonStipple|CallList", _decode_stipple_at_replay),
    Fault(
        "float-row-length-truncated",
        "PixelStoref",
        lambda call: call.run(value=float(int(call.arguments["value"]))),
        when=_is_row_length,
    ),
    Fault(
        "buffer-upload-drops-last-rows",
        "TexSubImage2D",
        lambda call: call.run(height=max(1, call.shape.tight_bytes // call.shape.row_stride)),
        all_of(in_buffer, of_format("RGBA", "UNSIGNED_BYTE"), lambda call: call.internal == "RGBA8"),
        _has_longer_rows,
        hint="row_length",
    ),
    Fault(
        "3d-upload-ignores-skip-images",
        "Tex(Sub)?Image3D",
        ignoring("skip_images"),
        hint="skip_images",
        diagnosis="SKIP_IMAGES is ignored",
    ),
    Fault(
        "image-stride-rounded-once",
        "Tex(Sub)?Image3D",
        _round_image_once,
        has_whole_bytes,
        diagnosis="the image stride is rounded once, not row by row",
    ),
    Fault(
        "row-length-taken-as-bytes",
        UPLOADS,
        lambda call: _with_row_stride(call, round_up(call.modes.row_length, call.modes.alignment)),
        has_whole_bytes,
        with_set("row_length"),
        hint="row_length",
        diagnosis="ROW_LENGTH is taken as bytes",
    ),
    Fault(
        "skip-pixels-taken-as-bytes",
        f"{UPLOADS}|{READS}",
        lambda call: call.run_by_rows(
            call.shape._replace(offset=call.shape.offset - call.modes.skip_pixels * (call.pixel_bytes - 1))
        ),
        has_whole_bytes,
        with_set("skip_pixels"),
        hint="skip_pixels",
        diagnosis="SKIP_PIXELS is taken as bytes",
    ),
)
