"""Whole runs through a pipe, OpenSSH and adb, and on ARM builds of Mesa."""

import json
import os
import shlex
import signal
import subprocess
import sys
import time
from pathlib import Path

import pytest

from benchmarks.device_lab import ADB_SERIAL, SSH_HOST, STRANGER
from reports.reproducer import build_line
from reports.stored import load_result
from tests.cli.commands import FAILING, PASSING, cases, pixelstore, verdicts, wait_until
from tests.remote.commands import agents_from, emulator, finished, run_in, start_in
from tests.support import ROOT, headless_environment, require_tool

SMOKE = ["run", "--level=smoke", "--api=gles3", "--jobs=1", "--no-triage"]
SMOKE.append(r"--include-tests=^gles3\.(state|ReadPixels|TexSubImage3D)\.")
LINKS = {"adb": "--adb", "ssh": f"--ssh={SSH_HOST}"}
ARM_FOLDERS = {"arm64": "aarch64-linux-gnu", "armhf": "arm-linux-gnueabihf"}


@pytest.fixture(scope="module")
def local(programs, tmp_path_factory):
    """The statuses of SMOKE on this machine's softpipe."""
    folder = tmp_path_factory.mktemp("local")
    pixelstore(folder, *SMOKE, "--driver=softpipe", "--output=out")
    found = verdicts(folder / "out/softpipe")
    assert len(found) > 100
    return found


@pytest.fixture(scope="module")
def faulty(programs, tmp_path_factory):
    """The option for the library of faulty_egl.c, under a name that a shell would mistake."""
    library = tmp_path_factory.mktemp("egl") / "lib 'faulty';.so"
    source = Path(__file__).with_name("faulty_egl.c")
    subprocess.run([require_tool("cc"), "-shared", "-fPIC", source, "-o", library, "-ldl"], check=True)
    return f"--egl-library={library}"


def start_until_gate(lab, folder, *arguments):
    """A run that has come part of the way, and goes on when `folder`/gate is removed."""
    prefix = shlex.join(["env", f"GATE={folder}/gate"])
    process = start_in(lab, *arguments, PIXELSTORE_AGENT_FOLDER=str(folder), PIXELSTORE_AGENT_PREFIX=prefix)
    wait_until((folder / "gate").exists)
    return process


def test_a_pipe_gives_the_local_statuses(pipe, local, tmp_path):
    pixelstore(tmp_path, *SMOKE, "--driver=softpipe", "--ssh=pipe", "--output=out", **pipe)
    assert verdicts(tmp_path / "out/softpipe") == local


@pytest.mark.parametrize("architecture", ARM_FOLDERS)
def test_mesa_for_arm_gives_the_local_statuses(programs, pipe, local, tmp_path, architecture):
    library = programs / architecture / "usr/lib" / ARM_FOLDERS[architecture] / "libEGL.so.1"
    options = ["--driver=softpipe", "--ssh=pipe", f"--egl-library={library}", "--timeout=120", "--output=out"]
    prefix = shlex.join(emulator(programs, architecture))
    pixelstore(tmp_path, *SMOKE, *options, **pipe, PIXELSTORE_AGENT_PREFIX=prefix)
    assert verdicts(tmp_path / "out/softpipe") == local
    assert load_result(tmp_path / "out/softpipe").system.split()[-1] in ARM_FOLDERS[architecture]


@pytest.mark.parametrize("link", LINKS)
def test_a_lost_link_keeps_its_results_and_resume_gives_the_local_statuses(
    lab, local, faulty, tmp_path, link
):
    arguments = [*SMOKE, "--driver=softpipe", LINKS[link], faulty, f"--output={tmp_path}/out"]
    process = start_until_gate(lab, tmp_path, *arguments)
    if link == "adb":
        lab.adb_server.kill()
    else:
        # As when a board shuts down.
        for pid in agents_from(tmp_path):
            os.kill(pid, signal.SIGTERM)
    done = finished(process)
    if link == "adb":
        lab.start_adb_server()
    assert (done.returncode, done.stderr.count("error: lost the link to")) == (2, 1)
    assert "--resume finishes the run" in done.stderr.splitlines()[-1]
    kept = verdicts(tmp_path / "out/softpipe")
    assert 0 < len(kept) < len(local)
    assert kept == local[: len(kept)]
    wait_until(lambda: not agents_from(tmp_path))
    run_in(lab, *arguments, "--resume")
    assert verdicts(tmp_path / "out/softpipe") == local
    assert sorted(path.name for path in tmp_path.iterdir()) == ["gate", "out"]


