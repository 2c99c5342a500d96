"""The mistakes in a transfer that every driver must refuse. Each check raises `IllegalCall`."""

from cases.catalog.availability import is_es
from cases.catalog.entries import Entry
from cases.catalog.targets import CUBE_FACES, Target
from cases.geometry import Size
from cases.rules.transfers import mode_fields
from cases.usage.call import ApplicationCall, shape
from cases.usage.format_misuse import check_formats
from cases.usage.modes import SPACING_MODES, mode_name, without_mode
from reference import BlockFormat, InputError, PixelFormat
from reference.addressing import skips_whole_blocks
from reference.buffers import is_legal_offset
from reference.errors import IllegalCall
from reference.parameters import BY_FIELD

LOWEST_ADDRESS = 1 << 16
"""No common system puts a program's memory below this."""
_LARGEST_USUAL_BUFFER = 1 << 32


def check_call(call: ApplicationCall) -> None:
    """Raise `IllegalCall` for the first mistake in the call."""
    check_command(call.api, call.entry, call.target)
    check_not_negative(call.level, call.size)
    _check_modes(call)
    check_formats(call)
    if call.entry.defines_storage:
        _check_new_image(call)
    elif call.entry.family.surface == "texture":
        _check_level(call)
        _check_region(call)
    _check_blocks(call)
    if call.moves_pixels:
        _check_memory(call)


def check_command(api: str, entry: Entry, target: Target) -> None:
    """Check that the API has the command, and that the command takes the target."""
    if entry.needs.on(api) is None:
        cure = "Use a command that this API has."
        if is_es(api) and entry.family.direction == "pack":
            cure = "Attach the texture to a framebuffer, and call glReadPixels."
        raise IllegalCall(f"{api} has no gl{entry.name}", "", "commands", cure=cure)
    kinds = entry.targets.split()
    if not entry.family.obeys_modes or (target.kind in kinds and target.needs.on(api) is not None):
        return
    cure = f"Use the {target.dimensions}D form of the command."
    if target.needs.on(api) is None or target.name == "rect":
        cure = "Use GL_TEXTURE_2D."
    if target.name == "cube" and "face" in kinds:
        cure = "Name one face, such as GL_TEXTURE_CUBE_MAP_POSITIVE_X."
    error = "INVALID_ENUM" if "target" in entry.words else "INVALID_OPERATION"
    message = f"gl{entry.name} cannot take {target.image_target} in {api}"
    raise IllegalCall(message, error, "commands", cure=cure)


def check_not_negative(level: int, size: Size) -> None:
    if level < 0:
        raise IllegalCall(f"the level is {level}", "INVALID_VALUE", "regions", cure="Count levels from 0.")
    if min(size, default=0) < 0:
        cure = "Pass a size of 0 or more. To turn an image over, flip its texture coordinates."
        raise IllegalCall(f"the size is {shape(size)}", "INVALID_VALUE", "regions", cure=cure)


def _check_modes(call: ApplicationCall) -> None:
    for field in call.store.changed():
        if field not in mode_fields(call.api, call.direction):
            message = f"{call.api} has no {call.direction.upper()}_{mode_name(field)}"
            raise IllegalCall(message, "INVALID_ENUM", "unknown-name", cure=without_mode(field))
    if call.is_buffer and call.api == "gles2":
        cure = "Use client memory, or ask for ES 3."
        raise IllegalCall("gles2 has no pixel buffers", "INVALID_ENUM", "commands", cure=cure)


def _check_level(call: ApplicationCall) -> None:
    if call.level and call.target.name == "rect":
        message = f"a rectangle texture has no level {call.level}"
        raise IllegalCall(message, "INVALID_VALUE", "levels", cure="For mipmaps, use GL_TEXTURE_2D.")


