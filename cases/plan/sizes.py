"""Images of the sizes that applications use, and thin ones at the limits of a driver."""

from collections.abc import Iterator
from typing import NamedTuple

from cases.case import Size, Transfer
from cases.catalog.entries import DRAW
from cases.catalog.internals import INTERNALS
from cases.catalog.legal_pairings import pairing_requirement
from cases.catalog.pairings import Pairing
from cases.plan.crossing import all_together
from cases.plan.sampler import Sampler
from reference import Store, pixel_format


class _Frame(NamedTuple):
    entries: str
    internal: str
    pixels: str
    """Empty for the native format."""
    size: Size
    first_round: int = 0


_COMMON = "TexImage2D TexSubImage2D GetTexImage ReadPixels"
_BLOCKS = "CompressedTexImage2D CompressedTexSubImage2D GetCompressedTexImage"
_FRAMES = (
    _Frame(_COMMON, "RGBA8", "", (1280, 1024, 1)),
    _Frame("ReadPixels", "RGBA8", "RGB", (1366, 768, 1)),
    _Frame("TexImage2D", "RGB8", "", (1366, 768, 1)),
    _Frame("TexSubImage2D", "R8", "", (1920, 1080, 1)),
    _Frame("TexImage2D", "R8", "", (854, 480, 1)),
    _Frame("TexSubImage3D", "R8", "", (255, 255, 17)),
    _Frame("DrawPixels", "RGBA8", "RGB", (641, 480, 1)),
    _Frame("Bitmap", "RGBA8", "", (641, 480, 1)),
    _Frame(_BLOCKS, "COMPRESSED_RED_RGTC1", "", (2048, 1024, 1)),
    _Frame(_COMMON, "RGBA8", "BGRA", (1280, 720, 1), 1),
    _Frame(_COMMON, "RGBA8", "", (1920, 1080, 1), 1),
    _Frame(_COMMON, "RGBA16F", "", (1280, 720, 1), 2),
    _Frame(_COMMON, "RGB8", "", (2561, 1080, 1), 3),
    _Frame("TexImage3D TexSubImage3D", "RGBA8", "", (129, 129, 129), 2),
    _Frame(_COMMON, "R8", "", (3840, 2160, 1), 3),
    _Frame("DrawPixels", "RGBA8", "", (1920, 1080, 1), 3),
    _Frame(_COMMON, "DEPTH_COMPONENT32F", "", (1280, 720, 1), 2),
)
"""A case holds some eight copies of its image, so none is much larger than 8 MiB."""
LONG_SIDES = (2048, 4096, 8192, 16384, 32768)
"""Every driver's largest texture is one of these, and it skips those that are longer."""
_LONG_DEPTHS = (256, 2048)


def _pairing(sampler: Sampler, frame: _Frame) -> Pairing | None:
    if sampler.entry.only:
        return sampler.pairings[0]
    internal = INTERNALS[frame.internal]
    pixels = pixel_format(frame.pixels, "UNSIGNED_BYTE") if frame.pixels else internal.native
    is_legal = pairing_requirement(sampler.api, sampler.entry, internal, pixels) is not None
    return Pairing(internal, pixels) if is_legal else None


def frames(sampler: Sampler) -> Iterator[Transfer]:
    """A driver may split a large transfer into bands, or stage it, and lose a mode on the way."""
    if sampler.covering_api or (sampler.entry.family.compressed and not sampler.obeys_modes):
        return
    for frame in _FRAMES:
        is_due = frame.first_round == sampler.round and sampler.entry.name in frame.entries.split()
        if is_due and (pairing := _pairing(sampler, frame)):
            subject = sampler.subject(pairing, sampler.legal_targets(pairing)[0], frame.size, level=0)
            for memory in sampler.roomy_memories:
                yield Transfer(subject, all_together(sampler, subject), memory)
            if frame.pixels or frame.internal != "RGBA8":
                yield Transfer(subject, Store(), sampler.roomy_memories[0])


def thin(sampler: Sampler) -> Iterator[Transfer]:
    """The longest rows, the most rows and the most images."""
    if not sampler.is_classic or sampler.round > 1:
        return
    target, pairing = sampler.main_targets[0], sampler.pairings[0]
    if sampler.round:
        pairing = sampler.pick(sampler.pairings_for(target)[:8])
    if target.dimensions == 3:
        shapes = [shape for side in _LONG_DEPTHS for shape in ((side, 2, 2), (3, side, 2), (3, 2, side))]
    else:
        # DrawPixels has no limit of its own, so the framebuffer's least one will do.
        sides = LONG_SIDES[1:2] if sampler.entry.family is DRAW else LONG_SIDES
        shapes = [shape for side in sides for shape in ((side, 2, 1), (3, side, 1))]
    for shape in shapes:
        subject = sampler.subject(pairing, target, shape, place="whole", level=0)
        yield from (Transfer(subject, all_together(sampler, subject), one) for one in sampler.roomy_memories)
