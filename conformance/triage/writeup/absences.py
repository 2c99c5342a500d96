"""What a minimal case must lack in order to fail, and the modes that make no difference to it."""

from collections.abc import Callable, Iterable
from functools import partial
from typing import NamedTuple

from cases.analysis.hypotheses import Trial
from cases.analysis.traits import Traits, parameter_name, without
from cases.analysis.variations import changed, unset_modes, with_modes
from cases.case import Transfer
from cases.catalog.memories import BUFFER
from cases.rules.transfers import transfer_problem
from cases.scripts.obligations import ambiguity
from conformance.triage.writeup.limits import Limit, Survey
from conformance.triage.writeup.place_limits import at_far_edges
from conformance.verdict import PASS, Verdict
from reference import PixelFormat
from reference.mistakes import COUNTS
from reports.records import Status


class Addition(NamedTuple):
    """A trait that the minimal case lacks. If the case passes with it, lacking it is a condition."""

    key: str
    add: Callable[[Transfer], Transfer]
    words_of_absence: str


def absences(survey: Survey, sizes: list[Limit]) -> dict[str, str]:
    """In words, by the key of the trait. `sizes` are the limits that the image has to stay within."""
    minimal = survey.minimal
    additions = [one for one in _additions(survey) if _changes_only_that(survey, one.add(minimal), sizes)]
    if survey.is_fatal and survey.fails(_with_all(survey, additions)):
        # One death has shown that none of them matters.
        return {}
    found = {one.key: one.words_of_absence for one in additions if survey.passes(one.add(minimal))}
    if "place" in found:
        found["place"] = _whole_region_words(survey)
    modes = [one.key for one in additions if one.key in COUNTS]
    if len(modes) > 1 and all(mode in found for mode in modes):
        found = {key: words for key, words in found.items() if key not in modes}
        found["modes"] = "every other length and skip at 0"
    return found


def _additions(survey: Survey) -> Iterable[Addition]:
    minimal, subject = survey.minimal, survey.minimal.subject
    if through_a_buffer(minimal, survey.necessary):
        yield Addition("buffer", lambda case: case._replace(memory=BUFFER), "client memory")
    if subject.place == "whole":
        yield Addition("place", partial(changed, place="inset"), "")
    if not subject.level:
        yield Addition("level", partial(changed, level=1), "level 0")
    if not subject.immutable:
        yield Addition("immutable", partial(changed, immutable=True), "mutable storage")
    if not minimal.shift and "memory" not in survey.necessary:
        element = subject.pixels.type.size if isinstance(subject.pixels, PixelFormat) else 1
        yield Addition("shift", lambda case: case._replace(shift=element), "well aligned data")
    for field, value in unset_modes(minimal).items():
        if field in COUNTS and "stride" not in survey.necessary:
            yield Addition(field, partial(_with_mode, field, value), f"{parameter_name(minimal, field)} 0")


def _with_mode(field: str, value: int, case: Transfer) -> Transfer:
    return with_modes(case, **{field: value})


def _changes_only_that(survey: Survey, other: Transfer, sizes: list[Limit]) -> bool:
    """A region brings a larger image with it, which may pass for its size alone."""
    image = changed(other, size=other.subject.extent) if other.subject.place == "inset" else other
    return survey.could_show(other) and all(limit.holds(image) for limit in sizes)


def _with_all(survey: Survey, additions: list[Addition]) -> Transfer:
    case = survey.minimal
    for addition in additions:
        if survey.could_show(addition.add(case)):
            case = addition.add(case)
    return case


def _whole_region_words(survey: Survey) -> str:
    """A whole image starts at the origin and reaches every edge. Only one of these may matter."""
    fails_right, fails_up = (survey.fails(one) for one in at_far_edges(survey.minimal))
    if fails_right and fails_up:
        return "a region that reaches the image's edge"
    if fails_right or fails_up:
        return f"a region that starts at {'y' if fails_right else 'x'} = 0"
    return "a region that covers the whole image"


def gpu_condition(survey: Survey) -> str:
    """Whether an upload needs an idle or a busy GPU. A calm one waits for it, and most others do not."""
    minimal = survey.minimal
    if minimal.subject.entry.family.direction != "unpack" or minimal.sequence:
        return ""
    not_waiting = minimal._replace(calm=False)
    waiting = not_waiting._replace(sequence="across-finish")
    if not minimal.calm:
        return "a busy GPU" if "opposite" in survey.necessary and survey.passes(waiting) else ""
    return "an idle GPU" if survey.passes(not_waiting) and survey.fails(waiting) else ""


def through_a_buffer(case: Transfer, necessary: Traits) -> Transfer | None:
    # Unlike client memory, a buffer with a huge stride would take real memory.
    is_possible = case.subject.entry.family.uses_buffers and not necessary.keys() & {"stride", "memory"}
    return case._replace(memory=BUFFER) if is_possible and not case.memory.is_buffer else None


def irrelevant_modes(survey: Survey) -> list[str]:
    """The modes with which the case fails all the same, and which do not make it fail by themselves."""
    minimal, values = survey.minimal, unset_modes(survey.minimal)
    passing = next(filter(None, (without(minimal, name) for name in survey.necessary)), None)

    def with_each(case: Transfer, fields: Iterable[str]) -> dict[str, Verdict]:
        others = {field: with_modes(case, **{field: values[field]}) for field in fields}
        judged = {
            field: one for field, one in others.items() if not (ambiguity(one) or transfer_problem(one))
        }
        return dict(zip(judged, survey.experiments.verdicts(map(Trial, judged.values())), strict=True))

    symptom = survey.verdict.symptom
    same = [field for field, seen in with_each(minimal, values).items() if seen.symptom == symptom]
    alone = with_each(passing, same) if passing else {}
    return [parameter_name(minimal, one) for one in same if alone.get(one, PASS).status is not Status.FAIL]
