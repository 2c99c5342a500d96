"""The formats that the dimensions of format take their classes from."""

from collections.abc import Callable, Hashable, Iterable
from functools import cache

from cases.catalog.availability import is_es
from cases.catalog.entries import DRAW, READ, Entry
from cases.catalog.internals import INTERNALS, alike
from cases.catalog.legal_pairings import ES_READ_EXTENSIONS, legal_pairings, pairing_requirement
from cases.catalog.pairings import Pairing, es_read_format, pairings
from cases.plan.common_context import COMMON_CONTEXTS
from reference import PIXEL_FORMATS, BlockFormat, PixelFormat, pixel_format

# In these tables, INTERNAL has its native pixels, and INTERNAL:FORMAT/TYPE has others. The first of the
# alternatives in A|B that a command takes stands for the class.
_FAST_PATHS = "RGBA8|RGBA RGBA8:BGRA/UNSIGNED_BYTE|BGRA RGB8|RGB"
_EVERYDAY = (
    f"{_FAST_PATHS} R8 RGBA8:BGRA/UNSIGNED_INT_8_8_8_8_REV RGB565|RGB:RGB/UNSIGNED_SHORT_5_6_5 RGBA32F "
    "ALPHA LUMINANCE RGBA RGB RGB:RGB/UNSIGNED_BYTE"
)
_CLASSES = (
    f"{_FAST_PATHS} R8 RGBA ALPHA LUMINANCE_ALPHA SRGB8_ALPHA8 RG8_SNORM RGB16 RGBA16F RGBA32F "
    "RGB565|RGB:RGB/UNSIGNED_SHORT_5_6_5 RGB10_A2 R16UI DEPTH_COMPONENT16 DEPTH_COMPONENT32F "
    "DEPTH24_STENCIL8 DEPTH24_STENCIL8:STENCIL_INDEX/UNSIGNED_BYTE|STENCIL_INDEX8 "
    "RGBA8:RGB/UNSIGNED_BYTE|RGB565:RGB/UNSIGNED_BYTE RGBA16F:RGBA/FLOAT"
)
_DEPTHS = "DEPTH_COMPONENT/FLOAT DEPTH_COMPONENT/UNSIGNED_INT DEPTH_COMPONENT/UNSIGNED_SHORT"
_CONVERSIONS = {
    "RGBA8": "RGB/UNSIGNED_BYTE BGR/UNSIGNED_BYTE RGBA/FLOAT RGB/FLOAT RED/UNSIGNED_BYTE RG/UNSIGNED_BYTE "
    "LUMINANCE/UNSIGNED_BYTE ALPHA/UNSIGNED_BYTE RGB/UNSIGNED_SHORT_5_6_5 RGBA/UNSIGNED_SHORT",
    "RGB8": "RGBA/UNSIGNED_BYTE BGRA/UNSIGNED_BYTE BGR/UNSIGNED_BYTE BGRA/UNSIGNED_INT_8_8_8_8_REV RGB/FLOAT",
    "R8": "RGBA/UNSIGNED_BYTE RGB/UNSIGNED_BYTE RED/FLOAT",
    "RG8": "RGBA/UNSIGNED_BYTE",
    "RGBA": "RGB/UNSIGNED_BYTE BGRA/UNSIGNED_BYTE RGBA/FLOAT",
    "RGB": "RGBA/UNSIGNED_BYTE BGR/UNSIGNED_BYTE",
    "SRGB8_ALPHA8": "RGBA/UNSIGNED_BYTE RGB/UNSIGNED_BYTE BGRA/UNSIGNED_BYTE",
    "SRGB8": "RGBA/UNSIGNED_BYTE",
    "RGBA16F": "RGBA/FLOAT RGB/FLOAT RGB/HALF_FLOAT RGBA/UNSIGNED_BYTE",
    "RGB16F": "RGB/FLOAT RGBA/FLOAT",
    "RG16F": "RG/FLOAT",
    "R16F": "RED/FLOAT",
    "RGBA32F": "RGB/FLOAT RGBA/HALF_FLOAT RGBA/UNSIGNED_BYTE RGB/UNSIGNED_BYTE",
    "RGB32F": "RGBA/FLOAT",
    "R32F": "RGBA/FLOAT RED/UNSIGNED_SHORT",
    "R11F_G11F_B10F": "RGB/FLOAT",
    "RGB10_A2": "RGBA/UNSIGNED_BYTE",
    "RGBA16": "RGBA/UNSIGNED_BYTE RGB/UNSIGNED_SHORT",
    "RGB565": "RGB/UNSIGNED_BYTE RGBA/UNSIGNED_BYTE",
    "RGBA4": "RGBA/UNSIGNED_BYTE",
    "LUMINANCE8": "RGB/UNSIGNED_BYTE",
    "ALPHA8": "RGBA/UNSIGNED_BYTE",
    "R8UI": "RGBA_INTEGER/UNSIGNED_INT",
    "RGBA8UI": "RGB_INTEGER/UNSIGNED_BYTE",
    "R32UI": "RED_INTEGER/UNSIGNED_BYTE",
    "DEPTH24_STENCIL8": f"{_DEPTHS} STENCIL_INDEX/UNSIGNED_BYTE",
    "DEPTH32F_STENCIL8": "DEPTH_COMPONENT/FLOAT DEPTH_COMPONENT/UNSIGNED_SHORT STENCIL_INDEX/UNSIGNED_BYTE",
    "DEPTH_COMPONENT16": "DEPTH_COMPONENT/FLOAT",
}


