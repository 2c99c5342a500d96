"""The usual pairings of a client format and an internal format. `quick` tries them all."""

from functools import cache
from typing import NamedTuple

from cases.catalog.availability import is_es
from cases.catalog.entries import DRAW, QUERY, READ, UPLOAD, Entry, Family
from cases.catalog.internals import INTERNALS, Internal, Pixels, holds_exactly
from reference import PIXEL_FORMATS, BlockFormat, PixelFormat, pixel_format


class Pairing(NamedTuple):
    """The formats at the two ends of a transfer."""

    internal: Internal
    pixels: Pixels


# For each aspect of a client format, the internal formats through which a conversion is tried.
_CONVERTED_TO = {
    "colour": ("RGBA8", "RGBA16", "RGBA32F"),
    "index": ("RGBA8",),
    "depth": ("DEPTH_COMPONENT24", "DEPTH_COMPONENT16"),
    "stencil": ("STENCIL_INDEX8", "DEPTH24_STENCIL8"),
    "depth-stencil": ("DEPTH24_STENCIL8", "DEPTH32F_STENCIL8"),
}
_DEPTHS = ("depth", "depth-stencil")
_READABLE = {
    "colour": ("colour",),
    "integer": ("integer",),
    "depth": _DEPTHS,
    "stencil": ("stencil", "depth-stencil"),
    "depth-stencil": ("depth-stencil",),
}
# For each aspect of a client format, the aspects of the internal formats that it goes with.
_STORED_ASPECTS: dict[Family, dict[str, tuple[str, ...]]] = {
    QUERY: dict(_READABLE),
    READ: dict(_READABLE),
    DRAW: {**_READABLE, "index": ("colour",), "integer": ()},
    UPLOAD: {**_READABLE, "index": ("colour",), "stencil": ("stencil",), "depth-stencil": _DEPTHS},
}
_ENCODABLE = ("S3TC", "RGTC", "BPTC")
_PLAIN = ("RGBA UNSIGNED_BYTE", "RGB UNSIGNED_BYTE", "BGRA UNSIGNED_BYTE", "RGB UNSIGNED_SHORT", "RGBA FLOAT")


@cache
def pairings(api: str, entry: Entry) -> tuple[Pairing, ...]:
    """The usual pairings of a command, simpler ones first. `legal_pairings` has the rare ones too."""
    if entry.only:
        name, *pair = entry.only.split()
        return (Pairing(INTERNALS[name], pixel_format(*pair)),)
    rows = _of_family(api, entry.family)
    return rows if entry.takes_sized_formats else tuple(row for row in rows if row.internal.is_unsized)


@cache
def _of_family(api: str, family: Family) -> tuple[Pairing, ...]:
    internals = [row for row in INTERNALS.values() if row.is_usual and row.needs.on(api) is not None]
    if family.compressed:
        return tuple(Pairing(row, row.native) for row in internals if isinstance(row.native, BlockFormat))
    if is_es(api):
        found = _es_reads(internals) if family is READ else _es_uploads(internals)
    else:
        found = _desktop(api, family, internals)
    return tuple(dict.fromkeys(found))


def is_in_desktop_api(api: str, pixels: PixelFormat) -> bool:
    """Whether some context of this profile of desktop GL has the client format."""
    terms = pixels.requires.split()
    return "es" not in terms and (api == "gl-compat" or "compat" not in terms)


def es_read_format(internal: Internal) -> PixelFormat:
    """The pair that ES must accept when it reads a buffer of this format."""
    native = internal.native
    assert isinstance(native, PixelFormat)
    if internal.aspect == "integer":
        return pixel_format("RGBA_INTEGER", "INT" if native.type.encoding == "signed" else "UNSIGNED_INT")
    if native.type.encoding == "float" and internal.aspect == "colour":
        return pixel_format("RGBA", "FLOAT")
    if internal.name == "RGB10_A2" or internal.aspect != "colour":
        return native
    if native.type.encoding == "signed":
        return pixel_format("RGBA", native.type.name)
    return pixel_format("RGBA", "UNSIGNED_SHORT" if internal.name.endswith("16") else "UNSIGNED_BYTE")


def _es_uploads(internals: list[Internal]) -> list[Pairing]:
    found = []
    for row in internals:
        if isinstance(row.native, PixelFormat):
            type_names = (row.native.type.name, *row.es_types)
            found += [Pairing(row, pixel_format(row.native.format.name, name)) for name in type_names]
    return found


