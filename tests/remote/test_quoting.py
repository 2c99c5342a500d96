"""A path or a host that the user gives is never run, and never taken for an option."""

import shlex
import shutil
import subprocess

import pytest

from conformance.drivers.remote.links import shell_command
from conformance.drivers.remote.ssh import SshLink
from reference import InputError

PATHS = ["/a b/'c\"*", "/$(echo d)`echo e`", "/f\\'; echo g; '", "/h\\\\i\\", "/j!k"]


@pytest.mark.parametrize("shell", ["sh", "bash", "zsh", "fish", "tcsh"])
def test_a_path_passes_any_login_shell_unchanged(shell, tmp_path):
    program = shutil.which(shell) or pytest.skip(f"{shell} is not installed")
    command = shell_command(shlex.join(["printf", "%s\\n", *PATHS]))
    environment = {"HOME": str(tmp_path), "PATH": "/usr/bin:/bin"}
    done = subprocess.run([program, "-c", command], env=environment, capture_output=True, text=True)
    assert done.stdout.splitlines() == PATHS, done.stderr


def test_what_only_other_shells_act_on_is_outside_the_quotes():
    assert shell_command("a\\b!c") == r"exec sh -c 'a'\\'b'\!'c'"


@pytest.mark.parametrize("name", ["-v", "pi@-v", "ssh://-v", "a b", "a\nb", "`id`", "pi@$(id)", "a;id"])
def test_a_destination_that_a_shell_or_ssh_could_mistake_is_refused(name):
    with pytest.raises(InputError, match="--ssh takes HOST"):
        SshLink(name)


@pytest.mark.parametrize("name", ["my-board", "pi@fe80::1%eth0", "ssh://pi@[::1]:22", "LAB\\ann@board"])
def test_an_ordinary_destination_is_accepted(name):
    assert SshLink(name).name == name
