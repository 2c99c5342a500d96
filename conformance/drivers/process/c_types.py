"""The types of C, apart from any one processor."""

from enum import Enum
from typing import NamedTuple


class CType(Enum):
    """Each value is the type's letter in the `struct` module."""

    BYTE = "b"
    UBYTE = "B"
    SHORT = "h"
    USHORT = "H"
    INT = "i"
    UINT = "I"
    INT64 = "q"
    UINT64 = "Q"
    FLOAT = "f"
    DOUBLE = "d"
    INTPTR = "n"
    POINTER = "P"

    def letter(self, pointer_size: int) -> str:
        """For `struct`, in a process whose pointers may differ from this one's."""
        if self is CType.POINTER:
            return "Q" if pointer_size == 8 else "I"
        if self is CType.INTPTR:
            return "q" if pointer_size == 8 else "i"
        return str(self.value)


class Prototype(NamedTuple):
    result: CType | None
    arguments: tuple[CType, ...]


def prototype(result: CType | None, *arguments: CType) -> Prototype:
    return Prototype(result, arguments)
