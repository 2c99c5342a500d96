"""The mistakes that an application can make in a transfer. Each check raises `IllegalCall`."""

from cases.catalog.availability import is_es
from cases.catalog.entries import READ
from cases.catalog.legal_pairings import pairing_requirement
from cases.legality import mode_fields
from cases.scripts.geometry import image_layout
from cases.usage.call import Call, shape
from reference import RULES, BlockFormat, InputError, Parameter, PixelFormat, Rule, Strength
from reference.addressing import skips_whole_blocks
from reference.buffers import is_legal_offset
from reference.errors import IllegalCall
from reference.parameters import ALIGNMENTS, BY_FIELD, INITIAL

# What binds applications only, so that no case cites it.
_APPLICATION_RULES = (
    ("commands", "§2.3.1, appendix E", "A command, target or format that the API lacks cannot be used."),
    (
        "formats",
        "§8.4.4, §8.5, §18.2.2; ES 3.2 §8.4.2",
        "The format must suit the type, and both must suit the internal format.",
    ),
    (
        "regions",
        "§8.5, §8.6, §8.7, §8.19",
        "A region lies inside its image, on whole blocks if that is compressed; a cube's faces are square; "
        "and immutable storage is not defined again.",
    ),
    ("client-memory", "§8.4.4.1, §18.2.9", "Client memory must reach the last pixel. GL cannot check this."),
)
MISUSE_RULES = RULES | {
    name: Rule(name, Strength.REQUIRED, section, text) for name, section, text in _APPLICATION_RULES
}


def check_mode_value(parameter: Parameter, value: int, what: str) -> None:
    if parameter.accepts(value):
        return
    legal = ALIGNMENTS if parameter.field == "alignment" else (0,)
    nearest = min(legal, key=lambda one: abs(one - value))
    words = "is 1, 2, 4 or 8, not" if parameter.field == "alignment" else "cannot be"
    raise IllegalCall(
        f"{what} {words} {value}; the nearest valid choice is {nearest}", "INVALID_VALUE", "bad-value"
    )


def check_call(call: Call, other_extensions: bool = False) -> None:
    """With `other_extensions`, let pass the formats that an extension unknown to the catalog might allow."""
    _check_availability(call)
    _check_formats(call, other_extensions)
    _check_region(call)
    _check_blocks(call)
    _check_memory(call)


def _check_availability(call: Call) -> None:
    api, entry, target = call.api, call.entry, call.target
    if entry.needs.on(api) is None:
        raise IllegalCall(f"{api} has no gl{entry.name}", "", "commands")
    if entry.family.obeys_modes and (
        target.kind not in entry.targets.split() or target.needs.on(api) is None
    ):
        error = "INVALID_ENUM" if "target" in entry.words else "INVALID_OPERATION"
        raise IllegalCall(f"gl{entry.name} cannot take {target.image_target} in {api}", error, "commands")
    direction = entry.family.direction
    for field in call.store.changed():
        if field not in mode_fields(api, direction):
            name = (
                BY_FIELD[direction, field].name if (direction, field) in BY_FIELD else f"{direction} {field}"
            )
            raise IllegalCall(f"{api} has no {name}", "INVALID_ENUM", "unknown-name")
    if call.is_buffer and api == "gles2":
        raise IllegalCall("gles2 has no pixel buffers", "INVALID_ENUM", "commands")


def _check_formats(call: Call, other_extensions: bool) -> None:
    api, entry, internal, pixels = call.api, call.entry, call.internal, call.pixels
    if entry.only or pairing_requirement(api, entry, internal, pixels) is not None:
        return
    needs = pixels.requires.split()
    if not is_es(api) and ("es" in needs or ("compat" in needs and api == "gl-core")):
        if other_extensions and "es" in needs:
            return
        raise IllegalCall(f"{api} has no {pixels}", "INVALID_ENUM", "commands")
    if other_extensions and not _is_surely_mismatched(call):
        return
    if internal.needs.on(api) is None:
        raise IllegalCall(f"{api} has no internal format {internal.name}", "INVALID_VALUE", "commands")
    raise IllegalCall(
        f"in {api}, gl{entry.name} does not take {pixels} with the internal format {internal.name}",
        "INVALID_OPERATION",
        "formats",
    )


