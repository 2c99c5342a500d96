"""Files of known issues: what they may say, how mistakes are reported, and what later releases must keep."""

import re
from dataclasses import replace

import pytest

from cases.analysis.trait_rows import TRAITS
from cases.ids import parse_case
from conformance import verdict
from conformance.triage.known.files import DIAGNOSES, SYMPTOMS, checked_file, load_issue_files, shipped_file
from conformance.triage.known.issues import issues_in
from reference import InputError
from reports.inputs.issue_files import IssueFile, issue_file_text
from reports.records import ContextInfo, DriverInfo
from reports.writers.known_issues import code_base_name, code_base_of
from tests.support import ROOT

PAGE = (ROOT / "docs/known-issues.md").read_text(encoding="utf-8")
SAMPLE = re.search("```toml\n(.*?)```", PAGE, re.DOTALL)[1]
TITLE = "BGRA uploads from a buffer ignore SKIP_ROWS"


def load(folder, text, encoding="utf-8"):
    path = folder / "known.toml"
    path.write_bytes(text.encode(encoding))
    return load_issue_files([path])


def driver(renderer, version):
    return DriverInfo(
        "default",
        "glfw",
        "",
        renderer,
        software=False,
        contexts={"gl-core": ContextInfo(version, (4, 6), [])},
    )


RTX = driver("NVIDIA GeForce RTX 4090/PCIe/SSE2", "4.6.0 NVIDIA 560.35.03")


def test_the_shipped_file_passes_the_checks_of_a_users_file():
    assert checked_file(shipped_file()) == shipped_file()
    names = [entry.name for entry in shipped_file().issues if entry.name]
    assert len(set(names)) == len(names)


def test_the_documented_entry_covers_what_it_says(tmp_path):
    (file,) = load(tmp_path, SAMPLE)
    (issue,) = issues_in(file, RTX)
    needed = {"skip_rows": "set", "buffer": "set"}

    def covers(old, new):
        case = parse_case(issue.example.replace(old, new))
        return issue.covers(case, needed, "wrong pixels", "skip_rows-ignored")

    assert covers("TexImage2D", "TexSubImage2D")
    assert not covers("TexImage2D", "DrawPixels")
    assert not covers("bgra-", "rgba-")


@pytest.mark.parametrize(
    ("old", "new", "encoding"),
    [
        ("\n", "\r\n", "utf-8-sig"),
        ("\n", "\r\n", "utf-16"),
        ("\n", "\r", "utf-8"),
        (" = ", "\N{NO-BREAK SPACE}= ", "utf-8"),
        ('["wrong pixels"]', '"Wrong Pixels"', "utf-8"),
        ('["BGRA"]', '["GL_bgra"]', "utf-8"),
        ("TexImage2D TexSub", "glTexImage2D, glTexSub", "utf-8"),
        ("gl-compat.TexImage2D", "GL-COMPAT.teximage2d", "utf-8"),
    ],
)
def test_other_ways_of_writing_it_read_the_same(tmp_path, old, new, encoding):
    assert load(tmp_path, SAMPLE.replace(old, new), encoding) == load(tmp_path, SAMPLE)


def test_an_appended_file_adds_its_entries_and_keeps_line_numbers(tmp_path):
    files = load(tmp_path, SAMPLE + "\ufeff" + SAMPLE.replace(TITLE, "Another"))
    assert [entry.title for file in files for entry in file.issues] == [TITLE, "Another"]
    line = 2 * SAMPLE.count("\n") + 1
    with pytest.raises(InputError, match=f"line {line},"):
        load(tmp_path, SAMPLE + SAMPLE + "oops\n")


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("format_version = 1", "", "begins with the line format_version = 1"),
        ("format_version = 1", "format_version = 2", "version 2 is newer"),
        ("[[issue]]", "[issue]", "double brackets"),
        ("[[issue]]", "[[issues]]", "nearest valid choice is issue"),
        ("symptoms", "symptom", "unknown key 'symptom'; the nearest valid choice is symptoms"),
        ("wrong pixels", "wrong pixel", "nearest valid choice is wrong pixels"),
        ("rows-ignored", "rows-ignore", "nearest valid choice is skip_rows-ignored"),
        ('["wrong pixels"]', "[]", "symptoms is empty"),
        ('drivers = ["rtx-4090"]', 'drivers = ["rtx"]', "unknown driver 'rtx'"),
        ('"skip_rows",', '"skip_rws",', "'skip_rws' matches no trait of its example (skip_rows=set"),
        ('"skip_rows",', '"skip_(",', "is not a regular expression"),
        ('"TexImage2D Tex', '"TexImge2D Tex', "nearest valid choice is TexImage2D"),
        ('"TexImage2D Tex', '"Tex', "commands leaves out TexImage2D"),
        ('["BGRA"]', '["RGB"]', "leaves out its example"),
        ('["BGRA"]', '["BGRAA"]', "nearest valid choice is BGRA"),
        ("only.format", "only.fromat", "nearest valid choice is format"),
        ("1x1.buffer", "1x1.bufer", "bad case id"),
        ("title =", 'name = "../x"\ntitle =', "name becomes a file name"),
        ("title =", "depends_on_history = 1\ntitle =", "depends_on_history should be true or false"),
        ("title =", "# title =", "issue number 1: title is missing"),
        (r"(\d+(?:\.\d+)*)", "", "version needs a group"),
        ('"wrong pixels"', "\u201cwrong pixels\u201d", "only straight quotes"),
        ("title =", 'case = "\\.buffer"\ntitle =', "goes in 'single quotes'"),
    ],
)
def test_a_mistake_is_named(tmp_path, old, new, message):
    assert old in SAMPLE
    with pytest.raises(InputError, match=r"known\.toml: .*" + re.escape(message)):
        load(tmp_path, SAMPLE.replace(old, new))


