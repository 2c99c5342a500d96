"""`pixelstore run` ends with true verdicts whatever the driver does."""

import csv
import sys
from collections import Counter
from typing import NamedTuple

import pytest

from cases.ids import read_case
from cases.rules.states_and_sequences import earlier_call
from reports.records import Status
from reports.stored import load_result
from tests.faults.catalog import BY_NAME
from tests.faults.layer import Switch
from tests.support import require_driver, run_python

_SMALL_RGBA8 = r"\.2d\.rgba8\.(?!.*(\d{5}|x\d{4}))"
_SELECTION = r"^gles3\.TexSubImage2D" + _SMALL_RGBA8
_MOST_DEATHS = 20


class Run(NamedTuple):
    process: object
    folder: object
    triggers: int

    @property
    def statuses(self):
        with (self.folder / "results.csv").open() as file:
            return {case_id: Status(status) for case_id, status, _ in csv.reader(file)}

    @property
    def findings(self):
        return load_result(self.folder).findings

    def changed_from(self, clean):
        before, after = clean.statuses, self.statuses
        assert before.keys() == after.keys()
        return {case_id: status for case_id, status in after.items() if status != before[case_id]}


def _run(folder, *names, jobs=1, include=_SELECTION, selection=()):
    require_driver("llvmpipe")
    folder.mkdir(exist_ok=True)
    switch = Switch(folder / "switch")
    switch.select(*(BY_NAME[name] for name in names))
    options = ("--driver", "llvmpipe", "--api", "gles3", "--strict", "--jobs", jobs)
    arguments = (
        "-m",
        "conformance",
        "run",
        *options,
        *(selection or ("--include-tests", include)),
        "--output",
        folder,
    )
    process = run_python(*arguments, **switch.environment())
    assert "Traceback" not in process.stderr
    return Run(process, folder / "llvmpipe", switch.triggers)


@pytest.fixture(scope="module")
def clean(tmp_path_factory):
    return _run(tmp_path_factory.mktemp("clean"))


def _skipping_rows(clean, statuses=(Status.PASS,)):
    cases = (read_case(one) for one, status in clean.statuses.items() if status in statuses)
    return {case.id for case in cases if (earlier_call(case) or case).store.skip_rows or case.store.skip_rows}


def _new_findings(run, clean):
    known = {finding.name for finding in clean.findings}
    return [finding for finding in run.findings if finding.name not in known]


@pytest.mark.parametrize(
    ("name", "status"),
    [
        ("crashes", Status.CRASH),
        ("hangs", Status.TIMEOUT),
        ("floods-for-ever", Status.TIMEOUT),
        ("loses-its-context", Status.CRASH),
    ],
)
def test_a_death_that_many_cases_share_is_paid_for_a_few_times(tmp_path, clean, name, status):
    run = _run(tmp_path, name)
    changed = run.changed_from(clean)
    # A case that is held back is not asked whether the driver supports it.
    assert changed.keys() == _skipping_rows(clean, (Status.PASS, Status.SKIP))
    assert set(changed.values()) == {status, Status.MISSING}
    assert run.triggers <= _MOST_DEATHS < len(changed)
    (finding,) = _new_findings(run, clean)
    assert (finding.status, finding.parameters) == (status, ["UNPACK_SKIP_ROWS"])
    assert (finding.cases, finding.held_back) == (len(changed), Counter(changed.values())[Status.MISSING])
    assert (run.folder / "junit.xml").read_text().count(finding.name) >= finding.held_back
    assert run.process.returncode == 1


def test_a_hang_ends_by_the_real_clock(tmp_path):
    case_id = "gles3.TexSubImage2D.2d.rgba8.rgba-ubyte.3x2.client.skiprows1.calm"
    options = ("--case", case_id, "--timeout", 0.2, "--no-triage")
    run = _run(tmp_path, "hangs-for-the-whole-timeout", selection=options)
    assert (run.statuses, run.process.returncode) == ({case_id: Status.TIMEOUT}, 1)


@pytest.mark.parametrize("name", ["spoils-later-results", "spoils-later-calls-fatally"])
def test_the_case_that_spoils_the_process_is_blamed_and_not_its_victims(tmp_path, clean, name):
    run = _run(tmp_path, name)
    changed = run.changed_from(clean)
    assert Status.CRASH in changed.values()
    stores = {one: read_case(one).store for one in changed}
    assert [one for one, store in stores.items() if not (store.row_length and store.skip_rows)] == []
    (finding,) = _new_findings(run, clean)
    assert finding.parameters == ["UNPACK_ROW_LENGTH", "UNPACK_SKIP_ROWS"]
    assert run.process.returncode == 1


