"""What each level holds for one API and entry point."""

from collections.abc import Callable, Iterable, Iterator
from itertools import chain, groupby

from cases.case import Subject, Transfer
from cases.catalog.entries import QUERY, Entry
from cases.catalog.pairings import Pairing
from cases.circumstances import has_costly_sequence
from cases.legality import subject_problem, transfer_problem
from cases.plan import conversions, edges, formats, interactions, sequences, sizes, surfaces, values
from cases.plan.sampler import FULL_ROUNDS, Sampler

Family = Callable[[Sampler], Iterator[Transfer]]

_SAMPLE_STEP = 6
_COVERING = (
    formats.each_format,
    interactions.each_target,
    interactions.each_mode,
    values.each_class,
    values.through_blocks,
)
"""These decide for themselves what to keep where another API has the same transfers. What they keep must
not differ from what they give otherwise, or `full` would not contain `quick`.
"""
_OTHERS = (
    interactions.calm,
    interactions.mode_pairs,
    interactions.other_mode_pairs,
    values.equal_lengths,
    values.crossed_lengths,
    values.far,
    edges.widths,
    edges.bits,
    edges.pointers,
    edges.tight,
    edges.blocks,
    edges.large,
    edges.huge,
    edges.clipped,
    edges.listed,
    edges.mixtures,
    *conversions.FAMILIES,
    sizes.frames,
    sizes.thin,
    *surfaces.FAMILIES,
    *sequences.FAMILIES,
)
_FOR_ALIASES = (interactions.each_target, interactions.each_mode, edges.mixtures)
"""Drivers share the code behind two names of a command, so `quick` has only the first of these."""


def quick(api: str, entry: Entry, covering_api: str = "") -> Iterator[Transfer]:
    """`covering_api` is also being run, so what it has needs only a sample here."""
    return _round(Sampler(api, entry, 0, covering_api))


def full(api: str, entry: Entry, covering_api: str = "") -> Iterator[Transfer]:
    """Only the later rounds' decoding is left to `covering_api`: it costs a shader for each pairing."""
    for number in range(FULL_ROUNDS):
        sampler = Sampler(api, entry, number)
        cases = _round(sampler)
        if number % 2:
            cases = chain(cases, family_cases(sampler, interactions.mode_triples))
        if number and covering_api and entry.family is QUERY:
            cases = (case for case in cases if not _decodes_in(covering_api, case.subject))
        yield from cases


def _decodes_in(api: str, subject: Subject) -> bool:
    return subject.internal.is_encoded and not subject_problem(subject._replace(api=api))


def _round(sampler: Sampler) -> Iterator[Transfer]:
    for_alias = _FOR_ALIASES if sampler.round else _FOR_ALIASES[:1]
    for family in for_alias if sampler.entry.is_alias else (*_COVERING, *_OTHERS):
        yield from family_cases(sampler, family)


def family_cases(sampler: Sampler, family: Family) -> Iterator[Transfer]:
    """A family has a seed of its own, so its cases do not depend on which others are planned."""
    sampler.reseed(family.__name__)
    cases = family(sampler)
    return _sample(cases, sampler) if sampler.covering_api and family not in _COVERING else cases


def _sample(cases: Iterable[Transfer], sampler: Sampler) -> Iterator[Transfer]:
    """All that the other API cannot run; on a classic entry point, also a part of the cheap rest."""
    for index, (subject, group) in enumerate(groupby(cases, lambda case: case.subject)):
        there = subject._replace(api=sampler.covering_api)
        if subject_problem(there):
            yield from group
            continue
        is_due = sampler.is_classic and index % _SAMPLE_STEP == 0
        is_chosen = is_due and not sampler.needs_shader(Pairing(subject.internal, subject.pixels))
        for position, case in enumerate(group):
            is_sampled = is_chosen and position % 2 == 0 and not has_costly_sequence(case)
            if is_sampled or transfer_problem(case._replace(subject=there)):
                yield case