def named(api: str, entry: Entry, table: str) -> list[Pairing]:
    """The pairings in a table that a command takes."""
    usual = set(pairings(api, entry))
    found = []
    for alternatives in table.split():
        for spelling in alternatives.split("|"):
            row = _pairing(api, entry, spelling)
            if row and (row in usual or _is_sure_to_run(api, entry, row)):
                found.append(row)
                break
    return list(dict.fromkeys(found))


def _pairing(api: str, entry: Entry, spelling: str) -> Pairing | None:
    name, _, pair = spelling.partition(":")
    internal = INTERNALS[name]
    pixels = pixel_format(*pair.split("/")) if pair else internal.native
    if entry.family is DRAW and not any(row.internal is internal for row in pairings(api, entry)):
        # Applications draw to few formats, so here the class is that of the pixels.
        return _closest(api, entry).get(pixels)
    if entry.family is READ and is_es(api) and not pair and internal.es_renderable is not None:
        pixels = es_read_format(internal)
    return Pairing(internal, pixels)


def _is_sure_to_run(api: str, entry: Entry, pairing: Pairing) -> bool:
    """False for an illegal pairing, and for what ES reads only as the driver's own choice of format."""
    if pairing_requirement(api, entry, *pairing) is None:
        return False
    if is_es(api) and entry.family is READ:
        return pairing.pixels in ES_READ_EXTENSIONS or pairing.pixels is es_read_format(pairing.internal)
    return True


def _one_of_each(rows: Iterable[Pairing], key: Callable[[Pairing], Hashable]) -> list[Pairing]:
    """The first row for each value of the key."""
    first: dict[Hashable, Pairing] = {}
    for row in rows:
        first.setdefault(key(row), row)
    return list(first.values())


@cache
def _closest(api: str, entry: Entry) -> dict[object, Pairing]:
    """For each client format, its simplest pairing."""
    return {row.pixels: row for row in _one_of_each(pairings(api, entry), lambda row: row.pixels)}


@cache
def formats_at_rest(api: str, entry: Entry) -> list[Pairing]:
    """The usual pairings, the simplest first, but with those that need an extension last."""
    context = COMMON_CONTEXTS[api]
    return sorted(pairings(api, entry), key=lambda row: not context.has(row.internal.needs.on(api) or ""))


def fast_paths(api: str, entry: Entry) -> list[Pairing]:
    """RGBA, BGRA and RGB bytes. A command that takes none of them gets its simplest format."""
    return named(api, entry, _FAST_PATHS) or formats_at_rest(api, entry)[:1]


def everyday(api: str, entry: Entry) -> list[Pairing]:
    """What applications use most. A command that takes none of it gets its simplest format."""
    return named(api, entry, _EVERYDAY) or formats_at_rest(api, entry)[:1]


def conversions(api: str, entry: Entry) -> list[Pairing]:
    """Channels added, dropped or swizzled, floats to halves and bytes, one aspect of depth-stencil."""
    table = " ".join(f"{name}:{pair}" for name, pairs in _CONVERSIONS.items() for pair in pairs.split())
    return named(api, entry, table)


