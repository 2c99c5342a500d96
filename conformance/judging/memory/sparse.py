"""The arena for a huge layout, of which a case touches only a few rows."""

import sys

__all__ = ["SparseArena"]

if sys.platform == "win32":
    from conformance.judging.memory.windows_sparse import SparseArena
else:
    from conformance.judging.memory.arena import GuardedArena as SparseArena
