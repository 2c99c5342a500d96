"""Stand-ins for phones and boards: a real adbd and a real sshd, whose device is this machine.

adbd listens on every address and asks for no password, so the servers and their clients run in network
and mount namespaces of their own. That needs root. tools/setup-devices.sh unpacks the programs.
"""

import os
import shlex
import subprocess
import time
from collections.abc import Callable
from pathlib import Path
from typing import Self

ADB_SERIAL = "127.0.0.1:5555"
SSH_HOST = "board"
STRANGER = "stranger"
"""The board, with no key that it accepts."""
_SSH_PORT = 2222
_START_SECONDS = 30


class DeviceLab:
    """A context manager. `command` and `environment` make a process that can reach the devices."""

    def __init__(self, programs: Path, home: Path) -> None:
        """`programs` is the folder of setup-devices.sh, and `home` an empty one."""
        self._bin, self.home = programs.absolute() / "bin", home
        self.full_folder, self.noexec_folder = home / "full", home / "noexec"
        self.environment = {
            "PATH": f"{self._bin}{os.pathsep}{os.environ['PATH']}",
            "HOME": str(home),
            "TMPDIR": str(home),
            "ADB_SERVER_SOCKET": "tcp:5037",
            "ANDROID_SERIAL": "",
            # The adb server must find nothing by itself.
            **dict.fromkeys(("ADB_USB", "ADB_MDNS", "ADB_EMU"), "0"),
        }
        self._processes: list[subprocess.Popen[bytes]] = []

    def __enter__(self) -> Self:
        try:
            self._make_namespaces()
            self._start_sshd()
            self.adbd = self._start("adbd")
            self.start_adb_server()
        except BaseException:
            self.__exit__()
            raise
        return self

    def __exit__(self, *_: object) -> None:
        for process in reversed(self._processes):
            process.kill()
            process.communicate()

    def command(self, *words: str | Path) -> list[str]:
        """It runs in the lab's home folder."""
        enter = ["nsenter", f"--target={self._processes[0].pid}", "--net", "--mount", "--wd"]
        return [*enter, *map(str, words)]

    def run(self, *words: str | Path) -> "subprocess.CompletedProcess[str]":
        return subprocess.run(
            self.command(*words),
            env=self.environment,
            stdin=subprocess.DEVNULL,
            capture_output=True,
            text=True,
            timeout=_START_SECONDS,
        )

    def start_adb_server(self) -> None:
        self.adb_server = self._start("adb", "nodaemon", "server")
        self._wait_until(lambda: "connected to" in self.run("adb", "connect", ADB_SERIAL).stdout)

    def _make_namespaces(self) -> None:
        """sshd and ssh take their users and home folders from /etc/passwd, so the lab has its own."""
        for folder in (self.full_folder, self.noexec_folder):
            folder.mkdir()
        (self.home / "passwd").write_text(f"root:x:0:0::{self.home}:/bin/sh\nsshd:*:1:1::/:/bin/false\n")
        (self.home / "shadow").write_text("root:*:::::::\n")
        script = (
            "ip link set lo up",
            "mount --bind passwd /etc/passwd",
            "mount --bind shadow /etc/shadow",
            "mount -t tmpfs -o mode=755 lab /run",
            "mkdir /run/sshd",
            "mount -t tmpfs -o size=4k lab full",
            "mount -t tmpfs -o noexec lab noexec",
            "echo ready",
            "exec cat",
        )
        holder = subprocess.Popen(
            ["unshare", "--net", "--mount", "sh", "-ec", "; ".join(script)],
            cwd=self.home,
            env=self.environment,
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
        )
        self._processes.append(holder)
        if not holder.stdout or holder.stdout.readline() != b"ready\n":
            raise RuntimeError("cannot make the namespaces of the device lab")

    def _start_sshd(self) -> None:
        keys = self.home / ".ssh"
        keys.mkdir()
        for name in ("host", "user"):
            self.run("ssh-keygen", "-q", "-t", "ed25519", "-N", "", "-f", keys / name).check_returncode()
        (keys / "known_hosts").write_text(f"[127.0.0.1]:{_SSH_PORT} {(keys / 'host.pub').read_text()}")
        (keys / "config").write_text(
            f"Host {SSH_HOST}\nIdentityFile ~/.ssh/user\n"
            f"Host {SSH_HOST} {STRANGER}\nHostName 127.0.0.1\nPort {_SSH_PORT}\nIdentityAgent none\n"
        )
        settings = {
            "ListenAddress": f"127.0.0.1:{_SSH_PORT}",
            "HostKey": keys / "host",
            "AuthorizedKeysFile": keys / "user.pub",
            "StrictModes": "no",
            "PasswordAuthentication": "no",
            "PerSourcePenalties": "no",
            "SshdSessionPath": self._bin / "sshd-session",
            "SshdAuthPath": self._bin / "sshd-auth",
        }
        options = [f"-o{name}={shlex.quote(str(value))}" for name, value in settings.items()]
        self._start("sshd", "-D", "-e", "-f", os.devnull, *options)
        self._wait_until(lambda: self.run("ssh", SSH_HOST, "true").returncode == 0)

    def _start(self, *words: str) -> "subprocess.Popen[bytes]":
        with (self.home / "servers.log").open("ab") as log:
            process = subprocess.Popen(
                self.command(*words), env=self.environment, stdin=subprocess.DEVNULL, stdout=log, stderr=log
            )
        self._processes.append(process)
        return process

    def _wait_until(self, is_ready: Callable[[], bool]) -> None:
        deadline = time.monotonic() + _START_SECONDS
        while not is_ready():
            if time.monotonic() > deadline:
                raise RuntimeError(
                    f"a server does not start: {(self.home / 'servers.log').read_text()[-500:]}"
                )
            time.sleep(0.2)