def _es_reads(internals: list[Internal]) -> list[Pairing]:
    """The required pair, and the native one, which runs where it is the implementation's choice."""
    renderable = [row for row in internals if row.es_renderable is not None]
    found = [Pairing(row, pixels) for row in renderable for pixels in (es_read_format(row), row.native)]
    for name, base in (("RGB10_A2", "RGBA"), ("RGBA", "BGRA")):
        if INTERNALS[name] in internals:
            found.append(Pairing(INTERNALS[name], pixel_format(base, "UNSIGNED_BYTE")))
    return found


def _desktop(api: str, family: Family, internals: list[Internal]) -> list[Pairing]:
    """The native pairings, then some for each client format, then plain pixels into or out of blocks."""
    usable = [row for row in internals if _suits(family, row)]
    plain = [row for row in usable if isinstance(row.native, PixelFormat)]
    found = [Pairing(row, row.native) for row in plain]
    candidates = set(plain)
    for pixels in PIXEL_FORMATS.values():
        if not pixels.format.types and is_in_desktop_api(api, pixels):
            found += [Pairing(row, pixels) for row in _internals_for(family, pixels, candidates)]
    for row in usable:
        if isinstance(row.native, BlockFormat) and (family is QUERY or row.native.family in _ENCODABLE):
            # S3TC encoders have fast paths for several client formats.
            pairs = _PLAIN if "DXT" in row.name and "SRGB" not in row.name else _PLAIN[:1]
            found += [Pairing(row, pixel_format(*pair.split())) for pair in pairs]
    return [pairing for pairing in found if desktop_allows(family, *pairing)]


def _suits(family: Family, internal: Internal) -> bool:
    if family is DRAW:
        return internal.name in ("RGBA8", "RGBA32F") or internal.name.startswith("DEPTH")
    if family is READ:
        # Framebuffers of the legacy formats are optional, and reads from sRGB ones may decode.
        native = internal.native
        if not isinstance(native, PixelFormat) or "SRGB" in internal.name:
            return False
        # Red, depth or stencil.
        return native.format.components[0] in "RDS"
    return True


def _internals_for(family: Family, pixels: PixelFormat, usable: set[Internal]) -> list[Internal]:
    """The closest format that holds the pixels exactly, if there is one, and one that converts them."""
    exact = [row for row in _holding(pixels) if row in usable]
    closest = sorted(exact, key=lambda row: len(_components(row)))[:1]
    candidates = [INTERNALS[name] for name in _converting_names(family, pixels)]
    converting = [
        row for row in candidates if row in usable and row not in exact and _shows_a_component(row, pixels)
    ]
    has_stencil = pixels.format.aspect in ("stencil", "depth-stencil")
    return closest + (converting if has_stencil else converting[:1])


def _converting_names(family: Family, pixels: PixelFormat) -> tuple[str, ...]:
    if pixels.format.aspect != "integer":
        return _CONVERTED_TO[pixels.format.aspect]
    suffix = "I" if pixels.type.encoding == "signed" else "UI"
    second = "RGBA8" if family.direction == "pack" else "R32"
    return "RGBA32" + suffix, second + suffix


@cache
def _holding(pixels: PixelFormat) -> list[Internal]:
    """The internal formats that hold these pixels exactly."""
    return [row for row in _of_kind(pixels.format.aspect, pixels.type.encoding) if holds_exactly(row, pixels)]


@cache
def _of_kind(aspect: str, encoding: str) -> list[Internal]:
    return [
        row
        for row in INTERNALS.values()
        if isinstance(row.native, PixelFormat)
        and row.aspect == aspect
        and row.native.type.encoding == encoding
    ]


def _components(internal: Internal) -> str:
    return internal.native.format.components if isinstance(internal.native, PixelFormat) else "RGBA"


def _shows_a_component(internal: Internal, pixels: PixelFormat) -> bool:
    if pixels.format.aspect != "integer":
        return True
    return not set(_components(internal)).isdisjoint(pixels.format.components)


def desktop_allows(family: Family, internal: Internal, pixels: Pixels) -> bool:
    """Whether desktop GL can move uncompressed pixels of this format to or from this internal format."""
    assert isinstance(pixels, PixelFormat)
    native = internal.native
    if internal.is_encoded and family.surface == "framebuffer":
        return False
    if family is UPLOAD and isinstance(native, BlockFormat) and native.family not in _ENCODABLE:
        return False
    return internal.aspect in _STORED_ASPECTS[family].get(pixels.format.aspect, ())
