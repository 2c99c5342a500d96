"""Invented faults, narrower than the shipped ones: each hides behind several conditions at once."""

from math import prod

from tests.faults.commands import QUERIES, READS, UPLOADS
from tests.faults.driver import MODE_TOKENS
from tests.faults.fault import (
    Fault,
    all_of,
    has_whole_bytes,
    ignoring,
    in_buffer,
    in_client_memory,
    never_padding,
    of_format,
    with_only,
    with_set,
)

_RGBA = of_format("RGBA", "UNSIGNED_BYTE")


def _ignores(name, commands, mode, *where, when=None, hint=""):
    return Fault(
        name,
        commands,
        ignoring(mode),
        all_of(*where),
        when or with_set(mode),
        hint=f"{mode} {hint}",
        diagnosis=f"{mode.upper()} is ignored",
    )


def _on(target):
    return lambda call: call.target == target


def _is_es(call):
    return call.is_es


def _touching(offset):
    def act(call):
        call.read(offset(call), 1)
        call.run()

    return act


def _clear_gaps(call):
    call.run()
    shape = call.shape
    for start in shape.starts()[:-1]:
        call.write(start + shape.row_bytes, bytes(shape.row_stride - shape.row_bytes))


def _leaking(mode, value):
    def act(call):
        call.run()
        call.driver.store(call.direction, {mode: value})

    return act


def _forget_at_pop(call):
    before = call.driver.modes("unpack").image_height
    call.run()
    call.driver.store("unpack", {"image_height": before})


def _store_in_both_directions(call):
    call.run()
    call.run(name=MODE_TOKENS["pack"]["skip_images"])


def _reuse_last_stride(call):
    """A staging buffer that is kept for as long as the size stays the same."""
    size, row_length = call.driver.notes.get("staging", (None, 0))
    if size != call.size:
        row_length = call.modes.row_length
    call.driver.notes["staging"] = call.size, row_length
    call.run_under({"row_length": row_length})


def _run_despite_short_buffer(call):
    call.run(bufSize=call.arguments["bufSize"] + 1)


REMEMBERS_THE_LAST_CALL = Fault(
    "read-reuses-the-last-stride",
    "ReadPixels",
    _reuse_last_stride,
    all_of(in_buffer, _RGBA),
    hint="row_length",
)
"""No case shows it alone."""