def _check_new_image(call: ApplicationCall) -> None:
    """Check the level, size and border of a call that defines an image."""
    _check_level(call)
    size = call.size
    if call.immutable:
        cure = "Upload with glTexSubImage. For another size or format, make a new texture."
        raise IllegalCall("the texture has immutable storage", "INVALID_OPERATION", "regions", cure=cure)
    if call.target.is_cube and not _is_size_of_cubes(size):
        cure = "Make the faces square, and give an array six layers for each cube."
        raise IllegalCall(f"{shape(size)} is not the size of a cube", "INVALID_VALUE", "regions", cure=cure)
    if call.border and not _may_have_border(call):
        raise IllegalCall(
            f"the border is {call.border}", "INVALID_VALUE", "regions", cure="Pass a border of 0."
        )


def _is_size_of_cubes(size: Size) -> bool:
    has_whole_cubes = len(size) == 2 or size[2] % len(CUBE_FACES) == 0
    return size[0] == size[1] and has_whole_cubes


def _may_have_border(call: ApplicationCall) -> bool:
    if call.api != "gl-compat" or call.border != 1 or isinstance(call.internal.native, BlockFormat):
        return False
    sides = call.size[: call.target.mipmapped_dimensions]
    return bool(sides) and min(sides) >= 2


def _check_region(call: ApplicationCall) -> None:
    """Check that the region lies inside the texture level, and cuts no compressed block."""
    if call.extent is None:
        return
    where = f"{shape(call.size)} at {call.origin[: len(call.size)]}"
    spans = list(zip(call.origin, call.size, call.extent, strict=False))
    if any(start < 0 or start + length > whole for start, length, whole in spans):
        message = f"{where} leaves the image, which is {shape(call.extent)}"
        cure = f"Keep the region inside level {call.level}, or define the texture larger."
        raise IllegalCall(message, "INVALID_VALUE", "regions", cure=cure, state="image")
    block = call.internal.native
    if not isinstance(block, BlockFormat) or (call.direction == "pack" and not call.entry.family.compressed):
        return
    for (start, length, whole), side in zip(spans, (block.width, block.height), strict=False):
        ends_with_block_or_image = length % side == 0 or start + length == whole
        if start % side or not ends_with_block_or_image:
            cure = f"Keep the position and size to multiples of {block.width}x{block.height}."
            raise IllegalCall(f"{where} cuts through a block", "INVALID_OPERATION", "regions", cure=cure)


def _check_blocks(call: ApplicationCall) -> None:
    """Check the block modes and imageSize of a compressed transfer."""
    if not isinstance(call.pixels, BlockFormat):
        return
    try:
        call.layout()
    except InputError as error:
        cure = "Set the COMPRESSED_BLOCK_ modes to those of this format, or back to 0."
        raise IllegalCall(str(error), "", "wrong-block-parameters", cure=cure) from None
    if call.direction == "pack":
        return
    right = call.tight_layout().required_bytes
    if call.size_argument not in (None, right):
        message = f"imageSize is {call.size_argument:,}, but {shape(call.size)} {call.pixels} takes {right:,}"
        cure = f"Pass an imageSize of {right:,}: the whole blocks of this one level."
        raise IllegalCall(message, "INVALID_VALUE", "compressed-errors", cure=cure)
    if not skips_whole_blocks(len(call.size), call.store):
        cure = "Make each skip a multiple of the block's size."
        raise IllegalCall("a skip ends inside a block", "INVALID_OPERATION", "compressed-errors", cure=cure)


def _check_memory(call: ApplicationCall) -> None:
    """Check that the pixel buffer or the client memory can hold the transfer."""
    if call.is_buffer:
        _check_buffer(call)
    elif call.offset:
        message = f"the pointer is {call.offset:,}, but no buffer is bound to {call.buffer_target}"
        cure = f"Bind the buffer to GL_{call.buffer_target} before passing an offset."
        raise IllegalCall(message, "", "client-memory", cure=cure)
    elif "bufSize" in call.entry.words and _is_short(call, call.size_argument):
        message = f"{_needs(call)}, but bufSize is {call.size_argument:,}"
        raise _shortage(call, call.size_argument, message, "INVALID_OPERATION", "buf-size")
    elif _is_short(call, call.memory_size):
        message = f"{_needs(call)}, but the memory has {call.memory_size:,}"
        raise _shortage(call, call.memory_size, message, "", "client-memory")


