import signal
import subprocess
import sys
from xml.etree import ElementTree

import pytest

from reports.html import write_report
from reports.stored import load_result
from tests.cli.commands import (
    FINDABLE_WORKERS,
    MIXED,
    FinishedRun,
    cases,
    mixed_run,
    processes_in,
    run_llvmpipe,
    verdicts,
    wait_until,
)
from tests.support import headless_environment

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="finds workers through /proc")

# Five batches, without the huge strides. The first has findings, so a checkpoint holds some.
SELECTION = ["--strict", "--api=gles2", r"--include-tests=^gles2\.[RTs](?!.*rowlen\d{8})"]
# However late a signal comes, it finds the run unfinished.
_NEVER_FINISH = """
import time
from conformance.engine.session import Session
def wait_for_ever(*_, **__):
    while True:
        time.sleep(0.1)
Session.triage = wait_for_ever
"""


@pytest.fixture(scope="module")
def undisturbed(tmp_path_factory):
    folder = tmp_path_factory.mktemp("undisturbed")
    return FinishedRun(run_llvmpipe(folder, *SELECTION, "--jobs=1"), folder / "out")


def start(folder, prelude="", **variables):
    """The prelude runs in the process first. A shell's background jobs inherit an ignored SIGINT."""
    script = f"import signal, sys; signal.signal(signal.SIGINT, signal.default_int_handler); {prelude}\n"
    script += "from conformance.cli.main import main; sys.exit(main())"
    arguments = ["run", "--driver=llvmpipe", "--output=out", "--jobs=2", *SELECTION]
    return subprocess.Popen(
        [sys.executable, "-P", "-c", script, *arguments],
        cwd=folder,
        env=headless_environment(**FINDABLE_WORKERS, **variables),
        stdout=subprocess.DEVNULL,
        stderr=subprocess.PIPE,
        text=True,
    )


def check_readable(folder, undisturbed):
    wait_until(lambda: not processes_in(folder))
    results = folder / "out/llvmpipe"
    result, finished = load_result(results), verdicts(results)
    assert not result.complete
    assert 0 < sum(result.counts.values()) <= len(finished)
    assert finished == verdicts(undisturbed.output / "llvmpipe")[: len(finished)]
    assert ElementTree.parse(results / "junit.xml").find(".//testcase[@name='completed']/error") is not None
    assert "incomplete" in write_report([results], folder / "partial.html")[0]


def check_resumes(folder, undisturbed):
    assert run_llvmpipe(folder, *SELECTION, "--resume").returncode == undisturbed.process.returncode
    results, expected = folder / "out/llvmpipe", undisturbed.output / "llvmpipe"
    assert verdicts(results) == verdicts(expected)
    assert (results / "details.csv").read_text() == (expected / "details.csv").read_text()
    now, reference = load_result(results), load_result(expected)
    assert now.complete
    assert (now.counts, now.matrix, now.notes) == (reference.counts, reference.matrix, reference.notes)
    assert [(one.name, one.cases) for one in now.findings] == [
        (one.name, one.cases) for one in reference.findings
    ]


def interrupt(folder, name, **variables):
    with start(folder, _NEVER_FINISH, **variables) as process:
        wait_until(lambda: (folder / "out/llvmpipe/junit.xml").exists() or process.poll() is not None)
        assert len(processes_in(folder)) > 1
        process.send_signal(getattr(signal, name))
        return process.wait(), process.stderr.read()


def test_ctrl_c_leaves_a_report_and_a_run_to_resume(tmp_path, undisturbed):
    status, printed = interrupt(tmp_path, "SIGINT")
    assert (status, printed.strip()) == (130, "pixelstore: interrupted; add --resume to finish the run")
    assert "incomplete" in (tmp_path / "out/report.html").read_text(encoding="utf-8")
    check_readable(tmp_path, undisturbed)
    check_resumes(tmp_path, undisturbed)


def test_a_kill_leaves_no_stale_report_and_a_run_to_resume(tmp_path, undisturbed):
    (tmp_path / "out").mkdir()
    (tmp_path / "out/report.html").write_text("Conforms")
    interrupt(tmp_path, "SIGKILL")
    assert not (tmp_path / "out/report.html").exists()
    check_readable(tmp_path, undisturbed)
    with (tmp_path / "out/llvmpipe/results.csv").open("a") as table:
        table.write("gles2.half.a.li")
    check_resumes(tmp_path, undisturbed)


def test_a_full_disk_gets_one_line_and_leaves_a_run_to_resume(tmp_path, undisturbed):
    limit = max(path.stat().st_size for path in (undisturbed.output / "llvmpipe").iterdir()) - 1000
    prelude = f"import resource; resource.setrlimit(resource.RLIMIT_FSIZE, ({limit}, {limit}))"
    with start(tmp_path, prelude, MESA_SHADER_CACHE_DISABLE="true", PYTHONDONTWRITEBYTECODE="1") as process:
        (line,) = process.stderr.read().splitlines()
    assert process.returncode == 2
    assert "cannot write to out" in line
    assert "--resume" in line
    check_readable(tmp_path, undisturbed)
    check_resumes(tmp_path, undisturbed)


def test_spawned_workers_give_the_same_verdicts_and_end_with_the_run(tmp_path):
    done = run_llvmpipe(tmp_path, "--strict", *cases(*MIXED), PIXELSTORE_START="spawn", **FINDABLE_WORKERS)
    assert done.returncode == 1
    assert verdicts(tmp_path / "out/llvmpipe") == verdicts(mixed_run().output / "llvmpipe")
    assert processes_in(tmp_path) == []


def test_spawned_workers_end_when_the_run_is_killed(tmp_path, undisturbed):
    interrupt(tmp_path, "SIGKILL", PIXELSTORE_START="spawn", TMPDIR=str(tmp_path))
    check_readable(tmp_path, undisturbed)
