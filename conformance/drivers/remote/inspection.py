"""Finding out what a device is. adb need not mean Android, and a 64-bit kernel may run a 32-bit system."""

import shlex
import threading
from contextlib import closing
from typing import NamedTuple

from conformance.drivers.remote.links import Link, LinkError, as_message
from conformance.drivers.remote.platforms import ANDROID, TARGETS, Platform, System
from reference import InputError

_ANSWER_SECONDS = 30
_MOST_ANSWER_BYTES = 1 << 17
_LONGEST_FACT = 100
_FACTS_MARK, _FILE_MARK = "pixelstore-facts", "pixelstore-file"
_FACTS = {
    "kernel": "uname -s",
    "release": "uname -r",
    "machine": "uname -m",
    "node": "uname -n",
    "android": "getprop ro.build.version.release",
    "android-model": "getprop ro.product.model",
    "board": "cat /proc/device-tree/model",
    "product": "cat /sys/class/dmi/id/product_name",
    "kibibytes": 'read -r name size unit </proc/meminfo; echo "$size"',
    "cores": "grep -c ^processor /proc/cpuinfo",
    "heap-checks": "ls /usr/lib*/libc_malloc_debug.so.0 /usr/lib/*/libc_malloc_debug.so.0",
}
_LOADERS = sorted({target.loader for target in TARGETS.values()})
_PROCESSORS = {(2, 62): "x86_64", (2, 183): "aarch64", (1, 40): "arm"}
"""By the class and the machine in an ELF header."""


class Device(NamedTuple):
    model: str
    system: str
    """Such as "Android 14 aarch64"."""
    target: Platform
    memory: int
    """In bytes; 0 if it does not say."""
    cores: int
    has_heap_checks: bool


class Answer(NamedTuple):
    facts: dict[str, str]
    shell: bytes
    """The start of the shell's file, which names its processor and its loader."""
    library: bytes
    """The start of the EGL library that the user named."""


def inspect_device(link: Link, egl_library: str) -> Device:
    """Raises InputError if it cannot be reached, or if no agent can be built for it."""
    answer = _parse(_run(link, _script(egl_library)))
    if egl_library and not answer.library.startswith(b"\x7fELF"):
        raise InputError(f"--egl-library {egl_library} is not a readable library on {link.name}")
    return describe(link.name, answer)


def describe(name: str, answer: Answer) -> Device:
    facts = answer.facts
    system, processor = _system(answer), _processor(answer.library or answer.shell)
    target = next(
        (one for one in TARGETS.values() if (one.system, one.processor) == (system, processor)), None
    )
    if target is None:
        found = f"{facts['kernel']} on {facts['machine']}"
        if processor:
            found += ", with neither glibc nor Android's C library"
        elif answer.library:
            found += ", and the EGL library is for another processor"
        raise InputError(
            f"there is no agent for {name}, which runs {found}; "
            "there are agents for Android and glibc Linux on aarch64, x86-64 and 32-bit ARM"
        )
    release = f"Android {facts['android']}" if system is ANDROID else f"Linux {facts['release']}"
    return Device(
        model=facts["android-model"] or facts["board"] or facts["product"] or facts["node"] or name,
        system=f"{release.strip()} {processor}",
        target=target,
        memory=1024 * _number(facts["kibibytes"]),
        cores=_number(facts["cores"]),
        has_heap_checks=system is not ANDROID and bool(facts["heap-checks"]),
    )


def _script(egl_library: str) -> str:
    files = ['"$(command -v sh)"', shlex.quote(egl_library or "/dev/null")]
    commands = [
        f"echo {_FACTS_MARK}",
        *(f'echo "{name}=$({command})"' for name, command in _FACTS.items()),
        *(f"test -e {loader} && echo {loader}=yes" for loader in _LOADERS),
        *(f"echo {_FILE_MARK}; dd bs=4096 count=1 <{file}" for file in files),
    ]
    return "exec 2>/dev/null; " + "; ".join(commands)


def _run(link: Link, script: str) -> bytes:
    """The script's output, less what the login printed before it."""
    output = b""
    with closing(link.connect(script)) as connection:
        deadline = threading.Timer(_ANSWER_SECONDS, connection.close)
        deadline.daemon = True
        deadline.start()
        while len(output) < _MOST_ANSWER_BYTES and (data := connection.receive()):
            output += data
        is_late = deadline.finished.is_set()
        deadline.cancel()
        status, message = connection.ending()
    if status is None:
        raise LinkError(link.explain(f"no answer within {_ANSWER_SECONDS} s" if is_late else message))
    before, mark, answer = output.partition(f"{_FACTS_MARK}\n".encode())
    if not mark or answer.count(f"{_FILE_MARK}\n".encode()) != 2:
        raise LinkError(
            f"{link.name} does not run POSIX shell scripts: {message or as_message(before[-200:])}"
        )
    return answer


def _parse(output: bytes) -> Answer:
    text, shell, library = output.split(f"{_FILE_MARK}\n".encode())
    facts = dict.fromkeys(_FACTS, "")
    for line in text.decode(errors="replace").splitlines():
        name, _, value = line.partition("=")
        facts[name] = "".join(filter(str.isprintable, value)).strip()[:_LONGEST_FACT]
    return Answer(facts, shell, library)


def _system(answer: Answer) -> System | None:
    """That of the shell's loader. Where the shell is linked statically, that of any loader."""
    if b"/ld-musl" in answer.shell:
        return None
    of_shell = [one.system for one in TARGETS.values() if one.loader.encode() in answer.shell]
    installed = [one.system for one in TARGETS.values() if one.loader in answer.facts]
    return next(iter(of_shell + installed), None)


def _processor(header: bytes) -> str:
    if len(header) < 20 or not header.startswith(b"\x7fELF"):
        return ""
    return _PROCESSORS.get((header[4], int.from_bytes(header[18:20], "little")), "")


def _number(text: str) -> int:
    return int(text) if text.isdecimal() else 0
