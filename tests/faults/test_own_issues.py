"""A run's own entries hold at a larger level, hide no other bug, and are reported once it is gone."""

import re
import shutil

import pytest

from cases.plan import Plan
from conformance.drivers.catalog import DRIVERS
from conformance.engine.entries import add_entries
from conformance.engine.options.checked import Options
from conformance.engine.session import Session
from conformance.triage.known.files import load_issue_files
from conformance.workers.launching import make_launcher
from reports.inputs.expectations import Expectations
from reports.stored import load_result
from reports.writers.known_issues import known_issues_text
from tests.cli.commands import run_llvmpipe
from tests.faults.bench import NOT_HUGE
from tests.faults.catalog import BY_NAME
from tests.pytest_front.invoking import run_pytest

READ = "gles3.ReadPixels.2d.rgba8.rgba-ubyte.3x2.client.skiprows2"
FLOATS = "gles3.ReadPixels.2d.rgba32f.rgba-float.3x2.client.skiprows2"
UPLOAD = "gles3.TexSubImage2D.2d.rgba8.rgba-ubyte.3x2.client.skiprows2"


@pytest.fixture(scope="module")
def launcher(bench):
    launcher = make_launcher(DRIVERS["llvmpipe"].environment() | bench.switch.environment())
    close, launcher.close = launcher.close, lambda: None
    yield launcher
    close()


@pytest.fixture
def run(bench, launcher, tmp_path):
    """Runs a plan under some faults. The entries of the first run are accepted in the later ones."""
    path = tmp_path / "known.toml"

    def run(plan, *names, skips=()):
        bench.switch.select(*(BY_NAME[name] for name in names))
        accepted = load_issue_files([path] if path.exists() else [])
        options = Options(plan, Expectations(skips=skips, known_issues=accepted))
        with Session(DRIVERS["llvmpipe"], options, launcher) as session:
            batches = list(session.run(session.plan.batches()))
            triage, report = session.triage(lambda: batches), session.report()
            if not path.exists():
                add_entries(triage, session, lambda: batches)
            for raw in batches:
                report.add(raw, triage)
        if not path.exists():
            assert report.result.unexpected
            path.write_text(known_issues_text(report.result), encoding="utf-8")
        return report.result

    return run


def named(*ids):
    return Plan(apis=tuple({one.partition(".")[0] for one in ids}), case_ids=ids)


def unexpected(result):
    return [finding.case for finding in result.findings if finding.unexpected]


@pytest.mark.parametrize(
    ("name", "api", "commands"),
    [
        ("floats-ignore-skips", "gles3", "Readn?Pixels"),
        ("read-demands-last-padding", "gles3", "Readn?Pixels"),
        ("float-row-length-truncated", "gl-core", "state"),
    ],
)
def test_entries_of_smoke_hold_at_quick(run, name, api, commands):
    include = rf"^{api}\.{commands}\.{NOT_HUGE}"
    small = run(Plan("smoke", (api,), include=include), name)
    large = run(Plan("quick", (api,), include=include), name)
    assert (unexpected(large), large.unexpected, large.stale_entries) == ([], 0, [])
    assert sum(one.cases for one in large.findings if one.name.startswith("known-")) > small.unexpected


@pytest.mark.parametrize(
    ("seen", "name", "elsewhere"),
    [
        (READ, "read-ignores-both-skips", "gl-core.ReadnPixels.2d.r32f.red-float.5x3.buffer.skippx3"),
        (UPLOAD, "crashes", "gl-core.TexSubImage2D.rect.rgba8.rgba-ubyte.5x3-inset.buffer.skiprows1"),
        (UPLOAD, "crashes", "gl-core.TexImage2D.2d.r16.red-ushort.5x3.client.skiprows1.across-upload"),
    ],
)
def test_an_entry_from_one_case_holds_wherever_its_bug_shows(run, seen, name, elsewhere):
    run(named(seen), name)
    (finding,) = run(named(elsewhere), name).findings
    assert (finding.name.startswith("known-"), finding.unexpected) == (True, 0)