def test_any_text_survives_writing(tmp_path):
    (file,) = load(tmp_path, SAMPLE)
    entry = replace(file.issues[0], title="a \"b\" 'c' \\d \x7f\x1b é\nformat_version = 2", case=r"\.buffer")
    assert load(tmp_path, issue_file_text("", file.drivers, [entry]))[0].issues == [entry]


_RADEON = "AMD Radeon RX 6800 (radeonsi, navi21, LLVM {}, DRM 3.49, 6.1.0-13-amd64)"
_ANGLE = "OpenGL ES 3.0 (ANGLE 2.1.{} git hash: 1d3190bf5633)"
_DRIVERS = [
    (RTX, driver("NVIDIA GeForce RTX 4090/PCIe/SSE2", "OpenGL ES 3.2 NVIDIA 575.51")),
    (driver("NVIDIA GeForce RTX 3060/PCIe/SSE2", "4.6.0 NVIDIA 560.35.03"),) * 2,
    (driver(_RADEON.format("15.0.7"), "4.6 Mesa 23.0.4"), driver(_RADEON.format("19.1"), "4.6 Mesa 25.0.7")),
    (
        driver("AMD Radeon RX 6800", "4.6.0 Core Profile Context 23.10.2.230720"),
        driver("AMD Radeon RX 6800", "4.6.0 Core Profile Context 24.1.1.231127"),
    ),
    (
        driver("llvmpipe (LLVM 15.0.6, 256 bits)", "4.5 Mesa 22.3.6"),
        driver("llvmpipe (LLVM 19.1.7, 128 bits)", "4.5 Mesa 25.0.7"),
    ),
    (
        driver("zink (llvmpipe (LLVM 15.0.6, 256 bits))", "4.6 Mesa 22.3.6"),
        driver("zink Vulkan 1.4(llvmpipe (LLVM 19.1.7, 256 bits) (MESA_LLVMPIPE))", "4.6 Mesa 25.0.7"),
    ),
    (driver("Mesa Intel(R) UHD Graphics 630 (CFL GT2)", "4.6 Mesa 24.0.9"),) * 2,
    (driver("Intel(R) UHD Graphics 630", "4.6.0 - Build 31.0.101.2111"),) * 2,
    (driver("Apple M1", "4.1 Metal - 83.1"), driver("Apple M1", "4.1 Metal - 88")),
    (driver("Mali-G78", "OpenGL ES 3.2 v1.r32p1-01eac0"), driver("Mali-G78", "OpenGL ES 3.2 v1.r38p1")),
    (driver("ANGLE (AMD, AMD Radeon RX 6800 Direct3D11 vs_5_0 ps_5_0, D3D11-31.0)", _ANGLE.format(1)),) * 2,
    (
        driver("ANGLE (AMD, Vulkan 1.3.250 (AMD Radeon RX 6800 (0x000073BF)), AMD-2.0)", _ANGLE.format(1)),
        driver("ANGLE (AMD, Vulkan 1.4.303 (AMD Radeon RX 6800 (0x000073BF)), AMD-2.1)", _ANGLE.format(9)),
    ),
]


@pytest.mark.parametrize(("before", "updated"), _DRIVERS, ids=lambda one: one.renderer[:24])
def test_an_entry_follows_its_driver_through_an_update_and_to_no_other(tmp_path, before, updated):
    name = code_base_name(before)
    entry = replace(load(tmp_path, SAMPLE)[0].issues[0], drivers=[name])
    file = checked_file(IssueFile("known.toml", {name: code_base_of(before)}, [entry]))
    assert [later for _, later in _DRIVERS if issues_in(file, later)] == [updated]


def test_every_symptom_that_a_run_can_write_is_read():
    rules = (verdict.OTHER_CALL_AT_FAULT, verdict.UNSUPPORTED)
    words = {value for name, value in vars(verdict).items() if name.isupper() and isinstance(value, str)}
    assert words - {*SYMPTOMS, *rules} == set()


def test_the_values_that_users_files_hold_are_kept():
    words = (ROOT / "tests/engine/known-issue-values.txt").read_text(encoding="utf-8").splitlines()
    known = {
        *(f"symptom {name}" for name in SYMPTOMS),
        *(f"diagnosis {name}" for name in DIAGNOSES),
        *(f"trait {name}" for name in TRAITS),
    }
    assert [word for word in words if word not in known] == []
