"""The plan is the same with and without its cache, whatever has happened to that."""

import gzip
import shutil
from concurrent.futures import ThreadPoolExecutor

import pytest

from cases.plan import Batch, Plan, planning
from tests.support import ROOT, run_python

LIST = ("-m", "conformance", "list", "--level=smoke", r"--include-tests=^gles3\.ReadPixels\.")


def listed_by_a_new_process(folder, **variables):
    done = run_python(*LIST, PIXELSTORE_CACHE=str(folder), **variables)
    assert (done.returncode, done.stderr) == (0, "")
    return done.stdout.split()


def listed(folder):
    """The same ids from this process, made to forget what it has planned. That spares starting another."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("PIXELSTORE_CACHE", str(folder))
        patch.setattr(planning, "_planned", {})
        return Plan("smoke").ids(Batch("gles3.ReadPixels."))


@pytest.fixture(scope="module")
def uncached():
    return listed("")


def test_runs_that_race_agree_and_leave_a_plan_that_the_next_one_reads(tmp_path, uncached):
    with ThreadPoolExecutor() as threads:
        runs = [threads.submit(listed_by_a_new_process, tmp_path, PYTHONHASHSEED=seed) for seed in "12"]
    assert [run.result() for run in runs] == [uncached, uncached]
    (stored,) = tmp_path.glob("*/smoke.gles3.ReadPixels.gz")
    stored.write_bytes(gzip.compress(f"{uncached[0]} 0\n".encode()))
    assert listed(tmp_path) == uncached[:1]

    stored.write_bytes(stored.read_bytes()[:-3])
    assert listed(tmp_path) == uncached


def test_a_folder_that_cannot_be_written_is_done_without(tmp_path, uncached, capfd):
    (tmp_path / "file").touch()
    assert listed(tmp_path / "file" / "cache") == uncached
    assert capfd.readouterr() == ("", "")


def test_changed_code_gets_a_plan_of_its_own(tmp_path, uncached, monkeypatch):
    cache, code = tmp_path / "cache", tmp_path / "code"
    listed(cache)
    shutil.copytree(ROOT / "cases", code / "cases")
    sizes = code / "cases" / "plan" / "sizes.py"
    sizes.write_text(sizes.read_text().replace("draws.pick((3, 5, 6))", "13"))
    monkeypatch.chdir(code)
    script = "import sys, cases.plan; from conformance.cli.main import main; main(sys.argv[1:])"
    changed = run_python("-c", script, *LIST[2:], PIXELSTORE_CACHE=str(cache)).stdout.split()
    assert any("x13" in case_id for case_id in set(changed) - set(uncached))
