"""Which surface options a subject can have, and what a context needs for them."""

from functools import cache
from itertools import combinations

from cases.case import Transfer
from cases.catalog.availability import is_es
from cases.catalog.entries import BITMAP, Entry
from cases.catalog.subject import Subject
from cases.catalog.surfaces import (
    EMPTY_OPTIONS,
    SURFACE_OPTIONS,
    UNWRITTEN_OPTIONS,
    WINDOW_SIDE,
    SurfaceOption,
    has_smaller_level,
)
from cases.layouts import element_bytes
from reference import PixelFormat

_DEFAULTS = {"level", "mutability"}
"""Two options may both decide these, since each only keeps them at their defaults."""
_ARRAY_SAMPLERS = {"1darray": "gl3.0", "2darray": "gl3.0", "cubearray": "gl4.0"}


def surface_problem(subject: Subject) -> str:
    """Why the options of a subject make no sense, or an empty string."""
    rows = [SURFACE_OPTIONS[name] for name in subject.surface]
    for row in rows:
        if unmet := _unmet_need(subject, row):
            return f"the option {row.name} needs {unmet}"
    for one, other in combinations(rows, 2):
        decided_twice = set(one.decides.split()) & set(other.decides.split())
        if decided_twice - _DEFAULTS:
            return f"the options {one.name} and {other.name} exclude each other"
    return ""


def takes_option(api: str, entry: Entry, row: SurfaceOption) -> bool:
    """Whether some subject of an entry point can have an option."""
    return not _unmet_by_command(api, entry, row)


@cache
def _unmet_by_command(api: str, entry: Entry, row: SurfaceOption) -> str:
    """What an option needs and the command lacks, in words, or an empty string."""
    takes = {
        "": True,
        "a region": entry.takes_region,
        "a whole new image": entry.defines_storage,
        "no new image": not entry.defines_storage,
    }
    if entry.family not in row.families:
        return "one of: " + ", ".join(family.name for family in row.families)
    if row.needs.on(api) is None:
        return f"another API than {api}"
    if row.name == "eglimage" and entry.defines_storage and not is_es(api):
        return "a command that takes no new image, since desktop GL makes the texture immutable"
    if row.name == "unwritten" and entry.family.compressed and (entry.defines_storage or api == "gl-core"):
        return "uncompressed pixels, or a sub-image outside the core profile"
    return "" if takes[row.command_takes] else f"a command that takes {row.command_takes}"


def _unmet_need(subject: Subject, row: SurfaceOption) -> str:
    """What an option needs and the subject lacks, in words, or an empty string."""
    entry, decides = subject.entry, row.decides.split()
    if unmet := _unmet_by_command(subject.api, entry, row):
        return unmet
    is_window = row.window_samples is not None and "holder" in decides
    needs = (
        (subject.target.kind in row.targets.split(), f"one of the targets {row.targets}"),
        (row.formats.include(subject.internal), row.formats.words),
        (not subject.listed, "a call outside a display list"),
        (not (subject.level and "level" in decides), "level 0"),
        (not (subject.immutable and "mutability" in decides), "storage that is not marked immutable"),
        (not is_window or max(subject.extent) <= WINDOW_SIDE, f"at most {WINDOW_SIDE} pixels each way"),
        (not row.requires or row.requires in subject.surface, f"the option {row.requires}"),
    )
    for is_met, words in needs:
        if not is_met:
            return words
    return _unmet_own_need(subject, row.name)


def _unmet_own_need(subject: Subject, name: str) -> str:
    """What one option needs that the fields of its row do not say."""
    if name in UNWRITTEN_OPTIONS and (unmet := _unmet_by_unwritten(subject, name)):
        return unmet
    is_converted = subject.pixels is not subject.internal.native
    if name in EMPTY_OPTIONS and is_converted and subject.entry.family is not BITMAP:
        return f"pixels of {subject.internal.native}"
    if name == "eglimage":
        return _unmet_by_egl_image(subject)
    if name == "extremes" and not _keeps_extremes(subject):
        return "unsigned or float components, in ES of a sized colour"
    return _unmet_size_or_level(subject, name)


