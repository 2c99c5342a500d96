"""Data that is short to write down, for a log of calls or a C program."""

import numpy as np

from cases.layouts import Footprint
from reference.arithmetic import divide_rounding_up
from reference.transfer import as_array

LEGIBLE_BYTES = 1 << 14
"""In a legible script, longer data repeats."""
_PERIOD = 48 * 83
"""It holds whole pixels and blocks of any size, and is no likely stride."""
_NEAR = 16
"""Canaries within this many bytes of a pixel keep their own values."""
_PLAIN_CANARY = 0xA5


def repeating(data: bytes) -> bytes:
    """Short data as it is. Long data becomes its own beginning, over and over."""
    if len(data) <= LEGIBLE_BYTES:
        return data
    repeats = divide_rounding_up(len(data), _PERIOD)
    return (data[:_PERIOD] * repeats)[: len(data)]


def legible_window(memory: bytes, footprint: Footprint) -> bytes:
    """The contents of a window, repeating if long, with one value in all canaries far from a pixel."""
    pixel_bytes = footprint.bytes_at(footprint.indices())
    may_be_read = np.zeros(max(len(memory), pixel_bytes.max() + 1), np.bool_)
    may_be_read[pixel_bytes] = True
    # A driver that ignores a skip reads from the pointer.
    may_be_read[footprint.window.indices(np.zeros(1, np.int64))] = True
    is_near = np.convolve(may_be_read, np.ones(2 * _NEAR + 1, np.bool_))[_NEAR : _NEAR + len(memory)]
    return np.where(is_near, as_array(repeating(memory)), np.uint8(_PLAIN_CANARY)).tobytes()
