"""Naming the wrong rule that a driver follows, but only if it explains every byte observed."""

from collections.abc import Iterator

from cases.analysis.hypotheses import hypotheses
from cases.analysis.shrinking import is_costly
from cases.analysis.traits import Traits
from cases.analysis.variations import changed, resized, unset_modes
from cases.case import Transfer
from cases.catalog.internals import unit_of
from cases.catalog.pairings import pairings
from cases.rules.mode_values import mode_step
from cases.rules.transfers import mode_fields, transfer_problem
from cases.scripts.obligations import ambiguity
from conformance.triage.experiments import Experiments
from reference import BlockFormat, PixelFormat
from reference.mistakes import COUNTS, MISTAKES
from reference.parameters import ALIGNMENTS
from reports.records import Status

_SIZES = ((5, 3, 2), (3, 4, 3))
_BITMAP_WIDTH = 16
_MOST_COSTLY_TRIALS = 6


def diagnose(case: Transfer, necessary: Traits, experiments: Experiments) -> str:
    """A minimal case is so small that many rules fit it, so larger relatives have to agree."""
    if case.memory.twin or "stride" in necessary:
        return ""
    if is_costly(case):
        # On so many pixels no rule fits by chance, but only those about its own modes can be afforded.
        own = [one for one in hypotheses(case) if one in MISTAKES and necessary.keys() & MISTAKES[one].fields]
        return next((one for one in own[:_MOST_COSTLY_TRIALS] if experiments.fitting(case, [one])), "")
    fitting = experiments.fitting(case, hypotheses(case))
    witnesses = [one for one in _relatives(case, necessary) if fitting and _is_usable(one, experiments)]
    if not witnesses and len(fitting) > 1:
        # The failure hangs on a coincidence of sizes, and so may any rule that fits it.
        return ""
    for witness in witnesses:
        fitting = fitting and experiments.fitting(witness, fitting)
    for witness in _tie_breakers(case):
        if len(fitting) > 1 and _is_usable(witness, experiments):
            # If nothing fits, another bug is in the way.
            fitting = experiments.fitting(witness, fitting) or fitting
    return fitting[0] if fitting else ""


def _is_usable(witness: Transfer, experiments: Experiments) -> bool:
    """One that passes says nothing against a diagnosis: it may just miss the faulty path."""
    return (
        not transfer_problem(witness)
        and not ambiguity(witness)
        and experiments.verdict(witness).status is Status.FAIL
    )


def _grown(case: Transfer, shape: tuple[int, int, int]) -> Transfer:
    subject = case.subject
    size = [
        max(length, least * block)
        for length, least, block in zip(subject.size, shape, subject.block, strict=False)
    ]
    if isinstance(subject.pixels, PixelFormat) and subject.pixels.is_bitmap:
        size[0] = max(subject.size[0], shape[0] + _BITMAP_WIDTH)
    for attempt in (size, [size[0], size[0], *subject.size[2:]][: len(size)]):
        if not transfer_problem(grown := resized(case, tuple(attempt))):
            return grown
    return case


def _relatives(case: Transfer, necessary: Traits) -> Iterator[Transfer]:
    across, down = unit_of(case.subject.pixels)
    if len(size := case.subject.size) > 1:
        # At the same width, a fault in the rounding of rows stays as it is.
        taller = resized(case, (size[0], size[1] + 2 * down, *size[2:]))
        yield taller
        if necessary.get("row_length") == "set":
            yield taller._replace(store=taller.store.updated(row_length=case.store.row_length + 8 * across))
    for extra, shape in enumerate(_SIZES, 1):
        grown = _grown(case, shape)
        yield grown
        modes = {
            field: getattr(grown.store, field) + (1 + extra) * mode_step(case, field)
            for field in COUNTS
            if necessary.get(field) == "set"
        }
        if "alignment" in necessary or "padding" in necessary:
            modes["alignment"] = (8, 2)[extra - 1]
        yield grown._replace(store=grown.store.updated(**modes))


def _tie_breakers(case: Transfer) -> Iterator[Transfer]:
    """Cases on which rules that agree on the relatives differ."""
    grown = _grown(case, _SIZES[0])
    # Opposite modes at rest look like modes that are ignored.
    yield from (one._replace(calm=False) for one in (case, grown))
    # A switch that is taken from the other direction also acts while it is off.
    yield case._replace(store=case.store.updated(swap_bytes=False, lsb_first=False), calm=False)
    # This tells "one mode is ignored" from "all are".
    yield _with_every_count(grown)
    if length := case.store.row_length:
        # Far from the width, but in the same place within a block or a padded word.
        yield case._replace(
            store=case.store.updated(row_length=length + 32 * unit_of(case.subject.pixels)[0])
        )
    # The fault may be in this format alone, but only pixels of an odd size show every alignment.
    for ragged in map(_with_ragged_rows, (grown, _with_odd_pixels(grown))):
        for alignment in ALIGNMENTS:
            yield ragged._replace(store=ragged.store.updated(alignment=alignment), calm=False)


def _with_ragged_rows(case: Transfer) -> Transfer:
    """Rows that end just past a multiple of the largest alignment, so that each pads them differently."""
    (width, *others), pixels = case.subject.size, case.subject.pixels
    if isinstance(pixels, BlockFormat):
        return case
    if pixels.is_bitmap:
        has_length = "row_length" in mode_fields(case.api, case.subject.entry.family.direction)
        return case._replace(store=case.store.updated(row_length=(width // 64 * 64 + 65) * has_length))
    largest, length = max(ALIGNMENTS), case.store.row_length or width
    extra = min(range(largest), key=lambda more: ((length + more) * pixels.pixel_bytes - 1) % largest)
    if case.store.row_length:
        return case._replace(store=case.store.updated(row_length=length + extra))
    if case.subject.target.is_cube:
        others[0] = width + extra
    return resized(case, (width + extra, *others))


def _with_odd_pixels(case: Transfer) -> Transfer:
    """In a format as much like its own as there is."""
    subject = case.subject
    if isinstance(subject.pixels, BlockFormat) or subject.pixels.is_bitmap or subject.pixels.pixel_bytes % 2:
        return case
    is_encoded, encoding = isinstance(subject.internal.native, BlockFormat), subject.pixels.type.encoding
    likeness = {
        row: (
            isinstance(row.internal.native, BlockFormat) == is_encoded,
            row.pixels.type.encoding == encoding,
        )
        for row in pairings(case.api, subject.entry)
        if isinstance(row.pixels, PixelFormat) and row.pixels.pixel_bytes % 2 and not row.pixels.is_bitmap
    }
    return changed(case, **max(likeness, key=likeness.__getitem__)._asdict()) if likeness else case


def _with_every_count(case: Transfer) -> Transfer:
    unset = {field: value for field, value in unset_modes(case).items() if field in COUNTS}
    if case.subject.target.face is not None:
        unset.pop("skip_images", None)
    return case._replace(store=case.store.updated(**unset))
