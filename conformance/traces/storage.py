"""Following glTexStorage. It moves no pixels, but if GL refuses it, every upload after it fails."""

from cases.catalog import lookup
from cases.catalog.entries import ENTRIES
from cases.catalog.targets import TARGETS, Target
from cases.usage.call import ApplicationCall, mipmap_levels, shape
from cases.usage.driver_checks import DriverAnswers, check_on_driver
from cases.usage.enums import internal_of
from cases.usage.misuse import check_call
from conformance.traces.dump import Arguments, constant
from conformance.traces.objects import Image, ImageIndex, TracedContext, TracedTexture
from conformance.traces.textures import leading_texture
from reference import BlockFormat, InputError
from reference.errors import IllegalCall

_GENERIC_OUTSIDE_THE_CATALOG = ("COMPRESSED_SLUMINANCE", "COMPRESSED_SLUMINANCE_ALPHA")


def allocate(context: TracedContext, arguments: Arguments, dimensions: int, driver: DriverAnswers) -> None:
    """Give a texture immutable storage. Raises `IllegalCall`, and changes nothing, if GL refuses."""
    if any("PROXY" in one for one in arguments):
        return
    texture, (levels, internal, *rest) = leading_texture(context, arguments)
    image = Image(internal, tuple(map(int, rest[:dimensions])), defined_by=context.call_number)
    try:
        _check(context, texture, image, int(levels), driver)
    except IllegalCall:
        raise
    except InputError:
        # What cannot be judged is taken to work. The transfers on it are listed as not checked.
        pass
    texture.images = {}
    texture.is_immutable = True
    texture.is_tracked = True
    for face in texture.faces:
        texture.define_chain(ImageIndex(0, face), image, int(levels) - 1)


def _check(
    context: TracedContext, texture: TracedTexture, image: Image, levels: int, driver: DriverAnswers
) -> None:
    if texture.is_immutable:
        cure = "For another size or format, make a new texture."
        raise IllegalCall("the texture has immutable storage", "INVALID_OPERATION", "regions", cure=cure)
    if min(levels, *image.size) < 1:
        message = f"{levels} levels of {shape(image.size)} are empty"
        raise IllegalCall(message, "INVALID_VALUE", "levels", cure="Pass sizes and levels of at least 1.")
    if constant(image.internal) in _GENERIC_OUTSIDE_THE_CATALOG:
        raise _no_size(image, "SRGB8_ALPHA8")
    api, target = context.judging_api, _target(texture)
    internal = internal_of(api, image.internal)
    # EXT_texture_format_BGRA8888 lets BGRA stand for BGRA8.
    if internal.is_unsized and internal.name != "BGRA":
        raise _no_size(image, lookup.usual_internal(internal.native).name)
    if levels > (most := mipmap_levels(image.size, target)):
        message = f"{shape(image.size)} has no room for {levels} levels"
        raise IllegalCall(message, "INVALID_OPERATION", "levels", cure=f"Ask for at most {most}.")
    # The rest is as for defining level 0 with no data. ES 2 has glTexStorage only with ES 3's formats.
    prefix = "Compressed" if isinstance(internal.native, BlockFormat) else ""
    entry = ENTRIES[f"{prefix}TexImage{len(image.size)}D"]
    api = "gles3" if api == "gles2" else api
    call = ApplicationCall(api, entry, target, internal, internal.native, image.size, is_null=True)
    check_call(call)
    check_on_driver(call._replace(immutable=True), driver, context.capabilities.queried)


def _no_size(image: Image, better: str) -> IllegalCall:
    cure = f"Pass a sized format, such as GL_{better}."
    return IllegalCall(f"{image.internal} has no size", "INVALID_ENUM", "formats", cure=cure)


def _target(texture: TracedTexture) -> Target:
    for target in TARGETS.values():
        if target.binding == texture.binding:
            return target
    raise InputError("the trace does not give the texture's target")
