"""Laying out a function's arguments as the device's calling convention wants them."""

import struct
from collections.abc import Sequence
from typing import Any

from conformance.drivers.process.c_types import CType, Prototype
from conformance.drivers.remote.platforms import Platform

_FLOATS = (CType.FLOAT, CType.DOUBLE)


class ArgumentLayout:
    """The agent passes sixteen words and eight doubles. This fills the ones that a function reads."""

    def __init__(self, prototype: Prototype, target: Platform) -> None:
        self._word_size = target.pointer_size
        self._word_positions: list[int] = []
        self._float_positions: list[int] = []
        self._masks: dict[int, int] = {}
        words = floats = "<"
        for position, ctype in enumerate(prototype.arguments):
            if ctype in _FLOATS and target.has_float_registers:
                floats = self._extended(floats, ctype.value)
                self._float_positions.append(position)
            else:
                words = self._extended(words, self._letter_in_words(ctype))
                self._word_positions.append(position)
                if ctype not in _FLOATS:
                    self._masks[position] = (1 << 8 * struct.calcsize("<" + words[-1])) - 1
        self._words, self._floats = struct.Struct(words), struct.Struct(floats)

    def pack(self, arguments: Sequence[Any]) -> tuple[bytes, bytes]:
        """The words and the floating-point registers. As in C, an integer that is too wide is cut."""
        masks = self._masks
        words = [arguments[at] & masks[at] if at in masks else arguments[at] for at in self._word_positions]
        if not self._float_positions:
            return self._words.pack(*words), b""
        return self._words.pack(*words), self._floats.pack(*(arguments[at] for at in self._float_positions))

    def _letter_in_words(self, ctype: CType) -> str:
        if ctype in _FLOATS:
            return ctype.value
        if ctype in (CType.INT64, CType.UINT64):
            return "Q"
        return CType.POINTER.letter(self._word_size)

    def _extended(self, layout: str, letter: str) -> str:
        """An argument starts a new register. On 32-bit ARM, one of 8 bytes starts an even one."""
        alignment = max(self._word_size, struct.calcsize("<" + letter))
        return layout + "x" * (-struct.calcsize(layout) % alignment) + letter
