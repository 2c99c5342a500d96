"""The sizes to which a bug is confined."""

from collections.abc import Callable, Iterator
from functools import partial
from math import gcd, prod

from cases.analysis.shrinking import is_costly, least_size
from cases.analysis.trait_rows import SET, TRAITS, TraitKind
from cases.analysis.variations import resized, with_modes
from cases.case import Transfer
from cases.catalog.subject import Size
from cases.layouts import transfer_layout
from cases.rules.mode_values import mode_step
from conformance.triage.writeup.limits import Limit, Split, Survey, common_to, explanation
from reference.parameters import ALIGNMENTS

_AXES = ("width", "height", "depth")
_PLURALS = ("column", "row", "layer")
_SIDES = (*range(1, 10), 12, 15, 16, 17, 20, 24, 31, 32, 33, 48, 63, 64, 65, 128, 129, 256, 257)
_UNEVEN = ((134, 70), (70, 134), (38, 20), (20, 38), (16, 4), (4, 16), (12, 8), (8, 12), (7, 5))
_MOST_LAYERS = 12
_MOST_PIXELS = 70_000
_MULTIPLES = (2, 4, 8, 16, 32, 64)
_FEW_UNITS = 3
"""A wrong layout may need this many pixels or blocks to show at all."""
_KEY = "size"


def size_limits(survey: Survey) -> list[Limit]:
    """Empty if the bug shows at every size that could show it."""
    minimal = survey.minimal
    if "stride" in survey.necessary:
        return []
    floor = _least_that_shows(survey)
    sizes = (size for size in _sizes(minimal) if all(map(int.__ge__, size, floor)))
    neighbours = [_at_size(survey, size) for size in sizes]
    if survey.needs_padding:
        neighbours = [one for one in neighbours if _padding(one) == _padding(minimal)]
    split = survey.split(neighbours, _candidates)
    if limits := explanation(_candidates(split), split):
        return limits
    if len(split.passing) > len(split.failing):
        words = f"some sizes, such as {'x'.join(map(str, minimal.subject.size))}"
        return [Limit(_KEY, words, lambda case: case.subject.size == minimal.subject.size)]
    return []


def _least_that_shows(survey: Survey) -> Size:
    """That ROW_LENGTH does nothing to a single row is no condition of the bug."""
    subject = survey.minimal.subject
    is_about_layout = any(TRAITS[key].kind is TraitKind.MODE for key in survey.necessary)
    if not (is_about_layout or survey.necessary.keys() & {"padding", "opposite", "sequence", "place"}):
        return least_size(survey.minimal)
    sides = zip(subject.size, subject.block, least_size(survey.minimal), strict=True)
    return tuple(max(least, min(length, _FEW_UNITS * block)) for length, block, least in sides)


def _padding(case: Transfer) -> int:
    return transfer_layout(case.subject, case.store).padding


def _at_size(survey: Survey, size: Size) -> Transfer:
    """Its ROW_LENGTH and IMAGE_HEIGHT keep their place within a block and within a padded word."""
    minimal = survey.minimal
    other = resized(minimal, size)
    for field in ("row_length", "image_height"):
        if survey.necessary.get(field) == SET:
            own, length = getattr(minimal.store, field), getattr(other.store, field)
            period = max(ALIGNMENTS) * mode_step(minimal, field)
            other = with_modes(other, **{field: length + (own - length) % period})
    return other


def _sizes(case: Transfer) -> Iterator[Size]:
    """Those that differ in the most ways come first, since beside a crash only a few can be tried."""
    own = case.subject.size
    width, height, *layers = (*own, 1)[: max(2, len(own))]
    planes = [(width // 2, height * 2), (width * 2, height // 2), (width // 2, height // 2)]
    planes += [(width - 1, height), (width, height - 1), (width // 2, height), (width, height // 2)]
    if not is_costly(case):
        planes = [*_UNEVEN, *planes, (width - 1, height - 1)]
        for side in reversed(_SIDES):
            planes += [(side, side), (side, height), (width, side)]
    sizes = [(*plane, *layers)[: len(own)] for plane in planes]
    if layers and not is_costly(case):
        sizes = [
            (*_UNEVEN[2], _MOST_LAYERS),
            *sizes,
            *((width, height, one) for one in range(1, _MOST_LAYERS)),
        ]
    return (size for size in sizes if min(size) > 0 and prod(size) <= max(_MOST_PIXELS, prod(own)))


def _limit(words: str, test: Callable[[Size], bool]) -> Limit:
    return Limit(_KEY, words, lambda case: test((*case.subject.size, 1, 1)[:3]))


def _is_power_of_two(size: Size) -> bool:
    return all(length.bit_count() == 1 for length in size[:2])


def _has_partial_block(case: Transfer) -> bool:
    return any(map(int.__mod__, case.subject.size, case.subject.block))


_SHAPES = (
    _limit("a size that is no power of two", lambda size: not _is_power_of_two(size)),
    _limit("a size that is a power of two", _is_power_of_two),
    Limit(_KEY, "a size that ends inside a block", _has_partial_block),
    _limit("a square image", lambda size: size[0] == size[1]),
    _limit("an image that is not square", lambda size: size[0] != size[1]),
    _limit("a width above the height", lambda size: size[0] > size[1]),
    _limit("a height above the width", lambda size: size[0] < size[1]),
)


def _candidates(split: Split) -> list[Limit]:
    sizes = [(*case.subject.size, 1, 1)[:3] for case in split.failing]
    of_axes = [limit for axis in range(3) for limit in _of_axis(axis, [size[axis] for size in sizes])]
    return [*common_to(_SHAPES, split), *of_axes, *_of_area(sizes)]


def _of_axis(axis: int, lengths: list[int]) -> Iterator[Limit]:
    def limit(words: str, test: Callable[[int], bool]) -> Limit:
        return _limit(words, lambda size: test(size[axis]))

    name, least, most = _AXES[axis], min(lengths), max(lengths)
    words = f"more than one {_PLURALS[axis]}" if least == 2 else f"a {name} of at least {least}"
    yield limit(words, lambda length: length >= least)
    words = f"a single {_PLURALS[axis]}" if most == 1 else f"a {name} of at most {most}"
    yield limit(words, lambda length: length <= most)
    if (factor := gcd(*lengths, _MULTIPLES[-1])) > 1:
        yield limit(f"a {name} that is a multiple of {factor}", lambda length: length % factor == 0)
    for multiple in _MULTIPLES:
        if all(length % multiple for length in lengths):
            words = f"an odd {name}" if multiple == 2 else f"a {name} that is no multiple of {multiple}"
            yield limit(words, partial(_is_no_multiple, multiple))
            break
    if all(length.bit_count() > 1 for length in lengths):
        yield limit(f"a {name} that is no power of two", lambda length: length.bit_count() > 1)


def _is_no_multiple(multiple: int, length: int) -> bool:
    return length % multiple != 0


def _of_area(sizes: list[Size]) -> Iterator[Limit]:
    sides, areas = [max(size[:2]) for size in sizes], list(map(prod, sizes))
    shortest, longest, least, most = min(sides), max(sides), min(areas), max(areas)
    yield _limit(f"a size of at most {longest}x{longest}", lambda size: max(size[:2]) <= longest)
    yield _limit(f"at least {least} pixels", lambda size: prod(size) >= least)
    yield _limit(f"at most {most} pixels", lambda size: prod(size) <= most)
    yield _limit(f"a width or height of at least {shortest}", lambda size: max(size[:2]) >= shortest)
