"""A buffer that gathers what many scripts read, so that the GPU is waited for only once."""

from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from hashlib import shake_128

from cases.catalog.tokens import GL
from cases.scripts.steps import Step
from conformance.judging.executor import Executor

REQUIREMENT = "gl2.1|es3.0 gl3.1|es3.0|ARB_copy_buffer"
"""What a context needs for a queue: pixel buffers, and copies between buffers."""

_CAPACITY = 1 << 21
_LARGEST_READ = _CAPACITY // 32
_ALIGNMENT = 16
_TARGET = GL["COPY_WRITE_BUFFER"]


@cache
def queue_prefill() -> bytes:
    """What the queue holds before the reads. It is noise, so two reads that do nothing cannot agree."""
    return shake_128().digest(_CAPACITY)


class BufferQueue:
    """The `ReadQueue` of a context. A *place* is the slice of it that one read fills."""

    def __init__(self, executor: Executor) -> None:
        self._gl = gl = executor.gl
        self._name = executor.name_source.new("Buffers")
        self._used = 0
        self._overwritten: int | None = None
        """How much of the prefill is gone; None until the buffer has storage."""
        self._read_now = gl["read_buffer"]
        self.binding: Step = ("glBindBuffer", (GL["PIXEL_PACK_BUFFER"], self._name))
        gl.update(observe_later=lambda place: place)

    def reserve(self, size: int) -> slice | None:
        """The next free place, or None if there is no room."""
        start = self._used
        if not 0 < size <= min(_LARGEST_READ, _CAPACITY - start):
            return None
        if start == 0:
            self._prefill()
        padding = -size % _ALIGNMENT
        self._used = self._overwritten = start + size + padding
        return slice(start, start + size)

    def _prefill(self) -> None:
        self._gl["glBindBuffer"](_TARGET, self._name)
        if self._overwritten is None:
            self._gl["glBufferData"](_TARGET, _CAPACITY, queue_prefill(), GL["STREAM_READ"])
        else:
            self._gl["glBufferSubData"](_TARGET, 0, self._overwritten, queue_prefill()[: self._overwritten])

    @contextmanager
    def gathering(self) -> Iterator[None]:
        """Start an empty queue. In this block, the step `read_buffer` copies into it if there is room."""
        self._used = 0
        self._gl.update(read_buffer=self._read_later)
        try:
            yield
        finally:
            self._gl.update(read_buffer=self._read_now)

    def collect(self) -> bytes:
        """Wait for the GPU and read the queue. Slicing the result by a place gives what was read there."""
        if not self._used:
            return b""
        self._gl["glBindBuffer"](_TARGET, self._name)
        data: bytes = self._read_now(_TARGET, 0, self._used)
        # An error here shows as mismatches, and must not be left for the next case.
        self._gl["glGetError"]()
        return data

    def _read_later(self, target: int, offset: int, size: int) -> slice | bytes:
        """Copy part of a buffer into the queue and give its place, or else read it at once."""
        place = self.reserve(size) if target != _TARGET else None
        if place is None:
            data: bytes = self._read_now(target, offset, size)
            return data
        self._gl["glBindBuffer"](_TARGET, self._name)
        self._gl["glCopyBufferSubData"](target, _TARGET, offset, place.start, size)
        return place
