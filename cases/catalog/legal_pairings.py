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
# Formats without `es_renderable` that ReadPixels can read in ES all the same, and what that needs.
_ES_ALSO_READABLE = {
    **dict.fromkeys(("SRGB8_ALPHA8", "BGRA", "RED", "RG"), ""),
    "RGB16F": "es3.2|EXT_color_buffer_float EXT_color_buffer_half_float",
    **{f"{base}{bits}_SNORM": "EXT_render_snorm" for base in ("R", "RG", "RGBA") for bits in (8, 16)},
    **dict.fromkeys(("DEPTH_COMPONENT", "DEPTH_COMPONENT16", "DEPTH_COMPONENT24", "DEPTH_COMPONENT32F"), ""),
    **dict.fromkeys(("DEPTH_STENCIL", "DEPTH24_STENCIL8", "DEPTH32F_STENCIL8", "STENCIL_INDEX8"), ""),
}
ES_READ_EXTENSIONS = {
    pixel_format("BGRA", "UNSIGNED_BYTE"): "EXT_read_format_bgra",
    pixel_format("BGRA", "UNSIGNED_SHORT_4_4_4_4_REV"): "EXT_read_format_bgra",
    pixel_format("BGRA", "UNSIGNED_SHORT_1_5_5_5_REV"): "EXT_read_format_bgra",
    pixel_format("DEPTH_COMPONENT", "UNSIGNED_SHORT"): "NV_read_depth",
    pixel_format("DEPTH_COMPONENT", "UNSIGNED_INT"): "NV_read_depth",
    pixel_format("DEPTH_COMPONENT", "FLOAT"): "NV_read_depth",
    pixel_format("STENCIL_INDEX", "UNSIGNED_BYTE"): "NV_read_stencil",
    pixel_format("DEPTH_STENCIL", "UNSIGNED_INT_24_8"): "NV_read_depth_stencil",
    pixel_format("DEPTH_STENCIL", "FLOAT_32_UNSIGNED_INT_24_8_REV"): "NV_read_depth_stencil",
}
"""The pairs that extensions add to ReadPixels."""

_ALL_PIXELS: tuple[Pixels, ...] = (*PIXEL_FORMATS.values(), *BLOCK_FORMATS.values())
_INTERNAL_RANKS = {row: rank for rank, row in enumerate(INTERNALS.values())}
_PIXEL_RANKS = {row: rank for rank, row in enumerate(_ALL_PIXELS)}


def pairing_requirement(api: str, entry: Entry, internal: Internal, pixels: Pixels) -> str | None:
    """What a context needs for a pairing, beyond its internal format; None if the API does not allow it."""
    if entry.only:
        return "" if (internal, pixels) in pairings(api, entry) else None
    if not _takes_internal(api, entry, internal):
        return None
    if isinstance(pixels, BlockFormat):
        return "" if entry.family.compressed and internal.native is pixels else None
    if entry.family.compressed:
        return None
    if is_es(api):
        return _es_requirements(entry, internal).get(pixels)
    is_allowed = is_in_desktop_api(api, pixels) and desktop_allows(entry.family, internal, pixels)
    return pixels.requires if is_allowed else None


def _takes_internal(api: str, entry: Entry, internal: Internal) -> bool:
    if internal.needs.on(api) is None:
        return False
    if internal.name == "BGRA8_EXT" and entry.defines_storage:
        # Only glTexStorage takes this format.
        return False
    return entry.takes_sized_formats or internal.is_unsized


def legal_pixels(api: str, entry: Entry, internal: Internal) -> list[Pixels]:
    """The client formats that a command can move to or from an internal format."""
    if internal.needs.on(api) is None:
        return []
    candidates: Iterable[Pixels] = _ALL_PIXELS
    if entry.family.compressed:
        candidates = [internal.native]
    elif is_es(api) and not entry.only:
        candidates = _es_requirements(entry, internal)
    return [row for row in candidates if pairing_requirement(api, entry, internal, row) is not None]


def legal_pairings(api: str, entry: Entry) -> Iterator[Pairing]:
    """All the pairings that a command takes, in the order of the catalog. There may be fifteen thousand."""
    for internal in INTERNALS.values():
        yield from (Pairing(internal, pixels) for pixels in legal_pixels(api, entry, internal))


def pairing_rank(api: str, entry: Entry, pairing: Pairing) -> int:
    """A number that is less for a simpler pairing. Those in `pairings` come first, in their order."""
    usual = _usual_ranks(api, entry)
    if pairing in usual:
        return usual[pairing]
    return len(usual) + _INTERNAL_RANKS[pairing.internal] * len(_PIXEL_RANKS) + _PIXEL_RANKS[pairing.pixels]


@cache
def _usual_ranks(api: str, entry: Entry) -> dict[Pairing, int]:
    return {pairing: rank for rank, pairing in enumerate(pairings(api, entry))}


def _es_requirements(entry: Entry, internal: Internal) -> dict[PixelFormat, str]:
    """The client formats that ES allows for a command and an internal format, and what each needs."""
    return _es_reads(internal) if entry.family is READ else _es_uploads(internal)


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
    """Every client format that ES can upload."""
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