def _unmet_by_egl_image(subject: Subject) -> str:
    internal = subject.internal
    if is_es(subject.api):
        return "" if subject.pixels is internal.native else f"pixels of {internal.native} in ES"
    return "RGBA8 in desktop GL" if internal.is_unsized else ""


def _unmet_size_or_level(subject: Subject, name: str) -> str:
    entry, target = subject.entry, subject.target
    match name:
        case "incomplete" if not (subject.level or target.is_cube):
            return "a level above 0 or a cube face"
        case "border" if entry.defines_storage and min(target.grown(subject.size, -2)) < 1:
            return "at least 3 pixels each way"
        case "resized" if max(subject.size[: target.mipmapped_dimensions or 2]) < 2:
            return "an image of more than one pixel"
        case "mipmapped" if not (subject.level or target.kind == "face" or has_smaller_level(subject)):
            return "a texture that can have another level or face"
        case "belowbase" if not has_smaller_level(subject):
            return "an image of more than one pixel"
        case "atbase" if not subject.level:
            return "a level above 0"
    return ""


def _unmet_by_unwritten(subject: Subject, name: str) -> str:
    is_compressed = subject.entry.family.compressed
    if subject.internal.is_encoded and not is_compressed:
        return "an uncompressed format"
    if not _shows_in_texels(subject):
        return "pixels with a component that the texture has"
    if name == "unwritten" and is_compressed and not subject.immutable:
        return "immutable storage, since no other compressed storage is sure to be allowed without data"
    if subject.immutable and subject.api == "gl-core":
        return "mutable storage in the core profile, which cannot bind the name of a deleted texture"
    if subject.immutable and "mipmapped" in subject.surface:
        return "mutable storage, since a new texture would have no data in its other levels"
    return ""


def _keeps_extremes(subject: Subject) -> bool:
    """Whether components of 0 and 1 have one sure spelling in both formats.

    Versions differ on a signed zero and on luminance, and a shared exponent can spell 0 in many ways.
    """
    internal = subject.internal
    if is_es(subject.api) and (internal.is_unsized or internal.aspect != "colour"):
        return False
    return all(
        isinstance(one, PixelFormat)
        and one.format.aspect == internal.aspect
        and one.type.encoding != "signed"
        and one.type.fields != (9, 9, 9)
        and "L" not in one.format.components
        for one in (internal.native, subject.pixels)
    )


def _shows_in_texels(subject: Subject) -> bool:
    """Whether the pixels give a component that the texture keeps.

    If not, the texels are zeros, just as if the call had done nothing.
    """
    native, pixels = subject.internal.native, subject.pixels
    if not isinstance(native, PixelFormat) or not isinstance(pixels, PixelFormat):
        return True
    stored, given = (one.format.components.replace("L", "R") for one in (native, pixels))
    return bool(set(stored) & set(given)) or given == "I"


def surface_memory_problem(case: Transfer) -> str:
    """Why a case's memory does not go with its surface options, or an empty string."""
    options, memory = case.subject.surface, case.memory
    is_refused = memory.fit == "short" or memory.argument or case.shift % element_bytes(case.subject.pixels)
    if is_refused and not UNWRITTEN_OPTIONS.isdisjoint(options):
        return "a refused call would leave unwritten storage undefined"
    if "null" in options and (memory.is_buffer or memory.twin or case.shift):
        return "the option null goes with memory of kind client only"
    if not EMPTY_OPTIONS.isdisjoint(options) and (memory.twin or is_refused):
        return "the specification leaves open how much memory an empty transfer needs"
    return ""


def surface_requirement(subject: Subject) -> str:
    """What a context needs for a subject's options; see `Profile.has`."""
    rows = [SURFACE_OPTIONS[name] for name in subject.surface]
    clauses = [row.needs.on(subject.api) or "" for row in rows]
    if subject.entry.family.surface == "texture" and any(row.least_storage for row in rows):
        # The controls read only their own part of the texture.
        clauses.append("es|gl4.5|ARB_get_texture_sub_image")
    if "eglimage" in subject.surface and subject.immutable:
        clauses.append("EXT_EGL_image_storage")
    if "border" in subject.surface:
        # The shader that reads it back has no sampler for an array in earlier versions.
        clauses.append(_ARRAY_SAMPLERS.get(subject.target.name, ""))
    return " ".join(clauses)
