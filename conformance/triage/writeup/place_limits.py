"""The targets, faces, edges and offsets to which a bug is confined.

Each function gives words that are more exact than those of a trait of the minimal case.
"""

from collections.abc import Callable
from functools import partial

from cases.analysis.trait_rows import TARGET_NAMES
from cases.analysis.variations import changed, relocated
from cases.case import Transfer
from cases.catalog.subject import CLIPPED_EDGES
from cases.catalog.targets import TARGETS
from cases.rules.transfers import targets_for
from conformance.triage.writeup.limits import Limit, Split, Survey, among, common_to, explanation, other_than

_FACES = ("+X", "-X", "+Y", "-Y", "+Z", "-Z")
_EDGES = {"l": "left", "r": "right", "b": "bottom", "t": "top", "lr": "left or right", "bt": "bottom or top"}
_OFFSETS = (48, 32, 24, 16, 12, 8, 6, 4, 3, 2, 1)
_MULTIPLES = (2, 4, 8, 16, 32)


def target_words(survey: Survey) -> str | None:
    """Empty if the command fails on all its targets; None if nothing more is known than the trait says."""
    minimal, subject = survey.minimal, survey.minimal.subject
    if subject.entry.family.surface != "texture":
        return None
    is_needed = "target" in survey.necessary
    targets = [
        one for one in targets_for(subject.api, subject.entry, subject.internal) if one.face in (None, 0)
    ]
    others = [one for one in targets if one.kind != subject.target.kind]
    if not is_needed:
        # Most modes do nothing to an image of fewer dimensions.
        others = [one for one in others if one.dimensions >= subject.target.dimensions]
    split = survey.split((relocated(minimal, subject.entry, one) for one in others), _target_candidates)
    kinds = set(map(_target_name, split.failing))
    if kinds == {TARGET_NAMES["face"]} and (words := _face_words(survey)):
        return words
    if not split.passing:
        # All that is known may be that another command passes on a plainer target.
        is_unproven = survey.experiments.budget.is_spent and others and TARGETS["2d"] not in targets
        return "" if len(kinds) > 1 or is_unproven else None
    limits = explanation(_target_candidates(split), split)
    return limits[0].words if len(limits) == 1 and (is_needed or len(kinds) == 1) else None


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
    def face_of(case: Transfer) -> str:
        return _FACES[case.subject.target.face or 0]

    def candidates(split: Split) -> list[Limit]:
        return [
            *among("target", face_of, split, "cube face {}"),
            *other_than("target", face_of, split, "a cube face other than {}"),
        ]

    faces = (changed(survey.minimal, target=one) for one in TARGETS.values() if one.face is not None)
    return _one_limit(survey.split(faces, candidates), candidates)


def place_words(survey: Survey) -> str:
    """For a region that is clipped or inset; empty if every such region fails."""
    if survey.minimal.subject.place == "inset":
        fails_right, fails_up = (survey.fails(one) for one in at_far_edges(survey.minimal))
        if fails_right and fails_up:
            return "a region away from the image's origin"
        if fails_right or fails_up:
            return f"{'an x' if fails_right else 'a y'} offset above 0"
        return ""

    def candidates(split: Split) -> list[Limit]:
        limits = (
            Limit("place", f"a region over the framebuffer's {name} edge", partial(_crosses, edges))
            for edges, name in _EDGES.items()
        )
        return common_to(limits, split)

    neighbours = (changed(survey.minimal, place=place) for place in CLIPPED_EDGES)
    return _one_limit(survey.split(neighbours, candidates), candidates)


def at_far_edges(case: Transfer) -> tuple[Transfer, Transfer]:
    """The region at the right end of a wide image, and at the top of a tall one."""
    whole, options = changed(case, place="whole"), case.subject.surface
    return changed(whole, surface=(*options, "wide")), changed(whole, surface=(*options, "tall"))


def _crosses(edges: str, case: Transfer) -> bool:
    return any(edge in CLIPPED_EDGES.get(case.subject.place, "") for edge in edges)


def offset_words(survey: Survey) -> str:
    """For a bug that needs an offset; empty if no multiple tells the offsets that fail from the others."""

    def candidates(split: Split) -> list[Limit]:
        limits = (
            Limit("shift", f"an offset that is no multiple of {one}", partial(_is_misaligned, one))
            for one in _MULTIPLES
        )
        return common_to(limits, split)[:1]

    neighbours = (survey.minimal._replace(shift=shift) for shift in _OFFSETS)
    return _one_limit(survey.split(neighbours, candidates), candidates)


def _is_misaligned(multiple: int, case: Transfer) -> bool:
    return case.shift % multiple != 0


def _one_limit(split: Split, candidates: Callable[[Split], list[Limit]]) -> str:
    return " and ".join(limit.words for limit in explanation(candidates(split), split))
