"""Diagnosis: naming the wrong rule that a driver follows, but only if it explains every byte observed.

A minimal case is so small that many rules fit it. A rule must therefore also fit larger forms of the case.
If several still do, cases that were chosen to tell them apart decide.
"""

from collections.abc import Iterator
from typing import NamedTuple

from cases.analysis.hypotheses import hypotheses
from cases.analysis.shrinking import is_costly
from cases.analysis.trait_rows import SET
from cases.analysis.traits import Traits
from cases.analysis.variations import ODD_SIZE, changed, grown, is_testable, resized, unset_counts, with_modes
from cases.case import Transfer
from cases.catalog.internals import unit_of
from cases.catalog.pairings import Pairing, pairings
from cases.geometry import Size
from cases.rules.mode_values import mode_step
from cases.rules.transfers import mode_fields
from conformance.triage.experiments import Experiments
from reference import BlockFormat, PixelFormat
from reference.mistakes import COUNTS, MISTAKES
from reference.parameters import ALIGNMENTS
from reports.records import Status


class _Growth(NamedTuple):
    """One way to make a larger form of a minimal case."""

    size: Size
    """The least size, in pixels or blocks."""
    steps: int
    """By how many steps each necessary length or skip is raised."""
    alignment: int


_GROWTHS = (_Growth(ODD_SIZE, steps=2, alignment=8), _Growth((3, 4, 3), steps=3, alignment=2))
_EXTRA_BITMAP_WIDTH = 16
"""Makes the rows of a bitmap span several bytes."""
_BITS_OF_LARGEST_ALIGNMENT = 8 * max(ALIGNMENTS)
_MOST_COSTLY_TRIALS = 6
"""How many rules are tried on a large image."""


def diagnose(case: Transfer, necessary: Traits, experiments: Experiments) -> str:
    """The key of the hypothesis that explains a minimal case's bytes. Empty if none does."""
    if case.memory.twin or "stride" in necessary:
        # Tight memory has no room for a wrong layout, and with a huge stride not every byte is compared.
        return ""
    if is_costly(case):
        return _diagnose_large_image(case, necessary, experiments)
    fitting = experiments.fitting(case, hypotheses(case))
    if not fitting:
        return ""
    larger = [one for one in _larger_forms(case, necessary) if _shows_a_failure(one, experiments)]
    if not larger and len(fitting) > 1:
        # The failure depends on a coincidence of sizes, and so may any rule that fits it.
        return ""
    for other in larger:
        fitting = experiments.fitting(other, fitting)
    for other in _tie_breakers(case):
        if len(fitting) > 1 and _shows_a_failure(other, experiments):
            # If nothing fits, another bug is in the way.
            fitting = experiments.fitting(other, fitting) or fitting
    return fitting[0] if fitting else ""


def _diagnose_large_image(case: Transfer, necessary: Traits, experiments: Experiments) -> str:
    """Try only the rules about the modes that the case needs, since each trial is slow.

    On so many pixels no rule fits by chance, so the first that fits is taken.
    """
    rules = [one for one in hypotheses(case) if one in MISTAKES and necessary.keys() & MISTAKES[one].fields]
    for rule in rules[:_MOST_COSTLY_TRIALS]:
        if experiments.fitting(case, [rule]):
            return rule
    return ""


def _shows_a_failure(case: Transfer, experiments: Experiments) -> bool:
    """Whether a case is legal and fails.

    One that passes says nothing against a diagnosis: it may just miss the driver's faulty path.
    """
    return is_testable(case) and experiments.verdict(case).status is Status.FAIL


def _enlarged(case: Transfer, least: Size) -> Transfer:
    pixels = case.subject.pixels
    if isinstance(pixels, PixelFormat) and pixels.is_bitmap:
        least = (least[0] + _EXTRA_BITMAP_WIDTH, *least[1:])
    return grown(case, least)


