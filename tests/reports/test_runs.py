import pytest

from reference import InputError
from reports.assessment.naming import run_labels
from reports.records import Cell, ContextInfo, Severity, Status
from reports.runs.changes import compare, successive_runs
from reports.runs.conclusion import judge
from reports.runs.merging import load_runs
from reports.writers import tables
from tests.reports import samples

LATER = "2026-04-01T10:00:00Z"


def save_shard(folder, number, fraction=3, build=samples.result, rows=None, **changes):
    plan = samples.plan(fraction=fraction, fraction_start=number)
    return samples.save(folder, build(plan=plan, host=f"runner-{number}", **changes), rows)


@pytest.mark.parametrize(
    "given", ["", "job", "job/host", "job/host/llvmpipe", "job/host/llvmpipe/result.json"]
)
def test_a_run_is_found_from_any_level(tmp_path, given):
    folder = samples.save(tmp_path / "job/host/llvmpipe", samples.result())
    (run,), warnings = load_runs([tmp_path / given])
    assert (run.shards[0].folder, run.result, warnings) == (folder, samples.result(), [])


@pytest.mark.parametrize(("name", "cause"), [("", "holds no result.json"), ("absent", "no such folder")])
def test_a_folder_without_results_is_refused(tmp_path, name, cause):
    with pytest.raises(InputError, match=cause):
        load_runs([tmp_path / name])


def test_shards_add_up(tmp_path):
    simpler = samples.finding(case="gles3.short", apis=["gles3"], cases=4)
    save_shard(tmp_path / "1", 1, 2, samples.broken_result)
    save_shard(tmp_path / "2", 2, 2, samples.broken_result, findings=[simpler])
    (run,), warnings = load_runs([tmp_path])
    (finding,) = run.result.findings
    assert (finding.case, finding.cases, finding.apis) == ("gles3.short", 5, ["gl-core", "gles3"])
    assert run.result.counts[Status.PASS] == 2 * 87
    assert run.result.matrix["parameters"]["UNPACK_SKIP_ROWS"] == Cell(18, 2, findings=[finding.name])
    assert [note.cases for note in run.result.notes] == [4, 20]
    assert (run.result.host, run.missing_shards, warnings) == ("runner-1, runner-2", "", [])


def test_shards_add_up_for_each_api_and_keep_the_worst(tmp_path):
    for number, status in enumerate((Status.FAIL, Status.CRASH), 1):
        found = samples.bug(samples.UPLOAD + ".calm" * number, name="one", status=status)
        shard = samples.result_with({"glReadPixels": found}, untriaged=number)
        shard.plan.fraction, shard.plan.fraction_start, shard.driver.remarks = (
            2,
            number,
            [f"{number}", "both"],
        )
        samples.save(tmp_path / str(number), shard)
    (run,), _ = load_runs([tmp_path])
    merged = run.result
    cells = {api: matrix["entry points"]["glReadPixels"] for api, matrix in merged.matrix_by_api.items()}
    assert cells == {"gl-compat": Cell(100), "gl-core": Cell(18, 2, findings=["one"]), "gles3": Cell(100)}
    assert (merged.untriaged, merged.driver.remarks) == (3, ["1", "both", "2"])
    assert merged.findings[0].severity is Severity.MEMORY


def test_missing_shards_are_named(tmp_path):
    for number in (1, 3):
        save_shard(tmp_path / str(number), number, fraction=10**12)
    (run,), _ = load_runs([tmp_path])
    assert judge(run).kind == "open"
    assert judge(run).limits == [f"shards 2, 4-{10**12} of {10**12} are missing"]


def test_a_shard_given_twice_counts_once(tmp_path):
    folders = [save_shard(tmp_path / name, number, 2) for name, number in (("a", 1), ("b", 2), ("copy", 2))]
    (run,), warnings = load_runs([*folders, folders[0]])
    assert (run.result.counts, len(warnings), judge(run).kind) == ({Status.PASS: 200}, 2, "conforms")


def test_of_retried_shards_the_last_complete_one_counts(tmp_path):
    save_shard(tmp_path / "first", 1, counts={Status.PASS: 1})
    save_shard(tmp_path / "retry", 1, counts={Status.PASS: 2}, started=LATER)
    save_shard(tmp_path / "killed", 1, counts={Status.PASS: 4}, started="2027", complete=False)
    (run,), warnings = load_runs([tmp_path])
    assert (run.result.counts, len(warnings)) == ({Status.PASS: 2}, 2)


