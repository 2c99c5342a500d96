"""A minimal case moved to other commands, formats and traits, to see how far its bug reaches."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from itertools import chain, islice

from cases.analysis.trait_rows import LAYOUT_TRAITS
from cases.analysis.traits import traits, without
from cases.analysis.variations import (
    changed,
    grown,
    in_other_blocks,
    in_three_dimensions,
    is_testable,
    relocated,
    resized,
    unset_counts,
    unset_modes,
    with_modes,
)
from cases.case import Transfer
from cases.catalog.entries import ENTRIES, Entry
from cases.catalog.internals import INTERNALS, unit_of
from cases.catalog.memories import BUFFER, CLIENT, MEMORIES
from cases.catalog.pairings import Pairing, pairings
from cases.catalog.sequences import SEQUENCES
from cases.catalog.states import STATES
from cases.catalog.subject import PLACES
from cases.catalog.surfaces import SURFACE_OPTIONS
from cases.catalog.targets import TARGETS
from cases.layouts import transfer_layout
from cases.rules.transfers import targets_for
from reference import BlockFormat, PixelFormat
from reference.parameters import ALIGNMENTS, BLOCK_MODES

TraitValue = tuple[str, str]
"""The key of a trait and its value, as an item of `Traits`."""

_MOST_PAIRINGS = 12
"""How many other formats are tried where the case's own will not do."""
_STIPPLE_SIZE = (32, 32)


def is_padded(case: Transfer) -> bool:
    return transfer_layout(case.subject, case.store).padding > 0


def in_other_commands(case: Transfer, apis: Iterable[str]) -> Iterator[list[Transfer]]:
    """For each family of commands in the case's direction, the case in each command that can take it."""
    own = case.subject.entry
    apis = sorted(apis, key=lambda api: api != case.api)
    entries = [entry for entry in ENTRIES.values() if entry.family.direction == own.family.direction]
    for family in dict.fromkeys(entry.family for entry in entries):
        yield _first_testable(
            _in_command(case, entry, apis) for entry in entries if entry.family is family and entry is not own
        )


def in_other_settings(case: Transfer, apis: Iterable[str]) -> Iterator[list[Transfer]]:
    """Lists of the case in each API, each kind of memory, each target, each format and each type."""
    subject = case.subject
    yield _first_testable(_in_command(case, subject.entry, [api]) for api in apis if api != case.api)
    yield _first_testable([case._replace(memory=memory)] for memory in (CLIENT, BUFFER))
    # The first target of each kind, so one face stands for all six.
    targets = {target.kind: target for target in reversed(TARGETS.values())}.values()
    entries = [subject.entry, *(one for one in ENTRIES.values() if one.family is subject.entry.family)]
    yield _first_testable(
        [relocated(case, entry, target) for entry in entries if target.kind in entry.targets.split()]
        for target in targets
    )
    if isinstance(subject.pixels, PixelFormat):
        yield _first_testable(_with_pixels(case, varied="format", kept="type"))
        yield _first_testable(_with_pixels(case, varied="type", kept="format"))


def in_other_internal_formats(case: Transfer) -> list[Transfer]:
    """The case in each internal format, with its own pixels.

    If those need no conversion in its own format, it is also tried with each format's native pixels.
    """
    subject = case.subject
    internals = [one for one in INTERNALS.values() if one.needs.on(case.api) is not None]
    pairs = [Pairing(one, subject.pixels) for one in internals]
    if subject.pixels is subject.internal.native:
        pairs += [Pairing(one, one.native) for one in internals]
    return _first_testable([_in_pairing(case, pair)] for pair in dict.fromkeys(pairs))


def larger_forms(case: Transfer, *, varies_alignment: bool, sets_every_count: bool) -> list[Transfer]:
    """The case and larger forms of it, which may fail where it passes by a coincidence of sizes."""
    larger = grown(case)
    forms = [case, larger]
    if varies_alignment:
        forms += [with_modes(larger, alignment=one) for one in ALIGNMENTS]
    if sets_every_count:
        forms.append(with_modes(larger, **unset_counts(larger)))
    return list(filter(is_testable, dict.fromkeys(forms)))


def without_trait(case: Transfer, name: str) -> Transfer | None:
    """The case without a trait. If that is a mode, the case also grows, so that other modes can act on it."""
    plain = without(grown(case) if name in LAYOUT_TRAITS else case, name)
    return plain if plain and is_testable(plain) else None


def with_traits_like(name: str, plain: Transfer) -> Iterator[tuple[Transfer, TraitValue]]:
    """`plain` with each trait of the same kind as `name`, paired with the trait that it has gained."""
    before = traits(plain)
    for other in filter(is_testable, _with_traits_like(name, plain)):
        gained = {key: value for key, value in traits(other).items() if before.get(key) != value}
        if gained:
            key = name if name in gained else next(iter(gained))
            yield other, (key, gained[key])


