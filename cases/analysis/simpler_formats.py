"""The order on formats, and the simpler ones that shrinking tries in place of a case's own."""

from collections.abc import Iterator
from functools import cache, partial

from cases.analysis.traits import COLOUR_CLASSES, format_class
from cases.analysis.variations import changed, in_other_blocks, resized
from cases.case import Transfer
from cases.catalog.entries import Entry
from cases.catalog.internals import INTERNALS
from cases.catalog.legal_pairings import pairing_rank, pairing_requirement
from cases.catalog.pairings import Pairing, pairings
from reference import BlockFormat, PixelFormat, Profile

_PLAINEST = ("RGBA8", "RGBA32F")
_LATEST = (9, 9)
"""A version above every real one."""


@cache
def format_rank(api: str, entry: Entry, pairing: Pairing) -> tuple[int, int]:
    """A sort key that puts simpler pairings first, and those that only an extension offers last."""
    return not is_core(api, pairing.internal.needs.on(api) or ""), pairing_rank(api, entry, pairing)


@cache
def is_core(api: str, requirement: str) -> bool:
    """Whether some version of the API meets a requirement with no extension."""
    return Profile(api, _LATEST).has(requirement)


def other_formats(case: Transfer) -> Iterator[Transfer]:
    """The case in a few simpler formats, the simplest first."""
    subject = case.subject
    for internal, pixels in _simpler_pairings(
        subject.api, subject.entry, Pairing(subject.internal, subject.pixels)
    ):
        other = changed(case, internal=internal, pixels=pixels)
        yield in_other_blocks(case, internal) if isinstance(pixels, BlockFormat) else other
        if isinstance(pixels, PixelFormat) and subject.size[0] != 3:
            # Whether rows are padded depends on the width as well as on the format.
            yield resized(other, (3, *subject.size[1:]))


@cache
def _simpler_pairings(api: str, entry: Entry, pairing: Pairing) -> list[Pairing]:
    """The simplest pairing of all, and for each property of this one the simplest that shares it.

    There are hundreds of pairings. If a bug needs just one property, one of these few has it.
    """
    rank = partial(format_rank, api, entry)
    rows = sorted(pairings(api, entry), key=rank)
    found = {rows[0]}
    unmatched = _properties(pairing)
    block_families = set()
    for row in rows:
        if rank(row) >= rank(pairing):
            break
        if shared := unmatched.items() & _properties(row).items():
            found.add(row)
            unmatched = dict(unmatched.items() - shared)
        # Few families suit a target such as a cube array, so the simplest of each gets its turn.
        if isinstance(row.pixels, BlockFormat) and row.pixels.family not in block_families:
            block_families.add(row.pixels.family)
            found.add(row)
    # An unusual pairing may need only its internal format, or only its client format.
    internal, pixels = pairing
    halves = [Pairing(internal, internal.native), *(Pairing(INTERNALS[name], pixels) for name in _PLAINEST)]
    found.update(row for row in halves if pairing_requirement(api, entry, *row) is not None)
    # Plain colour is simpler than anything. Another special class is merely different.
    classes = (format_class(*pairing), *COLOUR_CLASSES)
    return sorted((row for row in found if format_class(*row) in classes), key=rank)


@cache
def _properties(pairing: Pairing) -> dict[str, object]:
    """What a bug might need of a pairing. Most count as shared only within one class of format."""
    internal, pixels = pairing
    kind = format_class(internal, pixels)
    if isinstance(pixels, BlockFormat):
        return {
            "class": kind,
            "family": pixels.family,
            "block bytes": pixels.size,
            "block shape": (pixels.width, pixels.height),
        }
    return {
        "class": kind,
        "pixel bytes in class": (kind, pixels.pixel_bytes),
        "type in class": (kind, pixels.type),
        "format in class": (kind, pixels.format),
        "packed in class": (kind, bool(pixels.type.fields)),
        "native in class": (kind, internal.native is pixels),
        "format": pixels.format,
        "pixels": pixels,
        "internal": internal,
    }
