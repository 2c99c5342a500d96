"""The sizes to which a bug is confined."""

from collections.abc import Callable, Iterator
from functools import partial
from math import gcd, prod

from cases.analysis.shrinking import is_costly, least_size
from cases.analysis.trait_rows import SET, TRAITS, TraitKind
from cases.analysis.variations import in_three_dimensions, resized, with_modes
from cases.case import Transfer
from cases.geometry import Size
from cases.layouts import transfer_layout
from cases.rules.mode_values import mode_step
from conformance.triage.writeup.limits import Limit, Split, Survey, best_limits, common_to
from reference.parameters import ALIGNMENTS

_AXES = ("width", "height", "depth")
_SLICES = ("column", "row", "layer")
"""What one step along each axis is called."""
_SIDES = (*range(1, 10), 12, 15, 16, 17, 20, 24, 31, 32, 33, 48, 63, 64, 65, 128, 129, 256, 257)
"""The widths and heights to try: small ones, and those around powers of two."""
_UNEVEN = ((134, 70), (70, 134), (38, 20), (20, 38), (16, 4), (4, 16), (12, 8), (8, 12), (7, 5))
"""Sizes that are not square."""
_DEEP_SIZE = (38, 20, 12)
_MOST_LAYERS = 12
_MOST_PIXELS = 70_000
_MULTIPLES = (2, 4, 8, 16, 32, 64)
_FEW_UNITS = 3
"""A wrong layout may need this many pixels or blocks to show at all."""
_KEY = "size"


def size_limits(survey: Survey) -> list[Limit]:
    """The limits on the size of the image. Empty if the bug shows at every size that could show it."""
    minimal = survey.minimal
    if "stride" in survey.necessary:
        return []
    floor = _least_that_shows(survey)
    neighbours = [_at_size(survey, size) for size in _sizes(minimal) if _is_at_least(size, floor)]
    if survey.needs_padding:
        neighbours = [one for one in neighbours if _padding(one) == _padding(minimal)]
    split = survey.split(neighbours, _candidates)
    if limits := best_limits(_candidates(split), split):
        return limits
    if len(split.passing) > len(split.failing):
        words = f"some sizes, such as {'x'.join(map(str, minimal.subject.size))}"
        return [Limit(_KEY, words, lambda case: case.subject.size == minimal.subject.size)]
    return []


def _least_that_shows(survey: Survey) -> Size:
    """The smallest size that is worth trying.

    On a smaller image a mode may have no effect, as ROW_LENGTH has none on a single row. That is no condition
    of the bug.
    """
    subject = survey.minimal.subject
    is_about_layout = any(TRAITS[key].kind is TraitKind.MODE for key in survey.necessary)
    if not (is_about_layout or survey.necessary.keys() & {"padding", "opposite", "sequence", "place"}):
        return least_size(survey.minimal)
    sides = zip(subject.size, subject.block, least_size(survey.minimal), strict=True)
    return tuple(max(least, min(length, _FEW_UNITS * block)) for length, block, least in sides)


def _is_at_least(size: Size, floor: Size) -> bool:
    return all(length >= least for length, least in zip(size, floor, strict=True))


def _padding(case: Transfer) -> int:
    return transfer_layout(case.subject, case.store).padding


def _at_size(survey: Survey, size: Size) -> Transfer:
    """The minimal case at another size.

    A necessary ROW_LENGTH or IMAGE_HEIGHT keeps its place within a block and within a padded word.
    """
    minimal = survey.minimal
    other = resized(minimal, size)
    for field in ("row_length", "image_height"):
        if survey.necessary.get(field) == SET:
            own, length = getattr(minimal.store, field), getattr(other.store, field)
            period = max(ALIGNMENTS) * mode_step(minimal, field)
            other = with_modes(other, **{field: length + (own - length) % period})
    return other


def _sizes(case: Transfer) -> Iterator[Size]:
    """The sizes to try. The most different come first, since for a crash only a few can be tried."""
    own = case.subject.size
    width, height, depth = in_three_dimensions(own)
    sizes = [(*plane, depth) for plane in _planes(width, height, is_large=is_costly(case))]
    if len(own) == 3 and not is_costly(case):
        sizes.insert(0, _DEEP_SIZE)
        sizes += [(width, height, layers) for layers in range(1, _MOST_LAYERS)]
    most_pixels = max(_MOST_PIXELS, prod(own))
    for full_size in sizes:
        size = full_size[: len(own)]
        if min(size) > 0 and prod(size) <= most_pixels:
            yield size


def _planes(width: int, height: int, *, is_large: bool) -> list[tuple[int, int]]:
    """Other widths and heights. For a large image, only those that are near its own."""
    nearby = [
        (width // 2, height * 2),
        (width * 2, height // 2),
        (width // 2, height // 2),
        (width - 1, height),
        (width, height - 1),
        (width // 2, height),
        (width, height // 2),
    ]
    if is_large:
        return nearby
    planes = [*_UNEVEN, *nearby, (width - 1, height - 1)]
    for side in reversed(_SIDES):
        planes += [(side, side), (side, height), (width, side)]
    return planes


def _limit(words: str, test: Callable[[Size], bool]) -> Limit:
    """The limit to the sizes that pass a test, which is given width, height and depth."""
    return Limit(_KEY, words, lambda case: test(in_three_dimensions(case.subject.size)))


def _is_power_of_two(size: Size) -> bool:
    return all(length.bit_count() == 1 for length in size[:2])


def _has_partial_block(case: Transfer) -> bool:
    return any(length % side for length, side in zip(case.subject.size, case.subject.block, strict=True))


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
    sizes = [in_three_dimensions(case.subject.size) for case in split.failing]
    of_axes = [limit for axis in range(3) for limit in _of_axis(axis, [size[axis] for size in sizes])]
    return [*common_to(_SHAPES, split), *of_axes, *_of_area(sizes)]


def _of_axis(axis: int, lengths: list[int]) -> Iterator[Limit]:
    """The limits on one axis that all these failing lengths keep to."""

    def limit(words: str, test: Callable[[int], bool]) -> Limit:
        return _limit(words, lambda size: test(size[axis]))

    name, least, most = _AXES[axis], min(lengths), max(lengths)
    words = f"more than one {_SLICES[axis]}" if least == 2 else f"a {name} of at least {least}"
    yield limit(words, lambda length: length >= least)
    words = f"a single {_SLICES[axis]}" if most == 1 else f"a {name} of at most {most}"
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
    """The limits on the longer side, and on the number of pixels, that all these failing sizes keep to."""
    sides = [max(size[:2]) for size in sizes]
    shortest, longest = min(sides), max(sides)
    areas = [prod(size) for size in sizes]
    least, most = min(areas), max(areas)
    yield _limit(f"a size of at most {longest}x{longest}", lambda size: max(size[:2]) <= longest)
    yield _limit(f"at least {least} pixels", lambda size: prod(size) >= least)
    yield _limit(f"at most {most} pixels", lambda size: prod(size) <= most)
    yield _limit(f"a width or height of at least {shortest}", lambda size: max(size[:2]) >= shortest)