def test_two_whole_sets_of_shards_are_two_runs(tmp_path):
    for number in (1, 2):
        save_shard(tmp_path / f"old{number}", number, 2)
        save_shard(tmp_path / f"new{number}", number, 2, started=LATER, counts={Status.PASS: 7})
    runs, warnings = load_runs([tmp_path])
    assert ([run.result.counts[Status.PASS] for run in runs], warnings) == ([200, 14], [])


@pytest.mark.parametrize(
    "changes",
    [
        {"driver": samples.driver(renderer="another")},
        {"driver": samples.driver(contexts={"gl-core": ContextInfo("4.5 Mesa 25.0", (4, 5), [])})},
        {"plan": samples.plan(digest="another", fraction=2, fraction_start=2)},
        {"tool_version": "9.0.0"},
    ],
)
def test_shards_of_another_driver_or_plan_are_not_merged(tmp_path, changes):
    save_shard(tmp_path / "a", 1, 2)
    samples.save(
        tmp_path / "b", samples.result(**{"plan": samples.plan(fraction=2, fraction_start=2)} | changes)
    )
    runs, _ = load_runs([tmp_path])
    assert [run.missing_shards for run in runs] == ["2", "1"]
    assert len(set(run_labels([run.result for run in runs]))) == 2


@pytest.mark.parametrize(
    ("changes", "headline"),
    [
        ({}, "Conforms"),
        ({"counts": {Status.PASS: 5, Status.WARN: 1, Status.SKIP: 1, Status.FAIL: 0}}, "Conforms"),
        ({"counts": {Status.PASS: 5, Status.EXPECTED_FAIL: 1}}, "Does not conform"),
        ({"counts": {Status.MISSING: 1}, "complete": False}, "Does not conform"),
        ({"counts": {Status.PASS: 5, Status.KNOWN_FLAKE: 1}}, "Inconclusive"),
        ({"complete": False}, "Inconclusive"),
        ({"plan": samples.plan(selection="ids matching Bitmap")}, "Inconclusive"),
        ({"plan": samples.plan(apis=["gles3"])}, "Inconclusive"),
        ({"counts": {Status.SKIP: 5}}, "Nothing was tested"),
    ],
)
def test_only_a_whole_clean_run_conforms(tmp_path, changes, headline):
    (run,), _ = load_runs([samples.save(tmp_path / "run", samples.result(**changes))])
    assert judge(run).headline == headline


def test_runs_are_paired_across_versions_but_not_across_hardware(tmp_path):
    renderers = {
        "new": "RX 6800 (LLVM 17.0.1)",
        "old": "RX 6800 (LLVM 9.0.1)",
        "other": "RX 7900 (LLVM 9.0.1)",
    }
    for name, renderer in renderers.items():
        times = {"started": LATER} if name == "new" else {}
        samples.save(tmp_path / name, samples.result(driver=samples.driver(renderer=renderer), **times))
    ((earlier, later),) = successive_runs(load_runs([tmp_path])[0])
    assert (earlier.shards[0].folder.name, later.shards[0].folder.name) == ("old", "new")


@pytest.mark.parametrize("block_bytes", [60, 1 << 18])
def test_regressions_and_fixes_between_a_whole_run_and_a_sharded_one(tmp_path, monkeypatch, block_bytes):
    monkeypatch.setattr(tables, "_BLOCK_BYTES", block_bytes)
    history = {
        "a": (Status.PASS, Status.FAIL),
        "a+longer": (Status.PASS, Status.PASS),
        "a.longer": (Status.WARN, Status.EXPECTED_FAIL),
        "fixed": (Status.EXPECTED_FAIL, Status.UNEXPECTED_IMPROVEMENT),
        "fixed.too": (Status.CRASH, Status.PASS),
        "gone": (Status.FAIL, None),
        "listed": (Status.FAIL, Status.EXPECTED_FAIL),
        "skipped": (Status.FAIL, Status.SKIP),
        "z.new": (None, Status.FAIL),
    }
    old, new = (
        {case: (pair[side], "bug") for case, pair in history.items() if pair[side]} for side in (0, 1)
    )
    samples.save(tmp_path / "old", samples.result(), old)
    for number in (1, 2):
        save_shard(
            tmp_path / f"new{number}", number, 2, rows=dict([*new.items()][number - 1 :: 2]), started=LATER
        )
    (pair,) = successive_runs(load_runs([tmp_path])[0])
    changes = compare(*pair)
    assert changes.regressions.examples == {"bug": ["a", "a.longer"]}
    assert changes.fixes.examples == {"bug": ["fixed", "fixed.too"]}
    assert (changes.regressions.failing, changes.regressions.unjudged, changes.fixes.unjudged) == (1, 1, 2)
