"""Hypotheses: wrong rules that a driver might follow, applied to a case. One that fits is a diagnosis."""

from typing import NamedTuple

from cases.case import Case, Transfer
from cases.layouts import obeys_modes
from cases.scripts.controls import TIGHT
from cases.scripts.modes import block_of, decoys
from reference import Layout, Profile, Store
from reference.mistakes import MISTAKES, Situation
from reference.parameters import opposite

NO_EFFECT = "no-effect"
"""The one hypothesis that is no key of `MISTAKES`: the call does nothing."""


class Trial(NamedTuple):
    """A case to run. With a hypothesis, it passes if the driver does just what that wrong rule says."""

    case: Case
    hypothesis: str = ""


def hypotheses(case: Transfer) -> list[str]:
    """The keys of the hypotheses that are worth trying on a case, simpler ones first."""
    if obeys_modes(case.subject):
        return [NO_EFFECT, *MISTAKES]
    return [NO_EFFECT, *(row.key for row in MISTAKES.values() if row.applies_ignored_modes)]


def layout_under(hypothesis: str, case: Transfer, profile: Profile) -> Layout | None:
    """The layout that a driver with this fault uses; None if it touches no memory."""
    if hypothesis == NO_EFFECT:
        return None
    subject, store, mistake = case.subject, case.store, MISTAKES[hypothesis]
    block = block_of(subject.pixels)
    if case.calm:
        opposite_store = Store(TIGHT)
    else:
        opposite_store = decoys(opposite(subject.entry.family.direction), profile, block).against(store)
    if not block and not obeys_modes(subject) and mistake.fields:
        # The call should ignore every mode, and this driver applies only those of the mistake.
        store = Store(TIGHT).updated(**{field: getattr(store, field) for field in mistake.fields})
    visible_width = min(subject.extent[0], subject.origin[0] + subject.size[0]) - max(0, subject.origin[0])
    return mistake.layout(Situation(subject.size, subject.pixels, store, opposite_store, visible_width))


def in_words(hypothesis: str, case: Transfer) -> str:
    """A hypothesis as a title gives it."""
    if hypothesis == NO_EFFECT:
        return "the call does nothing"
    return MISTAKES[hypothesis].text.format(opposite=opposite(case.subject.entry.family.direction))
