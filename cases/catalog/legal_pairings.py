"""Every pairing of a client format and an internal format that an API allows."""

from collections.abc import Iterable, Iterator
from functools import cache

from cases.catalog.availability import is_es
from cases.catalog.entries import READ, Entry
from cases.catalog.internals import INTERNALS, Internal, Pixels
from cases.catalog.pairings import Pairing, desktop_allows, es_read_format, is_in_desktop_api, pairings
from reference import BLOCK_FORMATS, PIXEL_FORMATS, BlockFormat, PixelFormat, pixel_format

_OES_FLOATS = {"FLOAT": "OES_texture_float", "HALF_FLOAT_OES": "OES_texture_half_float"}
_UNSIZED_COLOURS = ("RGBA", "RGB", "RED", "RG", "ALPHA", "LUMINANCE", "LUMINANCE_ALPHA")
# The types that extensions add to an internal format of ES, and what each needs beyond the format.
_ES_EXTRA_TYPES = {
    **dict.fromkeys(_UNSIZED_COLOURS, _OES_FLOATS),
    "RGBA": {**_OES_FLOATS, "UNSIGNED_INT_2_10_10_10_REV": "EXT_texture_type_2_10_10_10_REV"},
    "DEPTH_COMPONENT": {"UNSIGNED_SHORT": ""},
}
_ES_UPLOAD_FORMATS = {"SRGB": "SRGB_EXT", "SRGB_ALPHA": "SRGB_ALPHA_EXT"}
# What ES needs in order to read the formats that uploads read back through a shader.
_ES_ALSO_READABLE = {
    **dict.fromkeys(("SRGB8_ALPHA8", "BGRA", "RED", "RG"), ""),
    "RGB16F": "es3.2|EXT_color_buffer_float EXT_color_buffer_half_float",
    **{f"{base}{bits}_SNORM": "EXT_render_snorm" for base in ("R", "RG", "RGBA") for bits in (8, 16)},
    **dict.fromkeys(("DEPTH_COMPONENT", "DEPTH_COMPONENT16", "DEPTH_COMPONENT24", "DEPTH_COMPONENT32F"), ""),
    **dict.fromkeys(("DEPTH_STENCIL", "DEPTH24_STENCIL8", "DEPTH32F_STENCIL8", "STENCIL_INDEX8"), ""),
}
ES_READ_EXTENSIONS = {
    pixel_format(base, type_name): extension
    for extension, base, types in (
        (
            "EXT_read_format_bgra",
            "BGRA",
            "UNSIGNED_BYTE UNSIGNED_SHORT_4_4_4_4_REV UNSIGNED_SHORT_1_5_5_5_REV",
        ),
        ("NV_read_depth", "DEPTH_COMPONENT", "UNSIGNED_SHORT UNSIGNED_INT FLOAT"),
        ("NV_read_stencil", "STENCIL_INDEX", "UNSIGNED_BYTE"),
        ("NV_read_depth_stencil", "DEPTH_STENCIL", "UNSIGNED_INT_24_8 FLOAT_32_UNSIGNED_INT_24_8_REV"),
    )
    for type_name in types.split()
}
"""The pairs that extensions add to ReadPixels."""

_ALL_PIXELS: tuple[Pixels, ...] = (*PIXEL_FORMATS.values(), *BLOCK_FORMATS.values())
_INTERNAL_RANKS = {row: rank for rank, row in enumerate(INTERNALS.values())}
_PIXEL_RANKS = {row: rank for rank, row in enumerate(_ALL_PIXELS)}


def pairing_requirement(api: str, entry: Entry, internal: Internal, pixels: Pixels) -> str | None:
    """What a context needs for a pairing, beyond its internal format; None if the API does not allow it."""
    if entry.only:
        return "" if (internal, pixels) in pairings(api, entry) else None
    if internal.needs.on(api) is None or (internal.name == "BGRA8_EXT" and entry.defines_storage):
        return None
    if not (entry.takes_sized_formats or internal.is_unsized):
        return None
    if entry.family.compressed or isinstance(pixels, BlockFormat):
        is_native = isinstance(pixels, BlockFormat) and internal.native is pixels
        return "" if entry.family.compressed and is_native else None
    if is_es(api):
        return (_es_reads if entry.family is READ else _es_uploads)(internal).get(pixels)
    return (
        pixels.requires
        if is_in_desktop_api(api, pixels) and desktop_allows(entry.family, internal, pixels)
        else None
    )


def legal_pixels(api: str, entry: Entry, internal: Internal) -> list[Pixels]:
    if internal.needs.on(api) is None:
        return []
    candidates: Iterable[Pixels] = _ALL_PIXELS
    if entry.family.compressed:
        candidates = [internal.native]
    elif is_es(api) and not entry.only:
        candidates = (_es_reads if entry.family is READ else _es_uploads)(internal)
    return [row for row in candidates if pairing_requirement(api, entry, internal, row) is not None]


def legal_pairings(api: str, entry: Entry) -> Iterator[Pairing]:
    """Up to some fifteen thousand, in the order of the catalog."""
    for internal in INTERNALS.values():
        yield from (Pairing(internal, pixels) for pixels in legal_pixels(api, entry, internal))


def pairing_rank(api: str, entry: Entry, pairing: Pairing) -> int:
    """Less for a simpler pairing. A usual one has its index in `pairings`, and all others come later."""
    usual = _usual_ranks(api, entry)
    if pairing in usual:
        return usual[pairing]
    return len(usual) + _INTERNAL_RANKS[pairing.internal] * len(_PIXEL_RANKS) + _PIXEL_RANKS[pairing.pixels]


@cache
def _usual_ranks(api: str, entry: Entry) -> dict[Pairing, int]:
    return {pairing: rank for rank, pairing in enumerate(pairings(api, entry))}


@cache
def _es_uploads(internal: Internal) -> dict[PixelFormat, str]:
    native = internal.native
    if not isinstance(native, PixelFormat):
        return {}
    base = _ES_UPLOAD_FORMATS.get(internal.name, native.format.name)
    types = dict.fromkeys((native.type.name, *internal.es_types), "") | _ES_EXTRA_TYPES.get(internal.name, {})
    return {pixel_format(base, name): requirement for name, requirement in types.items()}


@cache
def _es_pixels() -> tuple[PixelFormat, ...]:
    rows = (row for row in INTERNALS.values() if row.needs.es is not None)
    return tuple(dict.fromkeys(pixels for row in rows for pixels in _es_uploads(row)))


@cache
def _es_reads(internal: Internal) -> dict[PixelFormat, str]:
    """The required pair, those of extensions, and any that a driver might name as its own read format."""
    readable = _ES_ALSO_READABLE.get(internal.name, internal.es_renderable)
    if readable is None:
        return {}
    added = {
        pixels: f"{readable} {extension}"
        for pixels, extension in ES_READ_EXTENSIONS.items()
        if desktop_allows(READ, internal, pixels)
    }
    if internal.aspect not in ("colour", "integer"):
        return added
    chosen = [pixels for pixels in (*_es_pixels(), *added) if pixels.format.aspect == internal.aspect]
    return dict.fromkeys([es_read_format(internal), *chosen], readable)
