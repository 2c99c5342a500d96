"""Formats that the specification forbids for a call, whatever extensions a driver has."""

from cases.catalog import lookup
from cases.catalog.availability import is_es
from cases.catalog.entries import DRAW, READ, UPLOAD
from cases.catalog.internals import INTERNALS, Internal
from cases.catalog.legal_pairings import legal_pixels, pairing_requirement
from cases.catalog.pairings import desktop_allows, es_read_format, is_in_desktop_api
from cases.usage.call import ApplicationCall
from reference import BlockFormat, PixelFormat
from reference.errors import IllegalCall

_FLAT_TARGETS = ("1d", "1darray", "rect")
_MOST_PAIRS_NAMED = 3


def check_formats(call: ApplicationCall) -> None:
    """Raise `IllegalCall` for formats that no driver may accept. `driver_checks` judges the rest."""
    if call.entry.only:
        return
    if isinstance(call.pixels, PixelFormat):
        _check_api_has_pixels(call.api, call.pixels)
    if call.entry.defines_storage:
        _check_api_has_internal(call.api, call.internal)
        _check_target_holds_internal(call)
    if isinstance(call.pixels, BlockFormat):
        _check_same_blocks(call)
    elif _is_mismatched(call, call.pixels):
        message = (
            f"in {call.api}, gl{call.entry.name} does not take {call.pixels} "
            f"with the internal format {call.internal.name}"
        )
        raise IllegalCall(message, "INVALID_OPERATION", "formats", cure=pairing_cure(call))


def _check_api_has_pixels(api: str, pixels: PixelFormat) -> None:
    if is_es(api):
        is_offered = api != "gles2" or pixels.format.aspect != "integer"
    else:
        is_offered = is_in_desktop_api(api, pixels)
    if is_offered:
        return
    cure = "Use a format and a type that this API has, such as GL_RGBA with GL_UNSIGNED_BYTE."
    if pixels.type.name == "HALF_FLOAT_OES":
        cure = "Pass GL_HALF_FLOAT, which has another value than GL_HALF_FLOAT_OES."
    elif pixels.format.components in ("L", "A", "LA"):
        cure = "Use GL_RED or GL_RG, and a texture swizzle to put the channels in place."
    raise IllegalCall(f"{api} has no {pixels}", "INVALID_ENUM", "commands", cure=cure)


def _check_api_has_internal(api: str, internal: Internal) -> None:
    # Extensions add many of desktop GL's formats to ES 3, so there the driver decides.
    if api == "gles3" or internal.needs.on(api) is not None:
        return
    if api == "gles2" and isinstance(internal.native, BlockFormat):
        if internal.needs.es is not None:
            return
        cure = "Use a compressed format that ES 2 has, such as ETC1."
    elif api == "gles2":
        cure = "In ES 2, pass the format as the internal format too, as in GL_RGBA or GL_LUMINANCE."
    elif internal.is_legacy:
        cure = "Use GL_R8, GL_RG8 or the like, and a texture swizzle to put the channels in place."
    else:
        cure = "Use an internal format of desktop GL, such as GL_RGBA8."
    message = f"{api} has no internal format {internal.name}"
    raise IllegalCall(message, "INVALID_VALUE", "commands", cure=cure)


def _check_target_holds_internal(call: ApplicationCall) -> None:
    internal, target = call.internal, call.target
    message = f"{target.binding} cannot hold {internal.name}"
    if target.name == "3d" and internal.aspect not in ("colour", "integer"):
        raise IllegalCall(message, "INVALID_OPERATION", "formats", cure="Use GL_TEXTURE_2D_ARRAY.")
    if isinstance(internal.native, BlockFormat) and target.name in _FLAT_TARGETS:
        raise IllegalCall(message, "INVALID_ENUM", "formats", cure="Use GL_TEXTURE_2D.")


def _check_same_blocks(call: ApplicationCall) -> None:
    internal = call.internal
    if internal.native is call.pixels:
        return
    cure = f"Define the texture as {call.pixels}, or pass data in the texture's own format."
    message = f"the data is {call.pixels}, but the texture is {internal.name}"
    raise IllegalCall(message, "INVALID_OPERATION", "formats", cure=cure)


def _is_mismatched(call: ApplicationCall, pixels: PixelFormat) -> bool:
    """Whether the format and type cannot go with the internal format on any driver."""
    family, internal = call.entry.family, call.internal
    if pairing_requirement(call.api, call.entry, internal, pixels) is not None:
        return False
    if family is DRAW:
        # Drawing colours into an integer buffer is undefined, but no error.
        return pixels.format.aspect == "integer"
    if internal.is_encoded:
        # A driver may refuse any pixels for a compressed image. It must refuse those that are not colours.
        return not desktop_allows(family, INTERNALS["RGBA8"], pixels)
    if family is UPLOAD and internal.aspect == "stencil" and not is_es(call.api):
        # The specification forbids stencil data for other textures, but is silent about the reverse.
        return False
    if not desktop_allows(family, internal, pixels):
        return True
    return is_es(call.api) and family is not READ and _is_mismatched_in_es(call, pixels)


def _is_mismatched_in_es(call: ApplicationCall, pixels: PixelFormat) -> bool:
    """Whether no extension of ES is likely to allow an upload that the catalog lacks."""
    internal, native = call.internal, call.internal.native
    assert isinstance(native, PixelFormat)
    if call.api == "gles2" and call.entry.defines_storage:
        return True
    if pixels is native:
        return False
    has_other_channels = len(native.format.components) != len(pixels.format.components)
    is_sized_in_es = not internal.is_unsized and internal.needs.es is not None
    is_type_of_an_extension = "es" in pixels.requires.split()
    return has_other_channels or (
        is_sized_in_es and native.format is pixels.format and not is_type_of_an_extension
    )


def pairing_cure(call: ApplicationCall) -> str:
    """What to pass instead of a format and a type that do not suit the internal format."""
    internal, family = call.internal, call.entry.family
    if family is DRAW:
        return "Draw colours, or upload the integers to a texture."
    if isinstance(internal.native, BlockFormat):
        if family is UPLOAD:
            return "Upload blocks with glCompressedTexImage or glCompressedTexSubImage."
        return "Read GL_RGBA with GL_UNSIGNED_BYTE."
    pairs = [internal.native]
    if is_es(call.api) and family is READ:
        pairs = [es_read_format(internal)]
    elif is_es(call.api):
        pairs = [one for one in legal_pixels(call.api, call.entry, internal) if isinstance(one, PixelFormat)]
    choices = [f"GL_{one.format.name} with GL_{one.type.name}" for one in pairs[:_MOST_PAIRS_NAMED]]
    cures = []
    if choices:
        cures.append(f"For {internal.name}, pass {' or '.join(choices)}.")
    if family is UPLOAD and (better := _internal_for_data(call)):
        cures.append(f"For this data, use the internal format GL_{better.name}.")
    return " ".join(cures) or "Convert the data to GL_RGBA with GL_UNSIGNED_BYTE, and store it as GL_RGBA."


def _internal_for_data(call: ApplicationCall) -> Internal | None:
    """An internal format that accepts the call's pixels and loses none of their bits."""
    pixels = call.pixels
    assert isinstance(pixels, PixelFormat)
    for internal in (lookup.usual_internal(pixels), INTERNALS.get(pixels.format.name)):
        if internal is None or not isinstance(internal.native, PixelFormat):
            continue
        is_legal = pairing_requirement(call.api, call.entry, internal, pixels) is not None
        if is_legal and internal.native.pixel_bytes >= pixels.pixel_bytes:
            return internal
    return None
