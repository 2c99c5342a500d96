"""What the neighbours of a minimal case show: which modes do not matter, and a way around the bug."""

from cases.case import Transfer
from cases.catalog.internals import unit_of
from cases.catalog.memories import BUFFER
from cases.legality import mode_fields, transfer_problem
from cases.scripts.obligations import doubt
from cases.trait_words import condition, parameter_name
from cases.traits import Traits, locations, relocated, without
from conformance.comparison.verdict import Verdict
from conformance.triage.lab import Lab
from reports.records import Status

_MOST_COMMANDS = 4


def irrelevant_modes(minimal: Transfer, original: Transfer, verdict: Verdict, lab: Lab) -> list[str]:
    """The modes with which the case fails just as it does without them."""
    unset = values_for_unset_modes(minimal)
    if verdict.status is not Status.FAIL:
        # Each further crash is costly, so only what shrinking showed is reported.
        return [parameter_name(minimal, field) for field in unset if field in original.store.changed()]
    others = {
        field: minimal._replace(store=minimal.store.updated(**{field: value}))
        for field, value in unset.items()
    }
    return [
        parameter_name(minimal, field)
        for field, other in others.items()
        if not doubt(other) and lab.verdict(other).symptom == verdict.symptom
    ]


def values_for_unset_modes(case: Transfer) -> dict[str, int]:
    (width, height), pixels = (*case.subject.size, 1)[:2], case.subject.pixels
    across, down = unit_of(pixels)
    values = {
        "alignment": 8,
        "row_length": width + 4 * across,
        "image_height": height + 2 * down,
        "skip_pixels": 2 * across,
        "skip_rows": down,
        "skip_images": 1,
        "swap_bytes": True,
        "lsb_first": True,
    }
    fields = mode_fields(case.api, case.subject.entry.family.direction) - case.store.changed().keys()
    return {field: value for field, value in values.items() if field in fields}


def workaround(minimal: Transfer, necessary: Traits, verdict: Verdict, lab: Lab) -> str:
    """A change that was seen to make the minimal case pass. One that keeps the layout is preferred."""
    if verdict.rule in ("buffer-size", "buf-size") and minimal.memory.fit != "end":
        return ""
    options: list[tuple[str, Transfer | None]] = []
    if verdict.status is Status.FAIL:
        subject = minimal.subject
        # Unlike client memory, a buffer with a huge stride would take real memory.
        if not minimal.memory.is_buffer and subject.entry.family.uses_buffers and "stride" not in necessary:
            options.append(("Use a pixel buffer", minimal._replace(memory=BUFFER)))
        others = [
            entry
            for entry, target in locations(subject.api, subject.entry, subject.internal)
            if target is subject.target
        ]
        options += [
            (f"Use gl{entry.name}", relocated(minimal, entry, subject.target))
            for entry in others[:_MOST_COMMANDS]
        ]
    by_preference = sorted(
        necessary.items(),
        key=lambda item: (
            item[0] in minimal.store._fields,
            item[0] not in ("skip_pixels", "skip_rows", "skip_images"),
        ),
    )
    for trait, value in by_preference:
        advice = f"Avoid {condition(minimal, trait, value)}"
        options.append(
            (
                advice + " by advancing the pointer instead" * trait.startswith("skip_"),
                without(minimal, trait),
            )
        )
    for advice, other in options:
        if other and not transfer_problem(other):
            seen = lab.verdict(other) if verdict.status is Status.FAIL else lab.remembered(other)
            if seen and seen.status is Status.PASS:
                return f"{advice}: {other.id} passes."
    return ""
