"""Cases: immutable descriptions of what to try."""

from functools import lru_cache
from itertools import starmap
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
    """Leaves the opposite direction's modes alone, instead of setting them to mislead."""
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
        offset = f".plus{shift}" if shift else ""
        others = "." + ".".join((*state, sequence)).strip(".") if state or sequence else ""
        return f"{subject.id}.{memory.name}{offset}{modes_token(store)}{others}{'.calm' * calm}"


class Probe(NamedTuple):
    """A test of the state itself."""

    api: str
    kind: str
    parameter: str = ""
    value: str = ""

    @property
    def id(self) -> str:
        return ".".join(part for part in (self.api, "state", self.kind, self.parameter, self.value) if part)


Case = Transfer | Probe


@lru_cache(maxsize=16384)
def modes_token(store: Store) -> str:
    return "".join(starmap(_mode_token, store.changed().items()))


@lru_cache(maxsize=4096)
def _mode_token(field: str, value: int) -> str:
    return f".{MODE_TOKENS[field]}{'' if isinstance(getattr(INITIAL, field), bool) else value}"
