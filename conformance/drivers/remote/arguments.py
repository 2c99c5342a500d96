"""Laying out a function's arguments as the device's calling convention wants them."""

import struct
from collections.abc import Sequence
from typing import Any

from conformance.drivers.process.c_types import CType, Prototype
from conformance.drivers.remote.platforms import Platform

_FLOATS = (CType.FLOAT, CType.DOUBLE)


class ArgumentLayout:
    """Packs the arguments of one function for the agent.

    The agent calls every function with sixteen words and eight doubles. This fills those that it reads.
    """

    def __init__(self, prototype: Prototype, target: Platform) -> None:
        self._word_size = target.pointer_size
        self._word_positions: list[int] = []
        self._float_positions: list[int] = []
        self._masks: dict[int, int] = {}
        """For the position of each integer, the bits that fit its words."""
        word_letters, float_letters = [], []
        for position, ctype in enumerate(prototype.arguments):
            letter = self._letter(ctype)
            if ctype in _FLOATS and target.has_float_registers:
                float_letters.append(letter)
                self._float_positions.append(position)
            else:
                word_letters.append(letter)
                self._word_positions.append(position)
            if ctype not in _FLOATS:
                self._masks[position] = (1 << (8 * _size_of(letter))) - 1
        self._words, self._floats = self._in_registers(word_letters), self._in_registers(float_letters)

    def pack(self, arguments: Sequence[Any]) -> tuple[bytes, bytes]:
        """The words and the floating-point registers. As in C, an integer that is too wide is cut."""
        masks = self._masks
        words = [arguments[at] & masks[at] if at in masks else arguments[at] for at in self._word_positions]
        if not self._float_positions:
            return self._words.pack(*words), b""
        floats = [arguments[at] for at in self._float_positions]
        return self._words.pack(*words), self._floats.pack(*floats)

    def _letter(self, ctype: CType) -> str:
        """The letter in `struct` with which an argument is packed. An integer fills a word or two."""
        if ctype in _FLOATS:
            return ctype.value
        if ctype in (CType.INT64, CType.UINT64):
            return "Q"
        return CType.POINTER.letter(self._word_size)

    def _in_registers(self, letters: list[str]) -> struct.Struct:
        """A layout in which each value starts a register. On 32-bit ARM, 8 bytes start an even one."""
        layout = ""
        for letter in letters:
            alignment = max(self._word_size, _size_of(letter))
            padding = -_size_of(layout) % alignment
            layout += f"{padding}x{letter}"
        return struct.Struct("<" + layout)


def _size_of(letters: str) -> int:
    return struct.calcsize("<" + letters)
