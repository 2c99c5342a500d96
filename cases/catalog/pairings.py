"""The usual pairings of a client format and an internal format, which every family of the plan tries."""

from functools import cache
from typing import NamedTuple

from cases.catalog.availability import is_es
from cases.catalog.entries import DRAW, QUERY, READ, UPLOAD, Entry, Family
from cases.catalog.internals import INTERNALS, Internal, Pixels, holds_exactly
from reference import PIXEL_FORMATS, BlockFormat, PixelFormat, pixel_format


class Pairing(NamedTuple):
    internal: Internal
    pixels: Pixels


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
    """Simpler ones first. `legal_pairings` has the rest."""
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
    return [
        Pairing(row, pixel_format(row.native.format.name, type_name))
        for row in internals
        if isinstance(row.native, PixelFormat)
        for type_name in (row.native.type.name, *row.es_types)
    ]


def _es_reads(internals: list[Internal]) -> list[Pairing]:
    """The required pair, and the native one, which runs where it is the implementation's choice."""
    renderable = [row for row in internals if row.es_renderable is not None]
    found = [Pairing(row, pixels) for row in renderable for pixels in (es_read_format(row), row.native)]
    extra = (("RGB10_A2", "RGBA"), ("RGBA", "BGRA"))
    return found + [
        Pairing(INTERNALS[name], pixel_format(base, "UNSIGNED_BYTE"))
        for name, base in extra
        if INTERNALS[name] in internals
    ]


def _desktop(api: str, family: Family, internals: list[Internal]) -> list[Pairing]:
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
        return (
            isinstance(native, PixelFormat)
            and native.format.components[0] in "RDS"
            and "SRGB" not in internal.name
        )
    return True


def _internals_for(family: Family, pixels: PixelFormat, usable: set[Internal]) -> list[Internal]:
    """The closest format that holds the pixels exactly, if there is one, and one that converts them."""
    exact = [row for row in _holding(pixels) if row in usable]
    closest = sorted(exact, key=lambda row: len(_components(row)))[:1]
    aspect = pixels.format.aspect
    if aspect == "integer":
        suffix = "I" if pixels.type.encoding == "signed" else "UI"
        names: tuple[str, ...] = (
            "RGBA32" + suffix,
            "RGBA8" + suffix if family.direction == "pack" else "R32" + suffix,
        )
    else:
        names = _CONVERTED_TO[aspect]
    converting = [
        INTERNALS[name] for name in names if INTERNALS[name] in usable and INTERNALS[name] not in exact
    ]
    converting = [row for row in converting if _shows_a_component(row, pixels)]
    return closest + (converting if aspect in ("stencil", "depth-stencil") else converting[:1])


@cache
def _holding(pixels: PixelFormat) -> list[Internal]:
    return [row for row in _of_kind(pixels.format.aspect, pixels.type.encoding) if holds_exactly(row, pixels)]


@cache
def _of_kind(aspect: str, encoding: str) -> list[Internal]:
    plain = ((row, row.native) for row in INTERNALS.values() if isinstance(row.native, PixelFormat))
    return [row for row, native in plain if (row.aspect, native.type.encoding) == (aspect, encoding)]


def _components(internal: Internal) -> str:
    return internal.native.format.components if isinstance(internal.native, PixelFormat) else "RGBA"


def _shows_a_component(internal: Internal, pixels: PixelFormat) -> bool:
    return pixels.format.aspect != "integer" or bool(
        set(_components(internal)) & set(pixels.format.components)
    )


def desktop_allows(family: Family, internal: Internal, pixels: Pixels) -> bool:
    """Whether desktop GL can move uncompressed pixels of this format to or from this internal format."""
    assert isinstance(pixels, PixelFormat)
    aspect = pixels.format.aspect
    if internal.is_encoded and family.surface == "framebuffer":
        return False
    if (
        isinstance(internal.native, BlockFormat)
        and family is UPLOAD
        and internal.native.family not in _ENCODABLE
    ):
        return False
    return internal.aspect in _STORED_ASPECTS[family].get(aspect, ())