def _is_surely_mismatched(call: Call) -> bool:
    native, pixels = call.internal.native, call.pixels
    if not isinstance(native, PixelFormat) or not isinstance(pixels, PixelFormat):
        return False
    if {native.format.aspect, pixels.format.aspect} == {"colour", "integer"}:
        return True
    if not is_es(call.api) or call.entry.family is READ:
        return False
    has_other_channels = len(native.format.components) != len(pixels.format.components)
    is_sized_and_known = not call.internal.is_unsized and "es" not in pixels.requires.split()
    return has_other_channels or (is_sized_and_known and native.format is pixels.format)


def _check_region(call: Call) -> None:
    entry, size, extent = call.entry, call.size, call.extent
    if min(size) < 0 or call.level < 0:
        raise IllegalCall("a size or level is negative", "INVALID_VALUE", "regions")
    if entry.defines_storage and entry.family.surface == "texture":
        if call.immutable:
            raise IllegalCall("the texture has immutable storage", "INVALID_OPERATION", "regions")
        if call.target.is_cube and (size[0] != size[1] or any(depth % 6 for depth in size[2:])):
            raise IllegalCall(f"{shape(size)} is not the size of a cube", "INVALID_VALUE", "regions")
    if extent is None or entry.family.surface != "texture":
        return
    where = f"{shape(size)} at {call.origin[: len(size)]}"
    spans = list(zip(call.origin, size, extent, strict=False))
    if any(start < 0 or start + length > whole for start, length, whole in spans):
        raise IllegalCall(f"{where} leaves the image, which is {shape(extent)}", "INVALID_VALUE", "regions")
    if isinstance(block := call.pixels, BlockFormat):
        for (start, length, whole), side in zip(spans, (block.width, block.height), strict=False):
            if start % side or (length % side and start + length != whole):
                raise IllegalCall(f"{where} cuts through a block", "INVALID_OPERATION", "regions")


def _check_blocks(call: Call) -> None:
    if not isinstance(call.pixels, BlockFormat):
        return
    try:
        call.layout()
    except InputError as error:
        raise IllegalCall(str(error), "", "wrong-block-parameters") from None
    if call.entry.family.direction == "pack":
        return
    right = image_layout(call.size, call.pixels, INITIAL).required_bytes
    if call.size_argument not in (None, right):
        raise IllegalCall(
            f"imageSize is {call.size_argument:,}, but {shape(call.size)} {call.pixels} takes {right:,}",
            "INVALID_VALUE",
            "compressed-errors",
        )
    if not skips_whole_blocks(len(call.size), call.store):
        raise IllegalCall("a skip ends inside a block", "INVALID_OPERATION", "compressed-errors")


def _check_memory(call: Call) -> None:
    layout, pixels, have = call.layout(), call.pixels, call.memory_size
    needed = layout.required_bytes
    if call.is_buffer and isinstance(pixels, PixelFormat) and not is_legal_offset(call.offset, pixels):
        raise IllegalCall(
            f"the offset {call.offset:,} is no multiple of the element size, {pixels.type.size}",
            "INVALID_OPERATION",
            "buffer-offset",
        )
    needs = f"{shape(call.size)} {pixels} with a row stride of {layout.row_stride:,} needs {needed:,} bytes"
    if have is not None and needed and call.offset + needed > have:
        start = f" from offset {call.offset:,}" if call.offset else ""
        unpadded = call._replace(store=call.store.updated(alignment=1)).layout().required_bytes
        remedy = " (enough at ALIGNMENT 1)" * (call.offset + unpadded <= have)
        if call.is_buffer:
            message = f"{needs}{start}, but the pixel buffer has {have:,}{remedy}"
            raise IllegalCall(message, "INVALID_OPERATION", "buffer-size")
        raise IllegalCall(f"{needs}, but the memory has {have:,}{remedy}", "", "client-memory")
    limit = call.size_argument
    if "bufSize" in call.entry.words and not call.is_buffer and limit is not None and limit < needed:
        raise IllegalCall(f"{needs}, but bufSize is {limit:,}", "INVALID_OPERATION", "buf-size")