def _with_traits_like(name: str, plain: Transfer) -> Iterator[Transfer]:
    subject = plain.subject
    if name in LAYOUT_TRAITS:
        yield from _with_each_mode(plain)
        yield from islice(filter(is_testable, _with_padded_rows(plain)), _MOST_PAIRINGS)
    elif name == "memory":
        yield from (plain._replace(memory=memory) for memory in MEMORIES.values())
    elif name == "sequence":
        yield from (plain._replace(sequence=sequence) for sequence in SEQUENCES)
    elif name == "place":
        yield from (changed(plain, place=place) for place in PLACES)
    elif name in STATES:
        for state in STATES:
            yield plain._replace(state=tuple(one for one in STATES if one in (state, *plain.state)))
    elif name in SURFACE_OPTIONS:
        for option in SURFACE_OPTIONS:
            wanted = (option, *subject.surface)
            yield changed(plain, surface=tuple(one for one in SURFACE_OPTIONS if one in wanted))


def _with_each_mode(case: Transfer) -> Iterator[Transfer]:
    """The case with one more mode at a time, in each kind of value that has its own path in a driver."""
    width, height, _ = in_three_dimensions(case.subject.size)
    across, down = unit_of(case.subject.pixels)
    settings = [
        *unset_modes(case).items(),
        *(("alignment", value) for value in ALIGNMENTS),
        ("row_length", max(0, width - across)),
        ("image_height", max(0, height - down)),
        # Bitmaps skip whole bytes by another path.
        ("skip_pixels", 8 * across),
        ("invert", True),
        ("reverse_rows", True),
    ]
    for field, value in settings:
        yield with_modes(case, **{field: value})
    yield case._replace(calm=False)


def _with_padded_rows(case: Transfer) -> Iterator[Transfer]:
    """The case in the formats whose rows the initial alignment pads. Pixels of four bytes never are."""
    others = (_in_pairing(case, row) for row in pairings(case.api, case.subject.entry))
    return (other for other in others if "padding" in traits(other))


def _first_testable(choices: Iterable[Iterable[Transfer]]) -> list[Transfer]:
    """The first testable case of each choice that has one."""
    found = (next(filter(is_testable, cases), None) for cases in choices)
    return [case for case in found if case]


def _in_command(case: Transfer, entry: Entry, apis: list[str]) -> Iterator[Transfer]:
    """Ways to put the case in another command. Those that keep its API, format and target come first."""
    subject = case.subject
    own = Pairing(subject.internal, subject.pixels)
    for api in apis:
        if entry.needs.on(api) is None:
            continue
        rows = pairings(api, entry)
        alike = [row for row in rows if row.pixels is subject.pixels]
        for pairing in chain([own], alike, rows[:_MOST_PAIRINGS]):
            targets = targets_for(api, entry, pairing.internal)
            for target in sorted(targets, key=lambda one: one is not subject.target):
                yield _fitted(relocated(_in_pairing(changed(case, api=api), pairing), entry, target))


def _fitted(case: Transfer) -> Transfer:
    """The case, at the one size that a stipple has if it is one."""
    return resized(case, _STIPPLE_SIZE) if case.subject.entry.family.surface == "stipple" else case


def _in_pairing(case: Transfer, pairing: Pairing) -> Transfer:
    """The case in another internal format and client format."""
    old, new = case.subject.pixels, pairing.pixels
    other = changed(case, internal=pairing.internal, pixels=new)
    if not isinstance(new, BlockFormat) or new is not pairing.internal.native:
        return other
    # Block parameters that are not those of the format make the case undefined.
    if isinstance(old, BlockFormat):
        return in_other_blocks(case, pairing.internal)
    return with_modes(other, **dict.fromkeys(BLOCK_MODES, 0))


def _with_pixels(case: Transfer, *, varied: str, kept: str) -> Iterator[Iterator[Transfer]]:
    """For each client format or each type, ways to give it to the case. The least changed come first.

    `varied` and `kept` are "format" and "type", in either order.
    """
    subject = case.subject
    own = getattr(subject.pixels, kept)
    rows = sorted(pairings(case.api, subject.entry), key=lambda row: getattr(row.pixels, kept) is not own)
    choices: defaultdict[object, list[Pairing]] = defaultdict(list)
    for row in rows:
        choices[getattr(row.pixels, varied)] += [Pairing(subject.internal, row.pixels), row]
    for found in choices.values():
        yield (_in_pairing(case, row) for row in found)
