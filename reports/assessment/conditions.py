"""What a finding needs in order to show, in a few words each, and how often programs meet that."""

import re
from collections.abc import Iterator
from functools import lru_cache
from typing import NamedTuple

from cases.analysis.matrix_rows import entry_label
from cases.analysis.trait_rows import SET, TRAITS, Rarity, TraitKind
from cases.analysis.traits import PLAIN_CLASSES, Traits, condition, format_class, parameter_name, traits
from cases.case import Case, Probe, Transfer
from cases.catalog.entries import ENTRIES, QUERY, UPLOAD
from cases.ids import parse_case
from cases.rules.state_tests import probe_value
from cases.scripts.obligations import refusal
from reference import PARAMETERS, BlockFormat, InputError, PixelFormat
from reference.parameters import BLOCK_MODES
from reports.records import Finding, Status


class Condition(NamedTuple):
    trait: str
    """As `cases.analysis.traits` names it, or a name of this module's, such as "command" or "illegal"."""
    words: str
    rarity: Rarity
    is_plain_mode: bool = False
    """Whether it is no more than setting a mode to a usual value."""
    value: str = ""
    """What the words name, for code to compare: a command, a format, a target or a kind of state test."""


_COMMANDS = {
    Rarity.ORDINARY: re.compile("gl(Tex(Sub)?Image[123]D|ReadPixels|GetTexImage)"),
    Rarity.OCCASIONAL: re.compile(
        r"gl(Compressed|Texture|GetTexture|GetCompressed|Readn|CopyTex)\w*(?<!EXT)"
    ),
}
"""Any other is rare."""
COMPRESSED_COMMAND = "compressed"
"""The value of the condition that names a family of compressed commands."""
_PROBE_WORDS = {
    "initial": "",
    "seti": "",
    "setf": "glPixelStoref",
    "absent": "a name that the API lacks",
    "other-names": "a name that is no mode",
    "contexts": "a second context",
    "begin-end": "a call between glBegin and glEnd",
    "list": "a display list",
    **dict.fromkeys(("attrib", "other-attrib", "attrib-buffers"), "glPopClientAttrib"),
}
_REFUSED = {"buffer-offset": "a misaligned offset", "compressed-errors": "a skip inside a block"}
_LARGEST_USUAL_COUNT = 64
"""A mode that shrinking could not bring down to this needs its large value."""
_LONGEST_USUAL_SIDE = 4096
_FEW_TYPES = 3
_RGBA_BYTES = "RGBA/UNSIGNED_BYTE"
_OLD_WORDS_FOR_PADDING = "padded rows"
"""As releases that stored no traits wrote it."""
_RGBA8 = ("RGBA", "RGBA8")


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
        needed = _traits(finding, case)
        found = [_command(finding, case, needed), *_of_traits(case, needed), *_format(finding, case, needed)]
        found = _with_limits(found, finding)
        if finding.rule == "dimensions" and len(case.subject.size) < 3:
            found.append(Condition("dimensions", "a call that is not 3D", Rarity.OCCASIONAL))
    elif isinstance(case, Probe):
        found = list(_of_probe(case))
    else:
        found = [Condition("", words, Rarity.OCCASIONAL) for words in finding.necessary or [finding.title]]
    if finding.after:
        earlier = parsed(finding.after[-1])
        words = f"an earlier {entry_label(earlier.id) if earlier else 'call'}"
        found.append(Condition("after", words, Rarity.OCCASIONAL))
    return found


def _traits(finding: Finding, case: Transfer) -> Traits:
    """Older results stored none. A minimal case keeps only what it needs, and padding by chance."""
    found = dict(finding.traits) if finding.symptom else traits(case)
    if not finding.symptom and _OLD_WORDS_FOR_PADDING not in finding.necessary:
        found.pop("padding", None)
    # Nor may other formats have been tried beside a crash, so the formats that failed have to tell.
    is_untried = not finding.symptom or finding.status is not Status.FAIL
    is_particular = isinstance(case.subject.pixels, PixelFormat) and "swap_bytes" not in found
    if is_untried and is_particular and _RGBA_BYTES not in (str(case.subject.pixels), *finding.formats):
        found.setdefault("format", "")
    return found