@pytest.mark.parametrize(
    ("seen", "accepted", "new", "other"),
    [
        # The same wrong rule in another command, another type, and another kind of memory.
        (
            UPLOAD,
            "TexSubImage2D.skip_rows.ignored",
            UPLOAD.replace("Sub", ""),
            "TexImage2D.skip_rows.ignored",
        ),
        (FLOATS, "floats-ignore-skips", READ, "read-ignores-both-skips"),
        (READ, "client-reads-ignore-skips", READ.replace("client", "buffer"), "read-ignores-both-skips"),
        # Another mode, another wrong rule, and another symptom.
        (
            READ,
            "ReadPixels.skip_rows.ignored",
            READ.replace("skiprows", "skippx"),
            "ReadPixels.skip_pixels.ignored",
        ),
        (READ, "ReadPixels.skip_rows.ignored", READ, "ReadPixels.skip_rows.high"),
        (UPLOAD, "TexSubImage2D.skip_rows.ignored", UPLOAD, "crashes"),
        (UPLOAD, "crashes", UPLOAD, "TexSubImage2D.skip_rows.ignored"),
    ],
)
def test_an_entry_hides_no_other_bug(run, seen, accepted, new, other):
    run(named(seen), accepted)
    # In the same case, the new bug takes the place of the old one.
    faults = [other] if new == seen else [accepted, other]
    result = run(named(new), *faults)
    assert result.unexpected == 1
    assert [finding.known_issue for finding in result.findings] == [""]


@pytest.mark.parametrize("name", ["TexSubImage2D.skip_rows.ignored", "crashes"])
def test_an_entry_is_reported_once_its_bug_is_gone(run, name):
    (finding,) = run(named(UPLOAD), name).findings
    assert not run(named(finding.case), name).stale_entries
    (entry,) = run(named(finding.case)).stale_entries
    assert (entry.title, entry.example, entry.symptom) == (finding.title, finding.case, "")


def test_an_entry_whose_example_passes_covers_nothing(run):
    run(named(READ), "read-ignores-both-skips")
    result = run(named(FLOATS), "floats-ignore-skips")
    assert (result.unexpected, len(result.stale_entries)) == (1, 1)


def test_writing_an_entry_runs_no_skipped_case(run):
    (finding,) = run(named(READ), "read-ignores-both-skips", skips=("ReadnPixels",)).findings
    assert finding.issue_entry.commands == "ReadPixels"


def _command(folder, *arguments, **variables):
    return run_llvmpipe(folder, "--jobs=1", *arguments, **variables)


def _pytest(folder, *arguments, **variables):
    return run_pytest(
        folder, "conformance", "--driver=llvmpipe", "--output=out", "--jobs=1", *arguments, **variables
    )


@pytest.mark.parametrize("front", [_command, _pytest])
def test_a_front_writes_reads_and_reports_entries(bench, tmp_path, front):
    def run(case_id, *arguments):
        return front(tmp_path, f"--case={case_id}", *arguments, **bench.switch.environment())

    written = tmp_path / "out/llvmpipe/known-issues.toml"
    bench.switch.select(BY_NAME["read-ignores-both-skips"])
    assert run(READ).returncode == 1
    shutil.copy(written, tmp_path / "ours.toml")
    (tmp_path / "theirs.toml").write_text(written.read_text().replace("^llvmpipe", "^NVIDIA"))
    refused = run(READ, f"--known-issues={written}")
    assert "this run would overwrite" in refused.stderr
    assert written.read_text() == (tmp_path / "ours.toml").read_text()

    accepted = run(FLOATS, "--known-issues=ours.toml", "--known-issues=theirs.toml")
    assert accepted.returncode == 0
    assert "No entry of theirs.toml is for this driver" in accepted.stdout
    assert "[[issue]]" not in written.read_text()

    bench.switch.select()
    mended = run(FLOATS, "--known-issues=ours.toml")
    assert mended.returncode == 0
    assert re.search(r"No longer reproduces, in ours.toml: glReadPixels .* passes\)", mended.stdout)
    assert len(load_result(written.parent).stale_entries) == 1
