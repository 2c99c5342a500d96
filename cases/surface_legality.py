"""Which surface options a subject can have, and what a context needs for them."""

from functools import cache
from itertools import combinations

from cases.case import Subject, Transfer
from cases.catalog.availability import is_es
from cases.catalog.entries import BITMAP, Entry
from cases.catalog.surfaces import EMPTY_OPTIONS, SURFACE_OPTIONS, WINDOW_SIDE, SurfaceOption
from reference import PixelFormat

_DEFAULTS = {"level", "mutability"}
"""Options that decide these leave them at their defaults, and so agree."""


def surface_problem(subject: Subject) -> str:
    """Why the options of a subject make no sense, or an empty string."""
    rows = [SURFACE_OPTIONS[name] for name in subject.surface]
    for row in rows:
        if unmet := _unmet_need(subject, row):
            return f"the option {row.name} needs {unmet}"
    for one, other in combinations(rows, 2):
        if (set(one.decides.split()) & set(other.decides.split())) - _DEFAULTS:
            return f"the options {one.name} and {other.name} exclude each other"
    return ""


def takes_option(api: str, entry: Entry, row: SurfaceOption) -> bool:
    return not _unmet_by_command(api, entry, row)


@cache
def _unmet_by_command(api: str, entry: Entry, row: SurfaceOption) -> str:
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
    return "" if takes[row.command_takes] else f"a command that takes {row.command_takes}"


def _unmet_need(subject: Subject, row: SurfaceOption) -> str:
    entry, decides = subject.entry, row.decides.split()
    if unmet := _unmet_by_command(subject.api, entry, row):
        return unmet
    is_window = row.window_samples is not None and "holder" in decides
    is_native = subject.pixels is subject.internal.native or entry.family is BITMAP
    needs = (
        (subject.target.kind in row.targets.split(), f"one of the targets {row.targets}"),
        (row.formats.include(subject.internal), row.formats.words),
        (not subject.listed, "a call outside a display list"),
        (not (subject.level and "level" in decides), "level 0"),
        (not (subject.immutable and "mutability" in decides), "storage that is not marked immutable"),
        (not is_window or max(subject.extent) <= WINDOW_SIDE, f"at most {WINDOW_SIDE} pixels each way"),
        (
            row.name != "incomplete" or subject.level or subject.target.is_cube,
            "a level above 0 or a cube face",
        ),
        (
            row.name != "unwritten" or _shows_in_texels(subject),
            "pixels with a component that the texture has",
        ),
        (
            row.name != "extremes" or _keeps_extremes(subject),
            "unsigned or float components, in ES of a sized colour",
        ),
        (row.name != "border" or min(subject.size) > 2, "at least 3 pixels each way"),
        (row.name not in EMPTY_OPTIONS or is_native, f"pixels of {subject.internal.native}"),
    )
    return next((words for holds, words in needs if not holds), "")


def _keeps_extremes(subject: Subject) -> bool:
    """Versions differ on a signed zero and on luminance, and a shared exponent can spell 0 in many ways."""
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
    """If not, the texels are zeros, just as if the call had done nothing."""
    native, pixels = subject.internal.native, subject.pixels
    if not isinstance(native, PixelFormat) or not isinstance(pixels, PixelFormat):
        return True
    stored, given = (one.format.components.replace("L", "R") for one in (native, pixels))
    return bool(set(stored) & set(given)) or given == "I"


def surface_memory_problem(case: Transfer) -> str:
    options, memory, pixels = case.subject.surface, case.memory, case.subject.pixels
    element = pixels.type.size if isinstance(pixels, PixelFormat) else 1
    is_refused = memory.fit == "short" or memory.argument or case.shift % element
    if is_refused and "unwritten" in options:
        return "a refused call would leave unwritten storage undefined"
    if "null" in options and (memory.is_buffer or memory.twin or case.shift):
        return "the option null goes with memory of kind client only"
    if not EMPTY_OPTIONS.isdisjoint(options) and (memory.twin or is_refused):
        return "the specification leaves open how much memory an empty transfer needs"
    return ""


def surface_requirement(subject: Subject) -> str:
    rows = [SURFACE_OPTIONS[name] for name in subject.surface]
    clauses = [row.needs.on(subject.api) or "" for row in rows]
    if subject.entry.family.surface == "texture" and any(row.least_storage for row in rows):
        # The controls read only their own part of the texture.
        clauses.append("es|gl4.5|ARB_get_texture_sub_image")
    return " ".join(clauses)