RELATIVES = (
    REMEMBERS_THE_LAST_CALL,
    _ignores(
        "565-buffer-subimage-ignores-skip-rows",
        "TexSubImage2D",
        "skip_rows",
        of_format("RGB", "UNSIGNED_SHORT_5_6_5"),
        in_buffer,
    ),
    _ignores(
        "half-float-subquery-ignores-image-height",
        "GetTextureSubImage",
        "image_height",
        of_format("RG", "HALF_FLOAT"),
        in_client_memory,
    ),
    _ignores(
        "bgra-buffer-read-ignores-row-length",
        "ReadnPixels",
        "row_length",
        of_format("BGRA", "UNSIGNED_INT_8_8_8_8_REV"),
        in_buffer,
    ),
    _ignores(
        "depth-draw-from-buffer-is-not-swapped",
        "DrawPixels",
        "swap_bytes",
        of_format("DEPTH_COMPONENT", "FLOAT"),
        in_buffer,
    ),
    _ignores(
        "image-height-cancels-skip-rows",
        "TexSubImage3D",
        "skip_rows",
        when=with_set("skip_rows", "image_height"),
        hint="image_height",
    ),
    _ignores(
        "row-length-cancels-swap",
        READS,
        "swap_bytes",
        when=with_set("swap_bytes", "row_length"),
        hint="row_length",
    ),
    _ignores(
        "skip-images-cancels-alignment-8",
        "GetTexImage",
        "alignment",
        when=lambda call: call.modes.alignment == 8 and call.modes.skip_images,
        hint="skip_images",
    ),
    _ignores(
        "memcpy-path-forgets-skip-pixels",
        "TexImage2D",
        "skip_pixels",
        of_format("RED", "UNSIGNED_BYTE"),
        in_client_memory,
        when=with_only("skip_pixels"),
    ),
    _ignores(
        "blit-path-forgets-skip-rows",
        "ReadPixels",
        "skip_rows",
        of_format("BGRA", "UNSIGNED_BYTE"),
        in_buffer,
        when=with_only("skip_rows"),
    ),
    _ignores(
        "two-mode-path-forgets-skip-rows",
        "TexSubImage2D",
        "skip_rows",
        _RGBA,
        in_buffer,
        when=with_only("skip_rows", "row_length"),
        hint="row_length",
    ),
    _ignores(
        "tiled-upload-ignores-row-length", "TexSubImage2D", "row_length", lambda c: min(c.size[:2]) >= 64
    ),
    _ignores(
        "large-buffer-read-ignores-skip-pixels",
        READS,
        "skip_pixels",
        in_buffer,
        lambda c: prod(c.size) > 4096,
    ),
    _ignores("mipmap-upload-ignores-skip-rows", "TexImage3D", "skip_rows", lambda call: call.level > 0),
    _ignores(
        "mipmap-block-query-ignores-row-length",
        "GetCompressedTexImage",
        "row_length",
        in_buffer,
        lambda call: call.level > 0,
    ),
    _ignores("cube-array-ignores-image-height", UPLOADS, "image_height", _on("TEXTURE_CUBE_MAP_ARRAY")),
    _ignores(
        "whole-cube-ignores-image-height",
        "GetTextureImage",
        "image_height",
        _on("TEXTURE_CUBE_MAP"),
        in_buffer,
    ),
    _ignores("rectangle-ignores-skip-pixels", "TextureSubImage2D", "skip_pixels", _on("TEXTURE_RECTANGLE")),
    _ignores("1d-array-query-ignores-skip-pixels", "GetTexImage", "skip_pixels", _on("TEXTURE_1D_ARRAY")),
    _ignores(
        "es-snorm-upload-ignores-skip-images", "TexImage3D", "skip_images", _is_es, of_format("RGB", "BYTE")
    ),
    _ignores(
        "es-luminance-upload-ignores-row-length",
        "TexSubImage2D",
        "row_length",
        _is_es,
        of_format("LUMINANCE_ALPHA", "UNSIGNED_BYTE"),
        in_buffer,
    ),
    _ignores(
        "overlapping-rows-are-spread",
        "TexSubImage2D",
        "row_length",
        in_buffer,
        when=lambda call: 0 < call.modes.row_length < call.size[0],
        hint="row_length-below",
    ),
    _ignores(
        "odd-offset-ignores-skip-pixels",
        "TexSubImage3D",
        "skip_pixels",
        in_buffer,
        lambda call: call.type == "UNSIGNED_BYTE",
        when=lambda call: call.address % 4,
        hint="shifted",
    ),
    Fault(
        "vector-path-never-pads",
        "GetTexImage",
        never_padding,
        all_of(of_format("RGB", "UNSIGNED_BYTE"), lambda call: call.size[0] >= 16),
        diagnosis="ALIGNMENT is ignored: rows are never padded",
    ),
    Fault(
        "skip-pixels-kept-in-8-bits",
        "TexSubImage2D",
        lambda call: call.run_under({"skip_pixels": call.modes.skip_pixels % 256}),
        hint="skip_pixels-far",
    ),
    Fault(
        "skip-rows-kept-in-8-bits",
        "ReadPixels",
        lambda call: call.run_under({"skip_rows": call.modes.skip_rows % 256}),
        _RGBA,
        hint="skip_rows-far",
    ),
    Fault(
        "row-length-kept-in-16-bits",
        "TexImage3D",
        lambda call: call.run_under({"row_length": call.modes.row_length % 65536}),
        hint="row_length-far",
    ),
    Fault(
        "upload-reads-before-the-pointer",
        "TexImage2D",
        _touching(lambda call: -1),
        all_of(in_client_memory, _RGBA),
    ),
    Fault(
        "rgb-upload-reads-a-fourth-byte",
        "TexSubImage3D",
        _touching(lambda call: call.shape.end),
        all_of(in_client_memory, of_format("RGB", "UNSIGNED_BYTE")),
    ),
    Fault(
        "query-clears-skipped-pixels",
        QUERIES,
        _clear_gaps,
        all_of(in_buffer, has_whole_bytes),
        lambda call: call.size[0] < call.modes.row_length < 4096,
        hint="row_length",
    ),
    Fault("upload-leaves-alignment-1", "TexImage3D", _leaking("alignment", 1), in_buffer, hint="alignment"),
    Fault("read-resets-row-length", "ReadPixels", _leaking("row_length", 0), _RGBA, hint="row_length"),
    Fault(
        "draw-leaves-skip-rows-set",
        "DrawPixels",
        _leaking("skip_rows", 1),
        _RGBA,
        with_only("row_length"),
        hint="row_length",
    ),
    Fault("pop-forgets-image-height", "PopClientAttrib", _forget_at_pop),
    Fault(
        "skip-images-shared-between-directions",
        "PixelStorei",
        _store_in_both_directions,
        when=lambda call: call.arguments["name"] == MODE_TOKENS["unpack"]["skip_images"] and not call.is_es,
    ),
    Fault(
        "buf-size-check-off-by-one",
        "GetTextureSubImage",
        _run_despite_short_buffer,
        in_client_memory,
        lambda call: call.arguments["bufSize"] == call.shape.end - 1,
        sees_illegal_calls=True,
    ),
)
