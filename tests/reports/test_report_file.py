import argparse

import pytest

from conformance.cli import report
from reference import InputError
from reports.html import write_report
from reports.records import Status
from tests.reports import samples


def test_the_command_writes_the_page_and_warns(tmp_path, capsys):
    samples.save(tmp_path / "run/zink", samples.result(plan=samples.plan(fraction=2), complete=False))
    parser = argparse.ArgumentParser()
    report.configure(parser)
    output = tmp_path / "new folder/page.html"
    assert report.execute(parser.parse_args([str(tmp_path / "run"), "--output", str(output)])) == 0
    assert capsys.readouterr().err.splitlines() == [
        "warning: llvmpipe: shard 2 of 2 is missing",
        "warning: llvmpipe: shard 1 of 2 is incomplete: it stopped after 100 cases",
    ]
    assert "llvmpipe: Inconclusive" in output.read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("name", "cause"), [("result.json", "must end in"), ("result.json/a.html", "written")]
)
def test_a_bad_output_is_refused_and_damages_nothing(tmp_path, name, cause):
    folder = samples.save(tmp_path / "run", samples.result())
    before = {path: path.read_bytes() for path in folder.iterdir()}
    with pytest.raises(InputError, match=cause):
        write_report([folder], folder / name)
    assert {path: path.read_bytes() for path in folder.iterdir()} == before


def test_a_lost_table_costs_only_the_comparison(tmp_path):
    rows = {"a.b.c": (Status.FAIL, "bug")}
    samples.save(tmp_path / "old", samples.result(started="2025"), rows)
    (samples.save(tmp_path / "new", samples.result(), rows) / "results.csv").unlink()
    (warning,) = write_report([tmp_path], tmp_path / "report.html")
    assert "are not compared" in warning
    assert "results.csv" in warning


def test_ten_drivers_at_level_full_take_under_5_mb(tmp_path):
    folders = [samples.save(tmp_path / str(seed), samples.large_result(seed)) for seed in range(10)]
    assert write_report(folders, tmp_path / "report.html") == []
    assert (tmp_path / "report.html").stat().st_size < 5_000_000
