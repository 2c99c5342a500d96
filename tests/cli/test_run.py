import shlex
import sys
from xml.etree import ElementTree

import pytest

from conformance.cli.main import main
from reports.records import Status
from reports.runs.conclusion import judge
from reports.runs.merging import load_runs
from reports.stored import load_result
from tests.cli.commands import (
    FAILING,
    MIXED,
    PASSING,
    PASSING_ON_DESKTOP,
    cases,
    execute,
    mixed_run,
    pixelstore,
    require_the_bug,
    rows,
    run_llvmpipe,
    verdicts,
)


def test_a_run_writes_every_file_in_its_format():
    done, output = mixed_run()
    folder = output / "llvmpipe"
    assert done.returncode == 1
    assert verdicts(folder) == [(one, "Fail" if one == FAILING else "Pass") for one in MIXED]
    assert all(float(seconds) >= 0 for _, _, seconds in rows(folder / "results.csv"))
    assert rows(folder / "failures.csv") == [[FAILING, "Fail"]]
    result = load_result(folder)
    assert result.complete
    assert result.counts == {Status.PASS: 3, Status.FAIL: 1}
    (finding,) = result.findings
    assert rows(folder / "details.csv") == [[FAILING, "Fail", finding.name]]
    assert (folder / f"findings/{finding.name}.c").read_text() == finding.c_source
    assert finding.case in (folder / f"findings/{finding.name}.md").read_text()
    junit = ElementTree.parse(folder / "junit.xml")
    assert [test.get("name") for test in junit.iterfind(".//testcase[failure]")] == [FAILING]
    assert junit.getroot().get("errors") == "0"
    assert "Does not conform" in (output / "report.html").read_text(encoding="utf-8")


def test_the_summary_has_the_driver_the_diff_and_a_command_that_fails_again(tmp_path):
    printed = mixed_run().process.stdout
    for text in ("llvmpipe: llvmpipe", "software renderer", "3 Pass, 1 Fail", "expected", "^^"):
        assert text in printed
    (command,) = (line for line in printed.splitlines() if "pixelstore run" in line)
    assert pixelstore(tmp_path, *shlex.split(command)[1:]).returncode == 1


def test_a_known_issue_stays_visible_and_exits_0(tmp_path):
    require_the_bug()
    done = run_llvmpipe(tmp_path, *cases(FAILING))
    assert (done.returncode, verdicts(tmp_path / "out/llvmpipe")) == (0, [(FAILING, "ExpectedFail")])
    assert "Known issues (1)" in done.stdout


def test_failures_serve_as_the_next_baseline(tmp_path):
    baseline = mixed_run().output / "llvmpipe/failures.csv"
    done = run_llvmpipe(tmp_path, "--strict", "--baseline", baseline, *cases(*MIXED))
    assert done.returncode == 0
    assert (FAILING, "ExpectedFail") in verdicts(tmp_path / "out/llvmpipe")
    assert rows(tmp_path / "out/llvmpipe/failures.csv") == []


def test_a_pass_in_the_baseline_is_unexpected_unless_it_is_a_known_flake(tmp_path):
    require_the_bug()
    (tmp_path / "fails.csv").write_text(f"{PASSING};fail\r\n{PASSING_ON_DESKTOP};fail\r\n", "utf-16")
    (tmp_path / "flakes.txt").write_text("ReadPixels\n\\.swap\n")
    done = run_llvmpipe(tmp_path, "--strict", "--baseline=fails.csv", "--flakes=flakes.txt", *cases(*MIXED))
    assert done.returncode == 1
    assert "Passing, but in the baseline: 1 case" in done.stdout
    statuses = dict(verdicts(tmp_path / "out/llvmpipe"))
    assert statuses[PASSING_ON_DESKTOP] == statuses[FAILING] == "KnownFlake"
    assert rows(tmp_path / "out/llvmpipe/failures.csv") == [[PASSING, "UnexpectedImprovement(Pass)"]]


def test_a_run_that_skips_its_failures_is_not_said_to_conform(tmp_path):
    (tmp_path / "skips.txt").write_text("# the bug\n\\.SWAP\n")
    assert run_llvmpipe(tmp_path, "--strict", "--skips=skips.txt", *cases(*MIXED)).returncode == 0
    assert (FAILING, "Skip") in verdicts(tmp_path / "out/llvmpipe")
    (run,), _ = load_runs([tmp_path / "out"])
    assert "skips file" in run.result.plan.selection
    assert judge(run).headline == "Inconclusive"


def test_a_new_run_leaves_none_of_the_last_ones_findings(tmp_path):
    stale = tmp_path / "out/llvmpipe/findings/stale.c"
    stale.parent.mkdir(parents=True)
    stale.touch()
    (tmp_path / "out/llvmpipe/results.csv").write_text("stale,Fail,0\n")
    assert run_llvmpipe(tmp_path, "--renderer-check", "LLVM [0-9]", *cases(PASSING)).returncode == 0
    assert not stale.exists()
    assert verdicts(tmp_path / "out/llvmpipe") == [(PASSING, "Pass")]


def test_shards_partition_the_plan_and_the_report_names_a_missing_one(tmp_path, capsys):
    selection = ["--api=gles2", r"--include-tests=^gles2\.Compressed"]
    run_llvmpipe(tmp_path, *selection)
    for shard in (1, 2):
        run_llvmpipe(tmp_path, *selection, "--fraction=2", f"--fraction-start={shard}", f"--output=s/{shard}")
    whole, first, second = (verdicts(tmp_path / name / "llvmpipe") for name in ("out", "s/1", "s/2"))
    assert sorted(first + second) == whole == sorted(set(whole))
    assert abs(len(first) - len(second)) <= 2 < len(first)
    (merged,), _ = load_runs([tmp_path / "s"])
    assert merged.result.counts == load_result(tmp_path / "out/llvmpipe").counts
    for folder, is_missing in (("s", False), ("s/1", True)):
        assert main(["report", str(tmp_path / folder), "--output", str(tmp_path / "merged.html")]) == 0
        assert ("shard 2 of 2 is missing" in capsys.readouterr().err) == is_missing


def test_an_empty_shard_of_a_selection_succeeds_and_counts_as_present(tmp_path):
    done = run_llvmpipe(tmp_path, *cases(PASSING), "--fraction=2", "--fraction-start=2")
    assert done.returncode == 0
    assert "falls to other shards" in done.stdout
    (run,), _ = load_runs([tmp_path / "out"])
    assert (run.result.complete, run.missing_shards, verdicts(tmp_path / "out/llvmpipe")) == (True, "1", [])


@pytest.mark.parametrize("arguments", ["--help", "run --help", "layout --size 3x2 --format RGB --type BYTE"])
def test_no_gl_is_loaded(arguments, tmp_path):
    done = execute([sys.executable, "-X", "importtime", "-m", "conformance", *arguments.split()], tmp_path)
    imported = {line.rpartition("|")[2].strip() for line in done.stderr.splitlines()}
    assert done.returncode == 0
    assert "conformance.cli.main" in imported
    assert not imported & {"OpenGL", "glfw", "comfy_angle", "conformance.contexts"}
