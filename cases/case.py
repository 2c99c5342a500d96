"""Cases: immutable descriptions of what to try."""

from functools import lru_cache
from typing import NamedTuple

from cases.catalog.memories import CLIENT, Memory
from cases.catalog.mode_tokens import MODE_TOKENS
from cases.catalog.subject import Subject
from reference import Store
from reference.parameters import INITIAL


class Transfer(NamedTuple):
    """One transfer under one setting of the storage modes."""

    subject: Subject
    store: Store = INITIAL
    memory: Memory = CLIENT
    shift: int = 0
    """Bytes added to a well aligned pointer or buffer offset."""
    calm: bool = False
    """Makes the case as plain as it can be, in three ways.

    The opposite direction's modes stay at rest, instead of being set to other values. An upload first
    waits for an idle GPU. Unless the case has a sequence, every mode is queried after the call, to see
    that it has kept its value.
    """
    state: tuple[str, ...] = ()
    """Names of `STATES`, in their order."""
    sequence: str = ""
    """The name of one of `SEQUENCES`."""

    @property
    def api(self) -> str:
        return self.subject.api

    @property
    def id(self) -> str:
        subject, store, memory, shift, calm, state, sequence = self
        text = f"{subject.id}.{memory.name}"
        if shift:
            text += f".plus{shift}"
        text += _mode_tokens(store)
        for name in state:
            text += f".{name}"
        if sequence:
            text += f".{sequence}"
        if calm:
            text += ".calm"
        return text


class Probe(NamedTuple):
    """A state test: it sets and queries the storage modes, and transfers no pixels."""

    api: str
    kind: str
    parameter: str = ""
    value: str = ""

    @property
    def id(self) -> str:
        return ".".join(part for part in (self.api, "state", self.kind, self.parameter, self.value) if part)


Case = Transfer | Probe


@lru_cache(maxsize=16384)
def _mode_tokens(store: Store) -> str:
    """The part of an id that names the modes, such as ".align1.swap"."""
    return "".join([_mode_token(field, value) for field, value in store.changed().items()])


@lru_cache(maxsize=4096)
def _mode_token(field: str, value: int) -> str:
    token = MODE_TOKENS[field]
    is_switch = isinstance(getattr(INITIAL, field), bool)
    return f".{token}" if is_switch else f".{token}{value}"
