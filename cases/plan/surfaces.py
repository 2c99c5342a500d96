"""Sources and destinations other than a freshly filled texture."""

from collections.abc import Iterator

from cases.case import CLIPPED_EDGES, Size, Subject, Transfer
from cases.catalog.entries import BITMAP, DRAW
from cases.catalog.pairings import Pairing
from cases.catalog.surfaces import EMPTY_OPTIONS, SURFACE_OPTIONS
from cases.catalog.targets import Target
from cases.legality import subject_problem, transfer_problem
from cases.plan.crossing import all_together, briefly, thoroughly
from cases.plan.sampler import Sampler
from cases.traits import format_class
from reference import PixelFormat, Store

# Options that a driver handles in one place, so that a fault may need both.
_COMBINATIONS = (
    ("window", "split"),
    ("multisampled", "split"),
    ("renderbuffer", "wide"),
    ("renderbuffer", "besidewindow"),
)
_CHOICES = (*((name,) for name in SURFACE_OPTIONS), *_COMBINATIONS)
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
    plain = sampler.subject(pairing, target, size, **({} if sampler.round else {"level": 0}) | fixed)
    subjects = (
        plain._replace(surface=options),
        plain._replace(surface=options, level=0, immutable=False),
    )
    return next((one for one in subjects if not subject_problem(one)), None)


def _legal(cases: Iterator[Transfer]) -> Iterator[Transfer]:
    return (case for case in cases if not transfer_problem(case))


def _one_of_each_class(sampler: Sampler, options: tuple[str, ...]) -> list[Pairing]:
    """For each class of format and each size of pixel, the simplest pairing, or in later rounds any."""
    classes: dict[object, list[Pairing]] = {}
    rows = [SURFACE_OPTIONS[name] for name in options]
    for pairing in sampler.pairings:
        pixels = pairing.pixels
        is_index = isinstance(pixels, PixelFormat) and (pixels.is_bitmap or pixels.format.aspect == "index")
        is_costly = (
            not sampler.round and sampler.needs_shader(pairing) and not sampler.entry.family.compressed
        )
        if (is_index and not sampler.entry.only) or is_costly:
            continue
        if all(row.formats.include(pairing.internal) for row in rows):
            size = pixels.pixel_bytes if isinstance(pixels, PixelFormat) else 0
            kind = format_class(*pairing)
            classes.setdefault((kind, size if kind == "colour bytes" else 0), []).append(pairing)
    return [sampler.pick(group) if sampler.round else group[0] for group in classes.values()]


def each_option(sampler: Sampler) -> Iterator[Transfer]:
    """Every option on every entry point and target, and on the classic ones with each class of format."""
    is_major = sampler.is_classic or sampler.entry.family is BITMAP
    for options in _CHOICES:
        if not all(sampler.entry.family in SURFACE_OPTIONS[name].families for name in options):
            continue
        pairings = _one_of_each_class(sampler, options)
        # The region leaves room above and below, so that a flip moves it.
        place = "inset" if sampler.entry.takes_region else "whole"
        targets = sampler.legal_targets(pairings[0]) if pairings else ()
        candidates = (
            _subject(sampler, options, pairings[0], one, place=place)
            for one in targets
            if one.face in (None, 3)
        )
        subjects = list(filter(None, candidates))
        is_empty = not EMPTY_OPTIONS.isdisjoint(options)
        for index, subject in enumerate(subjects):
            crossing = thoroughly if is_major and not index and not is_empty else briefly
            yield from _legal(crossing(sampler, subject))
        if subjects and sampler.is_classic and (sampler.round or sampler.entry.family is not DRAW):
            yield from _other_formats(sampler, options, pairings[1:], subjects[0].target)


def _other_formats(
    sampler: Sampler, options: tuple[str, ...], pairings: list[Pairing], target: Target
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
