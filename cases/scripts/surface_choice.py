"""Which kind of surface serves a subject."""

from cases.case import Subject
from cases.catalog.entries import BITMAP, READ
from cases.scripts.framebuffers import Attachment, BitmapCanvas, Canvas
from cases.scripts.sampling import Sampled
from cases.scripts.surface import Surface
from cases.scripts.tables import ArrayBuffer, PixelMap, Stipple
from cases.scripts.textures import Texture
from reference import PixelFormat, Profile

_TABLES: dict[str, type[Surface]] = {"stipple": Stipple, "pixel map": PixelMap, "buffer": ArrayBuffer}


def surface_class(subject: Subject, profile: Profile) -> type[Surface]:
    family = subject.entry.family
    if family.surface in _TABLES:
        return _TABLES[family.surface]
    if family.surface == "framebuffer":
        return Attachment if family is READ else BitmapCanvas if family is BITMAP else Canvas
    if not profile.is_es:
        return Texture
    return Attachment if _es_can_attach(subject, profile) else Sampled


def _es_can_attach(subject: Subject, profile: Profile) -> bool:
    internal, pixels = subject.internal, subject.pixels
    if internal.es_renderable is None or not profile.has(internal.es_renderable):
        return False
    assert isinstance(pixels, PixelFormat)
    # The types that extensions add to an unsized format make it another format.
    return pixels is internal.native or pixels.type.name in internal.es_types
