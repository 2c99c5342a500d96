"""The targets, faces, edges and offsets to which a bug is confined.

Each function gives words that are more exact than those of a trait of the minimal case.
"""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

from cases.analysis.trait_rows import TARGET_NAMES
from cases.analysis.variations import changed, relocated
from cases.case import Transfer
from cases.catalog.subject import CLIPPED_EDGES
from cases.catalog.targets import TARGETS
from cases.rules.transfers import targets_for
from conformance.triage.writeup.limits import Limit, Split, Survey, among, best_limits, common_to, other_than

_FACES = ("+X", "-X", "+Y", "-Y", "+Z", "-Z")
_EDGES = {"l": "left", "r": "right", "b": "bottom", "t": "top", "lr": "left or right", "bt": "bottom or top"}
_OFFSETS = (48, 32, 24, 16, 12, 8, 6, 4, 3, 2, 1)
_MULTIPLES = (2, 4, 8, 16, 32)


def target_words(survey: Survey) -> str | None:
    """Words for the targets on which the bug shows.

    Empty if it shows on all of them, so that the title should name none. None if nothing is known beyond
    what the trait says.
    """
    minimal, subject = survey.minimal, survey.minimal.subject
    if subject.entry.family.surface != "texture":
        return None
    is_needed = "target" in survey.necessary
    targets = targets_for(subject.api, subject.entry, subject.internal)
    # One face stands for all six.
    others = [one for one in targets if one.face in (None, 0) and one.kind != subject.target.kind]
    if not is_needed:
        # Most modes do nothing to an image of fewer dimensions.
        others = [one for one in others if one.dimensions >= subject.target.dimensions]
    split = survey.split((relocated(minimal, subject.entry, one) for one in others), _target_candidates)
    failing_kinds = {case.subject.target.kind for case in split.failing}
    if failing_kinds == {"face"} and (words := _face_words(survey)):
        return words
    if not split.passing:
        # The target may count as necessary only because another command passes on a 2D texture.
        is_unproven = survey.experiments.budget.is_spent and others and TARGETS["2d"] not in targets
        return "" if len(failing_kinds) > 1 or is_unproven else None
    limits = best_limits(_target_candidates(split), split)
    if len(limits) == 1 and (is_needed or len(failing_kinds) == 1):
        return limits[0].words
    return None


def _target_name(case: Transfer) -> str:
    return TARGET_NAMES[case.subject.target.kind]


def _target_candidates(split: Split) -> list[Limit]:
    layered = Limit("target", "a layered texture", lambda case: case.subject.target.dimensions == 3, values=2)
    return [
        *among("target", _target_name, split, "a {} texture"),
        *common_to([layered], split),
        *other_than("target", _target_name, split, "a texture other than {}"),
    ]


def _face_words(survey: Survey) -> str:
    """Words for the faces of a cube on which the bug shows. Empty if it shows on all."""

    def face_of(case: Transfer) -> str:
        return _FACES[case.subject.target.face or 0]

    def candidates(split: Split) -> list[Limit]:
        return [
            *among("target", face_of, split, "cube face {}"),
            *other_than("target", face_of, split, "a cube face other than {}"),
        ]

    faces = (changed(survey.minimal, target=one) for one in TARGETS.values() if one.face is not None)
    return _words_of_best(survey.split(faces, candidates), candidates)


def place_words(survey: Survey) -> str:
    """Words for the clipped or inset regions in which the bug shows. Empty if it shows in all."""
    if survey.minimal.subject.place == "inset":
        return _inset_words(survey)

    def candidates(split: Split) -> list[Limit]:
        limits = (
            Limit("place", f"a region over the framebuffer's {name} edge", partial(_crosses, edges))
            for edges, name in _EDGES.items()
        )
        return common_to(limits, split)

    neighbours = (changed(survey.minimal, place=place) for place in CLIPPED_EDGES)
    return _words_of_best(survey.split(neighbours, candidates), candidates)


def _inset_words(survey: Survey) -> str:
    """An inset region has two offsets and misses the far edges. Only one of these may matter."""
    fails = failures_at_far_edges(survey)
    if fails.right and fails.top:
        return "a region away from the image's origin"
    if fails.right:
        return "an x offset above 0"
    if fails.top:
        return "a y offset above 0"
    return ""


class FarEdges(NamedTuple):
    """Whether the bug shows in a region that has an offset on only one axis."""

    right: bool
    """At the right end of a wide image, where x is above 0 and y is 0."""
    top: bool
    """At the top of a tall image, where x is 0 and y is above 0."""


def failures_at_far_edges(survey: Survey) -> FarEdges:
    whole = changed(survey.minimal, place="whole")
    options = whole.subject.surface
    return FarEdges(
        right=survey.fails(changed(whole, surface=(*options, "wide"))),
        top=survey.fails(changed(whole, surface=(*options, "tall"))),
    )


def _crosses(edges: str, case: Transfer) -> bool:
    """Whether the case's region lies over one of these edges, which are letters as in `_EDGES`."""
    return any(edge in CLIPPED_EDGES.get(case.subject.place, "") for edge in edges)


def offset_words(survey: Survey) -> str:
    """Words for the offsets at which the bug shows. Empty if no multiple tells them from those that pass."""

    def candidates(split: Split) -> list[Limit]:
        limits = (
            Limit("shift", f"an offset that is no multiple of {one}", partial(_is_misaligned, one))
            for one in _MULTIPLES
        )
        return common_to(limits, split)[:1]

    neighbours = (survey.minimal._replace(shift=shift) for shift in _OFFSETS)
    return _words_of_best(survey.split(neighbours, candidates), candidates)


def _is_misaligned(multiple: int, case: Transfer) -> bool:
    return case.shift % multiple != 0


def _words_of_best(split: Split, candidates: Callable[[Split], list[Limit]]) -> str:
    return " and ".join(limit.words for limit in best_limits(candidates(split), split))
