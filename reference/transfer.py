"""Moving real data through a layout."""

from array import array
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from reference.addressing import Addresses, Layout
from reference.errors import InputError

Bytes = NDArray[np.uint8]
Buffer = bytes | bytearray | memoryview | Bytes

_LONG_ROW = 512
_WORD_TYPES = {array(code).itemsize: code for code in "HIQ"}


class Rows:
    """Pixels of whole bytes, as the place in some memory where each row starts."""

    __slots__ = ("_length", "_starts", "_swap_size")

    def __init__(self, layout: Layout, starts: Sequence[int]) -> None:
        self._starts = starts
        self._length = layout.row_bytes
        self._swap_size = layout.swap_size

    def read(self, memory: bytes) -> bytes:
        """The pixels, tightly packed and unswapped."""
        length = self._length
        # A view is slower to slice, but spares a large image one copy.
        source = memoryview(memory) if length > _LONG_ROW else memory
        values = b"".join([source[start : start + length] for start in self._starts])
        return values if self._swap_size == 1 else _swapped(values, self._swap_size)

    def write(self, memory: bytes, values: bytes) -> bytes:
        """A copy of `memory` with the values written."""
        if self._swap_size > 1:
            values = _swapped(values, self._swap_size)
        result = bytearray(memory)
        length = self._length
        done = 0
        for start in self._starts:
            result[start : start + length] = values[done : done + length]
            done += length
        return bytes(result)

    def lies_within(self, size: int) -> bool:
        return 0 <= min(self._starts) <= max(self._starts) <= size - self._length


class Bits:
    """The pixels of a bitmap, as the place of each bit in some memory. Their values take a byte each."""

    __slots__ = ("_addresses",)

    def __init__(self, addresses: Addresses) -> None:
        self._addresses = addresses

    def read(self, memory: bytes) -> bytes:
        return np.unpackbits(as_array(memory)).take(self._addresses).tobytes()

    def write(self, memory: bytes, values: bytes) -> bytes:
        """A copy of `memory` with the lowest bit of each value written."""
        return scatter(memory, self._addresses, values, is_bitmap=True)

    def lies_within(self, size: int) -> bool:
        return bool(0 <= self._addresses.min() <= self._addresses.max() < 8 * size)


Places = Rows | Bits


def places(layout: Layout, pointer: int = 0) -> Places:
    """Where the pixels are in some memory, if the transfer's pointer is at offset `pointer` in it."""
    if layout.is_bitmap:
        return Bits(layout.addresses() + 8 * pointer)
    return Rows(layout, layout.row_addresses(pointer))


def as_array(data: bytes) -> Bytes:
    return np.frombuffer(data, np.uint8)


def scatter(memory: bytes, addresses: Addresses, values: bytes, *, is_bitmap: bool) -> bytes:
    """A copy of `memory` with a value at each address. A bitmap takes the lowest bit of each value."""
    if is_bitmap:
        bits = np.unpackbits(as_array(memory))
        bits[addresses] = as_array(values) & 1
        return np.packbits(bits).tobytes()
    result = as_array(memory).copy()
    result[addresses] = as_array(values)
    return result.tobytes()


def unpack(memory: Buffer, layout: Layout) -> Bytes:
    """What an upload reads, as an array of shape (depth, height, width, bytes per pixel)."""
    values = as_array(places(layout).read(_long_enough(memory, layout))).copy()
    return values.reshape(layout.depth, layout.height, layout.width, layout.pixel_bytes)


def pack(pixels: Buffer, layout: Layout, memory: Buffer | None = None) -> bytes:
    """What a read-back of tightly packed `pixels` leaves in `memory` (zeros if not given).

    Where rows overlap GL promises no order; here the later row wins.
    """
    values = _as_bytes(pixels)
    size = layout.depth * layout.height * layout.width * layout.pixel_bytes
    if len(values) != size:
        raise InputError(f"the image has {size} bytes of pixels, not {len(values)}")
    before = _long_enough(bytes(layout.required_bytes) if memory is None else memory, layout)
    return places(layout).write(before, values)


def _swapped(data: bytes, size: int) -> bytes:
    words = array(_WORD_TYPES[size], data)
    words.byteswap()
    return words.tobytes()


def _as_bytes(data: Buffer) -> bytes:
    return data.tobytes() if isinstance(data, np.ndarray) else bytes(data)


def _long_enough(memory: Buffer, layout: Layout) -> bytes:
    data = _as_bytes(memory)
    if len(data) < layout.required_bytes:
        raise InputError(f"the layout needs {layout.required_bytes} bytes, and memory has {len(data)}")
    return data
