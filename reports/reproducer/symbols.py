"""The resources of a script as C variables."""

import json
import re

from cases.scripts.steps import ROOM, Placement, room_before


class Symbol(int):
    """An integer that stands for a C expression."""

    text: str

    def __repr__(self) -> str:
        return self.text


class Pointer(Symbol):
    """A C pointer. Its value as an integer is its offset from the variable that `text` names."""

    def __add__(self, other: int) -> "Pointer":
        moved = Pointer(int(self) + other)
        moved.text = self.text
        return moved

    def __repr__(self) -> str:
        offset = int(self)
        if not offset:
            return self.text
        sign = "-" if offset < 0 else "+"
        return f"{self.text} {sign} {abs(offset)}"


def symbol(text: str) -> Symbol:
    result = Symbol(1)
    result.text = text
    return result


def _as_shift(power_of_two: int) -> str:
    """A C expression such as "1 << 24". Zero is allowed too."""
    if not power_of_two:
        return "0"
    exponent = power_of_two.bit_length() - 1
    one = "1ull" if exponent > 30 else "1"
    return f"{one} << {exponent}"


def _string_literal(source: str) -> str:
    return "\n".join(f"    {json.dumps(line)}" for line in source.splitlines(keepends=True))


class Declarations:
    """Supplies `Resources`, and collects the C statements that create them."""

    def __init__(self) -> None:
        self.lines: list[str] = []
        self._names: set[str] = set()

    def _fresh(self, label: str) -> str:
        """An unused name for a variable: the label, with a number if need be."""
        name = label
        number = 1
        while name in self._names:
            number += 1
            name = f"{label}{number}"
        self._names.add(name)
        return name

    def name(self, kind: str, label: str) -> int:
        name = self._fresh(label)
        self.lines.append(f"GLuint {name}; glGen{kind}(1, &{name});")
        return symbol(name)

    def program(self, vertex: str, fragment: str) -> int:
        name = self._fresh("program")
        sources = [_string_literal(source) for source in (vertex, fragment) if source]
        helper = "link_program" if vertex else "link_compute_program"
        self.lines.append(f"GLuint {name} = {helper}(\n" + ",\n".join(sources) + ");")
        return symbol(name)

    def uniform(self, program: int, name: str) -> int:
        return symbol(f'glGetUniformLocation({program!r}, "{name}")')

    def memory(self, size: int, placement: Placement) -> int:
        before = 0 if placement == "start" else room_before(size)
        after = 0 if placement == "end" else ROOM
        return self._guarded("memory", before, size, after)

    def scratch(self, size: int) -> int:
        return self._guarded("scratch", ROOM, size, ROOM)

    def drop_unused_memory(self, statements: list[str]) -> None:
        """Remove the memory that no statement uses, since a compiler would warn about it."""
        used = set(re.findall(r"\w+", "\n".join(statements)))
        unused = tuple(f"unsigned char *{name} " for name in self._names - used)
        self.lines = [line for line in self.lines if not line.startswith(unused)]

    def _guarded(self, label: str, before: int, size: int, after: int) -> Pointer:
        pointer = Pointer(0)
        pointer.text = self._fresh(label)
        arguments = f"{_as_shift(before)}, {size}, {_as_shift(after)}"
        self.lines.append(f"unsigned char *{pointer.text} = guarded({arguments});")
        return pointer
