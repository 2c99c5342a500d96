"""Finding cases that meet a guarantee. What one guarantee gets does not depend on the others."""

from collections.abc import Iterator, Sequence
from itertools import product

from cases.case import Transfer
from cases.plan.draws import Draws
from cases.plan.packing import Packing
from cases.plan.space import Space, blind_spot
from cases.plan.terms import Choices, Dimension, Guarantee


def cover(guarantee: Guarantee, space: Space) -> Iterator[Transfer]:
    """The cases of one kind of command that meet a guarantee. Some may repeat."""
    if guarantee.where and not guarantee.where(space.kind):
        return
    left_out = set() if guarantee.in_every_api else space.left_to_sibling
    each = [space.classes(dimension) for dimension in guarantee.each]
    meetings = list(product(*map(space.classes, guarantee.meets)))
    tuples = (
        Packing(space, each, guarantee.at_a_time).tuples(left_out) if guarantee.at_a_time else product(*each)
    )
    for choices in tuples:
        wanted = [meeting for meeting in meetings if not left_out.issuperset((*choices, *meeting))]
        if wanted and space.case(choices):
            yield from _cases(space, choices, wanted, guarantee.drawn)


def _cases(
    space: Space, choices: Choices, meetings: list[Choices], drawn: Sequence[Dimension]
) -> Iterator[Transfer]:
    """A case for each legal meeting. They share their draws where they can, and so their textures."""
    seed = space.seed(choices)
    shared = _with_draws(space, choices, drawn, seed)
    for meeting in meetings:
        case = space.case((*shared, *meeting))
        if shared != choices and (case is None or blind_spot(case)):
            # The shared draws may be what spoils this meeting, so it gets its own.
            case = space.case(_with_draws(space, (*choices, *meeting), drawn, seed))
        if case:
            yield case


def _with_draws(space: Space, choices: Choices, dimensions: Sequence[Dimension], seed: str) -> Choices:
    """The choices, and a drawn class of each dimension that has one to suit them."""
    if not dimensions:
        return choices
    draws = Draws(seed)
    options = ([one for one in space.classes(row) if one not in space.hiding] for row in dimensions)
    return space.extended(choices, map(draws.rotated, options))
