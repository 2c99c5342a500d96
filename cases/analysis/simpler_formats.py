"""The order on formats, and the simpler ones that shrinking tries in place of a case's own."""

from collections.abc import Iterator
from functools import cache, partial

from cases.analysis.traits import format_class
from cases.analysis.variations import changed, in_other_blocks, resized
from cases.case import Transfer
from cases.catalog.entries import Entry
from cases.catalog.internals import INTERNALS
from cases.catalog.legal_pairings import pairing_rank, pairing_requirement
from cases.catalog.pairings import Pairing, pairings
from reference import BlockFormat, PixelFormat, Profile

_PLAINEST = ("RGBA8", "RGBA32F")
_LATEST = (9, 9)


@cache
def format_rank(api: str, entry: Entry, pairing: Pairing) -> tuple[int, int]:
    """The formats that only an extension offers come last."""
    return not is_core(api, pairing.internal.needs.on(api) or ""), pairing_rank(api, entry, pairing)


@cache
def is_core(api: str, requirement: str) -> bool:
    """Whether some version of the API meets a requirement with no extension."""
    return Profile(api, _LATEST).has(requirement)


def other_formats(case: Transfer) -> Iterator[Transfer]:
    subject = case.subject
    for internal, pixels in _landmarks(subject.api, subject.entry, Pairing(subject.internal, subject.pixels)):
        other = changed(case, internal=internal, pixels=pixels)
        yield in_other_blocks(case, internal) if isinstance(pixels, BlockFormat) else other
        if isinstance(pixels, PixelFormat) and subject.size[0] != 3:
            # Whether rows are padded depends on the width as well as on the format.
            yield resized(other, (3, *subject.size[1:]))


@cache
def _landmarks(api: str, entry: Entry, pairing: Pairing) -> list[Pairing]:
    """The simplest pairing of all, and the simplest that shares each property with this one."""
    rank = partial(format_rank, api, entry)
    rows = sorted(pairings(api, entry), key=rank)
    described = [(_properties(row), row) for row in rows if rank(row) < rank(pairing)]
    found = [
        next((row for theirs, row in described if theirs[index] == own), None)
        for index, own in enumerate(_properties(pairing))
    ]
    if isinstance(pairing.pixels, BlockFormat):
        # Few families suit a target such as a cube array, so each gets its turn.
        found += {theirs[1]: row for theirs, row in reversed(described)}.values()
    # An unusual pairing may need only its internal format, or only its client format.
    internal, pixels = pairing
    halves = [Pairing(internal, internal.native), *(Pairing(INTERNALS[name], pixels) for name in _PLAINEST)]
    found += [row for row in halves if pairing_requirement(api, entry, *row) is not None]
    # Plain colour is simpler than anything. Another special class is merely different.
    kinds = (format_class(*pairing), "colour bytes", "colour words")
    return sorted({row for row in (rows[0], *found) if row and format_class(*row) in kinds}, key=rank)


@cache
def _properties(pairing: Pairing) -> tuple[object, ...]:
    internal, pixels = pairing
    kind = format_class(internal, pixels)
    if isinstance(pixels, BlockFormat):
        return kind, pixels.family, pixels.size, (pixels.width, pixels.height)
    size, type_ = pixels.pixel_bytes, pixels.type
    return (
        kind,
        (kind, size),
        (kind, type_),
        (kind, pixels.format),
        (kind, bool(type_.fields)),
        pixels.format,
        pixels,
        internal,
        (kind, internal.native is pixels),
    )