def test_a_device_that_stands_still_for_longer_than_the_timeout_is_no_hang(lab, local, faulty, tmp_path):
    options = ["--driver=softpipe", "--adb", faulty, "--timeout=5", f"--output={tmp_path}/out"]
    process = start_until_gate(lab, tmp_path, *SMOKE, *options)
    lab.adbd.send_signal(signal.SIGSTOP)
    (tmp_path / "gate").unlink()
    time.sleep(8)
    lab.adbd.send_signal(signal.SIGCONT)
    # A worker that was taken for hung would be replaced by one that stops at the gate.
    finished(process)
    assert verdicts(tmp_path / "out/softpipe") == local


def test_a_crash_a_hang_and_a_reset_are_laid_to_their_cases(lab, faulty, tmp_path):
    culprits = {
        "gles3.TexSubImage2D.2d.rgba8.rgba-ubyte.111x1.client-end": "crashed with SIGSEGV",
        "gles2.TexSubImage2D.2d.rgba.rgba-ubyte.112x1.client": "did not return within 2 s",
        "gl-core.TexSubImage2D.2d.rgba8.rgba-ubyte.113x1.client": "reset the GPU",
    }
    for case_id, how in culprits.items():
        before = case_id.partition(".")[0] + ".TexImage2D.2d.rgba.rgba-ubyte.111x1.client-end"
        options = ["--driver=llvmpipe", "--adb", faulty, "--timeout=2", "--no-triage"]
        selection = [*cases(before, case_id), f"--output={tmp_path}/out"]
        done = run_in(lab, "run", *options, *selection, PIXELSTORE_AGENT_FOLDER=str(tmp_path))
        assert f"{case_id}:\n  the driver {how}" in done.stdout
        assert (before, "Pass") in verdicts(tmp_path / "out/llvmpipe")
    wait_until(lambda: not agents_from(tmp_path))


@pytest.mark.parametrize("link", LINKS)
def test_a_finding_names_the_device_and_its_reproducer_runs_there(lab, tmp_path, link):
    run_in(lab, "run", "--driver=llvmpipe", LINKS[link], "--strict", *cases(FAILING), f"--output={tmp_path}")
    result = load_result(tmp_path / "llvmpipe")
    if not result.findings:
        pytest.skip(f"this llvmpipe passes {FAILING}")
    (finding,) = result.findings
    assert result.driver.selection == {link: {"adb": ADB_SERIAL, "ssh": SSH_HOST}[link]}
    assert (result.host, result.system) == (result.driver.device.model, f"Linux {os.uname().release} x86_64")
    assert f"--{link} {result.driver.selection[link]}" in finding.rerun
    source = tmp_path / "a bug.c"
    source.write_text(finding.c_source)
    done = lab.run("sh", "-c", build_line(result.driver, str(source)))
    assert (done.returncode, done.stdout.splitlines()[-1]) == (1, "FAIL"), done.stderr


def test_drivers_check_and_pytest_reach_a_device(lab):
    listed = json.loads(run_in(lab, "drivers", "--adb", "--json").stdout)
    assert [row["device"]["target"] for row in listed] == ["x86_64-linux-gnu"]
    assert f"adb: {ADB_SERIAL}" in run_in(lab, "drivers").stdout
    assert run_in(lab, "check", PASSING, LINKS["ssh"]).returncode == 0
    tests = [
        sys.executable,
        "-m",
        "pytest",
        "-p",
        "no:cacheprovider",
        ROOT / "conformance",
        "--adb",
        *cases(PASSING),
    ]
    done = subprocess.run(
        lab.command(*tests), env=headless_environment(**lab.environment), capture_output=True, text=True
    )
    assert "1 passed" in done.stdout
    assert f"(Linux {os.uname().release} x86_64)" in done.stdout


def test_each_obstacle_has_its_message(lab):
    def refusal(*options, folder=""):
        done = run_in(lab, "check", PASSING, *options, PIXELSTORE_AGENT_FOLDER=str(folder))
        assert (done.returncode, done.stderr.count("\n")) == (2, 1)
        return done.stderr

    assert f"{STRANGER} refused the login" in refusal(f"--ssh={STRANGER}")
    assert "does not trust the host key" in refusal("--ssh=ssh://localhost:2222")
    assert "Connection refused" in refusal("--ssh=ssh://127.0.0.1:2223")
    assert f"no device 'other', only {ADB_SERIAL}" in refusal("--adb=other")
    assert "is not a readable library" in refusal("--adb", "--egl-library=/missing.so")
    assert f"{lab.full_folder} on {ADB_SERIAL} is full" in refusal("--adb", folder=lab.full_folder)
    assert f"may not run from {lab.noexec_folder}" in refusal(LINKS["ssh"], folder=lab.noexec_folder)
    assert "cannot write to /missing on" in refusal("--adb", folder="/missing")
    assert lab.run("find", lab.full_folder, lab.noexec_folder, "-mindepth", "1").stdout == ""
