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
    """One thing that a bug needs in order to show."""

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
"""How often programs call each command. Any other command is rare."""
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
    """The case of an id. None if this version cannot read it, as with a result from a later one."""
    try:
        return parse_case(case_id)
    except InputError:
        return None


def conditions(finding: Finding) -> list[Condition]:
    """The conditions of a finding. All of them must hold for the bug to show."""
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
    """The traits that the bug needs."""
    is_old_result = not finding.symptom
    if is_old_result:
        # It stored no traits. Its minimal case has only those that it needs, and padding by chance.
        found = traits(case)
        if _OLD_WORDS_FOR_PADDING not in finding.necessary:
            found.pop("padding", None)
    else:
        found = dict(finding.traits)
    # Triage may not have tried other formats for an old result or a crash. The format then counts as
    # needed, unless plain RGBA failed too.
    formats_are_untried = is_old_result or finding.status is not Status.FAIL
    format_may_matter = isinstance(case.subject.pixels, PixelFormat) and "swap_bytes" not in found
    rgba_fails = _RGBA_BYTES in (str(case.subject.pixels), *finding.formats)
    if formats_are_untried and format_may_matter and not rgba_fails:
        found.setdefault("format", "")
    return found


def _with_limits(found: list[Condition], finding: Finding) -> list[Condition]:
    """Add the sizes to which the bug is confined, if any. They make it less likely to be met."""
    if "size" in finding.limits and "size" not in finding.traits:
        return [*found, Condition("size", finding.limits["size"], Rarity.OCCASIONAL)]
    return found


def _command_rarity(name: str) -> Rarity:
    return next((rarity for rarity, names in _COMMANDS.items() if names.fullmatch(name)), Rarity.RARE)


def _command(finding: Finding, case: Transfer, needed: Traits) -> Condition:
    """The condition that names the failing command, or the kind of commands that fail."""
    entry = case.subject.entry
    name = "gl" + entry.name
    if "entry" in needed:
        return Condition("command", name, _command_rarity(name), value=name)
    failing = {one: ENTRIES.get(one.removeprefix("gl"), entry) for one in (name, *finding.entry_points)}
    if entry.only:
        # Other commands fail only with its unusual format, which is not among the conditions.
        failing = {one: row for one, row in failing.items() if row.only}
    rarity = min(map(_command_rarity, failing))
    families = {row.family for row in failing.values()}
    if entry.family in (UPLOAD, QUERY) and case.subject.target.name == "cube":
        # Only unusual commands take this target, and the target is named already.
        rarity = Rarity.ORDINARY
    if rarity is not Rarity.ORDINARY and not entry.family.compressed:
        if len(failing) > 1:
            return Condition("command", f"commands like {name}", rarity)
        return Condition("command", name, rarity, value=name)
    if len(families) > 1 and rarity is Rarity.ORDINARY:
        return Condition("command", "transfers", rarity)
    if entry.family.compressed:
        return Condition("command", entry.family.name, rarity, value=COMPRESSED_COMMAND)
    # Some families are named after their first command.
    words = f"gl{entry.family.name}" if entry.family.name in ENTRIES else entry.family.name
    return Condition("command", words, rarity, value=words)


def _of_traits(case: Transfer, needed: Traits) -> Iterator[Condition]:
    """A condition for each needed trait, except those that another condition covers."""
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
        yield Condition("blocks", words, Rarity.RARE, is_plain_mode=is_plain)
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
    if key == "size" and max(case.subject.size) > _LONGEST_USUAL_SIDE:
        size = "x".join(map(str, case.subject.size))
        return Condition(key, f"an image as large as {size}", Rarity.OCCASIONAL)
    words = row.about(value).short_words or condition(case, key, value)
    if row.kind is not TraitKind.MODE:
        return Condition(key, words, rarity, value=value)
    if value == SET and getattr(case.store, key) <= _LARGEST_USUAL_COUNT:
        return Condition(key, parameter_name(case, key), rarity, is_plain_mode=True)
    return Condition(key, words, max(rarity, Rarity.OCCASIONAL))


def _format(finding: Finding, case: Transfer, needed: Traits) -> Iterator[Condition]:
    """The conditions on the client format and the internal one.

    Shrinking prefers RGBA8, so a minimal case in another format shows that RGBA8 works.
    """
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
        # Triage gave no words, so name the format or the type that all the failures share.
        failing = [name.partition("/") for name in (str(pixels), *finding.formats)]
        formats = {format_name for format_name, _, _ in failing}
        types = {type_name for _, _, type_name in failing}
        shared = [names.pop() for names in (formats, types) if len(names) == 1]
        client = "/".join(shared) or f"formats such as {pixels}"
    return client, stored


def _of_probe(probe: Probe) -> Iterator[Condition]:
    """The conditions of a test of glPixelStore itself."""
    if words := _PROBE_WORDS.get(probe.kind, probe.kind.replace("-", " ")):
        is_rare = probe.kind in _PROBE_WORDS and probe.kind != "contexts"
        trait = "illegal" if probe.kind in ("absent", "other-names", "begin-end") else "value"
        yield Condition(trait, words, Rarity.RARE if is_rare else Rarity.OCCASIONAL, value=probe.kind)
    parameter = PARAMETERS.get(probe.parameter)
    if not parameter:
        return
    yield Condition(parameter.field, parameter.name, TRAITS[parameter.field].rarity, is_plain_mode=True)
    value = probe_value(probe) if probe.value else parameter.initial
    largest_usual = 1 if parameter.is_boolean else _LARGEST_USUAL_COUNT
    if not parameter.accepts(round(value)):
        yield Condition("illegal", "an illegal value", Rarity.RARE)
    elif value != round(value) or not 0 <= value <= largest_usual:
        yield Condition("value", f"a value like {value:.10g}", Rarity.RARE)
