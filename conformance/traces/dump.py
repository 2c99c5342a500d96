"""The calls of a trace, one at a time, as `apitrace dump` prints them."""

import os
import re
import shutil
import subprocess
from collections.abc import Iterator
from pathlib import Path
from tempfile import TemporaryFile
from typing import NamedTuple

from reference import InputError

# Without --verbose, the queries that tell a context's version and extensions are left out.
_OPTIONS = ("--verbose", "--color=never", "--thread-ids", "--arg-names=no", "--multiline=no")
_HEAD = re.compile(r"(\d+) @([0-9a-f]+) (\w+)\(")
_TAIL = re.compile(r"(.*?)\)(?: = (.*?))?(?: // [a-z ]+)?$")
_ARGUMENT = re.compile(r'(?:"(?:\\.|[^"\\])*"|\{[^{}]*\}|[^,"{])+')
_VENDOR = re.compile("(ARB|EXT|OES|KHR|NV|ANGLE|APPLE|IMG)$")
_MOST_COMPLAINT_BYTES = 4096

Arguments = list[str]


class TracedCall(NamedTuple):
    """One line of the dump."""

    number: int
    thread: str
    function: str
    rest: str
    """What follows the opening bracket. Most calls are of no interest, so it is split only on demand."""

    @property
    def is_incomplete(self) -> bool:
        """Whether the call never returned."""
        return self.rest.rstrip().endswith(" incomplete")

    def split(self) -> tuple[Arguments, str]:
        """The arguments and the result."""
        match = _TAIL.match(self.rest)
        if not match:
            raise ValueError(self.rest)
        listed, result = match[1], match[2] or ""
        if "{" in listed or '"' in listed:
            return [one.strip() for one in _ARGUMENT.findall(listed)], result
        return listed.split(", "), result


class Dump:
    """The calls of a trace file. Iterating runs apitrace, and raises `InputError` if it finds none."""

    def __init__(self, path: Path) -> None:
        self._path = path
        self.is_truncated = False
        """Whether the file is cut off. That is known once all the calls have been read."""

    def __iter__(self) -> Iterator[TracedCall]:
        try:
            self._path.open("rb").close()
        except FileNotFoundError as error:
            hint = "apitrace writes no file if its --api is not the program's"
            raise InputError(f"cannot read {self._path}: {error.strerror} ({hint})") from None
        except OSError as error:
            raise InputError(f"cannot read {self._path}: {error.strerror}") from None
        command = [_apitrace(), "dump", *_OPTIONS, str(self._path.absolute())]
        is_empty = True
        with TemporaryFile() as complaints:
            with _start(command, complaints.fileno()) as process:
                assert process.stdout
                try:
                    for line in process.stdout:
                        if head := _HEAD.match(line):
                            is_empty = False
                            yield TracedCall(int(head[1]), head[2], head[3], line[head.end() :])
                except BaseException:
                    process.kill()
                    raise
            complaints.seek(0)
            complaint = complaints.read(_MOST_COMPLAINT_BYTES).decode(errors="replace")
        if is_empty and "option" in complaint:
            raise InputError(f"this apitrace is too old: {complaint.splitlines()[0]}")
        if is_empty:
            raise InputError(
                f"apitrace finds no call in {self._path}: it is not a trace, or the program crashed before "
                "apitrace wrote anything, as it does when an early upload overruns its memory"
            )
        self.is_truncated = bool(process.returncode or re.search("unexpected end|error", complaint))


def _apitrace() -> str:
    found = shutil.which(os.environ.get("PIXELSTORE_APITRACE") or "apitrace")
    if not found:
        raise InputError(
            "reading a trace needs apitrace: install it (https://apitrace.github.io) "
            "and put it on PATH, or name it in PIXELSTORE_APITRACE"
        )
    return found


def _start(command: list[str], complaints: int) -> "subprocess.Popen[str]":
    try:
        return subprocess.Popen(
            command,
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=complaints,
            encoding="ascii",
            errors="replace",
        )
    except OSError as error:
        raise InputError(f"cannot start {command[0]}: {error.strerror}") from None


def items(text: str) -> list[str]:
    """The elements of an array, which apitrace writes as {a, b}, &a or NULL."""
    if text == "NULL":
        return []
    return [one for one in text.strip("&{}").split(", ") if one]


def constant(text: str) -> str:
    """The name of a constant, without GL_ or its vendor."""
    return re.sub(r"^GL_|_(ARB|EXT|OES|NV|ANGLE|APPLE)$", "", text)


def without_vendor(function: str) -> str:
    return _VENDOR.sub("", function)
