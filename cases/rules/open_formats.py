"""Formats that drivers take, although no specification clearly obliges them to."""

from cases.catalog.availability import is_es
from cases.catalog.legal_pairings import pairing_requirement
from cases.catalog.subject import Subject
from cases.catalog.surfaces import SURFACE_OPTIONS
from cases.catalog.targets import TARGETS


def has_extension_format_in_3d(subject: Subject) -> bool:
    """Whether the subject is an ES 3D or array texture in a format that an extension to ES 2 adds."""
    api, internal = subject.api, subject.internal
    if not is_es(api) or not (internal.is_unsized or internal.name == "BGRA8_EXT"):
        return False
    storages = (SURFACE_OPTIONS[name].storage_target for name in subject.surface)
    targets = [subject.target, *(TARGETS[name] for name in storages if name)]
    needs_extension = internal.needs.es or pairing_requirement(api, subject.entry, internal, subject.pixels)
    return bool(needs_extension) and any(target.dimensions == 3 for target in targets)
