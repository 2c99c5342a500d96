"""What is decided about a device before any agent runs."""

import pytest

from conformance.drivers.remote.adb import choose_device, parse_devices
from conformance.drivers.remote.building import sources_digest
from conformance.drivers.remote.inspection import Answer, describe
from conformance.judging.memory.allowance import check_allowance
from reference import InputError
from tests.cli.commands import pixelstore

LISTING = """* daemon started successfully
List of devices attached
28161FDH200ABC         device usb:1-2 product:panther model:Pixel_7 device:panther transport_id:1
R58M12ABCDE            unauthorized usb:1-3 transport_id:2
192.168.0.9:5555       offline transport_id:3
0123456789             no permissions (missing udev rules? user is in the plugdev group); see [x] usb:1-4
adb-RF8 (2)._adb-tls-connect._tcp device product:a52 model:SM_A525F device:a52 transport_id:5
"""


@pytest.mark.parametrize(
    ("serial", "message"),
    [
        ("", r"several devices; choose one with --adb SERIAL: 28161FDH200ABC \(Pixel 7\), R58"),
        ("R58M12ABCDE", "has not authorised this computer"),
        ("192.168.0.9:5555", "lists it as offline"),
        ("0123456789", "needs a udev rule"),
        ("-d", "finds no device '-d', only 28161"),
    ],
)
def test_each_obstacle_of_adb_has_its_message(serial, message):
    with pytest.raises(InputError, match=message):
        choose_device(serial, parse_devices(LISTING))


def test_a_device_is_chosen_by_serial_or_as_the_only_one():
    attached = parse_devices(LISTING.replace("\n", "\r\n"))
    assert choose_device("adb-RF8 (2)._adb-tls-connect._tcp", attached).model == "SM A525F"
    assert choose_device("", attached[:1]).serial == "28161FDH200ABC"
    with pytest.raises(InputError, match="finds no device: plug one in"):
        choose_device("", parse_devices("List of devices attached\n\n"))


def test_the_sources_of_the_agent_are_all_there():
    assert sources_digest()


def elf(bits, machine, loader=""):
    return b"\x7fELF" + bytes([bits // 32]).ljust(14, b"\0") + machine.to_bytes(2, "little") + loader.encode()


def answer(shell, library=b"", **facts):
    known = dict.fromkeys(("android", "android-model", "board", "product", "cores", "heap-checks"), "")
    usual = {"kernel": "Linux", "release": "6.1", "machine": "aarch64", "node": "box", "kibibytes": "1000"}
    return Answer(known | usual | facts, shell, library)


AARCH64, ARM, X86_64, RISCV = 183, 40, 62, 243
GLIBC_SHELL = elf(64, AARCH64, "/lib/ld-linux-aarch64.so.1")


@pytest.mark.parametrize(
    ("found", "triple"),
    [
        (answer(elf(64, AARCH64, "/system/bin/linker64")), "aarch64-linux-android24"),
        (answer(elf(32, ARM, "/system/bin/linker")), "armv7a-linux-androideabi24"),
        (answer(elf(64, X86_64, "/system/bin/linker64")), "x86_64-linux-android24"),
        # A 32-bit system on a 64-bit kernel.
        (answer(elf(32, ARM, "/lib/ld-linux-armhf.so.3")), "armv6-linux-gnueabihf"),
        # Linux on a phone keeps Android's loader for its drivers.
        (answer(GLIBC_SHELL, **{"/system/bin/linker64": "yes"}), "aarch64-linux-gnu"),
        # A static busybox names no loader.
        (answer(elf(64, AARCH64), **{"/lib/ld-linux-aarch64.so.1": "yes"}), "aarch64-linux-gnu"),
        (answer(GLIBC_SHELL, library=elf(32, ARM)), "armv6-linux-gnueabihf"),
    ],
)
def test_the_agent_is_for_the_programs_of_the_device_and_not_for_its_kernel(found, triple):
    assert describe("box", found).target.triple == triple


@pytest.mark.parametrize(
    ("found", "what"),
    [
        (answer(elf(64, AARCH64, "/lib/ld-musl-aarch64.so.1")), "Linux on aarch64, with neither glibc nor"),
        (answer(elf(64, RISCV, "/lib/ld-linux-riscv64-lp64d.so.1"), machine="riscv64"), "Linux on riscv64;"),
        (answer(b"\xca\xfe\xba\xbe", kernel="Darwin", machine="arm64"), "Darwin on arm64"),
        (answer(GLIBC_SHELL, library=elf(64, RISCV)), "EGL library is for another processor"),
    ],
)
def test_any_other_device_is_refused_with_what_it_runs(found, what):
    with pytest.raises(InputError, match=f"no agent for box, .*{what}"):
        describe("box", found)


def test_a_phone_is_named_by_its_model_and_android_version():
    facts = {"android": "14", "android-model": "Pixel 7"}
    device = describe("x", answer(elf(64, AARCH64, "/system/bin/linker64"), **facts))
    assert (device.model, device.system, device.memory) == ("Pixel 7", "Android 14 aarch64", 1_024_000)


@pytest.mark.parametrize("step", [("glBufferData", (1, 101, None, 2)), ("write", (4096, bytes(101), 101))])
def test_a_step_beyond_the_allowance_is_out_of_memory(step):
    check_allowance([step], 101)
    with pytest.raises(MemoryError):
        check_allowance([step], 100)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["--ssh=-oProxyCommand=false"], "--ssh takes HOST"),
        (["--ssh="], "--ssh takes HOST"),
        (["--ssh=a", "--adb"], "--ssh cannot go with --adb"),
        (["--ssh=a", "--device=1"], "--device cannot go with --ssh"),
        (["--adb", "--driver=angle"], "runs only on this machine"),
        (["--adb", "--all-drivers"], "cannot go with --all-drivers"),
        (["--ssh=a"], "cannot run ssh"),
    ],
)
def test_bad_usage_gets_one_line(tmp_path, arguments, message):
    # With no programs on the path, nothing can be reached.
    done = pixelstore(tmp_path, "run", *arguments, PATH=str(tmp_path))
    assert (done.returncode, done.stderr.count("\n")) == (2, 1)
    assert message in done.stderr
