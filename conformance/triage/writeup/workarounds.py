"""Workarounds: changes to a failing case that were seen to make it pass."""

from collections.abc import Iterator
from typing import NamedTuple

from cases.analysis.trait_rows import TRAITS
from cases.analysis.traits import Traits, advice, instead_of_skips, parameter_name, traits, without
from cases.analysis.variations import changed, locations, relocated, with_modes
from cases.case import Transfer
from cases.layouts import transfer_layout
from cases.rules.transfers import transfer_problem
from cases.scripts.obligations import refusal
from conformance.triage.experiments import Experiments
from conformance.triage.writeup.absences import through_a_buffer
from conformance.verdict import Verdict
from reference import PIXEL_FORMATS, PixelFormat, Store
from reports.records import Status

_MOST_COMMANDS = 4
"""How many other commands are tried."""


class Workaround(NamedTuple):
    """Advice for avoiding a bug, and the case that follows it."""

    words: str
    case: Transfer

    def __str__(self) -> str:
        return f"{self.words}: {self.case.id} passes."


def workaround(
    case: Transfer, necessary: Traits, verdict: Verdict, experiments: Experiments
) -> Workaround | None:
    """The first change that makes the case pass. Those that keep the layout in memory are tried first."""
    # A call that must be refused has no use, and where another call may be at fault, a pass proves nothing.
    if refusal(case) or verdict.control:
        return None
    candidates: list[Workaround] = []
    # These keep the trigger, so after a crash they would probably crash too.
    if verdict.status is Status.FAIL:
        candidates += _with_the_same_layout(case, necessary)
    candidates += _without_a_trait(case, necessary)
    candidates += _in_another_type(case)
    for one in candidates:
        if not transfer_problem(one.case) and experiments.verdict(one.case).status is Status.PASS:
            return one
    return None


def _with_the_same_layout(case: Transfer, necessary: Traits) -> Iterator[Workaround]:
    subject = case.subject
    for key in necessary:
        other = without(case, key) if key in Store._fields else None
        if other and transfer_layout(subject, other.store) == transfer_layout(subject, case.store):
            yield Workaround(f"Reset {parameter_name(case, key)}, which this call does not need", other)
    if buffered := through_a_buffer(case, necessary):
        yield Workaround("Use a pixel buffer", buffered)
    places = locations(subject.api, subject.entry, subject.internal)
    entries = [place.entry for place in places if place.target is subject.target]
    for entry in entries[:_MOST_COMMANDS]:
        yield Workaround(f"Use gl{entry.name}", relocated(case, entry, subject.target))


def _without_a_trait(case: Transfer, necessary: Traits) -> Iterator[Workaround]:
    skips = [key for key in traits(case) if TRAITS[key].group == "skips"]

    def effort(key: str) -> int:
        """How hard it is for an application to do without the trait."""
        if key == "target":
            return 3
        if key in Store._fields:
            return 1 if key in skips else 2
        return 0

    for key in sorted(necessary, key=effort):
        if other := without(case, key):
            yield Workaround(advice(case, key, necessary[key]), other)
    if len(skips) > 1 and necessary.keys() & skips:
        unskipped = with_modes(case, **dict.fromkeys(skips, 0))
        yield Workaround(f"Instead of the skips, {instead_of_skips(case, skips)}", unskipped)


def _in_another_type(case: Transfer) -> Iterator[Workaround]:
    pixels = case.subject.pixels
    if isinstance(pixels, PixelFormat) and not pixels.type.fields:
        as_bytes = PIXEL_FORMATS.get((pixels.format.name, "UNSIGNED_BYTE"), pixels)
        yield Workaround("Use UNSIGNED_BYTE", changed(case, pixels=as_bytes))
