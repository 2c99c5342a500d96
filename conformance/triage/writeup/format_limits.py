"""The formats to which a bug is confined."""

from collections.abc import Callable, Iterator

from cases.analysis.shrinking import is_costly
from cases.analysis.traits import PLAIN_CLASSES, format_class
from cases.analysis.variations import changed, in_other_blocks
from cases.case import Transfer
from cases.catalog.pairings import pairings
from conformance.triage.writeup.limits import Limit, Split, Survey, among, common_to, explanation, other_than
from reference import BlockFormat, PixelFormat

CLIENT, INTERNAL = "pixels", "internal"
"""The keys under which a finding stores the words for each half of a pairing."""


def format_limits(survey: Survey) -> dict[str, str]:
    """Empty if the bug shows in every format that could show it."""
    minimal = survey.minimal
    if is_costly(minimal):
        # Shrinking has tried the simplest format, and no more can be afforded.
        return {} if has_simplest_format(minimal) else _own_format(minimal)
    split = survey.split(_neighbours(minimal), _candidates)
    if limits := explanation(_candidates(split), split):
        return _in_words(limits)
    if len(split.passing) > len(split.failing):
        return {CLIENT: f"some formats, such as {minimal.subject.pixels}"}
    return special_format(minimal)


def special_format(case: Transfer) -> dict[str, str]:
    """Its format, if that is of a class with code of its own."""
    subject = case.subject
    if subject.entry.only or format_class(subject.internal, subject.pixels) in PLAIN_CLASSES:
        return {}
    return _own_format(case)


def has_simplest_format(case: Transfer) -> bool:
    subject = case.subject
    return pairings(subject.api, subject.entry)[0] == (subject.internal, subject.pixels)


def _own_format(case: Transfer) -> dict[str, str]:
    internal, pixels = case.subject.internal, case.subject.pixels
    return (
        {CLIENT: str(pixels)} if internal.native is pixels else {CLIENT: str(pixels), INTERNAL: internal.name}
    )


def _neighbours(case: Transfer) -> Iterator[Transfer]:
    """In plain formats, and in those that share a half with its own. Other classes have their own bugs."""
    subject = case.subject
    own_class = format_class(subject.internal, subject.pixels)
    for internal, pixels in pairings(subject.api, subject.entry):
        is_related = own_class not in PLAIN_CLASSES and (
            internal is subject.internal or pixels is subject.pixels
        )
        if isinstance(pixels, BlockFormat):
            yield in_other_blocks(case, internal)
        elif is_related or format_class(internal, pixels) in (own_class, *PLAIN_CLASSES):
            yield changed(case, internal=internal, pixels=pixels)


def _of_pixels(read: Callable[[PixelFormat], object]) -> Callable[[Transfer], str]:
    def value_of(case: Transfer) -> str:
        pixels = case.subject.pixels
        return str(read(pixels) or "") if isinstance(pixels, PixelFormat) else ""

    return value_of


def _of_blocks(read: Callable[[BlockFormat], object]) -> Callable[[Transfer], str]:
    def value_of(case: Transfer) -> str:
        stored = case.subject.internal.native
        return str(read(stored)) if isinstance(stored, BlockFormat) else ""

    return value_of


def _kind(words: str, test: Callable[[PixelFormat], bool]) -> Limit:
    return Limit("kind", words, lambda case: bool(_of_pixels(test)(case)))


def _internal_name(case: Transfer) -> str:
    return case.subject.internal.name


_FORMAT = _of_pixels(lambda pixels: pixels.format.name)
_TYPE = _of_pixels(lambda pixels: pixels.type.name)
_KINDS = (
    _kind("an integer format", lambda pixels: pixels.format.aspect == "integer"),
    _kind("a packed type", lambda pixels: bool(pixels.type.fields)),
    _kind("a float type", lambda pixels: pixels.type.encoding == "float"),
    _kind("a signed type", lambda pixels: pixels.type.encoding == "signed"),
    _kind("a format in BGR order", lambda pixels: pixels.format.components.startswith("BGR")),
    _kind("a type of more than one byte", lambda pixels: pixels.type.size > 1),
    _kind("pixels whose size is no power of two", lambda pixels: pixels.pixel_bytes.bit_count() > 1),
    Limit(INTERNAL, "an sRGB format", lambda case: case.subject.internal.is_srgb),
    Limit(INTERNAL, "an unsized format", lambda case: case.subject.internal.is_unsized),
    Limit(INTERNAL, "an alpha, luminance or intensity format", lambda case: case.subject.internal.is_legacy),
    Limit(INTERNAL, "a compressed format", lambda case: case.subject.internal.is_encoded),
    Limit("kind", "a conversion", lambda case: case.subject.internal.native is not case.subject.pixels),
)
_MEASURES = (
    ("{}-component pixels", _of_pixels(lambda pixels: len(pixels.format.components))),
    ("{}-byte pixels", _of_pixels(lambda pixels: pixels.pixel_bytes)),
    ("a {}-byte type", _of_pixels(lambda pixels: pixels.type.size)),
    ("{}-byte blocks", _of_blocks(lambda block: block.size)),
    ("{} blocks", _of_blocks(lambda block: f"{block.width}x{block.height}")),
)


def _candidates(split: Split) -> list[Limit]:
    measures = (limit for words, value_of in _MEASURES for limit in among("kind", value_of, split, words))
    return [
        *among("format", _FORMAT, split),
        *among("type", _TYPE, split),
        *among(INTERNAL, _of_blocks(lambda block: block.family), split),
        *among(INTERNAL, _internal_name, split),
        *common_to(_KINDS, split),
        *(limit for limit in measures if limit.values == 1),
        *other_than("kind", _TYPE, split, "a type other than {}"),
        *other_than("kind", _FORMAT, split, "a format other than {}"),
    ]


def _in_words(limits: list[Limit]) -> dict[str, str]:
    def words(*keys: str) -> list[str]:
        return [limit.words for limit in limits if limit.key in keys]

    pair = "/".join(words("format", "type"))
    halves = {
        CLIENT: " in ".join(filter(None, [pair, *words("kind")])),
        INTERNAL: " in ".join(words(INTERNAL)),
    }
    return {key: text for key, text in halves.items() if text}
