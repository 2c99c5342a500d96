"""A device behind the adb server.

The `adb` program starts that server and lists its devices. Scripts go straight to the server's socket,
because on Windows `adb shell` treats its input and output as text.
"""

import contextlib
import os
import re
import socket
import struct
import subprocess
from dataclasses import dataclass

from conformance.drivers.remote.links import MOST_MESSAGE_BYTES, Ending, LinkError, as_message, shell_command

_ANSWER_SECONDS = 30
_READY = "device"
_PACKET_HEADER = struct.Struct("<BI")
_STDIN, _STDOUT, _STDERR, _EXIT = range(4)
_LARGEST_PACKET = 1 << 20


@dataclass(frozen=True)
class AttachedDevice:
    serial: str
    state: str
    model: str

    def __str__(self) -> str:
        details = ", ".join(filter(None, [self.model, "" if self.state == _READY else self.state]))
        return f"{self.serial} ({details})" if details else self.serial


def attached_devices() -> list[AttachedDevice]:
    """Raises LinkError."""
    _server_address()
    try:
        done = subprocess.run(
            ["adb", "devices", "-l"], stdin=subprocess.DEVNULL, capture_output=True, timeout=_ANSWER_SECONDS
        )
    except OSError as error:
        raise LinkError(f"cannot run adb: {error.strerror}; install Android's platform tools") from None
    except subprocess.TimeoutExpired:
        raise LinkError(f"`adb devices` gave no answer within {_ANSWER_SECONDS} s") from None
    if done.returncode:
        raise LinkError(f"`adb devices` failed: {as_message(done.stderr[-MOST_MESSAGE_BYTES:])}")
    return parse_devices(done.stdout.decode(errors="replace"))


def parse_devices(listing: str) -> list[AttachedDevice]:
    """From the output of `adb devices -l`. A serial may hold spaces."""
    states = "device|offline|unauthorized|authorizing|connecting|no permissions|bootloader|recovery|sideload"
    rows = re.finditer(rf"^(\S.*?)[ \t]+({states})(?!\S)(?:.* model:(\S+))?", listing, re.MULTILINE)
    return [AttachedDevice(row[1], row[2], (row[3] or "").replace("_", " ")) for row in rows]


def choose_device(serial: str, attached: list[AttachedDevice]) -> AttachedDevice:
    """The device with this serial or, given none, the only one. Raises LinkError unless it is ready."""
    listed = ", ".join(map(str, attached))
    found = [one for one in attached if serial in ("", one.serial)]
    if not attached:
        raise LinkError("adb finds no device: plug one in, and turn on its USB debugging")
    if not found:
        raise LinkError(f"adb finds no device {serial!r}, only {listed}")
    if len(found) > 1:
        raise LinkError(f"adb finds several devices; choose one with --adb SERIAL: {listed}")
    device = found[0]
    if device.state == "unauthorized":
        raise LinkError(f"{device.serial} has not authorised this computer: accept the prompt on its screen")
    if device.state == "no permissions":
        raise LinkError(f"this user may not open the USB device {device.serial}: it needs a udev rule")
    if device.state != _READY:
        raise LinkError(f"{device.serial} is not ready: adb lists it as {device.state}")
    return device


def _server_address() -> tuple[str, int]:
    """From the variables that adb itself heeds."""
    host = os.environ.get("ANDROID_ADB_SERVER_ADDRESS") or "127.0.0.1"
    address = (
        os.environ.get("ADB_SERVER_SOCKET") or f"tcp:{os.environ.get('ANDROID_ADB_SERVER_PORT') or 5037}"
    )
    parts = re.fullmatch(r"tcp:(?:(.+):)?(\d{1,5})", address)
    if not parts or int(parts[2]) > 0xFFFF:
        raise LinkError(f"the adb server must be at tcp:PORT or tcp:HOST:PORT, not at {address!r}")
    return (parts[1] or host).strip("[]"), int(parts[2])


@dataclass(frozen=True)
class AdbLink:
    name: str
    """The serial."""

    def connect(self, script: str) -> "AdbConnection":
        try:
            return AdbConnection(self.name, shell_command(script))
        except (OSError, EOFError) as error:
            raise LinkError(self.explain(f"the adb server does not answer ({error})")) from None

    def explain(self, message: str) -> str:
        return f"cannot reach {self.name}: {message or 'adb closed the connection'}"


class AdbConnection:
    """Version 2 of adb's shell protocol, which Android has had since 7.0."""

    def __init__(self, serial: str, command: str) -> None:
        self._socket = socket.create_connection(_server_address(), _ANSWER_SECONDS)
        self._socket.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        self._input = self._socket.makefile("rb")
        self._errors = b""
        self._status: int | None = None
        for request in (f"host:transport:{serial}", f"shell,v2,raw:{command}"):
            encoded = request.encode(errors="replace")
            self._socket.sendall(b"%04x%s" % (len(encoded), encoded))
            if self._read(4) != b"OKAY":
                # The reason follows its length, and then the server hangs up.
                reason = as_message(self._input.read(MOST_MESSAGE_BYTES)[4:])
                self.close()
                raise LinkError(f"cannot reach {serial}: adb says: {reason}")
        self._socket.settimeout(None)

    def send(self, data: bytes) -> None:
        self._socket.sendall(_PACKET_HEADER.pack(_STDIN, len(data)) + data)

    def receive(self) -> bytes:
        with contextlib.suppress(OSError, EOFError):
            while self._status is None:
                kind, size = _PACKET_HEADER.unpack(self._read(_PACKET_HEADER.size))
                if size > _LARGEST_PACKET:
                    break
                data = self._read(size)
                if kind == _STDOUT and data:
                    return data
                if kind == _STDERR:
                    self._errors = (self._errors + data)[-MOST_MESSAGE_BYTES:]
                if kind == _EXIT:
                    self._status = int.from_bytes(data, "little")
        return b""

    def ending(self) -> Ending:
        return Ending(self._status, as_message(self._errors))

    def close(self) -> None:
        # Only this wakes a thread that is receiving.
        with contextlib.suppress(OSError):
            self._socket.shutdown(socket.SHUT_RDWR)
        self._socket.close()

    def _read(self, size: int) -> bytes:
        data = self._input.read(size)
        if len(data) < size:
            raise EOFError("it closed the connection")
        return data
