"""The client memory of one context's scripts."""

from cases.scripts.steps import ROOM, Placement, room_before
from conformance.judging.memory.arena import GuardedArena


class ClientMemory:
    def __init__(self) -> None:
        self._arena = GuardedArena(4 * ROOM)
        self._huge_arena: GuardedArena | None = None
        self._scratch = GuardedArena(4 * ROOM)
        self._large_scratch: list[GuardedArena] = []

    def memory(self, size: int, placement: Placement) -> int:
        arena, room = self._arena, room_before(size)
        if size > ROOM:
            if not self._huge_arena or self._huge_arena.end - self._huge_arena.start < room + size + ROOM:
                if self._huge_arena:
                    self._huge_arena.close()
                self._huge_arena = None
                self._huge_arena = GuardedArena(room + size + ROOM)
            arena = self._huge_arena
        return (
            arena.start + room
            if placement == "roomy"
            else arena.start
            if placement == "start"
            else arena.end - size
        )

    def scratch(self, size: int) -> int:
        if size <= 2 * ROOM:
            return self._scratch.start + ROOM
        # Scripts may still point into a smaller one, so none is given back before the subject ends.
        arenas = self._large_scratch
        if not arenas or arenas[-1].end - arenas[-1].start < size + 2 * ROOM:
            arenas.append(GuardedArena(size + 2 * ROOM))
        return arenas[-1].start + ROOM

    def release(self) -> None:
        """Give back what only the last subject needed."""
        while self._large_scratch:
            self._large_scratch.pop().close()
        if self._huge_arena:
            self._huge_arena.close()
            self._huge_arena = None
