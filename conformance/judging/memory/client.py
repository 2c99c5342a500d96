"""The client memory of one context's scripts."""

from cases.scripts.steps import ROOM, Placement, room_before
from conformance.drivers.current_process import current_agent, current_process
from conformance.judging.memory.arena import GuardedArena
from conformance.judging.memory.sparse import SparseArena


class ClientMemory:
    """The arenas for the call under test, and apart from them the scratch memory for controls."""

    def __init__(self) -> None:
        agent = current_agent()
        self._agent_pages = agent.pages if agent else None
        self._write = current_process().write
        self._arena = GuardedArena(4 * ROOM, self._agent_pages)
        self._huge_arena: GuardedArena | SparseArena | None = None
        self._scratch = GuardedArena(4 * ROOM, self._agent_pages)
        self._large_scratch: list[GuardedArena] = []

    def memory(self, size: int, placement: Placement) -> int:
        """An address for `size` bytes. Of a huge layout, only what `write` has filled keeps its contents."""
        room = room_before(size)
        arena = self._huge_arena_of(room + size + ROOM) if size > ROOM else self._arena
        if placement == "ample":
            return arena.start + room
        if placement == "start":
            return arena.start
        return arena.end - size

    def write(self, address: int, data: bytes, size: int) -> None:
        if self._huge_arena:
            self._huge_arena.commit(address, size)
        self._write(address, data, size)

    def scratch(self, size: int) -> int:
        """An address for `size` bytes with room on both sides. Later calls may give the same one."""
        if size <= 2 * ROOM:
            return self._scratch.start + ROOM
        # Scripts may still point into a smaller one, so none is given back before the subject ends.
        arenas = self._large_scratch
        if not arenas or arenas[-1].end - arenas[-1].start < size + 2 * ROOM:
            arenas.append(GuardedArena(size + 2 * ROOM, self._agent_pages))
        return arenas[-1].start + ROOM

    def release(self) -> None:
        """Give back what only the last subject needed."""
        while self._large_scratch:
            self._large_scratch.pop().close()
        self._close_huge_arena()

    def _huge_arena_of(self, size: int) -> GuardedArena | SparseArena:
        if not self._huge_arena or self._huge_arena.end - self._huge_arena.start < size:
            self._close_huge_arena()
            if self._agent_pages:
                self._huge_arena = GuardedArena(size, self._agent_pages)
            else:
                self._huge_arena = SparseArena(size)
        return self._huge_arena

    def _close_huge_arena(self) -> None:
        if self._huge_arena:
            self._huge_arena.close()
            self._huge_arena = None
