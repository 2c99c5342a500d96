"""Most of these tests need the programs that `tools/bootstrap.py devices` unpacks."""

import os
from pathlib import Path

import pytest

from benchmarks.device_lab import DeviceLab
from tests.support import unavailable


@pytest.fixture(scope="session")
def programs():
    folder = os.environ.get("PIXELSTORE_DEVICES")
    return Path(folder).absolute() if folder else pytest.skip("run by `tools/bootstrap.py devices`")


@pytest.fixture(scope="session")
def lab(programs, tmp_path_factory):
    if os.geteuid():
        unavailable("the namespaces for adbd and sshd need root")
    with DeviceLab(programs, tmp_path_factory.mktemp("lab")) as running:
        yield running


@pytest.fixture(scope="session")
def pipe(programs, tmp_path_factory):
    """The variables with which --ssh reaches this machine through a plain pipe."""
    folder = tmp_path_factory.mktemp("pipe")
    (folder / "ssh").write_text('#!/bin/sh\nfor command; do :; done\necho Welcome\nexec sh -c "$command"\n')
    (folder / "ssh").chmod(0o755)
    return {"PATH": f"{folder}{os.pathsep}{os.environ['PATH']}"}
