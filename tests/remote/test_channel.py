"""What the host makes of bytes that no sound agent would send."""

import struct
from queue import SimpleQueue

import pytest

from conformance.drivers.remote import channel
from conformance.drivers.remote.channel import Channel, DriverEnded, Frame
from conformance.drivers.remote.links import Ending, LinkError

GREETING = b"\npixelstore agent\n"


class Scripted:
    """A connection that answers the first request with these chunks, and then is silent."""

    def __init__(self, *chunks):
        self._chunks, self._output = chunks, SimpleQueue()

    def send(self, data):
        for chunk in self._chunks:
            self._output.put(chunk)

    def receive(self):
        return self._output.get()

    def ending(self):
        return Ending(None, "")

    def close(self):
        self._output.put(b"")


def frame(kind, data=b""):
    return struct.pack("<II", kind, len(data)) + data


def ask_for_four_bytes(*chunks):
    opened = Channel(Scripted(*chunks), "box", lambda ending: "no start")
    try:
        return opened.exchange(b"?", 4)
    finally:
        opened.close()


def test_a_reply_may_come_in_any_pieces_after_a_banner():
    sent = (
        b"Welcome" + GREETING + frame(Frame.REPLY, b"ab") + frame(Frame.HEARTBEAT) + frame(Frame.REPLY, b"cd")
    )
    assert ask_for_four_bytes(*(bytes([byte]) for byte in sent)) == b"abcd"


@pytest.mark.parametrize(
    ("chunks", "message"),
    [
        ([b""], "no start"),
        ([b"y\n" * 40_000], "in place of the agent, it says: y y"),
        ([GREETING, frame(Frame.REPLY, b"ab")[:-1], b""], "the connection closed"),
        ([GREETING, frame(Frame.REPLY, b"abcde")], "more than was asked for"),
        ([GREETING, struct.pack("<II", Frame.REPLY, 1 << 31)], "not from the agent"),
        ([GREETING, frame(9)], "not from the agent"),
        ([GREETING, frame(Frame.ENDED, struct.pack("<i", 15))], "ended the agent with SIGTERM"),
        ([GREETING], "silent for 0.1 s"),
    ],
)
def test_only_the_agents_own_report_is_a_crash(chunks, message, monkeypatch):
    if "silent" in message:
        monkeypatch.setattr(channel, "SILENCE_SECONDS", 0.1)
    with pytest.raises(LinkError, match=message):
        ask_for_four_bytes(*chunks)


@pytest.mark.parametrize(
    ("status", "how"), [(7, "crashed with SIGBUS"), (139 << 8, "exited with status 139")]
)
def test_the_end_of_the_driver_is_told_in_the_numbers_of_linux(status, how):
    with pytest.raises(DriverEnded, match=how):
        ask_for_four_bytes(GREETING, frame(Frame.ENDED, struct.pack("<i", status)))