def _larger_forms(case: Transfer, necessary: Traits) -> Iterator[Transfer]:
    """The case at other sizes, and with other values in the modes that it needs."""
    across, down = unit_of(case.subject.pixels)
    if len(case.subject.size) > 1:
        # At the same width, a fault in the rounding of rows stays as it is.
        width, height, *depth = case.subject.size
        taller = resized(case, (width, height + 2 * down, *depth))
        yield taller
        if necessary.get("row_length") == SET:
            yield with_modes(taller, row_length=case.store.row_length + 8 * across)
    for growth in _GROWTHS:
        larger = _enlarged(case, growth.size)
        yield larger
        modes = {
            field: getattr(larger.store, field) + growth.steps * mode_step(case, field)
            for field in COUNTS
            if necessary.get(field) == SET
        }
        if "alignment" in necessary or "padding" in necessary:
            modes["alignment"] = growth.alignment
        yield with_modes(larger, **modes)


def _tie_breakers(case: Transfer) -> Iterator[Transfer]:
    """Cases that tell apart rules which predict the same bytes for the larger forms."""
    larger = _enlarged(case, ODD_SIZE)
    # While the opposite modes are at rest, using them looks like ignoring the call's own.
    yield case._replace(calm=False)
    yield larger._replace(calm=False)
    # A switch that is taken from the other direction also acts while the call's own is off.
    yield with_modes(case, swap_bytes=False, lsb_first=False)._replace(calm=False)
    # This tells "one mode is ignored" from "all are".
    yield _with_every_count(larger)
    if length := case.store.row_length:
        # Far from the width, but in the same place within a block or a padded word.
        across, _ = unit_of(case.subject.pixels)
        yield with_modes(case, row_length=length + 32 * across)
    # The fault may be in this format alone, but only pixels of an odd size show every alignment.
    for other in (larger, _with_odd_pixels(larger)):
        ragged = _with_ragged_rows(other)
        for alignment in ALIGNMENTS:
            yield with_modes(ragged, alignment=alignment)._replace(calm=False)


def _with_ragged_rows(case: Transfer) -> Transfer:
    """The case with rows that end just past a multiple of 8 bytes. Each alignment pads them differently."""
    pixels = case.subject.pixels
    width, *other_sides = case.subject.size
    if isinstance(pixels, BlockFormat):
        return case
    if pixels.is_bitmap:
        if "row_length" not in mode_fields(case.api, case.subject.entry.family.direction):
            return case
        words = width // _BITS_OF_LARGEST_ALIGNMENT + 1
        return with_modes(case, row_length=words * _BITS_OF_LARGEST_ALIGNMENT + 1)
    largest = max(ALIGNMENTS)
    length = case.store.row_length or width
    extra = min(range(largest), key=lambda more: ((length + more) * pixels.pixel_bytes - 1) % largest)
    if case.store.row_length:
        return with_modes(case, row_length=length + extra)
    if case.subject.target.is_cube:
        other_sides[0] = width + extra
    return resized(case, (width + extra, *other_sides))


def _with_odd_pixels(case: Transfer) -> Transfer:
    """The case in the format most like its own whose pixels take an odd number of bytes."""
    subject, pixels = case.subject, case.subject.pixels
    if isinstance(pixels, BlockFormat) or pixels.is_bitmap or pixels.pixel_bytes % 2:
        return case
    is_compressed = isinstance(subject.internal.native, BlockFormat)
    likeness: dict[Pairing, tuple[bool, bool]] = {}
    for row in pairings(case.api, subject.entry):
        if isinstance(row.pixels, PixelFormat) and row.pixels.pixel_bytes % 2 and not row.pixels.is_bitmap:
            is_stored_alike = isinstance(row.internal.native, BlockFormat) == is_compressed
            likeness[row] = (is_stored_alike, row.pixels.type.encoding == pixels.type.encoding)
    if not likeness:
        return case
    closest = max(likeness, key=lambda row: likeness[row])
    return changed(case, internal=closest.internal, pixels=closest.pixels)


def _with_every_count(case: Transfer) -> Transfer:
    """The case with a value in every length and skip that applies to it."""
    counts = unset_counts(case)
    if case.subject.target.face is not None:
        counts.pop("skip_images", None)
    return with_modes(case, **counts)
