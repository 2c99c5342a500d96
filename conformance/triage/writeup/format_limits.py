"""The formats to which a bug is confined."""

from collections.abc import Callable, Iterator

from cases.analysis.shrinking import is_costly
from cases.analysis.traits import PLAIN_CLASSES, format_class
from cases.analysis.variations import changed, in_other_blocks
from cases.case import Transfer
from cases.catalog.pairings import pairings
from conformance.triage.writeup.limits import Limit, Split, Survey, among, best_limits, common_to, other_than
from reference import BlockFormat, PixelFormat

CLIENT, INTERNAL = "pixels", "internal"
"""The keys under which a finding stores the words for each half of a pairing."""


def format_limits(survey: Survey) -> dict[str, str]:
    """Words for the client formats and the internal formats that fail, under CLIENT and INTERNAL.

    Empty if the bug shows in every format that could show it.
    """
    minimal = survey.minimal
    if is_costly(minimal):
        # Shrinking has tried the simplest format, and no more can be afforded.
        return {} if has_simplest_format(minimal) else _own_format(minimal)
    split = survey.split(_neighbours(minimal), _candidates)
    if limits := best_limits(_candidates(split), split):
        return _in_words(limits)
    if len(split.passing) > len(split.failing):
        return {CLIENT: f"some formats, such as {minimal.subject.pixels}"}
    return special_format(minimal)


def special_format(case: Transfer) -> dict[str, str]:
    """Words for the case's own format, if that is of a special class. It needs no experiment."""
    subject = case.subject
    if subject.entry.only or format_class(subject.internal, subject.pixels) in PLAIN_CLASSES:
        return {}
    return _own_format(case)


def has_simplest_format(case: Transfer) -> bool:
    subject = case.subject
    return pairings(subject.api, subject.entry)[0] == (subject.internal, subject.pixels)


def _own_format(case: Transfer) -> dict[str, str]:
    internal, pixels = case.subject.internal, case.subject.pixels
    words = {CLIENT: str(pixels)}
    if internal.native is not pixels:
        words[INTERNAL] = internal.name
    return words


def _neighbours(case: Transfer) -> Iterator[Transfer]:
    """The case in the plain formats, in those of its own class, and in those that share a half with it.

    Other classes are left out, since they have bugs of their own.
    """
    subject = case.subject
    own_class = format_class(subject.internal, subject.pixels)
    for internal, pixels in pairings(subject.api, subject.entry):
        shares_a_half = internal is subject.internal or pixels is subject.pixels
        is_related = shares_a_half and own_class not in PLAIN_CLASSES
        if isinstance(pixels, BlockFormat):
            yield in_other_blocks(case, internal)
        elif is_related or format_class(internal, pixels) in (own_class, *PLAIN_CLASSES):
            yield changed(case, internal=internal, pixels=pixels)


def _of_pixels(read: Callable[[PixelFormat], object]) -> Callable[[Transfer], str]:
    """A function that reads a property of a case's client format as text. It is empty for blocks."""

    def value_of(case: Transfer) -> str:
        pixels = case.subject.pixels
        return str(read(pixels) or "") if isinstance(pixels, PixelFormat) else ""

    return value_of


def _of_blocks(read: Callable[[BlockFormat], object]) -> Callable[[Transfer], str]:
    """A function that reads a property of a case's compressed format as text. It is empty for others."""

    def value_of(case: Transfer) -> str:
        stored = case.subject.internal.native
        return str(read(stored)) if isinstance(stored, BlockFormat) else ""

    return value_of


def _kind(words: str, test: Callable[[PixelFormat], bool]) -> Limit:
    """The limit to the client formats that pass a test."""

    def applies_to(case: Transfer) -> bool:
        pixels = case.subject.pixels
        return isinstance(pixels, PixelFormat) and test(pixels)

    return Limit("kind", words, applies_to)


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
    """The words of the limits, joined for each half of a pairing, as in "RGB/FLOAT in a conversion"."""

    def words(*keys: str) -> list[str]:
        return [limit.words for limit in limits if limit.key in keys]

    client = words("kind")
    if names := words("format", "type"):
        client.insert(0, "/".join(names))
    halves = {CLIENT: client, INTERNAL: words(INTERNAL)}
    return {key: " in ".join(parts) for key, parts in halves.items() if parts}
