"""Seeded picks that are the same on every machine and in every version of Python."""

from collections.abc import Sequence
from hashlib import blake2b
from typing import TypeVar

Item = TypeVar("Item")


class Draws:
    """The digits of a hash of the seed. Its 512 bits are enough for some hundred picks."""

    def __init__(self, seed: str) -> None:
        self._number = int.from_bytes(blake2b(seed.encode()).digest())

    def pick(self, items: Sequence[Item]) -> Item:
        self._number, index = divmod(self._number, len(items))
        return items[index]

    def rotated(self, items: Sequence[Item]) -> list[Item]:
        """All the items, beginning at a drawn one."""
        start = self.pick(range(len(items))) if items else 0
        return [*items[start:], *items[:start]]
