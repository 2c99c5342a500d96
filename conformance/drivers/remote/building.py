"""Compiling the agent for a device, with the clang and the linker of the ziglang package."""

import hashlib
import subprocess
import sys
from importlib.util import find_spec
from pathlib import Path
from tempfile import TemporaryDirectory

from platformdirs import user_cache_path

from conformance.drivers.remote.platforms import Platform
from reference import InputError

_HERE = Path(__file__).parent
_INPUTS = ("agent.c", "system.h", "building.py", "platforms.py")
_COMPILER_FLAGS = (
    "-O2",
    "-fPIC",
    "-ffreestanding",
    "-nostdinc",
    "-fno-stack-protector",
    "-fno-unwind-tables",
)
_LINKER_FLAGS = (
    *("-pie", "--strip-all", "--hash-style=both", "-z", "now", "-z", "noexecstack"),
    # The device's loader finds the symbols.
    "--unresolved-symbols=ignore-all",
    # Pages have 16 KiB on newer phones, and 64 KiB on some boards.
    *("-z", "max-page-size=65536"),
)


def built_agent(target: Platform) -> Path:
    """The agent's file in the user's cache. It is compiled on first use."""
    path = user_cache_path("pixelstore", appauthor=False) / f"agent-{target.triple}-{sources_digest()}"
    try:
        if not path.is_file():
            path.parent.mkdir(parents=True, exist_ok=True)
            with TemporaryDirectory(dir=path.parent) as folder:
                _build(target, Path(folder)).replace(path)
    except OSError as error:
        raise InputError(f"cannot keep the agent in {path.parent}: {error.strerror or error}") from None
    return path


def sources_digest() -> str:
    """Changes with every file that goes into an agent, so that the cache never gives a stale one."""
    sources = b"".join((_HERE / name).read_bytes() for name in _INPUTS)
    return hashlib.sha256(sources).hexdigest()[:16]


def _build(target: Platform, folder: Path) -> Path:
    compiler = ("clang", f"--target={target.triple}", *_COMPILER_FLAGS, "-c")
    _zig(folder, *compiler, str(_HERE / "agent.c"), "-o", "agent.o")
    # The linker needs only the names of the device's libraries, so empty ones stand in for them.
    (folder / "empty.c").touch()
    _zig(folder, *compiler, "empty.c", "-o", "empty.o")
    libraries = target.system.libraries
    for name in libraries:
        _zig(folder, "ld.lld", "-shared", "-soname", name, "empty.o", "-o", name)
    loader = f"--dynamic-linker={target.loader}"
    _zig(folder, "ld.lld", *_LINKER_FLAGS, loader, "agent.o", *libraries, "-o", "agent")
    return folder / "agent"


def _zig(folder: Path, *arguments: str) -> None:
    if not find_spec("ziglang"):
        raise InputError('the agent needs a compiler: run pip install ".[remote]" in the pixelstore folder')
    command = [sys.executable, "-m", "ziglang", *arguments]
    done = subprocess.run(command, cwd=folder, stdin=subprocess.DEVNULL, capture_output=True)
    if done.returncode:
        raise InputError(f"cannot compile the agent: {done.stderr.decode(errors='replace').strip()}")
