"""The smallest level: a part of `quick` that covers classes of things where `quick` covers each of them."""

from collections.abc import Callable, Iterable, Iterator
from itertools import groupby, islice

from cases.case import Probe, Subject, Transfer
from cases.catalog.entries import DRAW, Entry
from cases.catalog.internals import Pixels
from cases.catalog.pairings import Pairing
from cases.circumstances import has_costly_sequence
from cases.plan import conversions, edges, interactions, sequences, surfaces, values
from cases.plan.formats import EVERYDAY, Depth, depth_of, format_cases, typical_formats
from cases.plan.levels import family_cases
from cases.plan.sampler import Sampler
from cases.probes import probes, value_token
from reference import BlockFormat

_LEADING_CASES = {
    interactions.mode_pairs: (0, 56),
    interactions.calm: (0, 14),
    values.each_class: (0, 28),
    values.equal_lengths: (2, 8),
    values.far: (5, 5),
    values.through_blocks: (0, 46),
    edges.widths: (0, 12),
    edges.bits: (8, 8),
    edges.pointers: (2, 8),
    edges.tight: (8, 16),
    edges.blocks: (24, 24),
    edges.large: (0, 6),
    edges.clipped: (6, 12),
    edges.listed: (6, 20),
}
"""How many cases to take of a family, for other and for classic entry points. Simple subjects come first."""
_MAIN_ENTRIES = (
    "TexSubImage3D",
    "GetTexImage",
    "ReadPixels",
    "DrawPixels",
    "CompressedTexImage3D",
    "GetCompressedTexImage",
)
_EVERYDAY_ENTRIES = ("TexImage2D", "TexSubImage2D", "ReadPixels")
_EVERY_FORMAT_ENTRIES = ("TexSubImage2D", "ReadPixels")
_SHADER_ENTRY = "TexSubImage3D"
"""Formats that ES can read back only through a shader are tried here alone, where every mode applies."""
_CIRCUMSTANCE_ENTRIES = ("TexSubImage2D", "GetTexImage", "ReadPixels")
_PROBE_VALUES = ("", *map(value_token, (2, -1, 0.25, 2.7)))
"""For the state tests that take one: a legal value, an illegal one, and two to be rounded."""


def smoke(api: str, entry: Entry, covering_api: str = "") -> Iterator[Transfer]:
    sampler = Sampler(api, entry, 0, covering_api)
    # Drivers share the code behind two names of a command, and behind two APIs of a kind.
    is_second = entry.is_alias or sampler.covering_api
    yield from islice(_once_on_each_target(sampler), 1 if is_second else None)
    if entry.is_alias:
        return
    for pairing, depth in _depths(sampler).items():
        yield from format_cases(sampler, pairing, min(depth, depth_of(sampler, pairing)))
    for family, counts in _LEADING_CASES.items() if entry.family.obeys_modes else ():
        if counts[sampler.is_classic] and (not sampler.covering_api or family is edges.listed):
            leading = islice(family_cases(sampler, family), counts[sampler.is_classic])
            yield from leading if family is values.through_blocks else _without_more_shaders(sampler, leading)
    if entry.name in _CIRCUMSTANCE_ENTRIES and not sampler.covering_api:
        yield from _each_circumstance_once(sampler)


def client_class(pixels: Pixels) -> tuple[object, ...]:
    """Formats of one class tend to go through the same code in a driver."""
    if isinstance(pixels, BlockFormat):
        return (pixels.family,)
    if pixels.format.aspect != "colour":
        return pixels.format.aspect, pixels.is_bitmap
    if "compat" in pixels.format.requires.split():
        return ("legacy",)
    return pixels.type.encoding, pixels.type.size, bool(pixels.type.fields)


def probes_for_smoke(api: str) -> Iterator[Probe]:
    return (probe for probe in probes(api) if probe.value in _PROBE_VALUES)


def _once_on_each_target(sampler: Sampler) -> Iterator[Transfer]:
    for subject, cases in groupby(family_cases(sampler, interactions.each_target), lambda case: case.subject):
        if not _needs_shader(sampler, subject):
            yield next(cases)


