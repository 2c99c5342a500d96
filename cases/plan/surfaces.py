"""Sources and destinations other than a freshly filled texture."""

from collections.abc import Iterator
from itertools import islice

from cases.analysis.traits import format_class
from cases.case import CLIPPED_EDGES, Size, Subject, Transfer
from cases.catalog.entries import BITMAP, DRAW
from cases.catalog.pairings import Pairing
from cases.catalog.surfaces import EMPTY_OPTIONS, SURFACE_OPTIONS, SurfaceOption
from cases.catalog.targets import Target
from cases.legality import subject_problem, transfer_problem
from cases.plan.crossing import all_together, briefly, thoroughly
from cases.plan.sampler import Sampler
from cases.surface_legality import takes_option
from reference import PixelFormat, Store

# Options that a driver handles in one place, so that a fault may need both.
_COMBINATIONS = (
    ("window", "split"),
    ("multisampled", "split"),
    ("renderbuffer", "wide"),
    ("renderbuffer", "besidewindow"),
)
_CHOICES = (*((name,) for name in SURFACE_OPTIONS), *_COMBINATIONS)
_FACE = 3
_FLIPPED = ("window", "multisampled", "besidewindow")


def _subject(
    sampler: Sampler,
    options: tuple[str, ...],
    pairing: Pairing,
    target: Target,
    size: Size | None = None,
    **fixed: object,
) -> Subject | None:
    """A legal subject with these options, if there is one."""
    if any(target.kind not in SURFACE_OPTIONS[name].targets.split() for name in options):
        return None
    if "border" in options:
        size = tuple(side + 2 for side in sampler.size(pairing.pixels))
    if not sampler.round:
        # Each level may cost a shader.
        fixed["level"] = int("incomplete" in options)
    plain = sampler.subject(pairing, target, size, **fixed)
    subjects = (
        plain._replace(surface=options),
        plain._replace(surface=options, immutable=False),
        plain._replace(surface=options, level=0, immutable=False),
    )
    return next((one for one in subjects if not subject_problem(one)), None)


def _legal(cases: Iterator[Transfer]) -> Iterator[Transfer]:
    return (case for case in cases if not transfer_problem(case))


def _classes(sampler: Sampler) -> list[list[Pairing]]:
    """The pairings by class of format, and those of plain bytes by the size of a pixel too."""
    classes: dict[object, list[Pairing]] = {}
    for pairing in sampler.pairings:
        pixels, kind = pairing.pixels, format_class(*pairing)
        is_costly = (
            not sampler.round and sampler.needs_shader(pairing) and not sampler.entry.family.compressed
        )
        if not is_costly and (sampler.entry.only or not ("index" in kind or "bitmap" in kind)):
            size = pixels.pixel_bytes if isinstance(pixels, PixelFormat) and kind == "colour bytes" else 0
            classes.setdefault((kind, size), []).append(pairing)
    return list(classes.values())


def _one_of_each(
    sampler: Sampler, classes: list[list[Pairing]], rows: list[SurfaceOption]
) -> Iterator[Pairing]:
    """The simplest that the options take, or in later rounds any."""
    for pairings in classes:
        start = sampler.pick(range(len(pairings))) if sampler.round else 0
        suitable = (
            one
            for one in pairings[start:] + pairings[:start]
            if all(row.formats.include(one.internal) for row in rows)
        )
        yield from islice(suitable, 1)


def each_option(sampler: Sampler) -> Iterator[Transfer]:
    """Every option on every entry point and target, and on the classic ones with each class of format."""
    entry = sampler.entry
    choices = [
        options
        for options in _CHOICES
        if all(takes_option(sampler.api, entry, SURFACE_OPTIONS[name]) for name in options)
    ]
    classes = _classes(sampler) if choices else []
    # The region leaves room above and below, so that a flip moves it.
    place = "inset" if entry.takes_region else "whole"
    for options in choices:
        pairings = _one_of_each(sampler, classes, [SURFACE_OPTIONS[name] for name in options])
        first = next(pairings, None)
        if not first:
            continue
        targets = (one for one in sampler.legal_targets(first) if one.face in (None, _FACE))
        subjects = list(
            filter(None, (_subject(sampler, options, first, one, place=place) for one in targets))
        )
        is_major = (sampler.is_classic or entry.family is BITMAP) and EMPTY_OPTIONS.isdisjoint(options)
        for index, subject in enumerate(subjects):
            yield from _legal((thoroughly if is_major and not index else briefly)(sampler, subject))
        if (
            subjects
            and sampler.is_classic
            and (sampler.round or entry.family is not DRAW or "windowdepth" in options)
        ):
            yield from _other_formats(sampler, options, pairings, subjects[0].target)


def _other_formats(
    sampler: Sampler, options: tuple[str, ...], pairings: Iterator[Pairing], target: Target
) -> Iterator[Transfer]:
    for pairing in pairings:
        if target in sampler.legal_targets(pairing) and (
            subject := _subject(sampler, options, pairing, target)
        ):
            yield from _legal(briefly(sampler, subject))


def over_edges(sampler: Sampler) -> Iterator[Transfer]:
    """Clipping where rows are flipped or offsets are large, and in the commands that draw."""
    family = sampler.entry.family
    if family.surface != "framebuffer" or family.copies or not (sampler.is_classic or family is BITMAP):
        return
    pairing, target = sampler.pairings[0], sampler.all_targets[0]
    plain: list[tuple[str, ...]] = [()] if family in (DRAW, BITMAP) else []
    for options in (*plain, *((name,) for name in (*_FLIPPED, "wide"))):
        for place in CLIPPED_EDGES:
            width, height, _ = sampler.size(pairing.pixels)
            subject = _subject(sampler, options, pairing, target, (width + 3, height + 2, 1), place=place)
            if not subject:
                continue
            for memory in sampler.roomy_memories:
                yield Transfer(subject, Store(), memory)
                yield Transfer(subject, all_together(sampler, subject), memory)


FAMILIES = (each_option, over_edges)
