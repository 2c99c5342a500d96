"""Faults that need a particular class of value."""

from tests.faults.commands import QUERIES, READS, UPLOADS
from tests.faults.fault import (
    Fault,
    all_of,
    has_whole_bytes,
    ignoring,
    in_buffer,
    in_client_memory,
    is_flat,
    is_layered,
    never_padding,
    with_only,
)


def _in_es(call):
    return call.is_es


def _stored_as(family):
    return lambda call: family in call.internal


def _has_short_images(call):
    return 0 < call.modes.image_height < call.size[1]


def _has_short_rows(call):
    return 0 < call.modes.row_length < call.size[0]


def _has_equal_rows(call):
    return call.modes.row_length == call.size[0]


def _stage_by_image_height(call):
    shape = call.shape
    staged = call.read(0, min(shape.end, shape.offset + call.modes.image_height * shape.row_stride))
    call.run_on_copy(staged.ljust(shape.end, b"\0"), {})


def _stop_at_image_height(call):
    call.run(height=call.modes.image_height)


def _pack_images_tightly(call):
    shape = call.shape
    call.run_by_rows(shape._replace(image_stride=shape.row_bytes * call.size[1]))


def _skip_within(mode, axis):
    return lambda call: call.run_under({mode: getattr(call.modes, mode) % call.size[axis]})


def _uploads_though_refused(name, commands, mode, enabler, axis):
    def surplus(call):
        return (
            call.modes.block_size
            and getattr(call.modes, enabler)
            and getattr(call.modes, mode) % call.block[axis]
        )

    def act(call):
        call.run_under({mode: getattr(call.modes, mode) - surplus(call)})
        call.refuse()

    return Fault(
        name, commands, act, lambda call: not call.is_es, surplus, f"{mode}-inside", sees_illegal_calls=True
    )


def _equal_rows_taken_as_tight(name, commands, *where):
    return Fault(
        name, commands, never_padding, all_of(has_whole_bytes, *where), _has_equal_rows, "row_length-equal"
    )


VALUES = (
    Fault(
        "2d-upload-staged-by-image-height",
        "TexImage2D",
        _stage_by_image_height,
        all_of(in_buffer, _in_es),
        _has_short_images,
        "image_height-below",
    ),
    _uploads_though_refused(
        "refused-block-subimage-is-uploaded", "CompressedTexSubImage2D", "skip_pixels", "block_width", 0
    ),
    _uploads_though_refused(
        "refused-block-layers-are-uploaded", "CompressedTexSubImage3D", "skip_rows", "block_height", 1
    ),
    Fault(
        "read-stops-at-image-height",
        READS,
        _stop_at_image_height,
        in_client_memory,
        all_of(_has_short_images, with_only("image_height")),
        "image_height-below",
    ),
    Fault(
        "encoder-stops-at-image-height",
        "TexSubImage2D",
        _stage_by_image_height,
        all_of(is_flat, in_buffer, _stored_as("S3TC")),
        _has_short_images,
        "image_height-below",
    ),
    Fault(
        "es-block-upload-refuses-short-rows",
        "CompressedTexSubImage2D",
        lambda call: call.refuse(),
        all_of(in_buffer, _in_es),
        _has_short_rows,
        "row_length-below",
    ),
    Fault(
        "es-overlapping-images-are-spread",
        "TexImage3D",
        ignoring("image_height"),
        all_of(in_buffer, _in_es),
        _has_short_images,
        "image_height-below",
    ),
    _equal_rows_taken_as_tight("es-equal-rows-taken-as-tight", "TexSubImage2D", in_buffer, _in_es),
    _equal_rows_taken_as_tight(
        "equal-rows-read-as-tight", "ReadPixels", lambda call: call.type == "HALF_FLOAT"
    ),
    _equal_rows_taken_as_tight("equal-rows-encoded-as-tight", UPLOADS, in_client_memory, _stored_as("S3TC")),
    _equal_rows_taken_as_tight("equal-rows-decoded-as-tight", QUERIES, in_buffer, _stored_as("S3TC")),
    Fault(
        "equal-images-lose-their-padding",
        "TexSubImage3D",
        _pack_images_tightly,
        has_whole_bytes,
        lambda call: call.modes.image_height == call.size[1],
        "image_height-equal",
    ),
    Fault(
        "skip-past-the-row-wraps",
        "TexImage2D",
        _skip_within("skip_pixels", 0),
        all_of(in_buffer, _in_es),
        lambda call: call.modes.skip_pixels > call.size[0],
        "skip_pixels-above",
    ),
    Fault(
        "skip-past-the-last-image-wraps",
        "GetTextureSubImage",
        _skip_within("skip_images", 2),
        all_of(is_layered, in_client_memory),
        lambda call: call.modes.skip_images > call.size[2],
        "skip_images-above",
    ),
)
