"""Client memory between inaccessible pages, so that a stray read or write faults."""

from conformance.judging.memory.arena import GuardedArena

__all__ = ["GuardedArena"]
