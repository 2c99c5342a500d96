"""The stages of a run can be stopped, left out and done later."""

import json
import subprocess
import sys
from itertools import islice

import pytest

from reports.stored import load_result
from tests.cli.commands import (
    FAILING,
    MIXED,
    PASSING,
    cases,
    contents,
    execute,
    mixed_run,
    pixelstore,
    require_the_bug,
    run_llvmpipe,
    verdicts,
)
from tests.support import STUCK_SECONDS, headless_environment

_SECONDS_BETWEEN_LINES = 0.02
_RUN = ["run", "--driver=llvmpipe", "--output=out", "--strict", *cases(*MIXED)]


def _with_patch(owner, method, body):
    """The command line, in a process where a method first runs `body`."""
    module, name = owner.rsplit(".", 1)
    script = f"""
import os, sys
from {module} import {name} as owner
from conformance.cli import progress
from conformance.cli.main import main
from conformance.triage.stage import Triage
progress._SECONDS_BETWEEN_LINES = {_SECONDS_BETWEEN_LINES}
original = owner.{method}
def patched(*arguments, **keywords):
    {body}
    return original(*arguments, **keywords)
owner.{method} = patched
sys.exit(main(sys.argv[1:]))
"""
    return [sys.executable, "-P", "-c", script, *_RUN]


def _outcome(folder):
    result = load_result(folder)
    findings = [(one.name, one.case, one.cases) for one in result.findings]
    return verdicts(folder), findings, result.matrix, result.complete, (folder / "details.csv").read_text()


def test_triage_can_be_left_for_later(tmp_path):
    expected = mixed_run().output / "llvmpipe"
    assert pixelstore(tmp_path, *_RUN, "--no-triage").returncode == 1
    result = load_result(tmp_path / "out/llvmpipe")
    assert (result.findings, result.untriaged) == ([], 1)
    assert pixelstore(tmp_path, "triage", "out").returncode == 1
    assert _outcome(tmp_path / "out/llvmpipe") == _outcome(expected)


def test_a_later_triage_and_release_recognise_known_issues(tmp_path):
    require_the_bug()
    assert run_llvmpipe(tmp_path, *cases(FAILING), "--no-triage").returncode == 1
    stored = tmp_path / "out/llvmpipe/result.json"
    stored.write_text(json.dumps(json.loads(stored.read_text()) | {"tool_version": "0.3.0"}))
    assert pixelstore(tmp_path, "triage", "out/llvmpipe").returncode == 0
    assert verdicts(tmp_path / "out/llvmpipe") == [(FAILING, "ExpectedFail")]


def test_what_the_baseline_expects_is_not_triaged(tmp_path):
    require_the_bug()
    (tmp_path / "fails.csv").write_text(f"{FAILING},Fail\n")
    assert pixelstore(tmp_path, *_RUN, "--baseline=fails.csv").returncode == 0
    assert load_result(tmp_path / "out/llvmpipe").findings == []


def test_triage_of_a_folder_without_results_is_refused(tmp_path):
    done = pixelstore(tmp_path, "triage", ".")
    assert (done.returncode, len(done.stderr.splitlines())) == (2, 1)


_TRIAGE = ("conformance.triage.stage.TriageStage", "_explain_holds")
_REPORT = ("conformance.engine.output.journal.Journal", "_write_tables")
_IS_NOT_OPENING_TABLES = "arguments[1:] != (Triage(),)"
"""The run stage also writes the tables once, with an empty triage."""


@pytest.mark.parametrize("place", [_TRIAGE, _REPORT], ids=["triage", "report"])
def test_a_run_that_is_killed_in_a_later_stage_resumes(tmp_path, place):
    expected = mixed_run().output / "llvmpipe"
    assert execute(_with_patch(*place, f"if {_IS_NOT_OPENING_TABLES}: os._exit(9)"), tmp_path).returncode == 9
    assert not load_result(tmp_path / "out/llvmpipe").complete
    assert pixelstore(tmp_path, *_RUN, "--resume").returncode == 1
    assert _outcome(tmp_path / "out/llvmpipe") == _outcome(expected)


@pytest.mark.parametrize(
    ("place", "words"),
    [
        (("conformance.engine.output.journal.Journal", "record"), "run: ["),
        (_TRIAGE, "triage: "),
        (_REPORT, "report: "),
    ],
)
def test_progress_shows_in_every_stage(tmp_path, place, words):
    require_the_bug()
    # The stage cannot end before the test has seen its line and closed the input.
    command = _with_patch(*place, f"if {_IS_NOT_OPENING_TABLES}: sys.stdin.read()")
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with subprocess.Popen(command, cwd=tmp_path, env=headless_environment(), text=True, **pipes) as run:
        lines = islice(run.stdout, int(STUCK_SECONDS / _SECONDS_BETWEEN_LINES))
        is_shown = any(words in line for line in lines)
        run.communicate()
    assert is_shown


def test_a_second_run_into_a_folder_in_use_is_refused_and_changes_nothing(tmp_path):
    expected = mixed_run().output / "llvmpipe"
    command = _with_patch(*_TRIAGE, "print('waiting', file=sys.stderr, flush=True); sys.stdin.read()")
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.DEVNULL, "stderr": subprocess.PIPE}
    with subprocess.Popen(command, cwd=tmp_path, env=headless_environment(), text=True, **pipes) as first:
        assert first.stderr.readline() == "waiting\n"
        before = contents(tmp_path)
        second = run_llvmpipe(tmp_path, *cases(PASSING))
        assert (second.returncode, contents(tmp_path)) == (2, before)
        assert "another run" in second.stderr
    assert first.returncode == 1
    assert _outcome(tmp_path / "out/llvmpipe") == _outcome(expected)


def test_skips_that_leave_nothing_to_run_are_refused(tmp_path):
    (tmp_path / "skips.txt").write_text("^gl\n")
    done = run_llvmpipe(tmp_path, *cases(*MIXED), "--skips=skips.txt")
    assert (done.returncode, "skips match all 4 cases" in done.stderr) == (2, True)


def test_a_named_case_prints_its_own_diff_and_not_only_the_shrunk_one(tmp_path):
    require_the_bug()
    case_id = "gl-core.GetTexImage.1darray.rgba8.rgba-ubyte.5x3.client.imgheight7"
    done = run_llvmpipe(tmp_path, *cases(case_id), "--strict")
    (finding,) = load_result(tmp_path / "out/llvmpipe").findings
    own = done.stdout.partition(f"{case_id}:\n")[2].splitlines()[0]
    assert "80 wrong bytes" in own
    assert own.strip() not in finding.detail
