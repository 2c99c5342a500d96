"""The package as pip installs it. Building it fetches setuptools from the package index."""

import shutil
import subprocess
import sys
import sysconfig
import venv
from pathlib import Path

import pytest

from tests.cli.commands import FAILING, PASSING, cases, execute, require_the_bug, verdicts
from tests.support import ROOT, require_tool

PACKAGES = ("reference", "cases", "reports", "conformance")
PIP = [sys.executable, "-m", "pip", "--quiet", "--disable-pip-version-check"]


@pytest.fixture(scope="module")
def repository(tmp_path_factory):
    """The work tree as it is now, committed elsewhere."""
    folder = tmp_path_factory.mktemp("repository")
    for name in PACKAGES:
        shutil.copytree(ROOT / name, folder / name, ignore=shutil.ignore_patterns("__pycache__"))
    for path in (ROOT / "pyproject.toml", ROOT / "LICENSE", *ROOT.glob("*.md")):
        shutil.copy(path, folder)
    identity = ["-c", "user.name=Test", "-c", "user.email=test@example.invalid", "-c", "commit.gpgsign=false"]
    for step in (["init", "-q"], ["add", "."], [*identity, "commit", "-qm", "Everything"]):
        subprocess.run([require_tool("git"), *step], cwd=folder, check=True)
    return folder


def install(source, folder, *options):
    """Into a new environment that borrows this one's dependencies. Returns its folder of programs."""
    venv.create(folder, symlinks=sys.platform != "win32")
    paths = sysconfig.get_paths("venv", {"base": folder, "platbase": folder})
    Path(paths["purelib"], "borrowed.pth").write_text(sysconfig.get_path("purelib"))
    options = ["--no-deps", "--no-compile", "--ignore-installed", *options]
    subprocess.run([*PIP, "--python", folder, "install", *options, source], check=True)
    return Path(paths["scripts"])


@pytest.fixture
def project(tmp_path):
    """Someone else's folder, with packages named like ours."""
    for name in PACKAGES:
        (tmp_path / "project" / name).mkdir(parents=True)
        (tmp_path / "project" / name / "__init__.py").write_text("raise SystemExit('the wrong package')")
    return tmp_path / "project"


def check_runs(programs, project):
    require_the_bug()
    command = [programs / "pixelstore", "run", "--driver=llvmpipe", "--strict", *cases(FAILING, PASSING)]
    done = execute(command, project, PYTHONPATH="")
    assert (done.returncode, done.stderr) == (1, "")
    assert verdicts(project / "pixelstore-results/llvmpipe") == [(FAILING, "Fail"), (PASSING, "Pass")]
    assert "main(" in next(project.glob("pixelstore-results/llvmpipe/findings/*.c")).read_text()
    assert (project / "pixelstore-results/report.html").is_file()


@pytest.fixture(scope="module")
def from_git(repository, tmp_path_factory):
    """The programs, and the wheel that pip built on the way, which it keeps if the URL names a commit."""
    folder = tmp_path_factory.mktemp("from-git")
    commit = subprocess.check_output(["git", "rev-parse", "HEAD"], cwd=repository, text=True).strip()
    programs = install(f"git+{repository.as_uri()}@{commit}", folder / "venv", f"--cache-dir={folder}/cache")
    return programs, next(folder.glob("cache/wheels/**/pixelstore-*.whl"))


def test_from_a_git_url(from_git, project):
    check_runs(from_git[0], project)


def test_from_a_wheel_with_pytest_only_on_request(from_git, project, tmp_path):
    programs = install(from_git[1], tmp_path / "venv")
    check_runs(programs, project)

    pytest_ = [programs / "python", "-P", "-m", "pytest", "-p", "no:hypothesispytest"]
    (project / "test_theirs.py").write_text("import sys\ndef test(): assert 'conformance' not in sys.modules")
    assert "1 passed" in execute([*pytest_, "test_theirs.py"], project, PYTHONPATH="").stdout
    ours = ["-p", "conformance.pytest_front.plugin", "--pyargs", "conformance.test_drivers", *cases(PASSING)]
    assert "1 passed" in execute([*pytest_, *ours], project, PYTHONPATH="").stdout
