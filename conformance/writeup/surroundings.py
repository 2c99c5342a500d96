"""What the neighbours of a failing case show: which formats, modes and kinds of memory matter."""

from collections.abc import Callable, Iterable
from typing import Any, NamedTuple

from cases.analysis.hypotheses import Trial
from cases.analysis.shrinking import is_costly
from cases.analysis.traits import Traits, parameter_name, without
from cases.analysis.variations import changed, unset_modes
from cases.case import Transfer
from cases.catalog.internals import unit_of
from cases.catalog.memories import BUFFER
from cases.catalog.pairings import Pairing, pairings
from cases.legality import transfer_problem
from cases.scripts.geometry import transfer_layout
from cases.scripts.obligations import doubt
from conformance.triage.experiments import Experiments
from conformance.verdict import PASS, Verdict
from reference import BlockFormat, PixelFormat
from reports.records import Status

_MOST_NAMED = 3


class _Split(NamedTuple):
    failing: list[Any]
    passing: list[Any]


def irrelevant_modes(
    minimal: Transfer, verdict: Verdict, necessary: Traits, experiments: Experiments
) -> list[str]:
    """The modes with which the case fails all the same, and which do not make it fail by themselves."""
    passing = next(filter(None, (without(minimal, name) for name in necessary)), None)

    values = unset_modes(minimal)

    def with_each(case: Transfer, fields: Iterable[str]) -> dict[str, Verdict]:
        others = {
            field: case._replace(store=case.store.updated(**{field: values[field]})) for field in fields
        }
        judged = {field: one for field, one in others.items() if not (doubt(one) or transfer_problem(one))}
        return dict(zip(judged, experiments.verdicts(map(Trial, judged.values())), strict=True))

    same = [field for field, seen in with_each(minimal, values).items() if seen.symptom == verdict.symptom]
    alone = with_each(passing, same) if passing else {}
    return [parameter_name(minimal, one) for one in same if alone.get(one, PASS).status is not Status.FAIL]


def has_simplest_format(case: Transfer) -> bool:
    subject = case.subject
    return pairings(subject.api, subject.entry)[0] == (subject.internal, subject.pixels)


def failing_formats(minimal: Transfer, necessary: Traits, experiments: Experiments) -> str:
    """In words, if the case passes in other formats that could show the same fault."""
    subject, own = minimal.subject, minimal.subject.pixels
    if isinstance(own, BlockFormat):
        families = _failing(minimal, necessary, experiments, lambda row: (row.pixels.family, row.pixels.size))
        return _either([family for family, _ in families.failing]) if families.passing else ""
    if is_costly(minimal):
        # Shrinking has tried the simplest format, and no more can be afforded.
        return "" if has_simplest_format(minimal) else f"{own} on {subject.internal.name}"
    is_encoded = isinstance(subject.internal.native, BlockFormat)

    def varying(name: str) -> _Split:
        """The failing values of the format, the type or the internal format, while the others stay."""

        def key(row: Pairing) -> str | None:
            pixels = row.pixels
            assert isinstance(pixels, PixelFormat)
            if isinstance(row.internal.native, BlockFormat) != is_encoded:
                return None
            if name == "internal":
                return row.internal.name if pixels is own else None
            is_alike = pixels.type is own.type if name == "format" else pixels.format is own.format
            return getattr(pixels, name).name if is_alike else None

        return _failing(minimal, necessary, experiments, key)

    formats, types, internals = (varying(name) for name in ("format", "type", "internal"))
    words = "/".join(filter(None, (_some(formats), _some(types))))
    if not _some(types) and "UNSIGNED_BYTE" in types.passing and len(types.passing) < _MOST_NAMED:
        words = f"{words} in " * bool(words) + f"a type other than {_either(types.passing)}"
    return " on ".join(filter(None, (words, _some(internals))))


def _failing(
    minimal: Transfer, necessary: Traits, experiments: Experiments, key: Callable[[Any], Any]
) -> _Split:
    """Of one neighbour for each value of a key, the values that fail and those that pass."""
    subject = minimal.subject
    neighbours = {key(Pairing(subject.internal, subject.pixels)): minimal}
    for row in pairings(subject.api, subject.entry):
        if (value := key(row)) is not None and value not in neighbours:
            other = changed(minimal, **row._asdict())
            if not transfer_problem(other) and not doubt(other) and _could_show(other, minimal, necessary):
                neighbours[value] = other
    verdicts = experiments.verdicts(map(Trial, neighbours.values()))
    statuses = dict(zip(neighbours, (verdict.status for verdict in verdicts), strict=True))
    return _Split(
        *([value for value in statuses if statuses[value] is one] for one in (Status.FAIL, Status.PASS))
    )


def _could_show(other: Transfer, minimal: Transfer, necessary: Traits) -> bool:
    """Whether the necessary modes do to this format what they do to that of the minimal case."""
    pixels = other.subject.pixels
    if isinstance(pixels, BlockFormat):
        return unit_of(pixels) == unit_of(minimal.subject.pixels)
    ours, theirs = (transfer_layout(one.subject, one.store) for one in (minimal, other))
    is_padded = bool(theirs.padding) == bool(ours.padding) or not necessary.keys() & {"alignment", "padding"}
    return is_padded and (theirs.swap_size > 1) == (ours.swap_size > 1) and theirs.is_bitmap == ours.is_bitmap


def _some(split: _Split) -> str:
    return _either(split.failing) if split.passing else ""


def _either(names: list[str]) -> str:
    names = list(dict.fromkeys(names))
    return " or ".join(names) if len(names) <= _MOST_NAMED else ""


def needs_client_memory(minimal: Transfer, necessary: Traits, experiments: Experiments) -> bool:
    other = through_a_buffer(minimal, necessary)
    return bool(other and not transfer_problem(other) and experiments.verdict(other).status is Status.PASS)


def through_a_buffer(case: Transfer, necessary: Traits) -> Transfer | None:
    # Unlike client memory, a buffer with a huge stride would take real memory.
    is_possible = case.subject.entry.family.uses_buffers and not necessary.keys() & {"stride", "memory"}
    return case._replace(memory=BUFFER) if is_possible and not case.memory.is_buffer else None
