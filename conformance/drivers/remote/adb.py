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
_LARGEST_PORT = 0xFFFF
_DEFAULT_HOST, _DEFAULT_PORT = "127.0.0.1", "5037"
_STATES = "device|offline|unauthorized|authorizing|connecting|no permissions|bootloader|recovery|sideload"
_DEVICE_ROW = re.compile(
    rf"^(?P<serial>\S.*?)[ \t]+(?P<state>{_STATES})(?!\S)(?:.* model:(?P<model>\S+))?", re.MULTILINE
)


@dataclass(frozen=True)
class AttachedDevice:
    """A row of `adb devices -l`."""

    serial: str
    state: str
    model: str

    def __str__(self) -> str:
        details = [self.model] if self.model else []
        if self.state != _READY:
            details.append(self.state)
        return f"{self.serial} ({', '.join(details)})" if details else self.serial


def attached_devices() -> list[AttachedDevice]:
    """The devices that adb lists, ready or not. Raises LinkError."""
    _server_address()  # Refuses an address that we could not connect to later.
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
    """The devices in the output of `adb devices -l`. A serial may hold spaces."""
    return [
        AttachedDevice(row["serial"], row["state"], model=(row["model"] or "").replace("_", " "))
        for row in _DEVICE_ROW.finditer(listing)
    ]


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
    """The host and the port of the adb server, from the variables that adb itself heeds."""
    host = os.environ.get("ANDROID_ADB_SERVER_ADDRESS") or _DEFAULT_HOST
    port = os.environ.get("ANDROID_ADB_SERVER_PORT") or _DEFAULT_PORT
    address = os.environ.get("ADB_SERVER_SOCKET") or f"tcp:{port}"
    parts = re.fullmatch(r"tcp:(?:(?P<host>.+):)?(?P<port>\d{1,5})", address)
    if not parts or int(parts["port"]) > _LARGEST_PORT:
        raise LinkError(f"the adb server must be at tcp:PORT or tcp:HOST:PORT, not at {address!r}")
    # An IPv6 address comes in brackets.
    return (parts["host"] or host).strip("[]"), int(parts["port"])


@dataclass(frozen=True)
class AdbLink:
    """The `Link` to a device that adb lists."""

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
    """A `Connection` in version 2 of adb's shell protocol, which Android has had since 7.0."""

    def __init__(self, serial: str, command: str) -> None:
        self._socket = socket.create_connection(_server_address(), _ANSWER_SECONDS)
        self._socket.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        self._input = self._socket.makefile("rb")
        self._errors = b""
        self._status: int | None = None
        self._request(f"host:transport:{serial}", serial)
        self._request(f"shell,v2,raw:{command}", serial)
        self._socket.settimeout(None)

    def _request(self, request: str, serial: str) -> None:
        """Ask the server for a service. Each text goes after its length, in four hex digits."""
        encoded = request.encode(errors="replace")
        self._socket.sendall(b"%04x%s" % (len(encoded), encoded))
        if self._read(4) != b"OKAY":
            # The reason follows its length, and then the server hangs up.
            reason = as_message(self._input.read(MOST_MESSAGE_BYTES)[4:])
            self.close()
            raise LinkError(f"cannot reach {serial}: adb says: {reason}")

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
