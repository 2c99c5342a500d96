"""What a finding needs in order to show, in a few words each, and how often programs meet that."""

import re
from enum import IntEnum
from functools import lru_cache
from typing import NamedTuple

from cases.case import Case, Probe, Transfer
from cases.catalog.entries import ENTRIES
from cases.ids import parse_case
from cases.probes import probe_value
from cases.trait_words import condition, parameter_name
from cases.traits import PLAIN_CLASSES, Traits, format_class, traits
from reference import PARAMETERS, BlockFormat, InputError, Store
from reference.parameters import BLOCK_MODES
from reports.records import Finding


class Rarity(IntEnum):
    ORDINARY = 0
    """Most programs that move pixels meet it."""
    OCCASIONAL = 1
    RARE = 2


class Condition(NamedTuple):
    trait: str
    """As `cases.traits` names it, or "command", "format" or "value"."""
    words: str
    rarity: Rarity
    parameter: str = ""
    """The mode, if the condition is no more than setting it to a usual value."""


_ORDINARY = {
    "alignment",
    "row_length",
    "skip_pixels",
    "skip_rows",
    "padding",
    "size",
    "immutable",
    "place=inset",
}
_RARE = {
    "swap_bytes",
    "lsb_first",
    *BLOCK_MODES,
    "stride",
    "listed",
    "row_length=below",
    "image_height=below",
    "target=1darray",
    "target=cube",
}
"""Traits, or trait=value. Whatever is in neither set, a new trait included, is occasional."""
_COMMANDS = {
    Rarity.ORDINARY: re.compile("gl(Tex(Sub)?Image[123]D|ReadPixels|GetTexImage|PixelStore)"),
    Rarity.OCCASIONAL: re.compile(r"gl(Compressed|Texture|GetTexture|GetCompressed|Readn|CopyTex)\w*"),
}
_LARGEST_USUAL_COUNT = 64
"""A mode that shrinking could not bring down to this needs its large value."""
_PLAIN_PROBES = ("initial", "seti")


@lru_cache(maxsize=1024)
def parsed(case_id: str) -> Case | None:
    """None if this version cannot read the id, as with a result from a later one."""
    try:
        return parse_case(case_id)
    except InputError:
        return None


def conditions(finding: Finding) -> list[Condition]:
    """All of them must hold for the bug to show."""
    case = parsed(finding.case)
    if isinstance(case, Transfer):
        needed = finding.traits if finding.symptom else _inferred_traits(finding, case)
        found = [
            _command(finding, case, needed),
            *(_trait(case, name, needed[name]) for name in _worth_naming(needed)),
            *_format(case, needed),
        ]
    elif isinstance(case, Probe):
        found = _of_probe(case)
    else:
        words = finding.necessary or [finding.title]
        found = [Condition("", one, Rarity.OCCASIONAL) for one in words]
    if finding.after:
        found.append(Condition("after", "certain earlier calls", Rarity.OCCASIONAL))
    return found


def _inferred_traits(finding: Finding, case: Transfer) -> Traits:
    """For results that stored none. A minimal case keeps only what it needs, and padding by chance."""
    found = traits(case)
    if "padded rows" not in finding.necessary:
        found.pop("padding", None)
    return found


def _worth_naming(needed: Traits) -> list[str]:
    covered = {"entry", "format"}
    if "memory" in needed:
        covered.add("buffer")
    if "stride" in needed:
        covered |= {"row_length", "image_height"}
    return [name for name in needed if name not in covered]


def command_rarity(name: str) -> Rarity:
    return next((rarity for rarity, names in _COMMANDS.items() if names.fullmatch(name)), Rarity.RARE)


def _command(finding: Finding, case: Transfer, needed: Traits) -> Condition:
    entry = case.subject.entry
    name = "gl" + entry.name
    if "entry" in needed:
        return Condition("command", name, command_rarity(name))
    commonest = min((name, *finding.entry_points), key=command_rarity)
    family = ENTRIES.get(commonest.removeprefix("gl"), entry).family.name
    return Condition("command", "gl" * family[0].isupper() + family, command_rarity(commonest))


def _trait(case: Transfer, name: str, value: str) -> Condition:
    keys = {name, f"{name}={value}"}
    rarity = Rarity.RARE if keys & _RARE else Rarity.ORDINARY if keys & _ORDINARY else Rarity.OCCASIONAL
    if name == "memory" and (case.memory.fit == "short" or case.memory.argument):
        rarity = Rarity.RARE
    try:
        words = condition(case, name, value)
        parameter = parameter_name(case, name) if name in Store._fields else ""
    except (KeyError, ValueError):
        return Condition(name, name.replace("_", " ") + f" {value}" * (value != "set"), rarity)
    if name == "shift":
        words = "a buffer offset" if case.memory.is_buffer else "an unaligned pointer"
    if not parameter:
        return Condition(name, words, rarity)
    if value == "set" and getattr(case.store, name) <= _LARGEST_USUAL_COUNT:
        return Condition(name, short_name(parameter), rarity, parameter)
    return Condition(name, short_name(words), max(rarity, Rarity.OCCASIONAL))


def short_name(text: str) -> str:
    """Without the direction, which the reader has from the row or the command."""
    return re.sub(r"\b(UN)?PACK_(COMPRESSED_)?", "", text)


def _format(case: Transfer, needed: Traits) -> list[Condition]:
    """Shrinking prefers RGBA8, so any other format in a minimal case is one that the bug needs."""
    internal, pixels = case.subject.internal, case.subject.pixels
    kind = format_class(internal, pixels)
    if case.subject.entry.only or (kind in PLAIN_CLASSES and "format" not in needed):
        return []
    if isinstance(pixels, BlockFormat):
        return [Condition("format", internal.name.removeprefix("COMPRESSED_"), Rarity.OCCASIONAL)]
    if isinstance(internal.native, BlockFormat):
        return [Condition("format", f"conversion to or from {internal.native.family}", Rarity.RARE)]
    if str(pixels) == "RGBA/UNSIGNED_BYTE" and internal.name in ("RGBA", "RGBA8"):
        return [Condition("format", "RGBA8", Rarity.ORDINARY)]
    words = (
        str(pixels)
        if internal.native is pixels or kind.startswith("index")
        else f"{pixels} on {internal.name}"
    )
    return [Condition("format", words, Rarity.OCCASIONAL if kind in PLAIN_CLASSES else Rarity.RARE)]


def _of_probe(probe: Probe) -> list[Condition]:
    names = {
        "setf": "glPixelStoref",
        "absent": "a name that the API lacks",
        "other-names": "a name that is no mode",
        "contexts": "a second context",
        "begin-end": "a call between glBegin and glEnd",
        "list": "a display list",
    }
    found = []
    if probe.kind not in _PLAIN_PROBES:
        words = "glPopClientAttrib" if "attrib" in probe.kind else names.get(probe.kind, probe.kind)
        found.append(
            Condition("command", words, Rarity.OCCASIONAL if probe.kind == "contexts" else Rarity.RARE)
        )
    if parameter := PARAMETERS.get(probe.parameter):
        rarity = Rarity.ORDINARY if parameter.field in _ORDINARY else Rarity.OCCASIONAL
        found.append(Condition(parameter.field, short_name(parameter.name), rarity, parameter.name))
        if probe.value:
            value = probe_value(probe)
            largest = 1 if parameter.is_boolean else _LARGEST_USUAL_COUNT
            if not (value.is_integer() and 0 <= value <= largest and parameter.accepts(int(value))):
                found.append(Condition("value", f"a value such as {value:.10g}", Rarity.RARE))
    return found