def _each_circumstance_once(sampler: Sampler) -> Iterator[Transfer]:
    """Each everyday conversion, surface, state and sequence in each kind of memory, under the most modes."""
    conversion_cases = family_cases(sampler, conversions.everyday)
    yield from _with_most_modes(_without_more_shaders(sampler, conversion_cases), lambda case: case.subject)
    for family in (*surfaces.FAMILIES, sequences.states, sequences.sequences):
        cases = _without_more_shaders(sampler, family_cases(sampler, family))
        cheap = (case for case in cases if not has_costly_sequence(case))
        yield from _with_most_modes(cheap, lambda case: (case.subject.surface, case.state, case.sequence))


def _with_most_modes(cases: Iterable[Transfer], kind: Callable[[Transfer], object]) -> Iterable[Transfer]:
    """For each kind of case and of memory, one case of the first subject, which is the simplest."""
    best: dict[object, Transfer] = {}
    for case in cases:
        key = kind(case), case.memory.is_buffer
        rival = best.setdefault(key, case)
        if rival.subject is case.subject and len(case.store.changed()) > len(rival.store.changed()):
            best[key] = case
    return best.values()


def _without_more_shaders(sampler: Sampler, cases: Iterable[Transfer]) -> Iterator[Transfer]:
    """DrawPixels, too, compiles one for each format."""
    for case in cases:
        is_costly = sampler.entry.family is DRAW or _needs_shader(sampler, case.subject)
        if not is_costly or case.subject.pixels is sampler.pairings[0].pixels:
            yield case


def _needs_shader(sampler: Sampler, subject: Subject) -> bool:
    return sampler.needs_shader(Pairing(subject.internal, subject.pixels))


def _depths(sampler: Sampler) -> dict[Pairing, Depth]:
    """Each mode alone on the simplest format; and on one of each class, alone on the main entry points."""
    name, simplest = sampler.entry.name, sampler.pairings[0]
    if sampler.covering_api and not sampler.is_classic:
        return {}
    own = [row for row in sampler.first_pairings.values() if not sampler.repeats(row)]
    cheap = [row for row in own if not sampler.needs_shader(row)]
    typical = (row for row in cheap if row.pixels in typical_formats(sampler))
    depths = dict.fromkeys(typical if name in _EVERY_FORMAT_ENTRIES else (), Depth.ONCE)
    chosen = _one_of_each_class(sampler, own if name == _SHADER_ENTRY else cheap)
    if name in _MAIN_ENTRIES:
        depths |= dict.fromkeys(chosen, Depth.EACH_MODE_ALONE)
    for row in islice((row for row in chosen if _can_be_swapped(row.pixels)), 1):
        depths[row] = max(depths.get(row, Depth.NOTHING), Depth.EVERY_MODE)
    if name in _EVERYDAY_ENTRIES:
        depths |= dict.fromkeys((row for row in cheap if row.pixels in EVERYDAY), Depth.EACH_MODE_ALONE)
    return depths | {simplest: Depth.EACH_MODE_ALONE}


def _one_of_each_class(sampler: Sampler, pairings: list[Pairing]) -> list[Pairing]:
    """Drawn anew for each entry point, among those whose rows can be padded and that need no shader."""
    classes: dict[object, list[Pairing]] = {}
    for pairing in pairings:
        classes.setdefault(client_class(pairing.pixels), []).append(pairing)
    sampler.reseed("smoke")
    chosen = []
    for rows in classes.values():
        padded = [row for row in rows if _can_be_padded(row.pixels)] or rows
        chosen.append(sampler.pick([row for row in padded if not sampler.needs_shader(row)] or padded))
    return chosen


def _can_be_swapped(pixels: Pixels) -> bool:
    return not isinstance(pixels, BlockFormat) and pixels.type.size > 1


def _can_be_padded(pixels: Pixels) -> bool:
    return isinstance(pixels, BlockFormat) or pixels.pixel_bytes % 8 != 0
