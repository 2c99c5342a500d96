import json
import re
from dataclasses import fields, is_dataclass

from reports import records
from reports.inputs.expectations import load_expectations
from reports.stored import FORMAT_VERSION, RESULT_FILE
from tests.reports import samples
from tests.support import ROOT

FORMAT_PAGE = (ROOT / "docs/result-format.md").read_text(encoding="utf-8")
CI_PAGE = (ROOT / "docs/ci.md").read_text(encoding="utf-8")


def first_block(page, language):
    return re.search(f"```{language}\n(.*?)```", page, re.DOTALL)[1]


def test_every_stored_field_and_status_is_documented():
    names = {field.name for cls in vars(records).values() if is_dataclass(cls) for field in fields(cls)}
    assert {name for name in names if f"`{name}`" not in FORMAT_PAGE} == set()
    assert {status for status in records.Status if f"`{status}`" not in CI_PAGE} == set()


def test_the_reading_example_runs(tmp_path, monkeypatch, capsys):
    folder = samples.save(tmp_path / "pixelstore-results/default", samples.broken_result())
    monkeypatch.chdir(tmp_path)
    exec(first_block(FORMAT_PAGE, "python"), {})
    assert capsys.readouterr().out == "skip-rows-ignored 1 SKIP_ROWS is ignored\n"
    assert json.loads((folder / RESULT_FILE).read_text())["format_version"] == FORMAT_VERSION
    assert f"`format_version` is {FORMAT_VERSION}." in FORMAT_PAGE


def test_the_skips_example_loads(tmp_path):
    (tmp_path / "skips.txt").write_text(first_block(CI_PAGE, "text"))
    skips = load_expectations(None, tmp_path / "skips.txt", None).skips
    assert skips == (r"^gl-compat\.DrawPixels\.", r"GetTexImage.*\.buffer\.")
