"""A change to a failing case that was seen to make it pass."""

from collections.abc import Iterator
from typing import NamedTuple

from cases.analysis.trait_rows import TRAITS
from cases.analysis.traits import Traits, advice, instead_of_skips, parameter_name, traits, without
from cases.analysis.variations import changed, locations, relocated
from cases.case import Transfer
from cases.layouts import transfer_layout
from cases.rules.transfers import transfer_problem
from cases.scripts.obligations import refusal
from conformance.triage.experiments import Experiments
from conformance.triage.writeup.absences import through_a_buffer
from conformance.verdict import Verdict
from reference import PIXEL_FORMATS, PixelFormat, Store
from reports.records import Status

Change = tuple[str, Transfer | None]

_MOST_COMMANDS = 4


class Workaround(NamedTuple):
    words: str
    case: Transfer
    """The one that passed."""

    def __str__(self) -> str:
        return f"{self.words}: {self.case.id} passes."


def workaround(
    case: Transfer, necessary: Traits, verdict: Verdict, experiments: Experiments
) -> Workaround | None:
    """One that keeps the layout in memory is preferred."""
    # Where another call is or may be at fault, changing this one proves nothing.
    if refusal(case) or verdict.control:
        return None
    # Beside a crash, only cases without its trigger are safe to try.
    same_layout = _with_the_same_layout(case, necessary) if verdict.status is Status.FAIL else ()
    for words, other in (*same_layout, *_without_a_trait(case, necessary), *_in_another_type(case)):
        if other and not transfer_problem(other) and experiments.verdict(other).status is Status.PASS:
            return Workaround(words, other)
    return None


def _with_the_same_layout(case: Transfer, necessary: Traits) -> Iterator[Change]:
    subject = case.subject
    for name in (name for name in necessary if name in Store._fields):
        other = without(case, name)
        if other and transfer_layout(subject, other.store) == transfer_layout(subject, case.store):
            yield f"Reset {parameter_name(case, name)}, which this call does not need", other
    yield "Use a pixel buffer", through_a_buffer(case, necessary)
    places = locations(subject.api, subject.entry, subject.internal)
    for entry in [entry for entry, target in places if target is subject.target][:_MOST_COMMANDS]:
        yield f"Use gl{entry.name}", relocated(case, entry, subject.target)


def _without_a_trait(case: Transfer, necessary: Traits) -> Iterator[Change]:
    skips = [name for name in traits(case) if TRAITS[name].group == "skips"]
    # The target is the hardest thing for an application to change.
    for name in sorted(
        necessary, key=lambda name: (name == "target", name in Store._fields, name not in skips)
    ):
        yield advice(case, name, necessary[name]), without(case, name)
    if len(skips) > 1 and necessary.keys() & skips:
        unskipped = case._replace(store=case.store.updated(**dict.fromkeys(skips, 0)))
        yield f"Instead of the skips, {instead_of_skips(case, skips)}", unskipped


def _in_another_type(case: Transfer) -> Iterator[Change]:
    pixels = case.subject.pixels
    if isinstance(pixels, PixelFormat) and not pixels.type.fields:
        yield (
            "Use UNSIGNED_BYTE",
            changed(case, pixels=PIXEL_FORMATS.get((pixels.format.name, "UNSIGNED_BYTE"), pixels)),
        )
