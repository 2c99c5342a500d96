"""The examples of docs/pytest.md, narrowed to a few cases. Two of them use xdist."""

import json
import re
from html import unescape

import pytest

from reports.records import Status
from reports.runs.merging import load_runs
from tests.cli.commands import FAILING, MIXED, PASSING, cases, documented_commands, require_the_bug, verdicts
from tests.pytest_front.invoking import run_pytest
from tests.support import require_driver

FIRST, INSTALLED, DEALT_OUT, EACH = (words[1:] for words in documented_commands("pytest.md"))


def test_the_first_example(tmp_path):
    require_driver("softpipe")
    assert "2 passed" in run_pytest(tmp_path, *FIRST, *cases(*MIXED)).stdout
    assert "<pre>softpipe: softpipe" in (tmp_path / "report.html").read_text(encoding="utf-8")


def test_naming_the_plugin(tmp_path):
    assert run_pytest(tmp_path, *INSTALLED, *cases(PASSING)).returncode == 0
    assert verdicts(tmp_path / "results/default") == [(PASSING, "Pass")]


def test_workers_that_share_the_suites_make_one_result(tmp_path):
    pytest.importorskip("xdist")
    require_the_bug()
    twin = FAILING.replace("gl-core", "gl-compat")
    ids = sorted([*MIXED, twin, "gl-compat.state.initial"])
    done = run_pytest(tmp_path, *DEALT_OUT, "--driver=llvmpipe", "--strict", "-v", *cases(*ids))
    assert "2 failed, 4 passed" in done.stdout
    assert len(set(re.findall(r"\[(gw\d)\] .*(?:PASSED|FAILED)", done.stdout))) == 2
    expected = [(one, "Fail" if one in (FAILING, twin) else "Pass") for one in ids]
    assert verdicts(tmp_path / "results/llvmpipe") == expected
    (run,), _ = load_runs([tmp_path / "results"])
    assert run.result.complete
    assert run.result.counts == {Status.PASS: 4, Status.FAIL: 2}
    assert [finding.cases for finding in run.result.findings] == [2]


def test_each_gateway_gets_a_column_and_needs_no_file_of_the_controller(tmp_path):
    pytest.importorskip("xdist")
    require_driver("softpipe")
    (tmp_path / "skips.txt").write_text("state\n")
    # In folders of their own, the gateways cannot find skips.txt or write to the output folder.
    gateways = [word + f"//chdir={tmp_path / 'far'}" * word.startswith("popen") for word in EACH[1:]]
    options = ["--skips=skips.txt", "--html=page.html", *cases(PASSING, "gles3.state.initial")]
    done = run_pytest(tmp_path, *INSTALLED[:4], *gateways, *options)
    assert "2 passed, 2 skipped" in done.stdout, done.stdout + done.stderr
    runs, _ = load_runs([tmp_path / "results"])
    assert [run.result.driver.renderer.split()[0] for run in runs] == ["llvmpipe", "softpipe"]
    report = (tmp_path / "results/report.html").read_text(encoding="utf-8")
    for name in ("jit", "reference"):
        expected = [(PASSING, "Pass"), ("gles3.state.initial", "Skip")]
        assert verdicts(tmp_path / "results" / name / "default") == expected
        assert f"<h2>{'llvmpipe' if name == 'jit' else 'softpipe'}: " in report
    page = (tmp_path / "page.html").read_text(encoding="utf-8")
    assert "[reference] default: softpipe" in page
    tests = json.loads(unescape(re.search('data-jsonblob="(.*?)"', page)[1]))["tests"]
    assert [len(rows) for rows in tests.values()] == [1] * 4
