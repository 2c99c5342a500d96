"""Reading a case id. `Case.id` writes one."""

import re
from collections.abc import Mapping
from typing import TypeVar

from cases.case import MODE_TOKENS, PLACES, Case, Probe, Subject, Transfer, pixels_token
from cases.catalog.entries import ENTRIES
from cases.catalog.internals import INTERNALS, Pixels
from cases.catalog.memories import MEMORIES
from cases.catalog.targets import TARGETS
from cases.legality import transfer_problem
from cases.probes import PROBE_KINDS, probe_problem
from reference import APIS, PARAMETERS, PIXEL_FORMATS, InputError, choose
from reference.parameters import INITIAL

Row = TypeVar("Row")

_INTERNALS = {row.token: row for row in INTERNALS.values()}
_PIXELS: dict[str, Pixels] = {pixels_token(pixels): pixels for pixels in PIXEL_FORMATS.values()}
_FIELDS = {token: field for field, token in MODE_TOKENS.items()}
_SHAPE = "API.ENTRY.TARGET.INTERNAL.FORMAT-TYPE.SIZE.MEMORY[.MODE]..."
_EXAMPLE = "gl-core.TexImage2D.2d.rgb8.rgb-ubyte.3x2.client.align1"


def parse_case(text: str) -> Case:
    """The case that an id names, planned or not. Letter case and the order of modes are free."""
    try:
        return _parse(text.strip().split("."))
    except InputError as error:
        raise InputError(f"bad case id {text!r}: {error}") from None


def _parse(parts: list[str]) -> Case:
    api = choose("API", parts[0], APIS)
    if len(parts) > 2 and choose("entry point", parts[1], [*ENTRIES, "state"]) == "state":
        return _probe(api, parts[2:])
    if len(parts) < 7:
        raise InputError(f"an id reads {_SHAPE}, as in {_EXAMPLE}")
    internal = _pick("internal format", parts[3], _INTERNALS)
    is_blocks = choose("format and type", parts[4], [*_PIXELS, "blocks"]) == "blocks"
    size, *options = parts[5].split("-")
    if not re.fullmatch(r"[0-9]{1,9}(x[0-9]{1,9}){0,2}", size, re.IGNORECASE):
        raise InputError(f"a size reads like 3, 3x2 or 3x2x4, not {size!r}")
    flags = _options("option", options, [*PLACES, "immutable", "listed"], ["level"])
    places = [place for place in PLACES if place in flags]
    if len(places) > 1:
        raise InputError(f"a region cannot be both {places[0]} and {places[1]}")
    subject = Subject(
        api,
        _pick("entry point", parts[1], ENTRIES),
        _pick("target", parts[2], TARGETS),
        internal,
        internal.native if is_blocks else _pick("format and type", parts[4], _PIXELS),
        tuple(map(int, size.lower().split("x"))),
        places[0] if places else "whole",
        flags.get("level", 0),
        "immutable" in flags,
        "listed" in flags,
    )
    switches = [token for token, field in _FIELDS.items() if isinstance(getattr(INITIAL, field), bool)]
    modes = _options("mode", parts[7:], [*switches, "calm"], [*(_FIELDS.keys() - switches), "plus"])
    store = INITIAL.updated(**{_FIELDS[token]: value for token, value in modes.items() if token in _FIELDS})
    case = Transfer(
        subject, store, _pick("kind of memory", parts[6], MEMORIES), modes.get("plus", 0), "calm" in modes
    )
    if problem := transfer_problem(case):
        raise InputError(problem)
    return case


def _pick(kind: str, text: str, rows: Mapping[str, Row]) -> Row:
    return rows[text] if text in rows else rows[choose(kind, text, rows)]


def _options(kind: str, tokens: list[str], switches: list[str], numbered: list[str]) -> dict[str, int]:
    found: dict[str, int] = {}
    for token in tokens:
        word = token.rstrip("0123456789")
        name, digits = choose(kind, word, [*switches, *sorted(numbered)]), token[len(word) :]
        if name in found:
            raise InputError(f"{name} is given twice")
        if bool(digits) != (name in numbered) or len(digits) > 10:
            raise InputError(
                f"{name} takes {'a number of up to ten digits' if name in numbered else 'no number'}"
            )
        found[name] = int(digits) if digits else True
    return found


def _probe(api: str, parts: list[str]) -> Probe:
    if len(parts) > 3:
        raise InputError("a state test reads API.state.KIND[.PARAMETER[.VALUE]]")
    kind = choose("kind of state test", parts[0], PROBE_KINDS)
    parameter = choose("parameter", parts[1], PARAMETERS) if len(parts) > 1 else ""
    probe = Probe(api, kind, parameter, "".join(parts[2:]).lower())
    if problem := probe_problem(probe):
        raise InputError(problem)
    return probe
