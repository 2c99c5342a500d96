"""Finding out what a device is. adb need not mean Android, and a 64-bit kernel may run a 32-bit system."""

import shlex
import struct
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
_ELF_MAGIC = b"\x7fELF"
_ELF_HEADER = struct.Struct("<4xB13xH")
"""The class and the machine."""
_ELF_32, _ELF_64 = 1, 2
_PROCESSORS = {(_ELF_64, 62): "x86_64", (_ELF_64, 183): "aarch64", (_ELF_32, 40): "arm"}


class Device(NamedTuple):
    """What a phone or a board is."""

    model: str
    system: str
    """Such as "Android 14 aarch64"."""
    target: Platform
    memory: int
    """In bytes; 0 if it does not say."""
    cores: int
    has_heap_checks: bool


class Answer(NamedTuple):
    """What the inspecting script printed on a device."""

    facts: dict[str, str]
    """By the keys of `_FACTS`. The path of each loader that exists is a key too."""
    shell: bytes
    """The start of the shell's file, which names its processor and its loader."""
    library: bytes
    """The start of the EGL library that the user named."""


def inspect_device(link: Link, egl_library: str) -> Device:
    """Ask a device what it is. Raises InputError if it cannot be reached, or if no agent suits it."""
    answer = _parse(_run(link, _script(egl_library)))
    if egl_library and not answer.library.startswith(_ELF_MAGIC):
        raise InputError(f"--egl-library {egl_library} is not a readable library on {link.name}")
    return describe(link.name, answer)


def describe(name: str, answer: Answer) -> Device:
    """The device that gave this answer. Raises InputError if no agent can be built for it."""
    facts = answer.facts
    system = _system(answer)
    # The agent has to load the user's library, which may be for a 32-bit processor on a 64-bit system.
    processor = _processor(answer.library or answer.shell)
    target = _target_for(system, processor)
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


def _target_for(system: System | None, processor: str) -> Platform | None:
    for target in TARGETS.values():
        if target.system == system and target.processor == processor:
            return target
    return None


def _script(egl_library: str) -> str:
    """A script that prints the facts, and then the start of the shell's file and of the library."""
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
    has_both_files = answer.count(f"{_FILE_MARK}\n".encode()) == 2
    if not mark or not has_both_files:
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
    """The system whose loader the shell names or, if it is linked statically, whose loader exists."""
    if b"/ld-musl" in answer.shell:
        return None
    of_shell = [one.system for one in TARGETS.values() if one.loader.encode() in answer.shell]
    installed = [one.system for one in TARGETS.values() if one.loader in answer.facts]
    candidates = of_shell + installed
    return candidates[0] if candidates else None


def _processor(header: bytes) -> str:
    """The processor that a file is for, or an empty string if no agent runs on it."""
    if len(header) < _ELF_HEADER.size or not header.startswith(_ELF_MAGIC):
        return ""
    elf_class, machine = _ELF_HEADER.unpack_from(header)
    return _PROCESSORS.get((elf_class, machine), "")


def _number(text: str) -> int:
    return int(text) if text.isdecimal() else 0
