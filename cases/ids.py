"""Reading a case id. `Case.id` writes one."""

import re
from collections.abc import Iterable, Mapping
from functools import lru_cache
from typing import TypeVar

from cases.case import MODE_TOKENS, PLACES, Case, Probe, Subject, Transfer, pixels_token
from cases.catalog.entries import ENTRIES
from cases.catalog.internals import INTERNALS, Pixels
from cases.catalog.memories import MEMORIES
from cases.catalog.surfaces import SURFACE_OPTIONS
from cases.catalog.targets import TARGETS
from cases.legality import transfer_problem
from cases.probes import PROBE_KINDS, probe_problem
from reference import APIS, PARAMETERS, PIXEL_FORMATS, InputError, Store, choose
from reference.parameters import INITIAL

Row = TypeVar("Row")

_INTERNALS = {row.token: row for row in INTERNALS.values()}
_PIXELS: dict[str, Pixels | None] = {
    "blocks": None,
    **{pixels_token(row): row for row in PIXEL_FORMATS.values()},
}
_FIELDS = {token: field for field, token in MODE_TOKENS.items()}
_SWITCHES = [
    "calm",
    *(token for token, field in _FIELDS.items() if isinstance(getattr(INITIAL, field), bool)),
]
_NUMBERED = ["plus", *(token for token in _FIELDS if token not in _SWITCHES)]
_SHAPE = "API.ENTRY.TARGET.INTERNAL.FORMAT-TYPE.SIZE.MEMORY[.MODE]..."
_EXAMPLE = "gl-core.TexImage2D.2d.rgb8.rgb-ubyte.3x2.client.align1"


def parse_case(text: str) -> Case:
    """The case that an id names, planned or not. Letter case and the order of modes are free."""
    try:
        return _parse(text.strip().split("."))
    except InputError as error:
        raise InputError(f"bad case id {text!r}: {error}") from None


def read_case(case_id: str) -> Case:
    """The case behind an id that `Case.id` wrote. It skips the checks, and so is much quicker."""
    parts = case_id.split(".")
    return Probe(parts[0], *parts[2:]) if parts[1] == "state" else _transfer(parts)


def _parse(parts: list[str]) -> Case:
    api = choose("API", parts[0], APIS)
    if len(parts) > 2 and choose("entry point", parts[1], [*ENTRIES, "state"]) == "state":
        return _probe(api, parts[2:])
    if len(parts) < 7:
        raise InputError(f"an id reads {_SHAPE}, as in {_EXAMPLE}")
    case = _transfer([api, *parts[1:]])
    if problem := transfer_problem(case):
        raise InputError(problem)
    return case


def _transfer(parts: list[str]) -> Transfer:
    subject, memory = _subject(*parts[:6]), _pick("kind of memory", parts[6], MEMORIES)
    store, shift, calm = _modes(*parts[7:])
    return Transfer(subject, store, memory, shift, calm)


@lru_cache(maxsize=64)
def _subject(api: str, entry: str, target: str, internal_token: str, pixels: str, shape: str) -> Subject:
    internal = _pick("internal format", internal_token, _INTERNALS)
    size, *options = shape.split("-")
    if not re.fullmatch(r"[0-9]{1,9}(x[0-9]{1,9}){0,2}", size, re.IGNORECASE):
        raise InputError(f"a size reads like 3, 3x2 or 3x2x4, not {size!r}")
    flags = _options("option", options, [*PLACES, "immutable", "listed", *SURFACE_OPTIONS], ["level"])
    places = [place for place in PLACES if place in flags]
    if len(places) > 1:
        raise InputError(f"a region cannot be both {places[0]} and {places[1]}")
    return Subject(
        api,
        _pick("entry point", entry, ENTRIES),
        _pick("target", target, TARGETS),
        internal,
        _pick("format and type", pixels, _PIXELS) or internal.native,
        tuple(map(int, size.lower().split("x"))),
        places[0] if places else "whole",
        flags.get("level", 0),
        "immutable" in flags,
        "listed" in flags,
        tuple(name for name in SURFACE_OPTIONS if name in flags),
    )


@lru_cache(maxsize=4096)
def _modes(*tokens: str) -> tuple[Store, int, bool]:
    modes = _options("mode", tokens, _SWITCHES, _NUMBERED)
    store = INITIAL.updated(**{_FIELDS[token]: value for token, value in modes.items() if token in _FIELDS})
    return store, modes.get("plus", 0), "calm" in modes


def _pick(kind: str, text: str, rows: Mapping[str, Row]) -> Row:
    return rows[text] if text in rows else rows[choose(kind, text, rows)]


def _options(kind: str, tokens: Iterable[str], switches: list[str], numbered: list[str]) -> dict[str, int]:
    found: dict[str, int] = {}
    for token in tokens:
        word = token.rstrip("0123456789")
        name = word if word in numbered or word in switches else choose(kind, word, [*switches, *numbered])
        digits = token[len(word) :]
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
