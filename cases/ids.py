"""Reading a case id. `Case.id` writes one."""

import re
from collections.abc import Iterable
from functools import lru_cache
from typing import NamedTuple

from cases.case import Case, Probe, Transfer
from cases.catalog import lookup
from cases.catalog.entries import ENTRIES
from cases.catalog.internals import INTERNALS, Internal, Pixels
from cases.catalog.memories import MEMORIES
from cases.catalog.mode_tokens import MODE_TOKENS
from cases.catalog.sequences import SEQUENCES
from cases.catalog.states import STATES
from cases.catalog.subject import PLACES, Subject, pixels_token
from cases.catalog.surfaces import SURFACE_OPTIONS
from cases.catalog.targets import TARGETS
from cases.rules.state_tests import PROBE_KINDS, probe_problem
from cases.rules.transfers import transfer_problem
from reference import APIS, PARAMETERS, PIXEL_FORMATS, InputError, Store, choose
from reference.parameters import INITIAL

_INTERNALS = {row.token: row for row in INTERNALS.values()}
_PIXELS = {pixels_token(row): row for row in PIXEL_FORMATS.values()}
_FIELDS = {token: field for field, token in MODE_TOKENS.items()}
_SWITCHES = [
    "calm",
    *(token for token, field in _FIELDS.items() if isinstance(getattr(INITIAL, field), bool)),
]
_NUMBERED = ["plus", *(token for token in _FIELDS if token not in _SWITCHES)]
_STATES_AND_SEQUENCES = [*STATES, *SEQUENCES]
_SYNTAX = "API.ENTRY.TARGET.INTERNAL.FORMAT-TYPE.SIZE.MEMORY[.MODE]..."
_EXAMPLE = "gl-core.TexImage2D.2d.rgb8.rgb-ubyte.3x2.client.align1"
_SUBJECT_PARTS = 6
"""The parts from API to SIZE."""
_REQUIRED_PARTS = _SUBJECT_PARTS + 1
_MOST_DIGITS = 10


class _Tail(NamedTuple):
    """What the parts after the memory say. The fields are those of `Transfer`."""

    store: Store
    shift: int
    calm: bool
    state: tuple[str, ...]
    sequence: str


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
    api = parts[0] if parts[0] in APIS else choose("API", parts[0], APIS)
    if len(parts) > 2 and _is_probe(parts):
        return _probe(api, parts[2:])
    if len(parts) < _REQUIRED_PARTS:
        raise InputError(f"an id reads {_SYNTAX}, as in {_EXAMPLE}")
    case = _transfer([api, *parts[1:]])
    if problem := transfer_problem(case):
        raise InputError(problem)
    return case


def _is_probe(parts: list[str]) -> bool:
    if parts[1].lower() == "state":
        return True
    if len(parts) < _REQUIRED_PARTS:
        # The id is too short for a transfer. If this word is misspelt, say that rather than the length.
        choose("entry point", parts[1].removeprefix("gl"), [*ENTRIES, "state"])
    return False


def _transfer(parts: list[str]) -> Transfer:
    subject = _subject(tuple(parts[:_SUBJECT_PARTS]))
    memory_name = parts[_SUBJECT_PARTS]
    memory = MEMORIES.get(memory_name) or lookup.memory_named(memory_name)
    tail = _tail(tuple(parts[_REQUIRED_PARTS:]))
    return Transfer(subject, tail.store, memory, tail.shift, tail.calm, tail.state, tail.sequence)


@lru_cache(maxsize=64)
def _subject(parts: tuple[str, ...]) -> Subject:
    """Each name is first tried as an id spells it, which is quicker than the tolerant `lookup`."""
    api, entry, target, internal_token, pixels, shape = parts
    internal = _INTERNALS.get(internal_token) or lookup.internal_named(internal_token)
    size, *options = shape.split("-")
    if not re.fullmatch(r"[0-9]{1,9}(x[0-9]{1,9}){0,2}", size, re.IGNORECASE):
        raise InputError(f"a size reads like 3, 3x2 or 3x2x4, not {size!r}")
    flags = _options("option", options, [*PLACES, "immutable", "listed", *SURFACE_OPTIONS], ["level"])
    places = [place for place in PLACES if place in flags]
    if len(places) > 1:
        raise InputError(f"a region cannot be both {places[0]} and {places[1]}")
    return Subject(
        api=api,
        entry=ENTRIES.get(entry) or lookup.entry_named(entry),
        target=TARGETS.get(target) or lookup.target_named(target),
        internal=internal,
        pixels=_pixels(pixels, internal),
        size=tuple(map(int, size.lower().split("x"))),
        place=places[0] if places else "whole",
        level=flags.get("level", 0),
        immutable="immutable" in flags,
        listed="listed" in flags,
        surface=tuple(name for name in SURFACE_OPTIONS if name in flags),
    )


def _pixels(token: str, internal: Internal) -> Pixels:
    if token.lower() == "blocks":
        return internal.native
    return _PIXELS.get(token) or lookup.pixels_in_id(token)


@lru_cache(maxsize=4096)
def _tail(tokens: tuple[str, ...]) -> _Tail:
    # The name of every state and sequence has a hyphen, and that of no mode has.
    modes = _options("mode", [token for token in tokens if "-" not in token], _SWITCHES, _NUMBERED)
    named = _options(
        "state or sequence", [token for token in tokens if "-" in token], _STATES_AND_SEQUENCES, []
    )
    sequences = [name for name in named if name in SEQUENCES]
    if len(sequences) > 1:
        raise InputError(f"a case has one sequence, not both {sequences[0]} and {sequences[1]}")
    fields = {_FIELDS[token]: value for token, value in modes.items() if token in _FIELDS}
    return _Tail(
        store=INITIAL.updated(**fields),
        shift=modes.get("plus", 0),
        calm="calm" in modes,
        state=tuple(name for name in STATES if name in named) if named else (),
        sequence=sequences[0] if sequences else "",
    )


def _options(kind: str, tokens: Iterable[str], switches: list[str], numbered: list[str]) -> dict[str, int]:
    """The value of each token by its name: 4 for "align4", and True for a switch such as "swap"."""
    found: dict[str, int] = {}
    for token in tokens:
        word = token.rstrip("0123456789")
        digits = token[len(word) :]
        name = word if word in numbered or word in switches else choose(kind, word, [*switches, *numbered])
        if name in found:
            raise InputError(f"{name} is given twice")
        if name in numbered:
            if not 1 <= len(digits) <= _MOST_DIGITS:
                raise InputError(f"{name} takes a number of up to ten digits")
            found[name] = int(digits)
        elif digits:
            raise InputError(f"{name} takes no number")
        else:
            found[name] = True
    return found


def _probe(api: str, parts: list[str]) -> Probe:
    if len(parts) > 3:
        raise InputError("a state test reads API.state.KIND[.PARAMETER[.VALUE]]")
    kind = choose("kind of state test", parts[0], PROBE_KINDS)
    parameter = choose("parameter", parts[1], PARAMETERS) if len(parts) > 1 else ""
    value = parts[2].lower() if len(parts) > 2 else ""
    probe = Probe(api, kind, parameter, value)
    if problem := probe_problem(probe):
        raise InputError(problem)
    return probe