@pytest.mark.parametrize("name", ["fails-once", "crashes-once"])
def test_what_does_not_repeat_is_a_flake(tmp_path, clean, name):
    run = _run(tmp_path, name)
    assert list(run.changed_from(clean).values()) == [Status.FLAKE]
    assert not _new_findings(run, clean)
    assert run.process.returncode == clean.process.returncode


def test_a_case_that_fails_after_any_other_is_a_failure_with_its_sequence(tmp_path):
    # A mipmapped case uploads so many sizes itself that it needs no other.
    include = _SELECTION + "(?!.*mipmapped)"
    clean = _run(tmp_path / "clean", include=include)
    run = _run(tmp_path, "depends-on-history", include=include)
    changed = run.changed_from(clean)
    assert set(changed.values()) == {Status.FAIL}
    assert changed.keys() <= _skipping_rows(clean)
    (finding,) = _new_findings(run, clean)
    assert (finding.parameters, finding.cases) == (["UNPACK_SKIP_ROWS"], len(changed))
    assert 1 <= len(finding.after) <= 2
    assert run.process.returncode == 1
    again = _run(tmp_path / "again", "depends-on-history", selection=finding.rerun.split()[5:])
    assert again.statuses == {finding.case: Status.FAIL}


def test_out_of_memory_for_a_few_pixels_is_a_failure(tmp_path, clean):
    run = _run(tmp_path, "runs-out-of-memory")
    assert run.changed_from(clean).keys() == _skipping_rows(clean)
    assert [finding.symptom for finding in _new_findings(run, clean)] == ["OUT_OF_MEMORY"]
    assert run.process.returncode == 1


def test_a_real_shortage_of_memory_is_a_skip_that_the_summary_counts(tmp_path):
    selection = ("--case", "gles3.TexSubImage2D.2d.rgba8.rgba-ubyte.3x2.client")
    run = _run(tmp_path, "has-no-memory-at-all", selection=selection)
    assert list(run.statuses.values()) == [Status.SKIP]
    assert "Skipped for lack of memory: 1 case" in run.process.stdout
    assert run.process.returncode == 0


def test_a_flood_on_stderr_fails_nothing(tmp_path, clean):
    run = _run(tmp_path, "floods-stderr")
    assert run.triggers
    assert run.changed_from(clean) == {}
    assert len(run.process.stdout + run.process.stderr) < 10_000
    assert run.process.returncode == clean.process.returncode


def test_a_driver_that_dies_at_start_up_is_named_in_one_line(tmp_path):
    run = _run(tmp_path, "dies-at-start-up")
    (line,) = run.process.stderr.splitlines()
    assert "llvmpipe" in line
    assert "SIGSEGV" in line
    assert run.process.returncode == 2
    assert not run.folder.exists()


def test_the_number_of_jobs_changes_nothing(tmp_path):
    faults = ("crashes", "read-ignores-both-skips", "row-length-taken-as-bytes")
    include = r"^gles3\.(ReadPixels|Tex(Sub)?Image2D)" + _SMALL_RGBA8 + r"rgba-ubyte\.\dx\d\."
    one, two = (_run(tmp_path / str(jobs), *faults, jobs=jobs, include=include) for jobs in (1, 2))
    assert len(one.findings) >= len(faults)
    assert two.changed_from(one) == {}
    assert [(f.name, f.case, f.cases) for f in one.findings] == [
        (f.name, f.case, f.cases) for f in two.findings
    ]
    assert one.process.returncode == two.process.returncode == 1


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux tells a worker's size")
def test_a_worker_that_grows_is_replaced_within_a_batch_of_full(tmp_path):
    small = ("--include-tests", r"^gl-core\.TexSubImage2D\.2d\.r[gba]*\d", "--exclude-tests", r"swap|\d{4}")
    run = _run(tmp_path, "leaks-memory", selection=("--api", "gl-core", "--level", "full", *small))
    assert run.triggers > 20_000
    assert set(run.statuses.values()) <= {Status.PASS, Status.SKIP, Status.WARN}
