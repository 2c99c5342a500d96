"""What a minimal case must lack in order to fail, and the modes that make no difference to it."""

from collections.abc import Callable, Iterable
from functools import partial
from typing import NamedTuple

from cases.analysis.hypotheses import Trial
from cases.analysis.traits import Traits, parameter_name, without
from cases.analysis.variations import changed, is_testable, unset_counts, unset_modes, with_modes
from cases.case import Transfer
from cases.catalog.memories import BUFFER
from conformance.triage.writeup.limits import Limit, Survey
from conformance.triage.writeup.place_limits import failures_at_far_edges
from conformance.verdict import Verdict
from reference import PixelFormat
from reference.mistakes import COUNTS
from reports.records import Status


class Addition(NamedTuple):
    """A trait that the minimal case lacks. If the case passes with it, lacking it is a condition."""

    key: str
    add: Callable[[Transfer], Transfer]
    words_of_absence: str


def absences(survey: Survey, sizes: list[Limit]) -> dict[str, str]:
    """Words for what the minimal case must lack in order to fail, by the key of the trait.

    `sizes` are the limits that the image has to stay within.
    """
    minimal = survey.minimal
    additions = [one for one in _additions(survey) if _changes_only_that(survey, one.add(minimal), sizes)]
    if survey.is_fatal and survey.fails(_with_all(survey, additions)):
        # One death has shown that none of them matters.
        return {}
    found = {one.key: one.words_of_absence for one in additions if survey.passes(one.add(minimal))}
    if "place" in found:
        found["place"] = _whole_region_words(survey)
    # A title that listed each mode at 0 would be too long to read.
    modes = [one.key for one in additions if one.key in COUNTS]
    if len(modes) > 1 and all(mode in found for mode in modes):
        found = {key: words for key, words in found.items() if key not in modes}
        found["modes"] = "every other length and skip at 0"
    return found


def _additions(survey: Survey) -> Iterable[Addition]:
    """The traits that the minimal case lacks and could be given."""
    minimal, subject = survey.minimal, survey.minimal.subject
    if through_a_buffer(minimal, survey.necessary):
        yield Addition("buffer", lambda case: case._replace(memory=BUFFER), "client memory")
    if subject.place == "whole":
        # Its words take more experiments, so they are found only if it matters.
        yield Addition("place", partial(changed, place="inset"), words_of_absence="")
    if not subject.level:
        yield Addition("level", partial(changed, level=1), "level 0")
    if not subject.immutable:
        yield Addition("immutable", partial(changed, immutable=True), "mutable storage")
    if not minimal.shift and "memory" not in survey.necessary:
        element = subject.pixels.type.size if isinstance(subject.pixels, PixelFormat) else 1
        yield Addition("shift", lambda case: case._replace(shift=element), "well aligned data")
    if "stride" not in survey.necessary:
        for field, value in unset_counts(minimal).items():
            yield Addition(field, partial(_with_mode, field, value), f"{parameter_name(minimal, field)} 0")


def _with_mode(field: str, value: int, case: Transfer) -> Transfer:
    return with_modes(case, **{field: value})


def _changes_only_that(survey: Survey, other: Transfer, sizes: list[Limit]) -> bool:
    """Whether the case with an addition could show the bug, so that only the addition can make it pass.

    A region brings a larger image with it, which may pass for its size alone.
    """
    image = changed(other, size=other.subject.extent) if other.subject.place == "inset" else other
    return survey.could_show(other) and all(limit.applies_to(image) for limit in sizes)


def _with_all(survey: Survey, additions: list[Addition]) -> Transfer:
    """The minimal case with as many of the additions as go together."""
    case = survey.minimal
    for addition in additions:
        if survey.could_show(addition.add(case)):
            case = addition.add(case)
    return case


def _whole_region_words(survey: Survey) -> str:
    """Words for a bug that shows in a whole image, but not in an inset region.

    A whole image starts at the origin and reaches every edge. Only one of these may matter.
    """
    fails = failures_at_far_edges(survey)
    if fails.right and fails.top:
        return "a region that reaches the image's edge"
    if fails.right:
        return "a region that starts at y = 0"
    if fails.top:
        return "a region that starts at x = 0"
    return "a region that covers the whole image"


def gpu_condition(survey: Survey) -> str:
    """Words for an upload that fails only on an idle GPU, or only on a busy one. Otherwise empty.

    A calm case leaves the opposite modes at rest, and also waits for the GPU. This tells the two apart.
    """
    minimal = survey.minimal
    if minimal.subject.entry.family.direction != "unpack" or minimal.sequence:
        return ""
    not_waiting = minimal._replace(calm=False)
    waiting = not_waiting._replace(sequence="across-finish")
    if not minimal.calm:
        return "a busy GPU" if "opposite" in survey.necessary and survey.passes(waiting) else ""
    return "an idle GPU" if survey.passes(not_waiting) and survey.fails(waiting) else ""


def through_a_buffer(case: Transfer, necessary: Traits) -> Transfer | None:
    """The case with a pixel buffer in place of client memory, or None if that cannot be tried."""
    # Unlike client memory, a buffer with a huge stride would take real memory.
    is_possible = case.subject.entry.family.uses_buffers and not necessary.keys() & {"stride", "memory"}
    return case._replace(memory=BUFFER) if is_possible and not case.memory.is_buffer else None


def irrelevant_modes(survey: Survey) -> list[str]:
    """The GL names of the modes that make no difference to the bug.

    The minimal case fails in the same way with such a mode, and a passing case does not fail with it.
    """
    minimal = survey.minimal
    values = unset_modes(minimal)
    with_bug = _verdicts_with_each(minimal, values, survey)
    same = {
        field: values[field] for field, seen in with_bug.items() if seen.symptom == survey.verdict.symptom
    }
    # Without one of its necessary traits, the minimal case passes.
    passing = next(filter(None, (without(minimal, key) for key in survey.necessary)), None)
    if passing:
        for field, seen in _verdicts_with_each(passing, same, survey).items():
            if seen.status is Status.FAIL:
                del same[field]
    return [parameter_name(minimal, field) for field in same]


def _verdicts_with_each(case: Transfer, modes: dict[str, int], survey: Survey) -> dict[str, Verdict]:
    """The verdict of the case with each of the modes in turn, where that is testable."""
    others = {field: _with_mode(field, value, case) for field, value in modes.items()}
    testable = {field: other for field, other in others.items() if is_testable(other)}
    return dict(zip(testable, survey.experiments.verdicts(map(Trial, testable.values())), strict=True))
