"""Run by the Windows Python: uses the memory of a huge stride as drivers may, and prints what it saw."""

import ctypes
import json
from ctypes import c_size_t, c_ulong, c_void_p

from cases.scripts.steps import room_before
from conformance.judging.memory.client import ClientMemory

STRIDE = 1 << 31
SIZE = STRIDE + 4
_MEM_COMMIT, _MEM_FREE, _MEM_PRIVATE = 0x1000, 0x10000, 0x20000


class Region(ctypes.Structure):
    _fields_ = (
        ("start", c_size_t),
        ("allocation", c_size_t),
        ("first_protection", c_size_t),
        ("size", c_size_t),
        ("state", c_ulong),
        ("protection", c_ulong),
        ("kind", c_ulong),
    )


def regions(start, end):
    while start < end:
        region = Region()
        ctypes.windll.kernel32.VirtualQuery(c_void_p(start), ctypes.byref(region), ctypes.sizeof(region))
        yield region
        start = region.start + region.size


def faults(address):
    try:
        ctypes.string_at(address, 1)
    except OSError:
        return True
    return False


def main():
    client = ClientMemory()
    pointer = client.memory(SIZE, "ample")
    first, last = pointer - room_before(SIZE), client.memory(SIZE, "end") + SIZE - 1
    rows = (pointer, pointer + STRIDE)
    for row, data in zip(rows, (b"row0", b"row1"), strict=True):
        client.write(row, data, 4)
    for stray in set(range(first, last, 1 << 20)) - set(rows):
        ctypes.memmove(stray, b"gap!", 4)
    private = [one for one in regions(first, last) if (one.state, one.kind) == (_MEM_COMMIT, _MEM_PRIVATE)]
    seen = {
        "rows": [ctypes.string_at(row, 4).decode() for row in rows],
        "faults": [faults(address) for address in (first - 1, first, last, last + 1)],
        "megabytes": sum(one.size for one in private) >> 20,
    }
    client.release()
    seen["is_released"] = all(one.state == _MEM_FREE for one in regions(first - 1, last + 2))
    print(json.dumps(seen))


if __name__ == "__main__":
    main()