def _with_limits(found: list[Condition], finding: Finding) -> list[Condition]:
    """A bug that is confined to some sizes is less likely to be met than one that any large image shows."""
    if "size" in finding.limits and "size" not in finding.traits:
        return [*found, Condition("size", finding.limits["size"], Rarity.OCCASIONAL)]
    return found


def _command_rarity(name: str) -> Rarity:
    return next((rarity for rarity, names in _COMMANDS.items() if names.fullmatch(name)), Rarity.RARE)


def _command(finding: Finding, case: Transfer, needed: Traits) -> Condition:
    entry = case.subject.entry
    name = "gl" + entry.name
    if "entry" in needed:
        return Condition("command", name, _command_rarity(name), value=name)
    names = dict.fromkeys((name, *finding.entry_points))
    if entry.only:
        # Other commands fail only with its unusual format, which is not among the conditions.
        names = {one: None for one in names if ENTRIES.get(one.removeprefix("gl"), entry).only}
    commonest = min(names, key=_command_rarity)
    rarity = _command_rarity(commonest)
    families = {ENTRIES.get(one.removeprefix("gl"), entry).family for one in names}
    if entry.family in (UPLOAD, QUERY) and case.subject.target.name == "cube":
        # Only unusual commands take this target, and the target is named already.
        rarity = Rarity.ORDINARY
    if rarity and not entry.family.compressed:
        if len(names) > 1:
            return Condition("command", f"commands like {name}", rarity)
        return Condition("command", name, rarity, value=name)
    if len(families) > 1 and not rarity:
        return Condition("command", "transfers", rarity)
    if entry.family.compressed:
        return Condition("command", entry.family.name, rarity, value=COMPRESSED_COMMAND)
    # Some families are named after their first command.
    words = f"gl{entry.family.name}" if entry.family.name in ENTRIES else entry.family.name
    return Condition("command", words, rarity, value=words)


def _of_traits(case: Transfer, needed: Traits) -> Iterator[Condition]:
    covered = {"entry", "format", *BLOCK_MODES}
    if "memory" in needed or ("shift" in needed and case.memory.is_buffer):
        covered.add("buffer")
    if "stride" in needed:
        covered |= {"row_length", "image_height"}
    if refused := refusal(case):
        covered |= {"memory", "shift"}
    yield from (_of_trait(case, name, value) for name, value in needed.items() if name not in covered)
    if blocks := [needed[name] for name in BLOCK_MODES if name in needed]:
        is_plain = set(blocks) == {"set"}
        words = "block parameters" if is_plain else "partly set block parameters"
        yield Condition("blocks", words, Rarity.RARE, is_plain)
    if refused:
        is_memory = case.memory.fit == "short" or case.memory.argument
        words = condition(case, "memory", case.memory.name) if is_memory else _REFUSED.get(refused.rule, "")
        yield Condition("illegal", words or "an illegal call", Rarity.RARE)


def _of_trait(case: Transfer, key: str, value: str) -> Condition:
    row = TRAITS.get(key)
    if row is None or (row.kind is TraitKind.MODE and not row.value_in(case)):
        # A later version stored the trait.
        words = key.replace("_", " ")
        return Condition(key, words if value == SET else f"{words} {value}", Rarity.OCCASIONAL)
    rarity = row.rarity_of(value)
    if key == "shift":
        return Condition(key, "a buffer offset" if case.memory.is_buffer else "an unaligned pointer", rarity)
    if key == "size" and max(size := case.subject.size) > _LONGEST_USUAL_SIDE:
        return Condition(key, f"an image as large as {'x'.join(map(str, size))}", Rarity.OCCASIONAL)
    words = row.about(value).short_words or condition(case, key, value)
    if row.kind is not TraitKind.MODE:
        return Condition(key, words, rarity, value=value)
    if value == SET and getattr(case.store, key) <= _LARGEST_USUAL_COUNT:
        return Condition(key, parameter_name(case, key), rarity, is_plain_mode=True)
    return Condition(key, words, max(rarity, Rarity.OCCASIONAL))


