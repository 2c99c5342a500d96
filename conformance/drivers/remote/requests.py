"""Requests to an agent. They are gathered until an answer is needed, and then go in one round trip."""

import struct
from collections.abc import Callable
from enum import IntEnum
from typing import Any, NamedTuple

from conformance.drivers.remote.channel import Channel

_HEADER = struct.Struct("<IIQQ")
"""The operation, the size of a call's floating-point arguments, an address and a size."""
_INTRODUCTION = struct.Struct("<6Q")
_RESULT_BYTES = 8


class Operation(IntEnum):
    """The kinds of request, as agent.c numbers them."""

    CALL = 1
    CALL_AND_REPLY = 2
    WRITE = 3
    READ = 4
    INTRODUCE = 5


class Introduction(NamedTuple):
    """What the host must know before it can call anything."""

    page_size: int
    staging: int
    staging_size: int
    dlopen: int
    dlsym: int
    dlerror: int


class Reply:
    """The answer to a request. It has its value after the next round trip."""

    __slots__ = ("decode", "size", "value")

    def __init__(self, size: int, decode: Callable[[bytes], Any]) -> None:
        self.size, self.decode = size, decode
        self.value: Any = None


class Requests:
    """The requests that have yet to be sent to one agent, and the replies that they will get."""

    def __init__(self, channel: Channel) -> None:
        self._channel = channel
        self._unsent: list[bytes] = []
        self._awaited: list[Reply] = []
        self._ends_with_reply = False

    def call(self, address: int, words: bytes, floats: bytes) -> None:
        self._unsent += (_HEADER.pack(Operation.CALL, len(floats), address, len(words)), words, floats)
        self._ends_with_reply = False

    def call_for_result(
        self, address: int, words: bytes, floats: bytes, decode: Callable[[bytes], Any]
    ) -> Reply:
        header = _HEADER.pack(Operation.CALL_AND_REPLY, len(floats), address, len(words))
        return self._ask(header + words + floats, Reply(_RESULT_BYTES, decode))

    def write(self, address: int, data: bytes) -> None:
        self._unsent += (_HEADER.pack(Operation.WRITE, 0, address, len(data)), data)
        self._ends_with_reply = False

    def read(self, address: int, size: int, decode: Callable[[bytes], Any]) -> Reply:
        return self._ask(_HEADER.pack(Operation.READ, 0, address, size), Reply(size, decode))

    def introduce(self) -> Reply:
        reply = Reply(_INTRODUCTION.size, lambda data: Introduction(*_INTRODUCTION.unpack(data)))
        return self._ask(_HEADER.pack(Operation.INTRODUCE, 0, 0, 0), reply)

    def value_of(self, reply: Reply) -> Any:
        """Wait for a reply."""
        self.finish()
        return reply.value

    def finish(self) -> None:
        """Send all that is gathered, and wait until the agent has done it."""
        if not self._unsent:
            return
        if not self._ends_with_reply:
            # Only a reply shows that the calls before it have returned. This request has no effect.
            self.introduce()
        unsent, awaited = self._unsent, self._awaited
        self._unsent, self._awaited = [], []
        data = self._channel.exchange(b"".join(unsent), sum(reply.size for reply in awaited))
        start = 0
        for reply in awaited:
            reply.value = reply.decode(data[start : start + reply.size])
            start += reply.size

    def _ask(self, request: bytes, reply: Reply) -> Reply:
        self._unsent.append(request)
        self._awaited.append(reply)
        self._ends_with_reply = reply.size > 0
        return reply
