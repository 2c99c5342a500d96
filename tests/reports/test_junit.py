import re
from xml.etree import ElementTree

import pytest

from reference import InputError
from reports.records import Status
from reports.writers import junit, tables
from tests.reports import samples

ROWS = {
    "gl-core.ReadPixels.a": Status.PASS,
    "gl-core.ReadPixels.b": (Status.FAIL, "skip-rows-ignored"),
    "gl-core.ReadPixels.c": Status.PASS,
    "gl-core.ReadPixels.d": (Status.UNEXPECTED_IMPROVEMENT, ""),
    "gl-core.ReadPixelsARB.a": (Status.SKIP, "no extension, no version"),
    "gl-core.ReadPixelsARB.b": (Status.EXPECTED_FAIL, "skip-rows-ignored"),
    "gl-core.state": Status.PASS,
    "gles3.ReadPixels.a": (Status.CRASH, "not-saved-yet"),
    "gles3.ReadPixels.b": Status.PASS,
}
# What both of Jenkins's schemas accept: required attributes, optional ones, and the children in order.
SCHEMA = {
    "testsuites": ("", "name time tests failures errors", "(testsuite )*"),
    "testsuite": ("name tests failures errors", "skipped time hostname", "(properties )?(testcase )*"),
    "properties": ("", "", "(property )+"),
    "property": ("name value", "", ""),
    "testcase": ("name", "classname time", "(skipped )?(error )*(failure )*(system-out )*"),
    "failure": ("", "type message", ""),
    "error": ("", "type message", ""),
    "skipped": ("", "", ""),
    "system-out": ("", "", ""),
}


def written(run, folder):
    junit.write_junit(run, folder)
    root = ElementTree.parse(folder / "junit.xml").getroot()
    for element in root.iter():
        required, optional, children = SCHEMA[element.tag]
        assert set(required.split()) <= element.attrib.keys() <= {*required.split(), *optional.split()}
        assert re.fullmatch(children, "".join(f"{child.tag} " for child in element))
        assert re.fullmatch(r"\d+\.\d{0,3}", element.get("time", "0."))
    return root


def outcomes(root):
    return {
        (test.get("classname"), test.get("name")): (test[0].tag, test[0].get("message") or test[0].text)
        for test in root.iter("testcase")
    }


@pytest.mark.parametrize("block_bytes", [70, 1 << 18])
def test_unexpected_cases_stand_alone_and_the_rest_are_grouped(tmp_path, monkeypatch, block_bytes):
    monkeypatch.setattr(tables, "_BLOCK_BYTES", block_bytes)
    run = samples.broken_result()
    root = written(run, samples.save(tmp_path / "run", run, ROWS))
    core, arb, es = (
        f"llvmpipe.{s}" for s in ("gl-core.ReadPixels", "gl-core.ReadPixelsARB", "gles3.ReadPixels")
    )
    assert outcomes(root) == {
        (core, "gl-core.ReadPixels.b"): ("failure", f"skip-rows-ignored: {run.findings[0].title}"),
        (core, "gl-core.ReadPixels.d"): ("failure", "The case passes now; remove it from the baseline."),
        (core, "all Pass cases"): ("system-out", "2 cases"),
        (arb, "all Skip cases"): ("skipped", "1 case: no extension, no version"),
        (arb, "all ExpectedFail cases"): ("skipped", "1 case: skip-rows-ignored"),
        ("llvmpipe.gl-core.state", "all Pass cases"): ("system-out", "1 case"),
        (es, "gles3.ReadPixels.a"): ("error", "not-saved-yet"),
        (es, "all Pass cases"): ("system-out", "1 case"),
    }
    assert [root.get(name) for name in ("tests", "failures", "errors")] == ["8", "2", "1"]
    assert sum(int(suite.get("skipped")) for suite in root) == 2


def test_failures_past_the_limit_are_grouped_and_still_fail(tmp_path, monkeypatch):
    monkeypatch.setattr(junit, "MOST_SINGLE_CASES", 2)
    run = samples.broken_result()
    rows = {f"gles3.Bitmap.{number}": (Status.FAIL, "skip-rows-ignored") for number in range(7)}
    root = written(run, samples.save(tmp_path / "run", run, rows))
    assert root.get("tests") == root.get("failures") == "3"
    assert root.find(".//testcase[@name='further Fail cases']/failure").text == "5 cases: skip-rows-ignored"


def test_the_most_severe_come_first_and_are_the_last_to_be_grouped(tmp_path, monkeypatch):
    monkeypatch.setattr(junit, "MOST_SINGLE_CASES", 3)
    symptoms = {"state": "wrong state", "refused": "INVALID_VALUE", "data": "wrong pixels"}
    findings = [samples.bug(samples.UPLOAD, name=name, symptom=symptom) for name, symptom in symptoms.items()]
    run = samples.result(findings=[*findings, samples.bug(samples.UPLOAD, name="crash", status=Status.CRASH)])
    rows = {
        "a.a.1": Status.PASS,
        "a.b.1": (Status.FAIL, "state"),
        "a.c.1": (Status.FAIL, "refused"),
        "a.d.1": (Status.FAIL, "data"),
        "a.d.2": (Status.MISSING, "crash (held back)"),
    }
    root = written(run, samples.save(tmp_path / "run", run, rows))
    names = [test.get("name") for test in root.iter("testcase")]
    assert names == ["a.d.2", "a.d.1", "a.c.1", "further Fail cases", "all Pass cases"]
    assert "Severity: crash" in root.find(".//error").text


def test_a_torn_line_is_tolerated_only_in_an_incomplete_run(tmp_path):
    run = samples.broken_result(complete=False)
    folder = samples.save(tmp_path / "run", run, ROWS)
    whole = outcomes(written(run, folder))
    assert whole["llvmpipe.run", "completed"][0] == "error"
    for name in ("results.csv", "details.csv"):
        with (folder / name).open("a") as file:
            file.write("gles3.ReadPixels.c,Fa")
    assert outcomes(written(run, folder)) == whole
    run.complete = True
    with pytest.raises(InputError, match="truncated"):
        junit.write_junit(run, folder)


def test_hostile_strings_stay_text(tmp_path):
    run = samples.hostile_result()
    run.findings[0].name = "hostile"
    rows = {'a.<b>.&"': (Status.FAIL, "hostile"), "a.<b>.c": (Status.SKIP, "]]>\x01</skipped>")}
    root = written(run, samples.save(tmp_path / "run", run, rows))
    tags = {element.tag for element in root.iter()}
    assert tags == {"testsuites", "testsuite", "properties", "property", "testcase", "failure", "skipped"}
    assert '<img src=x onerror="window.hacked=1">' in root.find(".//failure").get("message")
    assert root.find(".//skipped").text == "1 case: ]]>\\x01</skipped>"