def format_classes(api: str, entry: Entry) -> list[Pairing]:
    """One for each class of format that tends to have code of its own in a driver."""
    if entry.only:
        return list(pairings(api, entry))
    return named(api, entry, _CLASSES) + compression_families(api, entry)


def type_classes(api: str, entry: Entry) -> list[Pairing]:
    """One for each aspect, and for colours each encoding and size of type, packed or not."""

    def key(row: Pairing) -> Hashable:
        pixels = row.pixels
        if isinstance(pixels, BlockFormat):
            return pixels.family
        if pixels.format.aspect != "colour":
            return pixels.format.aspect, pixels.is_bitmap
        return pixels.type.encoding, pixels.type.size, bool(pixels.type.fields), row.internal.is_legacy

    def modes_without_effect(row: Pairing) -> int:
        if isinstance(row.pixels, BlockFormat):
            return 0
        is_never_padded = row.pixels.pixel_bytes % 8 == 0
        is_never_swapped = row.pixels.type.size == 1
        return [is_never_padded, is_never_swapped].count(True)

    # A class is best tried with a format on which alignment and swapping show.
    return _one_of_each(sorted(client_formats(api, entry), key=modes_without_effect), key)


def compression_families(api: str, entry: Entry) -> list[Pairing]:
    """One for each family. Compressed data also has each size of block, and a block that is not 4x4."""

    def key(row: Pairing) -> Hashable:
        block = row.internal.native
        assert isinstance(block, BlockFormat)
        return (block.family, block.size, block.width == 4) if entry.family.compressed else block.family

    rows = legal_pairings(api, entry) if entry.family.compressed else pairings(api, entry)
    return _one_of_each((row for row in rows if isinstance(row.internal.native, BlockFormat)), key)


def block_codecs(api: str, entry: Entry) -> list[Pairing]:
    """Plain pixels into or out of each family of compression, in each usual client format."""
    rows = (row for row in pairings(api, entry) if row.internal.is_encoded and not entry.family.compressed)
    return _one_of_each(rows, lambda row: (getattr(row.internal.native, "family", ""), row.pixels))


def client_formats(api: str, entry: Entry) -> list[Pairing]:
    """Each pair of format and type, or each compressed format, on the closest internal format."""
    return list(_closest(api, entry).values())


def formats_and_types(api: str, entry: Entry) -> list[Pairing]:
    """The everyday formats, and as few others as bring in each format, type and size of pixel or block."""
    chosen = everyday(api, entry)
    met = set[object]().union(*map(_properties, chosen))
    # Greedily: first the formats that bring in three new properties at once.
    for least_new in (3, 2, 1):
        for row in client_formats(api, entry):
            if len(_properties(row) - met) >= least_new:
                chosen.append(row)
                met |= _properties(row)
    return chosen


def _properties(pairing: Pairing) -> set[object]:
    pixels = pairing.pixels
    if isinstance(pixels, BlockFormat):
        return {pixels.family, alike(pixels)}
    return {pixels.format, pixels.type, alike(pixels)}


def pixel_sizes(api: str, entry: Entry) -> list[Pairing]:
    """One for each size of pixel and element. For compressed data, one for each family."""
    if entry.family.compressed:
        return compression_families(api, entry)
    return _one_of_each(pairings(api, entry), lambda row: alike(row.pixels))


def bitmaps(api: str, entry: Entry) -> list[Pairing]:
    """Those with one bit for each pixel."""
    rows = pairings(api, entry)
    return [row for row in rows if isinstance(row.pixels, PixelFormat) and row.pixels.is_bitmap]


def other_formats(api: str, entry: Entry) -> list[Pairing]:
    """The usual pairings, rare internal formats and pairings of extensions that `client_formats` lacks."""
    rows = list(pairings(api, entry))
    if is_es(api):
        rows += [row for row in legal_pairings(api, entry) if _is_sure_to_run(api, entry, row)]
    elif entry.family.surface == "texture":
        rows += [Pairing(row, row.native) for row in INTERNALS.values() if not row.is_usual]
        rows += [Pairing(INTERNALS["RGBA8"], row) for row in PIXEL_FORMATS.values() if row.format.types]
    closest = set(client_formats(api, entry))
    return [row for row in dict.fromkeys(rows) if row not in closest]
