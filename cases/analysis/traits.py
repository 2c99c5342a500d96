"""The traits of a case: finding them, taking one away, and putting one into words."""

from functools import cache

from cases.analysis.trait_rows import TRAITS, TraitKind
from cases.case import Transfer
from cases.catalog.internals import Internal, Pixels
from cases.layouts import transfer_layout
from cases.rules.transfers import transfer_problem
from reference import BlockFormat
from reference.parameters import BY_FIELD, opposite

Traits = dict[str, str]
"""The value of each trait, by its key."""

COLOUR_CLASSES = ("colour bytes", "colour words")
PLAIN_CLASSES = (*COLOUR_CLASSES, "blocks")
"""The classes of format that say nothing particular about a bug."""


def traits(case: Transfer) -> Traits:
    """The traits that a case has, in the order of `TRAITS`."""
    return {key: value for key, row in TRAITS.items() if (value := row.value_in(case))}


def mode_traits(case: Transfer) -> Traits:
    """The traits of a case that are storage modes."""
    return {key: TRAITS[key].value_in(case) for key in case.store.changed()}


def has_traits(case: Transfer, wanted: Traits) -> bool:
    """Whether a case has each of these traits, with the same value.

    A wanted "entry" is compared with the case's command, even on a target where that command is the simplest
    and so is no trait.
    """
    return all(
        value == (case.subject.entry.name if key == "entry" else TRAITS[key].value_in(case))
        for key, value in wanted.items()
    )


def group_of(key: str) -> str:
    """The name of a trait's group. A trait that is in none is its own group."""
    return TRAITS[key].group or key


def without(case: Transfer, key: str) -> Transfer | None:
    """The nearest legal case that lacks a trait, if there is one."""
    other = TRAITS[key].remove(case)
    return None if transfer_problem(other) else other


def parameter_name(case: Transfer, field: str) -> str:
    """The GL name of a mode in the case's direction, such as UNPACK_ALIGNMENT."""
    return BY_FIELD[case.subject.entry.family.direction, field].name


def condition(case: Transfer, key: str, value: str) -> str:
    """A trait of the case, in words."""
    return TRAITS[key].about(value).words.format(**_template_fields(case, key), value=value)


def advice(case: Transfer, key: str, value: str) -> str:
    """How a program avoids a trait of the case."""
    row = TRAITS[key]
    return row.about(value).advice.format(
        **_template_fields(case, key),
        words=condition(case, key, value),
        other=row.remove(case),
        move_pointer=instead_of_skips(case, [key]),
    )


def instead_of_skips(case: Transfer, skips: list[str]) -> str:
    """What a program can do in place of setting these skips, in words."""
    is_inside_a_byte = "skip_pixels" in skips and transfer_layout(case.subject, case.store).first_bit
    return "shift the bits in a copy of the image" if is_inside_a_byte else "advance the pointer"


def _template_fields(case: Transfer, key: str) -> dict[str, object]:
    """What the words and the advice of a trait may name in braces."""
    return {
        "case": case,
        "opposite": opposite(case.subject.entry.family.direction),
        "parameter": parameter_name(case, key) if TRAITS[key].kind is TraitKind.MODE else "",
    }


@cache
def format_class(internal: Internal, pixels: Pixels) -> str:
    """The class of a pairing, such as "colour bytes" or "depth conversion".

    Formats of one class tend to share a driver's code, and formats of two seldom do. Known issues name the
    classes, so their names never change.
    """
    if isinstance(pixels, BlockFormat):
        return "blocks"
    if pixels.is_bitmap:
        return f"{pixels.format.aspect} bitmap"
    if pixels.format.aspect == "index":
        return "index"
    if isinstance(internal.native, BlockFormat):
        return f"{internal.native.family} conversion"
    if internal.is_generic:
        return "generic conversion"
    aspect = pixels.format.aspect
    if aspect in ("colour", "integer"):
        return "colour bytes" if pixels.type.size == 1 else "colour words"
    return aspect if internal.native is pixels else f"{aspect} conversion"
