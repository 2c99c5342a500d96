import html
import json
import re
import sys

import pytest

from reports.stored import load_result
from tests.cli.commands import (
    FAILING,
    MIXED,
    PASSING,
    PASSING_ON_DESKTOP,
    cases,
    execute,
    mixed_run,
    require_the_bug,
    verdicts,
)
from tests.pytest_front.invoking import run_pytest
from tests.support import ROOT, require_driver

LLVMPIPE = ["conformance", "--driver", "llvmpipe"]


def html_logs(path):
    """The markup that the page will show for each test."""
    blob = re.search('data-jsonblob="(.*?)"', path.read_text(encoding="utf-8"))[1]
    return "".join(run["log"] for runs in json.loads(html.unescape(blob))["tests"].values() for run in runs)


def test_a_failure_shows_the_diff_and_the_rerun_command_and_matches_the_command(tmp_path):
    command_output = mixed_run()[1] / "llvmpipe"
    options = ["--strict", "--jobs=2", *cases(*MIXED)]
    done = run_pytest(tmp_path, *LLVMPIPE, *options, "-p", "no:xdist", "--output=front", "--html=page.html")
    assert done.returncode == 1
    assert "1 failed, 3 passed" in done.stdout
    assert verdicts(tmp_path / "front/llvmpipe") == verdicts(command_output)
    ours, theirs = load_result(tmp_path / "front/llvmpipe"), load_result(command_output)
    for field in ("complete", "plan", "driver", "counts", "matrix"):
        assert getattr(ours, field) == getattr(theirs, field)
    (finding,) = ours.findings
    assert [finding.name] == [one.name for one in theirs.findings]
    for text in (finding.rerun, FAILING, *finding.detail.splitlines()):
        assert text in done.stdout
        assert html.escape(text) in html_logs(tmp_path / "page.html")
    assert (tmp_path / "front/report.html").is_file()
    assert (tmp_path / f"front/llvmpipe/findings/{finding.name}.c").is_file()


def test_a_known_issue_is_an_xfail_with_its_diff(tmp_path):
    require_the_bug()
    done = run_pytest(tmp_path, *LLVMPIPE, *cases(FAILING), "-rx", "--html=page.html", COLUMNS="300")
    assert done.returncode == 0
    assert re.search(r"XFAIL .* known issue: ", done.stdout)
    assert "^^" in html_logs(tmp_path / "page.html")


def test_baseline_skips_and_improvements(tmp_path):
    require_the_bug()
    (tmp_path / "fails.csv").write_text(f"{FAILING},Fail\n{PASSING},Fail\n")
    (tmp_path / "skips.txt").write_text("state\n")
    options = ["--no-known-issues", "--baseline=fails.csv", "--skips=skips.txt", "--case-timeout=30", "-rx"]
    done = run_pytest(tmp_path, *LLVMPIPE, *options, *cases(*MIXED), COLUMNS="300")
    assert "1 failed, 1 passed, 1 skipped, 1 xfailed" in done.stdout
    assert "in the baseline: gl" in done.stdout
    assert "1 x UnexpectedImprovement(Pass)" in done.stdout
    assert f"--case {PASSING}" in done.stdout


def test_a_missing_api_is_a_skip_and_a_missing_driver_an_error(tmp_path):
    require_driver("angle")
    drivers = ["--driver=angle", "--driver=softpipe"]
    options = ["-rs", "--output=out", *cases(PASSING, PASSING_ON_DESKTOP)]
    done = run_pytest(tmp_path, "conformance", *drivers, *options, PIXELSTORE_ROUTE="glfw")
    assert done.returncode == 1
    assert "1 passed, 1 skipped, 2 errors" in done.stdout
    assert "gl-core is not offered: " in done.stdout
    assert "driver softpipe is not usable" in done.stdout
    assert load_result(tmp_path / "out/angle").complete


