"""Pairings beyond the usual ones: the conversions that applications make, rare formats, and all the rest."""

from collections.abc import Iterator
from functools import lru_cache

from cases.case import Subject, Transfer
from cases.catalog.availability import is_es
from cases.catalog.entries import DRAW, READ, Entry
from cases.catalog.internals import INTERNALS, Internal, converts_exactly
from cases.catalog.legal_pairings import ES_READ_EXTENSIONS, legal_pairings, pairing_requirement
from cases.catalog.pairings import Pairing, es_read_format
from cases.legality import subject_problem
from cases.plan.crossing import all_together, briefly, thoroughly
from cases.plan.sampler import FULL_ROUNDS, Sampler
from reference import PIXEL_FORMATS, PixelFormat, Store, pixel_format

_BYTES = "RGBA/UNSIGNED_BYTE RGB/UNSIGNED_BYTE BGRA/UNSIGNED_BYTE"
_DEPTHS = "DEPTH_COMPONENT/FLOAT DEPTH_COMPONENT/UNSIGNED_INT DEPTH_COMPONENT/UNSIGNED_SHORT"
_EVERYDAY = {
    "RGBA8": "RGB/UNSIGNED_BYTE BGR/UNSIGNED_BYTE RGBA/FLOAT RGB/FLOAT RED/UNSIGNED_BYTE RG/UNSIGNED_BYTE "
    "LUMINANCE/UNSIGNED_BYTE ALPHA/UNSIGNED_BYTE RGB/UNSIGNED_SHORT_5_6_5 RGBA/UNSIGNED_SHORT",
    "RGB8": "RGBA/UNSIGNED_BYTE BGRA/UNSIGNED_BYTE BGR/UNSIGNED_BYTE BGRA/UNSIGNED_INT_8_8_8_8_REV RGB/FLOAT",
    "R8": "RGBA/UNSIGNED_BYTE RGB/UNSIGNED_BYTE RED/FLOAT",
    "RG8": "RGBA/UNSIGNED_BYTE",
    "RGBA": "RGB/UNSIGNED_BYTE BGRA/UNSIGNED_BYTE RGBA/FLOAT",
    "RGB": "RGBA/UNSIGNED_BYTE BGR/UNSIGNED_BYTE",
    "SRGB8_ALPHA8": _BYTES,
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
EVERYDAY_CONVERSIONS = tuple(
    Pairing(INTERNALS[name], pixel_format(*pair.split("/")))
    for name, pairs in _EVERYDAY.items()
    for pair in pairs.split()
)
_DRAWN_TO = ("RGBA8", "DEPTH24_STENCIL8")
"""DrawPixels compiles a shader for each format, and applications draw to little else."""
_RARE_ENTRIES = ("TexSubImage2D", "GetTexImage", "CompressedTexImage2D", "GetCompressedTexImage")
_LATER_ROUNDS = FULL_ROUNDS - 1
_WITH_EVERY_PAIRING = ("TexImage2D", "TexSubImage2D", "GetTexImage", "ReadPixels")
_OTHER_ENTRIES_SHARE = 32
"""On desktop GL, any other entry point meets one uncompressed pairing in so many."""
_EXTREMES_SHARE = 5


def _is_legal(sampler: Sampler, pairing: Pairing) -> bool:
    is_allowed = pairing_requirement(sampler.api, sampler.entry, *pairing) is not None
    return is_allowed and bool(sampler.legal_targets(pairing))


def _subject(sampler: Sampler, pairing: Pairing) -> Subject:
    """On the simplest target and level, since each other may cost a shader for every pairing."""
    internal, target = pairing.internal, sampler.legal_targets(pairing)[0]
    fixed: dict[str, object] = {"level": 0}
    if internal.name == "BGRA8_EXT":
        fixed["immutable"] = True
    # Only whole blocks of an encoder's output are compared.
    return sampler.subject(pairing, target, (17, 5, 2) if internal.is_generic else None, **fixed)


def everyday(sampler: Sampler) -> Iterator[Transfer]:
    """Channels added, dropped or swizzled, floats to halves and bytes, one aspect of depth-stencil."""
    if not sampler.is_classic or sampler.round % 2:
        return
    for pairing in EVERYDAY_CONVERSIONS:
        is_wanted = sampler.entry.family is not DRAW or pairing.internal.name in _DRAWN_TO
        if is_wanted and _is_legal(sampler, pairing) and _is_sure_to_run(sampler, pairing):
            crossing = briefly if sampler.entry.name == "TexSubImage3D" else thoroughly
            yield from crossing(sampler, _subject(sampler, pairing))


def extremes(sampler: Sampler) -> Iterator[Transfer]:
    """Elsewhere the values of an inexact conversion come from a control, which may be wrong alike."""
    if sampler.entry.name not in _WITH_EVERY_PAIRING:
        return
    step = _LATER_ROUNDS * _EXTREMES_SHARE
    later = _listed(sampler.api, sampler.entry)[sampler.pick(range(step)) :: step] if sampler.round else ()
    for pairing in later or EVERYDAY_CONVERSIONS:
        if _is_legal(sampler, pairing) and _is_sure_to_run(sampler, pairing):
            subject = _subject(sampler, pairing)._replace(surface=("extremes",))
            if not subject_problem(subject) and (is_es(sampler.api) or not converts_exactly(*pairing)):
                for memory in sampler.roomy_memories:
                    yield Transfer(
                        subject, all_together(sampler, subject) if sampler.chance(0.5) else Store(), memory
                    )


def _is_sure_to_run(sampler: Sampler, pairing: Pairing) -> bool:
    """False for what ReadPixels in ES takes only as the driver's own choice of format."""
    if not is_es(sampler.api) or sampler.entry.family is not READ:
        return True
    internal, pixels = pairing
    return pixels in ES_READ_EXTENSIONS or pixels is es_read_format(internal)


def rare_formats(sampler: Sampler) -> Iterator[Transfer]:
    """Each internal and client format that the usual pairings leave out."""
    if sampler.round or is_es(sampler.api) or sampler.entry.name not in _RARE_ENTRIES:
        return
    rows = [Pairing(row, row.native) for row in INTERNALS.values() if not row.is_usual]
    rows += [Pairing(INTERNALS["RGBA8"], row) for row in PIXEL_FORMATS.values() if row.format.types]
    for pairing in rows:
        if _is_legal(sampler, pairing):
            subject = _subject(sampler, pairing)
            yield Transfer(subject, all_together(sampler, subject), sampler.pick(sampler.roomy_memories))


def es_extensions(sampler: Sampler) -> Iterator[Transfer]:
    """The pairings that extensions add to ES."""
    entries = ("TexImage2D", "TexSubImage2D", "ReadPixels", "CompressedTexImage2D")
    if sampler.round or not is_es(sampler.api) or sampler.entry.name not in entries:
        return
    usual = set(sampler.pairings)
    for pairing in legal_pairings(sampler.api, sampler.entry):
        if pairing in usual or not _is_legal(sampler, pairing) or not _is_sure_to_run(sampler, pairing):
            continue
        if not _reads_little_used_bgra(sampler, *pairing):
            subject = _subject(sampler, pairing)
            if sampler.obeys_modes:
                yield from briefly(sampler, subject)
            else:
                yield Transfer(subject, all_together(sampler, subject), sampler.pick(sampler.roomy_memories))


def _reads_little_used_bgra(sampler: Sampler, internal: Internal, pixels: object) -> bool:
    is_bgra = isinstance(pixels, PixelFormat) and pixels.format.name == "BGRA"
    return is_bgra and sampler.entry.family is READ and internal.name not in ("RGBA8", "RGB8", "BGRA")


@lru_cache(maxsize=1)
def _listed(api: str, entry: Entry) -> list[Pairing]:
    return list(legal_pairings(api, entry))


def every_pairing(sampler: Sampler) -> Iterator[Transfer]:
    """The later rounds share out every legal pairing."""
    if not sampler.round or sampler.entry.only:
        return
    entry = sampler.entry
    is_many = not (entry.name in _WITH_EVERY_PAIRING or is_es(sampler.api) or entry.family.compressed)
    step = _LATER_ROUNDS * (_OTHER_ENTRIES_SHARE if is_many else 1)
    first = sampler.round - 1 + _LATER_ROUNDS * sampler.pick(range(step // _LATER_ROUNDS))
    for pairing in _listed(sampler.api, entry)[first::step]:
        if sampler.legal_targets(pairing):
            subject = _subject(sampler, pairing)
            store = all_together(sampler, subject) if sampler.chance(0.8) else Store()
            yield Transfer(subject, store, sampler.pick(sampler.roomy_memories))


FAMILIES = (everyday, extremes, rare_formats, es_extensions, every_pairing)
