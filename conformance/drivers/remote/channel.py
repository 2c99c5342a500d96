"""The bytes to and from a running agent, and what it means when they stop."""

import os
import struct
import threading
from collections.abc import Callable
from contextlib import suppress
from enum import IntEnum
from queue import SimpleQueue
from time import monotonic

from conformance.drivers.remote.links import Connection, Ending, LinkError, as_message

SILENCE_SECONDS = 15.0
"""After this long without a heartbeat, the link counts as lost."""
_GREETING = b"\npixelstore agent\n"
_MOST_BEFORE_GREETING = 1 << 16
_FRAME_HEADER = struct.Struct("<II")
_CHUNK = 1 << 16
_STDERR = 2
_TICK_SECONDS = 0.05
_LATE_SECONDS = 0.2
"""A longer silence is the link's, since an agent sends a heartbeat every 0.05 s."""
_SIGNALS = {4: "SIGILL", 5: "SIGTRAP", 6: "SIGABRT", 7: "SIGBUS", 8: "SIGFPE", 9: "SIGKILL", 11: "SIGSEGV"}
"""Linux's numbers, which need not be the host's."""
_SIGNALS_FROM_OUTSIDE = {1: "SIGHUP", 2: "SIGINT", 15: "SIGTERM"}


class Frame(IntEnum):
    """The kinds of message that an agent sends."""

    REPLY = 1
    PRINTED = 2
    HEARTBEAT = 3
    ENDED = 4


class DriverEnded(Exception):
    """The agent reported that the process with the driver has ended. The message says how."""


class Channel:
    """Sends requests to an agent, and checks what comes back.

    One thread reads the agent's frames, and another watches for silence. The first DriverEnded or
    LinkError is final: every later exchange raises it again.
    """

    def __init__(self, connection: Connection, device: str, explain_start: Callable[[Ending], str]) -> None:
        """`explain_start` says why the connection ended before the agent greeted."""
        self._connection, self._device, self._explain_start = connection, device, explain_start
        self.on_delay: Callable[[float], None] = lambda seconds: None
        """Told of time that went to the link, and so must not count towards a hang."""
        self._incoming = bytearray()
        self._replies: SimpleQueue[bytes] = SimpleQueue()
        self._reply_bytes_allowed = 0
        self._reply_bytes_received = 0
        self._has_greeted = False
        self._last_heard = monotonic()
        self._is_transferring = False
        """Whether more than a chunk has passed since the last tick, so that the link took the time."""
        self._failure: Exception | None = None
        self._has_failed = threading.Event()
        for job in (self._listen, self._watch):
            threading.Thread(target=job, daemon=True).start()

    def exchange(self, requests: bytes, reply_size: int) -> bytes:
        """One round trip: send the requests, and wait for all their replies."""
        self._reply_bytes_allowed += reply_size
        # If sending fails, the listening thread learns why.
        with suppress(OSError):
            for start in range(0, len(requests), _CHUNK):
                self._connection.send(requests[start : start + _CHUNK])
                if start > 0:
                    self._is_transferring = True
        parts = []
        missing = reply_size
        while missing > 0:
            if self._failure and self._replies.empty():
                raise self._failure
            part = self._replies.get()
            parts.append(part)
            missing -= len(part)
        return b"".join(parts)

    def close(self) -> None:
        self._fail(self._lost("it was closed"))

    def _fail(self, failure: Exception) -> None:
        self._failure = self._failure or failure
        self._has_failed.set()
        # This wakes a waiting `exchange`.
        self._replies.put(b"")
        self._connection.close()

    def _lost(self, reason: str) -> LinkError:
        return LinkError(f"lost the link to {self._device}: {reason}")

    def _listen(self) -> None:
        try:
            self._skip_to_greeting()
            while True:
                self._take_frame()
        except (DriverEnded, LinkError) as failure:
            self._fail(failure)
        except OSError as error:
            self._fail(self._lost(str(error)))

    def _skip_to_greeting(self) -> None:
        """Drop what the login's own scripts print before the agent starts."""
        while _GREETING not in self._incoming:
            if len(self._incoming) > _MOST_BEFORE_GREETING:
                raise self._lost(f"in place of the agent, it says: {as_message(bytes(self._incoming[:200]))}")
            self._receive()
        del self._incoming[: self._incoming.index(_GREETING) + len(_GREETING)]
        self._has_greeted = True

    def _take_frame(self) -> None:
        kind, size = _FRAME_HEADER.unpack(self._take(_FRAME_HEADER.size))
        if size > _CHUNK or not Frame.REPLY <= kind <= Frame.ENDED:
            raise self._lost("what comes over it is not from the agent")
        data = self._take(size)
        if kind == Frame.REPLY:
            self._reply_bytes_received += size
            if self._reply_bytes_received > self._reply_bytes_allowed:
                raise self._lost("the agent sends more than was asked for")
            if size == _CHUNK:
                self._is_transferring = True
            self._replies.put(data)
        elif kind == Frame.PRINTED:
            # It becomes the worker's own output, as that of a local driver is.
            os.write(_STDERR, data)
        elif kind == Frame.ENDED:
            raise self._end_of_driver(int.from_bytes(data, "little"))

    def _end_of_driver(self, wait_status: int) -> Exception:
        """What to raise for a status from Linux's waitpid, which the host's `os` may be unable to decode."""
        signal = wait_status & 0x7F
        exit_status = (wait_status >> 8) & 0xFF
        if signal in _SIGNALS_FROM_OUTSIDE:
            return self._lost(f"the device ended the agent with {_SIGNALS_FROM_OUTSIDE[signal]}")
        if signal:
            return DriverEnded(f"crashed with {_SIGNALS.get(signal, f'signal {signal}')}")
        return DriverEnded(f"exited with status {exit_status}")

    def _take(self, size: int) -> bytes:
        while len(self._incoming) < size:
            self._receive()
        data = bytes(self._incoming[:size])
        del self._incoming[:size]
        return data

    def _receive(self) -> None:
        data = self._connection.receive()
        if not data:
            ending = self._connection.ending()
            if not self._has_greeted:
                raise LinkError(self._explain_start(ending))
            raise self._lost(ending.message or "the connection closed")
        self._incoming += data
        self._last_heard = monotonic()

    def _watch(self) -> None:
        """Report the time that goes to the link, and fail after a long silence."""
        # Silence is counted in ticks, so that it is no fault of the link if this process is stopped.
        silent_ticks, last_tick = 0, monotonic()
        while not self._has_failed.wait(_TICK_SECONDS):
            now = monotonic()
            is_silent = now - self._last_heard > _LATE_SECONDS
            if is_silent or self._is_transferring:
                self.on_delay(now - last_tick)
            self._is_transferring = False
            last_tick = now
            silent_ticks = silent_ticks + 1 if is_silent else 0
            if silent_ticks * _TICK_SECONDS > SILENCE_SECONDS:
                self._fail(self._lost(f"it has been silent for {SILENCE_SECONDS:g} s"))
