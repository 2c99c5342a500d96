"""What the neighbours of a minimal case add to the traits that it needs."""

from dataclasses import dataclass, field

from cases.analysis.hypotheses import NO_EFFECT
from cases.analysis.shrinking import is_costly
from cases.case import Transfer
from conformance.triage.experiments import Experiments
from conformance.triage.reduction import Cause
from conformance.triage.writeup.absences import absences, gpu_condition, irrelevant_modes
from conformance.triage.writeup.format_limits import format_limits, has_simplest_format, special_format
from conformance.triage.writeup.limits import Survey
from conformance.triage.writeup.place_limits import offset_words, place_words, target_words
from conformance.triage.writeup.size_limits import size_limits
from conformance.verdict import MISMATCHES
from reports.text import listed


@dataclass
class Surroundings:
    """The conditions of a bug that shrinking does not show, in words."""

    formats: dict[str, str] = field(default_factory=dict)
    """The client formats and the internal ones, if only some fail."""
    exact: dict[str, str] = field(default_factory=dict)
    """What to say in place of a trait's own words, by its key. Empty words leave the trait out."""
    absent: dict[str, str] = field(default_factory=dict)
    """What the case must lack, by the key of the trait."""
    irrelevant: list[str] = field(default_factory=list)
    """The parameters that make no difference."""


def surroundings(causes: list[Cause], experiments: Experiments) -> Surroundings:
    """Survey the neighbours of a finding's minimal case, which is that of the first of its causes.

    A known issue has its title already, so only its formats and its irrelevant modes are looked for.
    """
    cause = causes[0]
    minimal, issue = cause.minimal, cause.issue
    if not isinstance(minimal, Transfer):
        return Surroundings()
    survey = Survey(minimal, cause.necessary, cause.verdict, experiments, _also_failing(causes))
    found = Surroundings(formats=special_format(minimal))
    # The neighbours of a sequence would need a process each, and a known death is not worth more deaths.
    if cause.needs_other_cases or (issue and survey.is_fatal):
        return found
    if issue is None:
        _add_limits(found, survey)
        if survey.has_stopped_failing():
            # The bug depends on what ran before, so a neighbour that passed proves nothing.
            return Surroundings(formats=special_format(minimal))
    elif issue.formats or issue.case or not has_simplest_format(minimal):
        # Any other known issue is in every format.
        found.formats = format_limits(survey)
    if cause.verdict.symptom in MISMATCHES and cause.diagnosis != NO_EFFECT and not is_costly(minimal):
        found.irrelevant = irrelevant_modes(survey)
    return found


def _also_failing(causes: list[Cause]) -> list[Transfer]:
    """The cases besides the first minimal one that are known to have the bug."""
    first, *others = causes
    cases = list(first.also_failing)
    if not first.issue:
        cases += (other.minimal for other in others)
    return [case for case in cases if isinstance(case, Transfer)]


def _add_target(found: Surroundings, survey: Survey) -> None:
    if (words := target_words(survey)) is not None:
        found.exact["target"] = words


def _add_limits(found: Surroundings, survey: Survey) -> None:
    """Find each kind of condition. The likeliest come first, since for a hang the budget does not last."""
    if "target" in survey.necessary:
        # First, because naming the wrong target is worse than leaving a condition out.
        _add_target(found, survey)
    found.formats = format_limits(survey)
    sizes = size_limits(survey)
    if sizes:
        found.exact["size"] = listed([limit.words for limit in sizes])
    found.absent = absences(survey, sizes)
    if "target" not in survey.necessary:
        _add_target(found, survey)
    if "place" in survey.necessary and (words := place_words(survey)):
        found.exact["place"] = words
    if "shift" in survey.necessary and (words := offset_words(survey)):
        found.exact["shift"] = words
    if words := gpu_condition(survey):
        # It is the wait that matters, and not the opposite modes.
        found.exact |= {"opposite": "", "gpu": words}
