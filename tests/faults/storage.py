"""Faults that need a particular offset or kind of storage, or that spoil what a transfer must leave alone."""

import ctypes
from functools import cache

from cases.catalog.tokens import GL
from tests.faults import attachments
from tests.faults.commands import READS
from tests.faults.fault import (
    Fault,
    all_of,
    ignoring,
    in_buffer,
    in_client_memory,
    reversed_in_groups,
    with_set,
)
from tests.faults.geometry import TIGHT, element_bytes, round_up
from tests.faults.surfaces import IN_RGBA, on_desktop, on_es, upside_down

_WIDTH, _INTERNAL_FORMAT, _BUFFER_USAGE, _BINDING_2D = 0x1000, 0x1003, 0x8765, 0x8069


def _on(*targets):
    return lambda call: call.target in targets


def _on_a_face(call):
    return call.target.startswith(("TEXTURE_CUBE_MAP_POSITIVE", "TEXTURE_CUBE_MAP_NEGATIVE"))


def _parameter(call, name):
    binding = "TEXTURE_CUBE_MAP" if _on_a_face(call) else call.target
    return call.driver.ask("glGetTexParameteriv", GL[binding], GL[name])


def _base_level(call):
    return _parameter(call, "TEXTURE_BASE_LEVEL")


def _of_level(call, name, level=None):
    level = call.level if level is None else level
    return call.driver.ask("glGetTexLevelParameteriv", call.arguments["target"], level, name)


def _is_off_a_block(call):
    return call.address % call.block[2] != 0


def _has_rows_of_blocks(call):
    return call.size[1] > call.block[1]


def _start_later_rows_on_a_block(call):
    """The rows are copied to an aligned buffer one by one, each after the first from the wrong place."""
    shape, excess = call.shape, call.address % call.block[2]
    first, *later = shape.starts()
    rows = [call.read(start, shape.row_bytes) for start in (first, *(one - excess for one in later))]
    call.run_on_copy(b"".join(rows), {"block_size": 0})


def _round_the_offset_down(call):
    call.run_moved(-(call.address % 4))