def test_stopping_early_and_deselecting_show_in_the_result(tmp_path):
    require_the_bug()
    options = ["--strict", "--jobs=2", "-x", "-k", "not state", "--output=out"]
    assert run_pytest(tmp_path, *LLVMPIPE, *options, *cases(*MIXED)).returncode == 1
    result = load_result(tmp_path / "out/llvmpipe")
    assert not result.complete
    assert "3 of 4 suites" in result.plan.selection
    assert verdicts(tmp_path / "out/llvmpipe") == [(PASSING_ON_DESKTOP, "Pass"), (FAILING, "Fail")]


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["--driver", "lvmpipe"], "unknown driver 'lvmpipe'; the nearest valid choice is llvmpipe"),
        ([f"--output={ROOT / 'conftest.py'}"], "cannot write to"),
    ],
)
def test_bad_input_is_one_line_and_a_usage_error(tmp_path, arguments, words):
    done = run_pytest(tmp_path, "conformance", *arguments)
    (line,) = (done.stdout + done.stderr).strip().splitlines()
    assert done.returncode == pytest.ExitCode.USAGE_ERROR
    assert words in line


def test_a_selection_with_no_case_does_not_pass_but_an_empty_shard_does(tmp_path):
    done = run_pytest(tmp_path, *LLVMPIPE, *cases(PASSING), "--include-tests=swap", "--output=out")
    assert done.returncode == pytest.ExitCode.USAGE_ERROR
    assert "ERROR: no case selected" in done.stdout
    assert not (tmp_path / "out").exists()
    done = run_pytest(
        tmp_path, *LLVMPIPE, *cases(PASSING), "--fraction=2", "--fraction-start=2", "--output=out"
    )
    assert done.returncode == 0
    assert load_result(tmp_path / "out/llvmpipe").complete


def test_bare_pytest_takes_the_options_and_collects_both_without_planning():
    script = (
        "import pytest, cases.plan; del cases.plan.Plan.cases; "
        "raise SystemExit(pytest.main('-q --co -p no:cacheprovider --level exhaustive --driver zink'.split() "
        "+ ['--ignore-glob=tests/[!p]*']))"
    )
    done = execute([sys.executable, "-c", script], ROOT, PYTEST_ADDOPTS="")
    assert done.returncode == 0, done.stdout
    assert "tests/pytest_front/test_outcomes.py::" in done.stdout
    assert "conformance/test_drivers.py::test_suite[zink-gles3.ReadPixels]" in done.stdout


@pytest.mark.skipif(sys.platform != "linux", reason="reads /proc")
def test_any_order_of_tests_works_and_loads_no_gl_into_pytest(tmp_path):
    (tmp_path / "meddler.py").write_text(
        "import pathlib, re\n"
        "def pytest_runtestloop(session):\n"
        "    for item in [session.items[index] for index in (2, 0, 3, 1)]:\n"
        "        item.ihook.pytest_runtest_protocol(item=item, nextitem=None)\n"
        "    print('GL:', re.findall('lib(?:E?GL|glfw)', pathlib.Path('/proc/self/maps').read_text()))\n"
        "    return True\n"
    )
    done = run_pytest(tmp_path, *LLVMPIPE, "-p", "meddler", "--jobs=2", "--output=out", *cases(*MIXED))
    assert "GL: []" in done.stdout
    assert [case_id for case_id, _ in verdicts(tmp_path / "out/llvmpipe")] == MIXED
    assert sum(load_result(tmp_path / "out/llvmpipe").counts.values()) == len(MIXED)


def test_the_html_page_names_the_driver_as_text(tmp_path):
    markup = "<img src=x onerror=alert(1)>\x1b[2J"
    # Mesa's setting for applications that refuse a renderer by name.
    variables = {"force_gl_renderer": markup, "LIBGL_ALWAYS_SOFTWARE": "1"}
    done = run_pytest(tmp_path, "conformance", *cases(PASSING), "--html=page.html", **variables)
    page = tmp_path / "page.html"
    assert "<pre>default: &lt;img src=x" in page.read_text(encoding="utf-8")
    assert "&lt;img src=x" in html_logs(page)
    assert "<img src=x" not in page.read_text(encoding="utf-8") + html_logs(page)
    assert "\x1b" not in done.stdout
