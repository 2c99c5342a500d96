"""The agent on its own, for each processor."""

import struct
import subprocess
import sys
import threading
from contextlib import closing, suppress
from pathlib import Path

import pytest

from conformance.drivers.process.c_types import CType, prototype
from conformance.drivers.process.interface import LoadError, Variable
from conformance.drivers.remote.building import built_agent
from conformance.drivers.remote.channel import DriverEnded
from conformance.drivers.remote.links import LinkError
from conformance.drivers.remote.platforms import ANDROID, TARGETS
from conformance.drivers.remote.starting import AgentSettings, start_agent
from conformance.judging.memory import GuardedArena
from tests.cli.commands import wait_until
from tests.remote.commands import agents_from, emulator

ARCHITECTURES = {"x86_64-linux-gnu": None, "aarch64-linux-gnu": "arm64", "armv6-linux-gnueabihf": "armhf"}
RECORDER = """
int mixed(double *out, int a, float b, long long c, unsigned char d, float e, long f, int g, int h, int i,
          int j, int k, int l, unsigned m) {
    out[0] = a, out[1] = b, out[2] = (int)(c >> 32), out[3] = d, out[4] = e, out[5] = f, out[6] = g;
    out[7] = h, out[8] = i, out[9] = j, out[10] = k, out[11] = l, out[12] = m;
    return -5;
}
void wide(double *out, int a, double b, int c, double d) { out[0] = a, out[1] = b, out[2] = c, out[3] = d; }
"""
PAUSE_SYSCALL = 34
INT, FLOAT, DOUBLE, POINTER = CType.INT, CType.FLOAT, CType.DOUBLE, CType.POINTER


def start(triple, folder, prefix=()):
    program = str(built_agent(TARGETS[triple]))
    settings = AgentSettings(
        link_option="ssh",
        device="pipe",
        triple=triple,
        program=program,
        folder=str(folder),
        prefix=list(prefix),
        allowance=0,
    )
    return start_agent(settings)


@pytest.fixture
def folder(pipe, tmp_path, monkeypatch):
    """With a name that a shell would mistake. The test may then start agents."""
    monkeypatch.setenv("PATH", pipe["PATH"])
    path = tmp_path / "a b'; $(false) \"*"
    path.mkdir()
    return path


@pytest.fixture(params=ARCHITECTURES)
def triple(request):
    return request.param


@pytest.fixture
def agent(triple, programs, folder):
    architecture = ARCHITECTURES[triple]
    process = start(triple, folder, emulator(programs, architecture) if architecture else [])
    with closing(process.channel):
        yield process


def compile_recorder(triple, folder):
    (folder / "recorder.c").write_text(RECORDER)
    zig = [sys.executable, "-m", "ziglang"]
    subprocess.run(
        [*zig, "clang", f"--target={triple}", "-O1", "-fPIC", "-c", "recorder.c"], cwd=folder, check=True
    )
    subprocess.run([*zig, "ld.lld", "-shared", "recorder.o", "-o", "recorder.so"], cwd=folder, check=True)
    return str(folder / "recorder.so")


def test_every_type_of_argument_arrives(agent, triple, tmp_path):
    library, out = agent.load(compile_recorder(triple, tmp_path)), Variable(agent, DOUBLE, 13)
    types = (INT, FLOAT, CType.INT64, CType.UBYTE, FLOAT, CType.INTPTR, *[INT] * 6, CType.UINT)
    mixed = agent.bind(library("mixed"), prototype(INT, POINTER, *types))
    assert mixed(out.address, -1, 2.5, 3 << 32, 200, -5.25, -6, 7, 8, 9, 10, 11, 12, 0xFFFFFFFF) == -5
    assert out.elements(13) == [-1, 2.5, 3, 200, -5.25, -6, 7, 8, 9, 10, 11, 12, 0xFFFFFFFF]
    wide = agent.bind(library("wide"), prototype(None, POINTER, INT, DOUBLE, INT, DOUBLE))
    wide(out.address, 1, 0.1, 3, 1e300)
    assert out.elements(4) == [1, 0.1, 3, 1e300]
    with pytest.raises(LoadError, match="missing"):
        agent.load("/missing.so")


def test_bytes_pass_whole_and_a_guard_page_ends_the_process(agent, triple):
    data = bytes(range(256)) * 20_000
    arena = GuardedArena(len(data), agent.pages)
    c_library = agent.load(TARGETS[triple].system.libraries[0])
    copy = agent.bind(c_library("memmove"), prototype(None, POINTER, POINTER, POINTER))
    copy(arena.end - len(data), data, len(data))
    assert agent.read(arena.end - len(data), len(data)) == data
    copy(arena.end, b"x", 1)
    with pytest.raises(DriverEnded, match="crashed with SIGSEGV"):
        agent.finish()


def test_it_leaves_no_file_and_a_hung_call_ends_with_the_link(folder):
    agent = start("x86_64-linux-gnu", folder)
    assert (list(folder.iterdir()), len(agents_from(folder))) == ([], 2)
    c_library = agent.load("libc.so.6")
    pause = agent.bind(c_library("pause"), prototype(None))
    pause()

    def wait_in_vain():
        with suppress(LinkError):
            agent.finish()

    threading.Thread(target=wait_in_vain, daemon=True).start()
    wait_until(lambda: any(map(is_paused, agents_from(folder))))
    agent.channel._connection._client.stdin.close()
    wait_until(lambda: not agents_from(folder))


def is_paused(pid):
    return Path(f"/proc/{pid}/syscall").read_text().startswith(f"{PAUSE_SYSCALL} ")


@pytest.mark.parametrize("triple", [name for name, target in TARGETS.items() if target.system is ANDROID])
def test_an_agent_for_android_is_what_its_loader_wants(programs, triple):
    program = built_agent(TARGETS[triple]).read_bytes()
    position_independent = 3
    assert struct.unpack_from("<H", program, 16) == (position_independent,)
    for name in (TARGETS[triple].loader, "libc.so", "libdl.so", "__libc_init"):
        assert name.encode() + b"\0" in program
    headers = subprocess.run(["readelf", "-lW", built_agent(TARGETS[triple])], capture_output=True, text=True)
    alignments = {int(line.split()[-1], 16) for line in headers.stdout.splitlines() if "LOAD" in line}
    assert min(alignments) >= 16384