def _format(finding: Finding, case: Transfer, needed: Traits) -> Iterator[Condition]:
    """Shrinking prefers RGBA8, so a bug that is confined to other formats spares that one."""
    internal, pixels = case.subject.internal, case.subject.pixels
    is_plain = format_class(internal, pixels) in PLAIN_CLASSES
    if case.subject.entry.only or (is_plain and "format" not in needed):
        return
    client, stored = _format_words(finding, case)
    failing_types = {name.partition("/")[2] for name in finding.formats}
    if is_plain and "swap_bytes" in needed and len(failing_types) > _FEW_TYPES:
        # Nearly every type that can be swapped at all.
        return
    if isinstance(pixels, BlockFormat):
        yield Condition("format", client, Rarity.OCCASIONAL)
    elif isinstance(internal.native, BlockFormat):
        way = "encoding to" if case.subject.entry.family.direction == "unpack" else "decoding"
        yield Condition("internal", f"{way} {internal.native.family}", Rarity.RARE)
    elif str(pixels) == _RGBA_BYTES and internal.name in _RGBA8:
        yield Condition("format", "RGBA8", Rarity.ORDINARY)
    else:
        rarity = Rarity.OCCASIONAL if is_plain or pixels.format.aspect == "depth" else Rarity.RARE
        if str(pixels) != _RGBA_BYTES:
            yield Condition("format", client, rarity, value=str(pixels))
        is_usual = internal.name in _RGBA8 or internal.native is pixels or not is_plain
        if str(pixels) == _RGBA_BYTES or (stored and not is_usual):
            yield Condition("internal", f"an image in {stored or internal.name}", rarity)


def _format_words(finding: Finding, case: Transfer) -> tuple[str, str]:
    """The client formats and the internal ones that triage saw fail, such as "BGRA" and "RGB8 or RGBA8"."""
    client, stored = finding.limits.get("pixels", ""), finding.limits.get("internal", "")
    pixels = case.subject.pixels
    if isinstance(pixels, BlockFormat):
        return stored or client or str(pixels), ""
    if not client:
        # Without triage's words, the half that all failing formats share.
        halves = zip(*(name.partition("/")[::2] for name in (str(pixels), *finding.formats)), strict=True)
        shared = [half[0] for half in halves if half[0] and len(set(half)) == 1]
        client = "/".join(shared) or f"formats such as {pixels}"
    return client, stored


def _of_probe(probe: Probe) -> Iterator[Condition]:
    if words := _PROBE_WORDS.get(probe.kind, probe.kind.replace("-", " ")):
        is_rare = probe.kind in _PROBE_WORDS and probe.kind != "contexts"
        trait = "illegal" if probe.kind in ("absent", "other-names", "begin-end") else "value"
        yield Condition(trait, words, Rarity.RARE if is_rare else Rarity.OCCASIONAL, value=probe.kind)
    if not (parameter := PARAMETERS.get(probe.parameter)):
        return
    yield Condition(parameter.field, parameter.name, TRAITS[parameter.field].rarity, is_plain_mode=True)
    value = probe_value(probe) if probe.value else parameter.initial
    if not parameter.accepts(round(value)):
        yield Condition("illegal", "an illegal value", Rarity.RARE)
    elif value % 1 or not 0 <= value <= (1 if parameter.is_boolean else _LARGEST_USUAL_COUNT):
        yield Condition("value", f"a value like {value:.10g}", Rarity.RARE)
