"""Moving real data through a layout."""

import numpy as np
from numpy.typing import NDArray

from reference.addressing import Addresses, Layout
from reference.errors import InputError

Bytes = NDArray[np.uint8]
Buffer = bytes | bytearray | memoryview | Bytes


def gather(memory: Bytes, addresses: Addresses, is_bitmap: bool) -> Bytes:
    return (np.unpackbits(memory) if is_bitmap else memory).take(addresses)


def scatter(memory: Bytes, addresses: Addresses, is_bitmap: bool, values: Bytes) -> Bytes:
    """A copy of `memory` with the values written. Of an index, a bitmap keeps the lowest bit."""
    result = np.unpackbits(memory) if is_bitmap else memory.copy()
    result[addresses] = values & 1 if is_bitmap else values
    return np.packbits(result) if is_bitmap else result


def unpack(memory: Buffer, layout: Layout) -> Bytes:
    """What an upload reads, as an array of shape (depth, height, width, bytes per pixel)."""
    values = gather(_long_enough(memory, layout), layout.addresses(), layout.is_bitmap)
    return values.reshape(layout.depth, layout.height, layout.width, layout.pixel_bytes)


def pack(pixels: Buffer, layout: Layout, memory: Buffer | None = None) -> bytes:
    """What a read-back of tightly packed `pixels` leaves in `memory` (zeros if not given).

    Where rows overlap GL promises no order; here the later row wins.
    """
    values = _as_bytes(pixels)
    addresses = layout.addresses()
    if values.size != addresses.size:
        raise InputError(f"the image has {addresses.size} bytes of pixels, not {values.size}")
    before = _long_enough(bytes(layout.required_bytes) if memory is None else memory, layout)
    return scatter(before, addresses, layout.is_bitmap, values).tobytes()


def _as_bytes(data: Buffer) -> Bytes:
    return np.frombuffer(bytes(data) if not isinstance(data, np.ndarray) else data.tobytes(), np.uint8)


def _long_enough(memory: Buffer, layout: Layout) -> Bytes:
    array = _as_bytes(memory)
    if array.size < layout.required_bytes:
        raise InputError(f"the layout needs {layout.required_bytes} bytes, and memory has {array.size}")
    return array