def _drop_the_partial_blocks(call):
    height = call.size[1] - call.size[1] % call.block[1]
    size = call.shape.row_bytes * (height // call.block[1])
    call.run(height=height, imageSize=size)


def _is_static(call):
    target = GL[f"PIXEL_{call.direction.upper()}_BUFFER"]
    return call.driver.ask("glGetBufferParameteriv", target, _BUFFER_USAGE) == GL["STATIC_COPY"]


def _swap_in_place(call):
    """The texels are right, and the application's data is left swapped."""
    shape = call.shape
    for start in shape.starts():
        call.write(start, reversed_in_groups(call.read(start, shape.row_bytes), element_bytes(call.type)))
    call.run_under({"swap_bytes": 0})


_MEMORY = (
    Fault(
        "rows-of-blocks-from-an-unaligned-offset",
        "CompressedTex(Sub)?Image2D",
        _start_later_rows_on_a_block,
        all_of(on_es, in_buffer),
        all_of(_is_off_a_block, _has_rows_of_blocks),
        hint="shifted",
    ),
    Fault(
        "layers-of-blocks-from-an-unaligned-offset",
        "CompressedTexSubImage3D",
        _start_later_rows_on_a_block,
        all_of(on_desktop, in_buffer),
        _is_off_a_block,
        hint="shifted",
    ),
    Fault(
        "blocks-are-read-to-a-whole-word",
        "GetCompressedTexImage",
        _round_the_offset_down,
        in_buffer,
        lambda call: call.address % 4,
        hint="shifted",
    ),
    Fault(
        "blocks-come-from-a-whole-word-of-client-memory",
        "CompressedTexImage2D",
        _round_the_offset_down,
        all_of(on_es, in_client_memory),
        lambda call: call.address % 4,
        hint="shifted",
    ),
    Fault(
        "a-region-loses-its-row-of-partial-blocks",
        "CompressedTexSubImage2D",
        _drop_the_partial_blocks,
        on_es,
        lambda call: call.arguments["y"] and call.size[1] % call.block[1],
    ),
    Fault(
        "the-offset-wraps-at-1-mib",
        "TexSubImage2D",
        lambda call: call.run(pointer=call.address % (1 << 20)),
        in_buffer,
        lambda call: call.address >= 1 << 20,
    ),
    Fault(
        "a-buffer-in-video-memory-ignores-skip-rows",
        READS,
        ignoring("skip_rows"),
        in_buffer,
        _is_static,
        hint="skip_rows",
    ),
    Fault(
        "bytes-are-swapped-in-the-source",
        r"Tex(Sub)?Image\dD",
        _swap_in_place,
        all_of(on_desktop, lambda call: element_bytes(call.type) > 1),
        lambda call: call.modes.swap_bytes and call.shape.row_stride >= call.shape.row_bytes,
        hint="again-unchanged swap_bytes",
    ),
)


def _spoil(call, target, level):
    """Sets the first texel of another image to zero."""
    box = (0, 0, 0, 1, 1, 1) if call.command.endswith("3D") else (0, 0, 1, 1)
    upload = getattr(call.driver, f"glTexSubImage{len(box) // 2}D")
    with call.driver.without_buffer("unpack"):
        upload(target, level, *box, GL[call.format], GL[call.type], bytes(call.shape.end))


def _spoiling_level(choose):
    def act(call):
        call.run()
        _spoil(call, call.arguments["target"], choose(call))

    return act


def _spoil_the_next_face(call):
    call.run()
    first = GL["TEXTURE_CUBE_MAP_POSITIVE_X"]
    _spoil(call, first + (call.arguments["target"] - first + 1) % 6, call.level)


def _has_next_level(call):
    return _of_level(call, _WIDTH, call.level + 1) > 0


def _changes_the_width(call):
    return _of_level(call, _WIDTH) not in (0, call.size[0])


def _is_in_a_whole_cube(call):
    faces = range(GL["TEXTURE_CUBE_MAP_POSITIVE_X"], GL["TEXTURE_CUBE_MAP_NEGATIVE_Z"] + 1)
    return all(call.driver.ask("glGetTexLevelParameteriv", face, call.level, _WIDTH) for face in faces)


_OTHER_IMAGES = (
    Fault(
        "level-0-spoils-a-base-level-above-it",
        "TexImage2D",
        _spoiling_level(_base_level),
        all_of(on_desktop, _on("TEXTURE_2D"), lambda call: call.level == 0),
        all_of(_base_level, _has_next_level),
        hint="belowbase",
    ),
    Fault(
        "an-upload-to-the-base-level-also-reaches-level-0",
        "TexSubImage2D",
        _spoiling_level(lambda _: 0),
        all_of(on_es, _on("TEXTURE_2D"), lambda call: call.level),
        lambda call: _base_level(call) == call.level,
        hint="atbase",
    ),
    Fault(
        "layers-from-a-buffer-run-into-the-next-level",
        "TexSubImage3D",
        _spoiling_level(lambda call: call.level + 1),
        all_of(in_buffer, _on("TEXTURE_2D_ARRAY")),
        _has_next_level,
        hint="mipmapped",
    ),
    Fault(
        "a-face-from-a-buffer-runs-into-the-next",
        "TexSubImage2D",
        _spoil_the_next_face,
        all_of(on_es, in_buffer, _on_a_face),
        _is_in_a_whole_cube,
        hint="mipmapped",
    ),
    Fault(
        "new-storage-loses-the-next-level",
        "TexImage2D",
        _spoiling_level(lambda call: call.level + 1),
        _on("TEXTURE_2D"),
        all_of(_changes_the_width, _has_next_level),
        hint="resized mipmapped",
    ),
)


def _take_the_old_width(call):
    stride = round_up(_of_level(call, _WIDTH) * call.pixel_bytes, call.modes.alignment)
    call.run_by_rows(call.shape._replace(row_stride=stride))


def _changes_the_format(call):
    return _of_level(call, _WIDTH) and _of_level(call, _INTERNAL_FORMAT) != call.arguments["internal"]


def _is_since_the_last_deletion(*commands):
    """The harness deletes its textures when it moves on to another subject."""
    return lambda call: max(map(call.driver.when, commands)) > call.driver.when("DeleteTextures")


_in_a_view = _is_since_the_last_deletion("TextureView", "TextureViewOES")
_in_an_egl_image = _is_since_the_last_deletion("EGLImageTargetTexture2DOES", "EGLImageTargetTexStorageEXT")


def _has_a_parent_of_another_format(call):
    allocation = max("TexStorage2D", "TexStorage3D", key=call.driver.when)
    _, _, parent_format, *_ = call.driver.last_arguments[allocation]
    return parent_format != GL[call.internal]


@cache
def _current_context():
    function = ctypes.CDLL("libEGL.so.1").eglGetCurrentContext
    function.restype = ctypes.c_void_p
    return function


def _use_the_modes_of_the_last_writer(call):
    """The modes are kept with the texture, and are refreshed only when one context sets them."""
    writers = call.driver.notes.setdefault("writers", {})
    texture = call.driver.when("DeleteTextures"), call.driver.ask("glGetIntegerv", _BINDING_2D)
    context = _current_context()()
    last_context, last_modes = writers.get(texture, (context, call.modes))
    writers[texture] = context, call.modes
    call.run_under({} if last_context == context else {"row_length": last_modes.row_length})


def _is_flipped(call):
    query = "glGetFramebufferParameteriv", GL["READ_FRAMEBUFFER"], GL["FRAMEBUFFER_FLIP_Y_MESA"]
    return not attachments.reads_window(call) and call.driver.ask(*query)


def _generates_mipmaps(call):
    """The core profile would refuse a query."""
    return call.driver.last_arguments["TexParameteri"][1:] == (GL["GENERATE_MIPMAP"], 1)


def _clear_immutable_storage_late(call):
    """The lazy clear comes after the upload that caused it."""
    is_first = call.driver.when("TexStorage2D") > call.driver.notes.get("last upload", 0)
    call.driver.notes["last upload"] = call.driver.clock
    if is_first and call.arguments["x"]:
        call.run_on_copy(bytes(call.shape.tight_bytes), TIGHT)
    else:
        call.run()


_STORAGE = (
    Fault(
        "the-clear-of-immutable-storage-comes-after-the-upload",
        "CompressedTexSubImage2D",
        _clear_immutable_storage_late,
        on_es,
        hint="unwritten inset",
    ),
    Fault(
        "a-new-size-takes-the-old-stride",
        "TexImage2D",
        _take_the_old_width,
        on_es,
        _changes_the_width,
        hint="resized",
    ),
    Fault(
        "a-new-format-ignores-skip-pixels",
        "TexImage3D",
        ignoring("skip_pixels"),
        on_desktop,
        _changes_the_format,
        hint="reformatted skip_pixels",
    ),
    Fault(
        "a-view-of-another-format-ignores-row-length",
        r"Tex(ture)?SubImage\dD",
        ignoring("row_length"),
        in_buffer,
        all_of(_in_a_view, _has_a_parent_of_another_format),
        hint="recast row_length",
    ),
    Fault(
        "a-view-of-a-cube-is-read-upside-down",
        "GetTexImage",
        upside_down,
        _on_a_face,
        _in_a_view,
        hint="view",
    ),
    Fault(
        "an-attached-view-ignores-skip-rows",
        READS,
        ignoring("skip_rows"),
        when=_in_a_view,
        hint="view skip_rows",
    ),
    Fault(
        "the-border-of-an-array-takes-a-layer",
        "TexImage3D",
        lambda call: call.run_moved(call.shape.image_stride),
        _on("TEXTURE_2D_ARRAY"),
        lambda call: call.arguments["border"],
        hint="border",
    ),
    Fault(
        "the-border-of-a-face-takes-the-skips",
        "TexImage2D",
        ignoring("skip_pixels", "skip_rows"),
        _on_a_face,
        lambda call: call.arguments["border"],
        hint="border",
    ),
    Fault(
        "an-egl-image-ignores-row-length",
        "TexSubImage2D",
        ignoring("row_length"),
        all_of(on_es, IN_RGBA),
        _in_an_egl_image,
        hint="eglimage row_length",
    ),
    Fault(
        "a-shared-texture-keeps-the-other-contexts-row-length",
        "Tex(Sub)?Image2D",
        _use_the_modes_of_the_last_writer,
        _on("TEXTURE_2D"),
        hint="shared row_length",
    ),
    Fault(
        "a-flipped-framebuffer-skips-from-the-top",
        READS,
        ignoring("skip_rows"),
        on_desktop,
        all_of(with_set("skip_rows"), _is_flipped),
        hint="flipped skip_rows",
    ),
    Fault(
        "automatic-mipmaps-reset-the-skips",
        "TexSubImage2D",
        ignoring("skip_pixels", "skip_rows"),
        on_desktop,
        _generates_mipmaps,
        hint="under-generate-mipmap",
    ),
    Fault(
        "no-layers-count-as-one",
        "TexSubImage3D",
        lambda call: call.run(depth=1),
        when=lambda call: not call.size[2],
        hint="nodepth",
    ),
)
STORAGE = (*_MEMORY, *_OTHER_IMAGES, *_STORAGE)
