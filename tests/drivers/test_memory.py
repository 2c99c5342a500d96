import ctypes
import mmap
import sys

import pytest

from conformance.judging.memory import GuardedArena
from tests.support import run_python

PRELUDE = "import ctypes; from conformance.judging.memory import GuardedArena; "


@pytest.mark.parametrize(("size", "pages"), [(0, 1), (1, 1), (mmap.PAGESIZE, 1), (mmap.PAGESIZE + 1, 2)])
def test_an_arena_is_whole_usable_pages(size, pages):
    arena = GuardedArena(size)
    length = arena.end - arena.start
    assert (arena.start % mmap.PAGESIZE, length) == (0, pages * mmap.PAGESIZE)
    assert ctypes.string_at(arena.start, length) == bytes(length)
    ctypes.memset(arena.start, 7, length)
    assert ctypes.string_at(arena.end - 1, 1) == b"\7"
    arena.close()
    arena.close()


@pytest.mark.parametrize("access", ["string_at({}, 2)", "memset({}, 0, 2)"])
@pytest.mark.parametrize("address", ["arena.start - 1", "arena.end - 1"])
def test_one_byte_outside_faults(access, address):
    script = f"arena = GuardedArena(100); print('ready', flush=True); ctypes.{access.format(address)}"
    done = run_python("-c", PRELUDE + script)
    assert done.stdout == "ready\n"
    assert done.returncode < 0 or "access violation" in done.stderr


@pytest.mark.skipif(sys.platform != "linux", reason="reads /proc")
def test_a_huge_arena_costs_only_the_pages_touched():
    touch = (
        "arena = GuardedArena(6 << 30); [ctypes.memset(arena.end - 1 - (n << 26), 1, 1) for n in range(96)]"
    )
    done = run_python("-c", f"{PRELUDE}{touch}; print(open('/proc/self/statm').read().split()[1])")
    assert int(done.stdout) * mmap.PAGESIZE < 64 << 20


@pytest.mark.parametrize("size", [1 << 62, (1 << 64) + 1])
def test_a_refusal_is_a_memory_error(size):
    with pytest.raises(MemoryError):
        GuardedArena(size)
