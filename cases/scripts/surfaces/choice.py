"""Which kind of surface serves a subject, and how its controls read it back."""

from cases.catalog.entries import BITMAP, READ
from cases.catalog.subject import Subject
from cases.catalog.surfaces import EMPTY_OPTIONS
from cases.scripts.steps import Resources
from cases.scripts.surfaces.control_formats import Reading, control_formats
from cases.scripts.surfaces.framebuffers import Attachment, BitmapDrawTarget, DrawTarget
from cases.scripts.surfaces.surface import Surface
from cases.scripts.surfaces.tables import ArrayBuffer, PixelMap, Stipple
from cases.scripts.surfaces.textures import Texture
from reference import PixelFormat, Profile

_TABLES: dict[str, type[Surface]] = {"stipple": Stipple, "pixel map": PixelMap, "buffer": ArrayBuffer}
_ATTACHABLE_TARGETS = ("2d", "rect", "face", "3d", "2darray", "cubearray")
_NOT_IN_THE_TEXTURE = {"window", "multisampled", "windowdepth", "renderbuffer"}
"""The options under which ReadPixels alone can reach the image."""
_PART_OF_A_TEXTURE = {"slice", "layer", "face", "wide", "widest", "tall"}
"""The options under which the image lies in larger storage."""


def make_surface(
    subject: Subject, profile: Profile, resources: Resources, *, second_reading: bool
) -> Surface:
    family = subject.entry.family
    if family.surface in _TABLES:
        return _TABLES[family.surface](subject, profile, resources)
    reading = _second_reading(subject, profile) if second_reading else _first_reading(subject, profile)
    assert reading, f"{subject.id} has only one way of being read"
    if family.surface == "texture":
        return Texture(subject, profile, resources, reading)
    if family is READ:
        return Attachment(subject, profile, resources, reading)
    if family is BITMAP:
        return BitmapDrawTarget(subject, profile, resources, reading)
    return DrawTarget(subject, profile, resources, reading)


def has_second_reading(subject: Subject, profile: Profile) -> bool:
    """Whether the controls can read the surface by another command than the one that they usually do."""
    return subject.entry.family.surface not in _TABLES and _second_reading(subject, profile) is not None


def _first_reading(subject: Subject, profile: Profile) -> Reading:
    if subject.entry.family.surface == "framebuffer":
        return "attachment"
    if not profile.is_es:
        return "shader" if "border" in subject.surface else "query"
    internal, pixels = subject.internal, subject.pixels
    if internal.es_renderable is None or not profile.has(internal.es_renderable):
        return "shader"
    assert isinstance(pixels, PixelFormat)
    # The types that extensions add to an unsized format make it another format.
    return "attachment" if pixels is internal.native or pixels.type.name in internal.es_types else "shader"


def _second_reading(subject: Subject, profile: Profile) -> Reading | None:
    first = _first_reading(subject, profile)
    if first == "shader" or not _NOT_IN_THE_TEXTURE.isdisjoint(subject.surface):
        return None
    if profile.is_es:
        return "shader" if _can_compare_with_shader(subject, profile) else None
    internal = subject.internal
    if "incomplete" in subject.surface or internal.is_encoded or internal.is_legacy or internal.is_srgb:
        return None
    if first == "query":
        can_attach = subject.target.kind in _ATTACHABLE_TARGETS and profile.has("gl3.2")
        return "attachment" if can_attach else None
    return "query" if _can_query(subject, profile) else None


def _can_compare_with_shader(subject: Subject, profile: Profile) -> bool:
    if subject.entry.family.copies:
        return False
    # Sampling gives its own format, which only the model can compare with that of a read-back.
    needs_model = subject.entry.family is READ or not EMPTY_OPTIONS.isdisjoint(subject.surface)
    return not needs_model or control_formats(subject, profile, "shader").is_exact


def _can_query(subject: Subject, profile: Profile) -> bool:
    is_part = not _PART_OF_A_TEXTURE.isdisjoint(subject.surface)
    if is_part and not profile.has("gl4.5|ARB_get_texture_sub_image"):
        return False
    return "stencil" not in subject.internal.aspect or profile.has("gl4.4|ARB_texture_stencil8")