def _check_buffer(call: ApplicationCall) -> None:
    target, size = call.buffer_target, call.memory_size
    if call.offset > _largest_offset(size):
        message = f"a client pointer is passed while a buffer is still bound to {target}"
        cure = f"Call glBindBuffer(GL_{target}, 0) first. While a buffer is bound, the pointer is an offset."
        raise IllegalCall(message, "INVALID_OPERATION", "buffer-size", cure=cure, state=target)
    if call.is_mapped and not call.is_persistent:
        cure = "Call glUnmapBuffer first."
        raise IllegalCall("the pixel buffer is mapped", "INVALID_OPERATION", "mapped-buffer", cure=cure)
    if isinstance(call.pixels, PixelFormat) and not is_legal_offset(call.offset, call.pixels):
        element = call.pixels.type.size
        message = f"the offset {call.offset:,} is no multiple of the element size, {element}"
        cure = f"Start the pixels at a multiple of {element} bytes."
        raise IllegalCall(message, "INVALID_OPERATION", "buffer-offset", cure=cure)
    if _is_short(call, size):
        start = f" from offset {call.offset:,}" if call.offset else ""
        message = f"{_needs(call)}{start}, but the pixel buffer has {size:,}"
        raise _shortage(call, size, message, "INVALID_OPERATION", "buffer-size")


def _largest_offset(buffer_size: int | None) -> int:
    """The largest pointer that is taken for an offset. A larger one is taken for an address.

    An offset that is merely wrong stays near the size of its buffer.
    """
    if buffer_size is None:
        return _LARGEST_USUAL_BUFFER
    return 4 * buffer_size + LOWEST_ADDRESS


def _needs(call: ApplicationCall) -> str:
    layout = call.layout()
    return (
        f"{shape(call.size)} {call.pixels} with a row stride of {layout.row_stride:,} "
        f"needs {layout.required_bytes:,} bytes"
    )


def _is_short(call: ApplicationCall, size: int | None, **changes: int) -> bool:
    """Whether memory of this size is too small for the call, with the given modes changed."""
    return size is not None and call.offset + call.layout(**changes).required_bytes > size


def _shortage(call: ApplicationCall, size: int | None, message: str, error: str, rule: str) -> IllegalCall:
    """The mistake of too little memory. If a change of modes makes the memory enough, that is the cure."""
    prefix = f"GL_{call.direction.upper()}"
    if not _is_short(call, size, alignment=1):
        cure = f"If the rows are tightly packed, set {prefix}_ALIGNMENT to 1."
        return IllegalCall(f"{message} (enough at ALIGNMENT 1)", error, rule, cure=cure)
    spacing = [field for field in SPACING_MODES if getattr(call.store, field)]
    if spacing and not _is_short(call, size, alignment=1, **dict.fromkeys(spacing, 0)):
        modes = " and ".join(f"{prefix}_{mode_name(field)}" for field in spacing)
        cure = f"If the rows are tightly packed, set {modes} back to 0."
        return IllegalCall(message, error, rule, cure=cure, state=BY_FIELD[call.direction, spacing[0]].name)
    cure = f"Provide {call.offset + call.layout().required_bytes:,} bytes, or correct the size or format."
    if call.is_buffer and call.entry.defines_storage and not call.offset:
        cure += f" To allocate with NULL, first bind 0 to GL_{call.buffer_target}."
    return IllegalCall(message, error, rule, cure=cure, state=call.buffer_target if call.is_buffer else "")
